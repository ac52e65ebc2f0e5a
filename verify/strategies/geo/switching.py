"""The switching boundary: when a forecast calls for the next east-west manoeuvre (section 3)."""

import math

from propagators.arrays import Array
from propagators.constants import DAY
from verify.dynamics.geo.daily_means import STEP
from verify.dynamics.geo.drift import Drift, last_time, mean_at, row_after
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.gauss_equations import square
from verify.strategies.geo.deadband import UNCONTROLLED, Rules

# A manoeuvre is due this long before the boundary, since it may have to wait for its right ascension.
AHEAD_OF_BOUNDARY = DAY / 4

_HALF_DAY = DAY / 2  # the farthest that a burn's right ascension can be from the time it is due


@compiled
def next_manoeuvre(rules: Rules, drift: Drift, start: float, length: float) -> tuple[float, bool]:
    """When it is due, and whether the cycle runs as it should until then. Before the first one `length` is zero."""
    side = rules.side
    if not length:
        reached = _boundary_time(rules, drift, drift.first - STEP)
        return min(reached, _unsafe_time(rules, drift, False), last_time(drift)), True
    reached = _boundary_time(rules, drift, start + length / 2)
    first = start + min(rules.shortest + _HALF_DAY, length)
    last = max(start + rules.longest - _HALF_DAY if side else last_time(drift), first)
    due = min(max(reached, first), last)
    astray = abs(mean_at(drift, start + length + AHEAD_OF_BOUNDARY) - rules.aim)
    on_course = astray < rules.longitude_error + UNCONTROLLED / 4
    on_time = not side or first <= reached <= last or on_course
    unsafe = _unsafe_time(rules, drift, on_course)
    # Nearing the edge where the next manoeuvre is made anyway only brings that forward.
    safe = unsafe >= due - _HALF_DAY or (unsafe >= first and (not side or reached < unsafe + DAY))
    return min(due, unsafe), on_time and safe


@compilable
def _unsafe_time(rules: Rules, drift: Drift, on_course: bool) -> float:
    east, mean = drift.east, drift.mean
    for row in range(len(east)):
        if abs(east[row]) > rules.half_width - rules.indent:
            # After a start outside the box, the way back calls for no further burn.
            returning = abs(mean[row]) > rules.boundary and mean[row] * _heading(mean, row) < 0
            if not (on_course and returning):
                return drift.first + row * STEP - _HALF_DAY
    return math.inf


@compilable
def _boundary_time(rules: Rules, drift: Drift, since: float) -> float:
    side, mean, eccentricity = rules.side, drift.mean, drift.eccentricity
    for row in range(row_after(drift, since), len(mean)):
        if side:
            beyond = side * mean[row] > rules.boundary and side * _heading(mean, row) > 0
        else:
            # The forecast has the Moon's half-monthly swing, so that part of the allowance is free to use.
            beyond = abs(mean[row]) > rules.boundary + UNCONTROLLED / 4 and mean[row] * _heading(mean, row) > 0
            beyond = beyond or square(eccentricity[row]) > rules.eccentricity_limit**2
        if beyond:
            return drift.first + row * STEP - AHEAD_OF_BOUNDARY
    return math.inf


@compilable
def _heading(mean: Array, row: int) -> float:
    return mean[min(row + 1, len(mean) - 1)] - mean[max(row - 1, 0)]
