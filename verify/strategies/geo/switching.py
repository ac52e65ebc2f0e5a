"""The switching boundary says when a forecast calls for the next east-west manoeuvre (section 3).

A manoeuvre is due when the mean longitude, on its way out, reaches the boundary. If the longitude itself would come
within the tracking error of an edge before then, the box is at risk and the manoeuvre is due sooner.
"""

import math
from typing import NamedTuple

import numpy as np

from propagators.constants import DAY
from verify.dynamics.geo.drift import Drift
from verify.dynamics.kernels.impulse_response import boundary_crossing_time, edge_crossing_time
from verify.strategies.geo.deadband import UNCONTROLLED, Allocation
from verify.strategies.geo.drift_cycle import Cycle
from verify.strategies.geo.inclined_orbit import with_peaks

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
        return boundary_crossing_time(drift.times, drift.mean, first, side, boundary) - AHEAD_OF_BOUNDARY
    # The forecast has the Moon's half-monthly swing, so that part of the allowance is free to use.
    at_boundary = boundary_crossing_time(drift.times, drift.mean, first, side, boundary + UNCONTROLLED / 4)
    too_eccentric = np.abs(drift.eccentricity[first:]) > allocation.eccentricity_limit
    return min(at_boundary, drift.times[first:][too_eccentric].min(initial=math.inf)) - AHEAD_OF_BOUNDARY


def _risk_time(allocation: Allocation, drift: Drift, on_course: bool) -> float:
    """Return when a manoeuvre is due to keep the longitude clear of both edges."""
    edge = allocation.half_width - allocation.errors.indent
    # After a start outside the box, the way back calls for no further burn.
    returning_from = allocation.switching_boundary if on_course else math.inf
    east = with_peaks(drift.east) if allocation.figure_of_eight else drift.east
    return edge_crossing_time(drift.times, east, drift.mean, edge, returning_from) - _HALF_DAY
