"""A free slot is the nearest time at which a burn does the same job and breaks no constraint."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from propagators import Burn, Epoch, State
from propagators.arrays import Array, norm
from propagators.constants import DAY
from propagators.elements import eccentricity_vector, period_of
from propagators.environment import Environment
from verify.case.schema import Case
from verify.propulsion.attitude import manoeuvre_attitude
from verify.propulsion.coast import Path, coast, turns
from verify.propulsion.commands import Order, local_to
from verify.propulsion.constraints import Reading, Span, attitude_readings, distance, gap_readings
from verify.propulsion.timeline import Surroundings

_STEPS_PER_REVOLUTION = 200
_MOST_TRIES = 400
_ROUND = 0.02  # the eccentricity up to which one place in the orbit is as good as another
_ALONG_TRACK = 0.999  # the share of a burn that makes it one for the height alone
# The search looks ahead under J2 alone, so a slot must leave this much of each limit.
_SPARE = {"s": 10.0, "deg": 0.5}


@dataclass(frozen=True)
class Booking:
    """A booking is the time that a manoeuvre takes: its centroid, its firing, and all of it from slew to slew."""

    centroid: float
    firing: Span
    away: Span


@dataclass(frozen=True)
class Slot:
    burn: Burn  # in RTN
    booking: Booking
    same_place: bool  # in the orbit, so that it does the same to the eccentricity too


def sight(case: Case, period: float) -> float:
    """Return how far on either side of a firing the orbit must be known to judge its attitudes, in s."""
    limits = case.constraints
    if not limits or not limits.slew_rate_deg_s:
        return 0.0
    watched = max(period, limits.min_transition_gap_s or 0.0)
    return 180 / limits.slew_rate_deg_s + limits.settling_s + watched + 60


def nearest_slot(
    order: Order, centroid: State, others: Sequence[Booking], case: Case, environment: Environment
) -> Slot | None:
    """Search the run, up to a day or three revolutions beyond the least gap. `centroid` is without the burn."""
    assert case.constraints
    limits, thrusting, time = case.constraints, order.thrusting, order.burn.epoch.seconds
    period = period_of(centroid, environment.gravity.mu)
    reach = max(DAY, 3 * period) + max(limits.min_gap_s or 0.0, case.operations.min_interval)
    first = max(time - reach, case.start.seconds + thrusting.duration)
    last = min(time + reach, case.end.seconds - thrusting.duration)
    beyond = sight(case, period) + thrusting.duration
    known = centroid.epoch.seconds  # a command from a file may fire far from the requested time
    earliest, latest = min(first, time), max(last, time)
    path = coast(centroid, environment, known - earliest + beyond + period, latest - known + beyond + period)
    around = Surroundings(limits, path, first - beyond, last + beyond)
    firings = [other.firing for other in others]

    def firing(at: float) -> Span:
        return at - thrusting.centroid, at - thrusting.centroid + thrusting.duration

    def is_open(at: float) -> bool:
        return (
            first <= at <= last
            and _all_clear(gap_readings(limits, firing(at), firings))
            and distance(firing(at), firings) > 0
            and all(abs(at - other.centroid) >= case.operations.min_interval for other in others)
            and not case.operations.is_closed(*firing(at))
        )

    candidates = _candidates(order.burn, period, path, earliest, latest, environment)
    for at, delta_v, same_place in islice((each for each in candidates if is_open(each[0])), _MOST_TRIES):
        away = firing(at)
        if limits.concern_attitude:
            (position,), (velocity,) = path(np.array([at]))
            local = delta_v @ local_to("RTN", position, velocity)
            line = around.timeline(*away, manoeuvre_attitude(local, thrusting.delta_v, position, velocity))
            away = line.slew_start, line.back
            readings = attitude_readings(limits, around, line, [other.away for other in others])
            if away[0] < case.start.seconds or not _all_clear(readings):
                continue
        x, y, z = (np.round(delta_v, 9) + 0.0).tolist()
        burn = replace(order.burn, epoch=Epoch.from_seconds(at), frame="RTN", delta_v=(x, y, z))
        return Slot(burn, Booking(at, firing(at), away), same_place)
    return None


def _all_clear(readings: Iterator[Reading]) -> bool:
    return all(reading.margin >= _SPARE[reading.constraint.unit] for reading in readings)


def _candidates(
    burn: Burn, period: float, path: Path, first: float, last: float, environment: Environment
) -> list[tuple[float, Array, bool]]:
    """Return times, the nearest first, each with its delta-v in RTN and whether it is the same place in the orbit.

    A burn along the track may go anywhere. Any other must stay in its place, or go to the opposite one with its
    radial and normal parts reversed.
    """
    time = burn.epoch.seconds
    (position,), (velocity,) = path(np.array([time]))
    delta_v = local_to("RTN", position, velocity) @ (np.array(burn.delta_v) @ local_to(burn.frame, position, velocity))
    step = period / _STEPS_PER_REVOLUTION
    times = time + step * np.arange(math.floor((first - time) / step), math.ceil((last - time) / step) + 1)
    made = turns(path, times, environment)
    halves = 2 * (made - np.interp(time, times, made))
    is_round = norm(eccentricity_vector(position, velocity, environment.gravity.mu)) < _ROUND
    found = [
        (round(np.interp(half, halves, times)), delta_v * ([-1, 1, -1] if half % 2 else 1), half % 2 == 0)
        for half in range(math.ceil(halves[0]), math.floor(halves[-1]) + 1)
        if half and (is_round or half % 2 == 0)
    ]
    if is_round and abs(delta_v[1]) > _ALONG_TRACK * burn.size:
        found += [(round(at), delta_v, False) for at in times if at != time]
    return sorted(found, key=lambda candidate: abs(candidate[0] - time))
