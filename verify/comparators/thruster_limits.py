"""The burns must be ones that the thrusters can give. Every burn counts here, whatever its label."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from propagators import Burn, FlownBurn, Spacecraft, States
from propagators.arrays import Array, norm, rotate_back
from propagators.burns import TIMING_SLACK, frame_axes, schedule
from propagators.constants import DAY
from verify.case.schema import Case
from verify.comparators.check import Check
from verify.propulsion.constraints import Span
from verify.propulsion.firing_path import states_about
from verify.propulsion.timeline import angle_between, sun_clearance

# A burn is flown along its thruster anyway. This leaves room for rounding, and for TNW on a near-circular orbit.
DIRECTION_TOLERANCE_DEG = 0.5

_ARC_STEP = math.radians(0.1)  # of the orbit; a graze that falls between two steps is 0.0002 deg deep at most


@dataclass(frozen=True, eq=False)
class _Limit:
    """A limit has a value for each of the `burns`, as commanded. `advice` is for one that breaks it."""

    name: str
    burns: Sequence[Burn]
    values: Sequence[float]
    limit: float
    unit: str
    advice: str
    is_minimum: bool = False

    @property
    def margins(self) -> Array:
        """Return what each burn leaves of the limit. A NaN breaks it."""
        excess = np.array(self.values) - self.limit
        return np.nan_to_num(excess if self.is_minimum else -excess, nan=-math.inf)

    @property
    def offenders(self) -> list[Burn]:
        """Return the burns that break the limit."""
        return [burn for burn, margin in zip(self.burns, self.margins, strict=True) if margin < 0]


def limits_firings(case: Case) -> bool:
    """Return whether the case calls for any of these checks."""
    limits = case.operations
    return bool(case.thrusters or limits.max_firing_hours_per_day or not limits.burns_in_eclipse)


def check_thrusters(case: Case, burns: Sequence[FlownBurn]) -> list[Check]:
    """Check each burn's direction, and the limits on firing in eclipse and on the firing time of a day."""
    return [_check(limit) for limit in _limits(case, burns)]


def broken_limits(case: Case, burns: Sequence[FlownBurn]) -> dict[Burn, list[str]]:
    """Return the names of the checks that each commanded burn fails. Those that fail none are left out."""
    broken: dict[Burn, list[str]] = {}
    for limit in _limits(case, burns):
        for burn in limit.offenders:
            broken.setdefault(burn, []).append(limit.name)
    return broken


def _limits(case: Case, burns: Sequence[FlownBurn]) -> Iterator[_Limit]:
    if not limits_firings(case):
        return
    burns = sorted((flown for flown in burns if flown.commanded.size), key=lambda flown: flown.commanded.epoch)
    spacecraft, limits, commanded = case.believed_spacecraft(), case.operations, [flown.commanded for flown in burns]
    spans = [_commanded_span(case, spacecraft, flown) for flown in burns]
    if case.thrusters:
        angles = [_off_its_thruster(spacecraft, *pair) for pair in zip(burns, spans, strict=True)]
        advice = "is not along its thruster, and is flown as that pushes. Give it along one of [[thrusters]], in RTN."
        yield _Limit("constraint.thruster", commanded, angles, DIRECTION_TOLERANCE_DEG, "deg", advice)
    if case.thrusters and case.burn_model == "impulsive" and burns[1:]:  # finite burns that overlap are refused
        advice = "would begin before an earlier one ends, but one thruster fires at a time. Move them apart."
        yield _Limit("constraint.burn_gap", commanded, _gaps(spans), -TIMING_SLACK, "s", advice, is_minimum=True)
    if not limits.burns_in_eclipse:
        angles = [_clear_of_shadow(*pair) for pair in zip(burns, spans, strict=True)]
        advice = "fires while the Earth hides some or all of the Sun. Move it, or shorten it."
        yield _Limit("constraint.eclipse", commanded, angles, 0.0, "deg", advice, is_minimum=True)
    if most := limits.max_firing_hours_per_day:
        advice = "ends 24 hours in which the thrusters fire for too long. Spread the burns over more days."
        yield _Limit("constraint.firing_time", commanded, _hours_in_a_day(spans), most, "h", advice)


