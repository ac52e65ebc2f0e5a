"""The switching boundary says when a forecast calls for the next east-west manoeuvre (section 3).

A manoeuvre is due when the mean longitude, on its way out, reaches the boundary. If the longitude itself would come
within the tracking error of an edge before then, the box is at risk and the manoeuvre is due sooner.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from propagators.constants import DAY
from verify.dynamics.geo.drift import Drift
from verify.strategies.geo.deadband import UNCONTROLLED, Allocation
from verify.strategies.geo.drift_cycle import Cycle

# A manoeuvre is due this long before the boundary, since it may have to wait for its right ascension.
AHEAD_OF_BOUNDARY = DAY / 4
_HALF_DAY = DAY / 2  # the farthest that a burn's right ascension can be from the time it is due


class Outlook(NamedTuple):
    """An outlook says when the next manoeuvre is due, and whether the cycle needs a correction before that."""

    due: float
    needs_correction: bool = False


def outlook(allocation: Allocation, drift: Drift, cycle: Cycle | None) -> Outlook:
    """Apply the switching rule to a forecast. There is no `cycle` before the first manoeuvre."""
    if cycle is None:
        at_boundary, at_risk = _boundary_time(allocation, drift, -math.inf), _risk_time(allocation, drift, False)
        return Outlook(min(at_boundary, at_risk, drift.times.item(-1)))
    two_sided, (shortest, _, longest) = not allocation.cycles.side, allocation.cycles.lengths
    # A cycle lasts no less than the minimum one of the design and, if it is one-sided, no more than the maximum one.
    earliest = cycle.start + min(shortest + _HALF_DAY, cycle.length)
    latest = max(drift.times.item(-1) if two_sided else cycle.start + longest - _HALF_DAY, earliest)
    at_boundary = _boundary_time(allocation, drift, cycle.start + cycle.length / 2)
    due = min(max(at_boundary, earliest), latest)

    miss = drift.mean_at(cycle.start + cycle.length + AHEAD_OF_BOUNDARY) - allocation.aim
    on_course = abs(miss) < allocation.errors.longitude + UNCONTROLLED / 4
    on_time = two_sided or on_course or earliest <= at_boundary <= latest

    at_risk = _risk_time(allocation, drift, on_course)
    # A risk at the edge where the next manoeuvre is made anyway only brings that forward.
    at_burning_edge = two_sided or at_boundary < at_risk + DAY
    safe = at_risk >= due - _HALF_DAY or (at_burning_edge and at_risk >= earliest)
    return Outlook(min(due, at_risk), needs_correction=not (on_time and safe))


def _boundary_time(allocation: Allocation, drift: Drift, since: float) -> float:
    """Return when a manoeuvre is due for the first crossing of the boundary after `since`."""
    side, boundary, first = allocation.cycles.side, allocation.switching_boundary, drift.rows(since).start
    if side:
        beyond, too_eccentric = side * drift.mean[first:] > boundary, math.inf
    else:
        # The forecast has the Moon's half-monthly swing, so that part of the allowance is free to use.
        beyond = np.abs(drift.mean[first:]) > boundary + UNCONTROLLED / 4
        over_limit = np.abs(drift.eccentricity[first:]) > allocation.eccentricity_limit
        too_eccentric = drift.times[first:][over_limit].min(initial=math.inf)
    outward = (row for row in beyond.nonzero()[0] + first if (side or drift.mean[row]) * drift.heading(row) > 0)
    return min(_first_time(drift, outward), too_eccentric) - AHEAD_OF_BOUNDARY


def _risk_time(allocation: Allocation, drift: Drift, on_course: bool) -> float:
    """Return when a manoeuvre is due to keep the longitude clear of both edges."""

    def is_returning(row: int) -> bool:
        return abs(drift.mean[row]) > allocation.switching_boundary and drift.mean[row] * drift.heading(row) < 0

    (at_edge,) = (np.abs(drift.east) > allocation.half_width - allocation.errors.indent).nonzero()
    # After a start outside the box, the way back calls for no further burn.
    return _first_time(drift, (row for row in at_edge.tolist() if not (on_course and is_returning(row)))) - _HALF_DAY


def _first_time(drift: Drift, rows: Iterator[int]) -> float:
    return next(map(drift.times.item, rows), math.inf)
