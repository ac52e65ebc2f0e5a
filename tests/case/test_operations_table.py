"""The days without burns are days of UTC."""

import pytest

from propagators import Epoch
from verify.case.operations_table import Operations


@pytest.mark.parametrize(
    ("utc", "is_closed"),
    [
        ("2024-12-24T23:59:50", False),  # in TAI it is the 25th already
        ("2024-12-25T00:00:01", True),
        ("2024-12-25T12:00:00", True),
        ("2024-12-25T23:59:50", True),
        ("2024-12-26T00:00:01", False),
    ],
)
def test_a_closed_day_runs_from_one_midnight_of_utc_to_the_next(utc, is_closed):
    time = Epoch.parse(utc).seconds
    assert Operations(days_without_burns=["2024-12-25"]).is_closed(time, time) == is_closed
