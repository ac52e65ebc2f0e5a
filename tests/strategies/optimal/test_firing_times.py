"""Burns are fitted into the open parts of a window."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tests.sample_cases import DAY
from tests.strategies.geo.cases import situation_of
from tests.strategies.optimal.missions import mission
from verify.strategies.optimal.firing_times import FiringTimes
from verify.strategies.optimal.thrusters import Thrusters

HOUR = 3600.0


def firing_times(**operations):
    """Two days from a Monday's midnight, on thrusters that need an hour for 0.131 m/s."""
    situation = situation_of(mission("electric", operations={"burns_in_eclipse": True} | operations))
    situation = replace(situation, spacecraft=situation.case.believed_spacecraft())
    thrusters, start = Thrusters(situation, np.empty((0, 3))), situation.epoch.seconds
    return FiringTimes(situation, SimpleNamespace(period=DAY), thrusters, start, 2), thrusters, start


def fitted(wanted, **operations):
    """Return the centres and the durations, in hours, that become of those wanted."""
    times, thrusters, start = firing_times(**operations)
    burns = times.fitted(
        {start + HOUR * at: thrusters.directions[0] * HOUR * hours * 0.08 / 2200 for at, hours in wanted}
    )
    return (np.array([*burns]) - start) / HOUR, times.durations(burns) / HOUR


def test_overlapping_burns_move_apart_about_their_middle_and_keep_their_size():
    centres, hours = fitted([(10, 2), (10.5, 2), (20, 1)])
    assert hours == pytest.approx([2, 2, 1])
    assert centres == pytest.approx([9.25, 11.25, 20], abs=0.05) and centres[1] - centres[0] > 2


def test_the_least_interval_moves_them_further():
    assert fitted([(10, 1), (12, 1)], min_burn_interval_hours=6)[0] == pytest.approx([8, 14], abs=0.01)


def test_a_burn_ends_before_a_closed_day_and_is_shortened_only_if_it_must_be():
    (centre,), (hours,) = fitted([(22.5, 4)], days_without_burns=["tuesday"])
    assert hours == pytest.approx(4) and 22.5 < centre + hours / 2 < 24
    (centre,), (hours,) = fitted([(12, 30)], days_without_burns=["tuesday"])
    assert hours > 20 and 0 < centre - hours / 2 < centre + hours / 2 < 24


def test_the_firing_time_is_of_any_24_hours_and_not_of_a_calendar_day():
    centres, hours = fitted([(20, 2), (30, 2), (46.5, 1)], max_firing_hours_per_day=3)
    assert hours == pytest.approx([2, 1, 1], abs=0.01)
    assert centres[1] + hours[1] / 2 == pytest.approx(31)
