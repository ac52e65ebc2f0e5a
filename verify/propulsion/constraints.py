"""A manoeuvre keeps to the six constraints of Aorpimai and Navakitkanok, section 4."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from propagators.arrays import norm
from verify.case.propulsion_table import ConstraintsTable
from verify.case.schema import CHECKS
from verify.propulsion.blowdown import Thrusting
from verify.propulsion.timeline import Surroundings, Timeline

Span = tuple[float, float]


@dataclass(frozen=True)
class Constraint:
    name: str
    key: str | None  # of its limit in the case
    unit: str
    is_minimum: bool
    when_idle: str = "No manoeuvre was flown."  # why there is nothing to measure

    @property
    def title(self) -> str:
        """Return the title of its check."""
        return CHECKS[f"constraint.{self.name}"].title

    def limit(self, limits: ConstraintsTable) -> float | None:
        """Return its limit, or None if the case does not ask for it."""
        if self.key is None:
            return 0.0 if limits.concern_attitude else None
        return getattr(limits, self.key)


DURATION = Constraint("burn_duration", "max_duration_s", "s", False)
IMPULSE = Constraint("impulse", "max_impulse_n_s", "N s", False)
GAP = Constraint("burn_gap", "min_gap_s", "s", True, "Too few burns are known to break it.")
TRANSITION = Constraint("transition_gap", "min_transition_gap_s", "s", True, "No transition is near a burn.")
OFF_SUN = Constraint("off_sun", "max_off_sun_s", "s", False)
SUN_ANGLE = Constraint("sun_angle", "min_sun_angle_deg", "deg", True, "The Sun is never in sight.")
# Not the paper's. Without room to slew back and out again, the attitudes that the others judge are not those flown.
SLEW_ROOM = Constraint("slew_gap", None, "s", True)
CONSTRAINTS = (DURATION, IMPULSE, GAP, TRANSITION, OFF_SUN, SUN_ANGLE, SLEW_ROOM)


@dataclass(frozen=True)
class Reading:
    """A reading measures one constraint on one burn. The value is infinite where there is nothing to keep away from."""

    constraint: Constraint
    value: float
    limit: float
    time: float

    @property
    def margin(self) -> float:
        """Return what is left of the limit, in the constraint's unit. It is negative when the limit is broken."""
        return self.value - self.limit if self.constraint.is_minimum else self.limit - self.value


def size_readings(limits: ConstraintsTable, thrusting: Thrusting, time: float) -> Iterator[Reading]:
    """Yield the firing's duration and its initial mass times delta-v, each if it has a limit."""
    impulse = thrusting.initial_mass * float(norm(thrusting.delta_v))
    for constraint, value in ((DURATION, thrusting.duration), (IMPULSE, impulse)):
        if limit := constraint.limit(limits):
            yield Reading(constraint, value, limit, time)


def gap_readings(limits: ConstraintsTable, firing: Span, others: Sequence[Span]) -> Iterator[Reading]:
    """Yield the time to the nearest other firing, the last one before the run included, if it has a limit."""
    if limits.min_gap_s:
        before_the_run = [(-math.inf, limits.previous_burn_end.seconds)] if limits.previous_burn_end else []
        yield Reading(GAP, distance(firing, [*before_the_run, *others]), limits.min_gap_s, firing[0])


def attitude_readings(
    limits: ConstraintsTable, around: Surroundings, line: Timeline, earlier: Sequence[Span], later: Sequence[Span] = ()
) -> Iterator[Reading]:
    """Yield the readings, the cheapest first. `earlier` and `later` are the other manoeuvres, from slew to slew."""
    away = line.slew_start, line.back
    yield Reading(SLEW_ROOM, distance(away, earlier), 0.0, line.slew_start)
    if limits.min_transition_gap_s:
        times = around.transitions
        gaps = np.maximum(away[0] - times, times - away[1])
        nearest = float(times[gaps.argmin()]) if times.size else line.ignition
        yield Reading(TRANSITION, float(gaps.min(initial=math.inf)), limits.min_transition_gap_s, nearest)
    if limits.max_off_sun_s:
        first, last = _unbroken(away, [*around.eclipses.tolist(), *earlier, *later])
        yield Reading(OFF_SUN, last - first, limits.max_off_sun_s, last)
    if limits.min_sun_angle_deg:
        angle, time = around.closest_to_sun(line)
        yield Reading(SUN_ANGLE, math.degrees(angle), limits.min_sun_angle_deg, time)


def distance(span: Span, others: Iterable[Span]) -> float:
    """Return the time to the nearest of the others, in s. It is negative if they overlap."""
    return min((max(span[0] - last, first - span[1]) for first, last in others), default=math.inf)


def _unbroken(span: Span, others: Sequence[Sequence[float]]) -> Span:
    """Return the span, lengthened by all that it runs into."""
    while True:
        touching = [span, *(other for other in others if other[0] <= span[1] and span[0] <= other[1])]
        grown = min(other[0] for other in touching), max(other[1] for other in touching)
        if grown == span:
            return span
        span = grown
