"""The switching boundary: when a forecast calls for the next east-west manoeuvre (section 3)."""

import numpy as np

from propagators.constants import DAY
from verify.strategies.geo.cycle import Cycle
from verify.strategies.geo.deadband import UNCONTROLLED, Allocation
from verify.strategies.geo.drift import Drift

# A manoeuvre is due this long before the boundary, since it may have to wait for its right ascension.
AHEAD_OF_BOUNDARY = DAY / 4

_HALF_DAY = DAY / 2  # the farthest that a burn's right ascension can be from the time it is due


def next_manoeuvre(allocation: Allocation, drift: Drift, cycle: Cycle | None) -> tuple[float, bool]:
    """When it is due, and whether the cycle runs as it should until then."""
    (shortest, _, longest), side = allocation.cycles.lengths, allocation.cycles.side
    outside = np.abs(drift.east) > allocation.half_width - allocation.errors.indent
    unsafe = drift.first_time(outside) - _HALF_DAY
    reached = _boundary_time(allocation, drift, cycle.start + cycle.length / 2 if cycle else -np.inf)
    if cycle is None:
        return min(reached, unsafe, drift.times[-1]), True
    first = cycle.start + min(shortest + _HALF_DAY, cycle.length)
    last = max(cycle.start + longest - _HALF_DAY if side else drift.times[-1], first)
    due = min(max(reached, first), last)
    astray = abs(drift.mean_at(cycle.start + cycle.length + AHEAD_OF_BOUNDARY) - allocation.aim)
    on_course = astray < allocation.errors.longitude + UNCONTROLLED / 4
    on_time = not side or first <= reached <= last or on_course
    if on_course:  # after a start outside the box, the way back calls for no further burn
        returning = (np.abs(drift.mean) > allocation.switching_boundary) & (drift.mean * np.gradient(drift.mean) < 0)
        unsafe = drift.first_time(outside & ~returning) - _HALF_DAY
    # Nearing the edge where the next manoeuvre is made anyway only brings that forward.
    safe = unsafe >= due - _HALF_DAY or (unsafe >= first and (not side or reached < unsafe + DAY))
    return min(due, unsafe), on_time and safe


def _boundary_time(allocation: Allocation, drift: Drift, since: float) -> float:
    side, heading = allocation.cycles.side, np.gradient(drift.mean)
    if side:
        beyond = (side * drift.mean > allocation.switching_boundary) & (side * heading > 0)
    else:
        # The forecast has the Moon's half-monthly swing, so that part of the allowance is free to use.
        beyond = (np.abs(drift.mean) > allocation.switching_boundary + UNCONTROLLED / 4) & (drift.mean * heading > 0)
        beyond |= np.abs(drift.eccentricity) > allocation.eccentricity_limit
    return drift.first_time(beyond & (drift.times > since)) - AHEAD_OF_BOUNDARY