def _commanded_span(case: Case, spacecraft: Spacecraft, flown: FlownBurn) -> Span:
    """Return when the thruster is told to fire. An impulse counts for as long as its thruster would need."""
    if case.propulsion and not flown.commanded.is_attitude_control:  # the tank, and no steady thrust, gave its duration
        start, duration = flown.start + (flown.commanded.epoch - flown.burn.epoch), flown.duration
    else:
        has_thrust, mass = bool(spacecraft.weakest.thrust), flown.after.mass + flown.propellant
        (firing,) = schedule([flown.commanded], spacecraft, mass, finite=has_thrust)
        start, duration = firing.start, firing.duration
    return start.seconds, start.seconds + duration


def _path(flown: FlownBurn, span: Span) -> States:
    rate = float(norm(flown.centroid.velocity) / norm(flown.centroid.position))
    return states_about(flown, np.linspace(*span, math.ceil((span[1] - span[0]) * rate / _ARC_STEP) + 1))


def _off_its_thruster(spacecraft: Spacecraft, flown: FlownBurn, span: Span) -> float:
    """Return the largest angle between a burn and its thruster, in deg. Most frames turn against the thruster's."""
    burn = flown.commanded
    wanted, given = np.array(burn.delta_v), np.array(spacecraft.thruster(burn.thruster).direction)
    if burn.frame != "RTN":
        path = _path(flown, span)
        wanted = rotate_back(frame_axes(burn.frame, path.position, path.velocity), wanted)
        given = rotate_back(frame_axes("RTN", path.position, path.velocity), given)
    return round(math.degrees(np.max(angle_between(wanted, given))), 9)


def _clear_of_shadow(flown: FlownBurn, span: Span) -> float:
    """Return the Sun's least clearance in deg, as commanded and as flown, since no lucky error may clear a command."""
    length = flown.duration or span[1] - span[0]
    start = flown.start.seconds if flown.duration else span[0] + (flown.burn.epoch - flown.commanded.epoch)
    paths = [_path(flown, each) for each in {span, (start, start + length)}]
    return math.degrees(np.min([sun_clearance(path.times, path.position).min() for path in paths]))


def _gaps(spans: Sequence[Span]) -> list[float]:
    """Return the time to each firing from the end of those before it, in s."""
    starts, ends = np.array(spans).T
    return [math.inf, *(starts[1:] - np.maximum.accumulate(ends)[:-1]).tolist()]


def _hours_in_a_day(spans: Sequence[Span]) -> list[float]:
    """Return the firing time of the 24 hours that end with each firing. No other 24 hours have more."""
    if not spans:
        return []
    rows, free, total = [], -math.inf, 0.0
    for first, last in spans:
        start, duration = max(first, free), last - first  # impulses may be closer than their firings could be
        rows += [(start, total), (start + duration, total + duration)]
        free, total = rows[-1]
    times, totals = np.array(rows).T
    seconds = totals[1::2] - np.interp(times[1::2] - DAY, times, totals)
    return [round(each, 3) / 3600 for each in seconds.tolist()]


def _check(limit: _Limit) -> Check:
    check = Check(limit.name, True, None, limit.limit, limit.unit, limit_is_minimum=limit.is_minimum)
    if not limit.burns:
        return replace(check, message="No burn was flown.")
    worst, offenders = int(limit.margins.argmin()), limit.offenders
    check = replace(check, value=limit.values[worst], worst_epoch=limit.burns[worst].epoch)
    if not offenders:
        return check
    first, others = offenders[0], len(offenders) - 1
    thruster = f", on the thruster {first.thruster!r}," if first.thruster else ""
    more = f" The same holds for {others} more of the burns." if others else ""
    message = f"The burn at {first.epoch.iso(0)}{thruster} {limit.advice}{more}"
    return replace(check, passed=False, first_violation_epoch=first.epoch, message=message)
