"""The one burn calendar, on a Friday, with burns that take 100 s for each m/s."""

from dataclasses import replace

import pytest

from propagators import Burn, Epoch
from tests.sample_cases import slot
from tests.strategies.geo.cases import situation_of
from verify.strategies.burn_calendar import BurnCalendar

HOUR = 3600.0
T0 = Epoch.parse("2024-03-01")


def calendar(*committed, past=(), may_slip=False, **limits):
    tables = {"initial": {"epoch": str(T0)}, "spacecraft": {"thrust_n": 10}, "operations": limits}
    situation = situation_of(slot(duration_days=7, burn_model="finite", **tables))
    return BurnCalendar(replace(situation, committed_burns=committed, past_burns=past), may_slip=may_slip)


def at(hours, size=1.0, label=""):
    return Burn(T0 + hours * HOUR, "RTN", (0, size, 0), label=label)


@pytest.mark.parametrize("may_slip", [False, True])
def test_it_keeps_the_interval_the_closed_days_and_the_notice(may_slip):
    limits = {"min_burn_interval_hours": 3, "days_without_burns": ["saturday", "sunday"]}
    found = calendar(at(10), past=(at(-1),), may_slip=may_slip, **limits)
    free = [hour for hour in range(76) if found.is_free(T0.seconds + (hour + 0.5) * HOUR, 1.0)]
    assert free == [*range(2, 7), *range(13, 24), *range(72, 76)]
    assert not found.is_free(T0.seconds + 24 * HOUR - 40, 1.0)  # it would still be firing at midnight
    assert [calendar(may_slip=may_slip).is_free(T0.seconds + wait, 1.0) for wait in (100, 120)] == [False, True]


def test_a_burn_that_may_slip_is_put_off_past_an_attitude_impulse():
    pulse = at(5, 0.1, "attitude")
    assert not calendar(pulse).is_free(pulse.epoch.seconds, 1.0)
    slipping = calendar(pulse, may_slip=True)
    assert slipping.is_free(pulse.epoch.seconds, 1.0)
    assert 55 < slipping.made_clear([at(5)])[0].epoch - pulse.epoch < 60


def test_a_pulse_is_put_off_past_a_long_burn_that_is_centred_days_later():
    arc = at(60, 4000)  # on from 4.4 h to 115.6 h
    assert calendar(arc).made_clear([at(5, 0.1, "attitude")])[0].epoch - T0 > 115.6 * HOUR


def test_sizes_and_the_end_of_the_run():
    found = calendar(min_burn_m_s=0.1, max_burn_m_s=2)
    assert [found.nearest_size(size) for size in (0.04, -0.06, 1.0, -3.0)] == [0, -0.1, 1.0, -2]
    assert found.within_run([at(167.9), at(167.99)]) == [at(167.9)]
