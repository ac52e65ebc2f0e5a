"""How errors are measured, on node crossings made by hand."""

import math

import numpy as np
import pytest

from propagators import Epoch
from propagators.arrays import wrap
from verify.case.ground_track_table import GroundTrackBox
from verify.case.local_time_table import LocalTimeBox

START = Epoch.parse("2024-03-01")
RADIUS_KM = 6378.137
PERIOD = 86400 * 26 / 369
SPACING_KM = math.tau * RADIUS_KM / 369
PATTERN = {"repeat_revolutions": 369, "repeat_days": 26, "reference_longitude_deg": 20, "half_width_km": 40}


def errors_km(offsets_km, revolutions=None, tracks=0, **keys):
    """What the box makes of nodes that lie so far east of the pattern."""
    revolutions = np.arange(len(offsets_km)) if revolutions is None else np.array(revolutions)
    longitudes = math.radians(20) - math.tau * 26 / 369 * revolutions + np.array(offsets_km) / RADIUS_KM
    box = GroundTrackBox.read(PATTERN | keys)
    return box.errors(START.seconds + PERIOD * revolutions, wrap(longitudes), START, tracks) / 1e3


@pytest.mark.parametrize("farthest", [100, -100, 30_000])
def test_a_lost_track_is_not_taken_for_its_neighbour(farthest):
    drift = np.linspace(0, farthest, 800)
    assert errors_km(drift) == pytest.approx(drift, abs=1e-6)


def test_the_first_node_of_the_run_takes_the_nearest_track():
    assert errors_km([SPACING_KM + 3, SPACING_KM + 4]) == pytest.approx([3, 4])


def test_nodes_before_the_start_do_not_choose_the_track():
    assert errors_km([70, 60, 50, 40], revolutions=[-2, -1, 0, 1]) == pytest.approx([70, 60, 50, 40])


def test_missing_nodes_do_not_shift_the_reference():
    assert errors_km([1, 2, 3], revolutions=[0, 1, 40]) == pytest.approx([1, 2, 3])


def test_a_reference_epoch_names_one_place_in_the_pattern():
    offsets = [2 * SPACING_KM + 3] * 3
    assert errors_km(offsets, revolutions=[5, 6, 7], reference_epoch=str(START)) == pytest.approx(offsets)


def test_an_acquisition_moves_the_reference_east():
    assert errors_km([5, 6], tracks=1) == pytest.approx([5 - SPACING_KM, 6 - SPACING_KM])


@pytest.mark.parametrize(("node", "reference"), [("ascending", "00:00:00"), ("descending", "12:00")])
def test_local_time_has_no_jump_at_midnight(node, reference):
    box = LocalTimeBox.read({"node": node, "reference": reference, "half_width_s": 60})
    errors = box.errors(START.seconds + PERIOD * np.arange(3), np.array([86390.0, 0.0, 25.0]), START)
    assert errors == pytest.approx([-10, 0, 25])
