"""docs/lsat.md keeps up with the keys."""

from pathlib import Path

import pytest

from verify.strategies.geo.attitude_control import AttitudeStrategy, BurnPulses
from verify.strategies.geo.east_west import EastWestStrategy
from verify.strategies.geo.north_south import NorthSouthStrategy
from verify.strategies.geo.wheel_offloading import OffLoading

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "lsat.md"


@pytest.mark.parametrize("table", [EastWestStrategy, NorthSouthStrategy, AttitudeStrategy, OffLoading, BurnPulses])
def test_every_key_is_in_the_manual(table):
    assert [key for key in table.model_fields if f"`{key}" not in MANUAL.read_text(encoding="utf-8")] == []
