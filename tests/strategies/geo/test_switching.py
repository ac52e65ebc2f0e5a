"""The switching rule and the effect of an impulse, on forecasts that are known in closed form."""

import math

import numpy as np
import pytest

from propagators.constants import DAY, EARTH_ROTATION_RATE, GEO_RADIUS
from verify.dynamics.geo.drift import Drift
from verify.dynamics.kernels.daily_means import STEP
from verify.strategies.geo.deadband import UNCONTROLLED, Allocation, Cycles, Errors
from verify.strategies.geo.drift_cycle import Cycle
from verify.strategies.geo.switching import AHEAD_OF_BOUNDARY, outlook

TIMES = STEP * np.arange(24 * 40)
ERRORS = Errors(math.radians(0.002), math.radians(0.0002) / DAY, 0.025, math.radians(0.002))
ACCELERATION, HALF_WIDTH = math.radians(0.001) / DAY**2, math.radians(0.1)


def forecast(mean, eccentricity=0.0):
    """The longitude swings by twice the eccentricity about its mean."""
    vector = np.broadcast_to(eccentricity, TIMES.shape).astype(complex)
    return Drift(0.0, TIMES, 0.0, mean + 2 * vector.real * np.sin(EARTH_ROTATION_RATE * TIMES), mean, vector)


def one_sided(side):
    return Allocation(HALF_WIDTH, Cycles.one_sided(side * ACCELERATION, 14 * DAY, ERRORS, DAY), ERRORS)


def two_sided():
    return Allocation(HALF_WIDTH, Cycles.two_sided(0.0, 14 * DAY, ERRORS, 2e-4, DAY), ERRORS)


def parabola(allocation, length):
    """Return a cycle that leaves the switching boundary at time zero, and is back after `length`."""
    return allocation.aim + allocation.cycles.side * ACCELERATION * TIMES * (TIMES - length) / 2


@pytest.mark.parametrize("side", [1, -1])
def test_a_nominal_cycle_is_due_when_it_is_back_at_the_boundary(side):
    allocation = one_sided(side)
    length = allocation.cycles.lengths[1]
    found = outlook(allocation, forecast(parabola(allocation, length)), Cycle(0.0, length, None))
    assert 0 <= found.due - (length - AHEAD_OF_BOUNDARY) <= STEP
    assert not found.needs_correction


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("days", [10, 21])
def test_a_cycle_that_would_end_far_too_early_or_late_needs_a_correction(side, days):
    allocation = one_sided(side)
    cycle = Cycle(0.0, allocation.cycles.lengths[1], None)
    assert outlook(allocation, forecast(parabola(allocation, days * DAY)), cycle).needs_correction


@pytest.mark.parametrize("side", [1, -1])
def test_near_a_null_either_boundary_counts(side):
    allocation = two_sided()
    rate = (allocation.switching_boundary + UNCONTROLLED / 4) / (9 * DAY)
    due = outlook(allocation, forecast(side * rate * TIMES), None).due
    assert 0 <= due - (9 * DAY - AHEAD_OF_BOUNDARY) <= STEP


def test_a_mean_beyond_the_boundary_calls_for_nothing_while_it_heads_back():
    allocation = two_sided()
    returning = 1.5 * allocation.switching_boundary * (1 - TIMES / TIMES[-1])
    assert outlook(allocation, forecast(returning), None).due == TIMES[-1]


def test_near_a_null_the_eccentricity_alone_can_make_a_manoeuvre_due():
    allocation = two_sided()
    growing = allocation.eccentricity_limit * TIMES / (30 * DAY)
    due = outlook(allocation, forecast(0 * TIMES, growing), None).due
    assert 0 <= due - (30 * DAY - AHEAD_OF_BOUNDARY) <= STEP


def test_a_daily_swing_that_reaches_the_edge_is_due_half_a_day_before():
    # 2e sin(nt) reaches half of its height after a twelfth of a turn.
    drift = forecast(0 * TIMES, HALF_WIDTH - ERRORS.indent)
    reached = math.tau / 12 / EARTH_ROTATION_RATE
    assert -1e-6 <= outlook(one_sided(1), drift, None).due - (reached - DAY / 2) <= STEP + 1e-6


def test_an_impulse_moves_the_forecast_as_clohessy_and_wiltshire_say():
    time, transverse, radial = 2.3 * DAY, 0.1, -0.04
    drift = forecast(0 * TIMES).after(time, transverse, radial)
    angle, speed = EARTH_ROTATION_RATE * np.maximum(TIMES - time, 0), GEO_RADIUS * EARTH_ROTATION_RATE
    east = (transverse * (4 * np.sin(angle) - 3 * angle) + 2 * radial * (np.cos(angle) - 1)) / speed
    assert drift.east == pytest.approx(east, abs=1e-12)
    assert np.abs(drift.eccentricity) == pytest.approx((time < TIMES) * math.hypot(2 * transverse, radial) / speed)
