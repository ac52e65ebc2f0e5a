"""Turns a schedule into burns, and places them on the orbit so that it ends frozen.

An along-track burn moves the eccentricity vector by a step in proportion to its size, toward where it is made.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from propagators import Epoch
from propagators.arrays import Array, wrap
from propagators.constants import DAY
from propagators.epoch import midnight_of, utc_mjd
from verify.strategies.acquisition.linear_drift import Course, Push
from verify.strategies.acquisition.problem import ROUNDING, Schedule


def first_step(wanted: complex, steps: Sequence[float]) -> complex:
    """The first of several steps of given lengths, so directed that together they come nearest to `wanted`."""
    step, rest, distance = steps[0], steps[1:], abs(wanted)
    nearest, furthest = max(2 * max(rest, default=0.0) - sum(rest), 0.0), sum(rest)
    # Leaving a distance in the middle of what the rest can span keeps most room for execution errors.
    left = (max(nearest, abs(distance - step)) + min(furthest, distance + step)) / 2
    cosine = (distance**2 + step**2 - left**2) / (2 * distance * step) if distance else 1.0
    return cmath.rect(step, cmath.phase(wanted) + math.acos(min(max(cosine, -1.0), 1.0)))


def impulses(schedule: Schedule, course: Course, earlier: Sequence[Push], steer: bool) -> list[Push]:
    """The burns of a stepwise schedule. To `steer`, each moves by up to half an orbit."""
    pushes = [Push(float(t), float(u)) for t, u in zip(schedule.times, schedule.delta_v, strict=True)]
    response = course.response
    for index, push in enumerate(pushes if steer else ()):
        before = [*earlier, *pushes[:index]]
        steps = [abs(later.along) * response.eccentricity_step for later in pushes[index:]]
        latitude = cmath.phase(first_step(_way_left(course, before, push.time), steps) * push.along)
        delay = float(wrap(latitude - course.latitude(push.time, before))) / math.tau * response.orbit.period
        pushes[index] = push._replace(time=push.time + delay)
    return pushes


def small_burns(schedule: Schedule, course: Course, earlier: Sequence[Push], steer: bool, origin: Epoch) -> list[Push]:
    """A continuous schedule as a burn each half orbit. Each UTC day keeps its own delta-v, and so its limit.

    Equal burns on opposite sides leave the eccentricity alone. To `steer` it, one side gets the greater share.
    """
    period, pushes, to_come = course.response.orbit.period, list(earlier), schedule.total
    for start, end, delta_v in _by_day(schedule, origin):
        count = max(round(2 * (end - start) / period), 1)
        times, shares = start + (np.arange(count) + 0.5) * (end - start) / count, np.ones(count)
        if steer and end - start > 1.25 * period:
            wanted = _way_left(course, pushes, start)
            bias = min(abs(wanted) / (to_come * course.response.eccentricity_step), 1.0)
            times, shares = _on_the_line(course, pushes, start, end, wanted * delta_v, bias)
        sizes = delta_v * shares / shares.sum()
        pushes += [Push(float(t), float(u)) for t, u in zip(times, sizes, strict=True) if abs(u) > ROUNDING]
        to_come -= abs(delta_v)
    return pushes[len(earlier) :]


def midnights(start: Epoch, span: float) -> Array:
    """Of UTC, in s from `start`, up to the first one after `span`."""
    first = int(utc_mjd(start.seconds)) + 1
    days = range(first, first + math.ceil(span / DAY) + 1)
    return np.array([midnight_of(day) - start for day in days])


def _on_the_line(
    course: Course, before: Sequence[Push], start: float, end: float, toward: complex, bias: float
) -> tuple[Array, Array]:
    """The passes of a direction and of its opposite, and their shares."""
    period = course.response.orbit.period
    turns = (cmath.phase(toward) - course.latitude(start + period / 8, before)) % math.tau / math.tau
    times = np.arange(start + period / 8 + turns % 0.5 * period, end - period / 8, period / 2)
    near_side = (np.arange(len(times)) + (turns >= 0.5)) % 2 == 0
    return times, np.where(near_side, (1 + bias) / near_side.sum(), (1 - bias) / (~near_side).sum())


def _by_day(schedule: Schedule, origin: Epoch) -> Iterator[tuple[float, float, float]]:
    days = midnights(origin, schedule.arrival)
    for start, end, delta_v in zip(schedule.starts, schedule.ends, schedule.delta_v, strict=True):
        for first, last in pairwise([start, *days[(days > start + 1) & (days < end - 1)], end]):
            yield first, last, delta_v * (last - first) / (end - start)


def _way_left(course: Course, pushes: Sequence[Push], time: float) -> complex:
    """From the vector to the frozen point, after some burns. Their steps turn about that point as the rest does."""
    response, error = course.response, course.eccentricity_error(time)
    for index, push in enumerate(pushes):
        angle = course.latitude(push.time, pushes[:index]) + response.perigee_rate * (time - push.time)
        error += cmath.rect(push.along * response.eccentricity_step, angle)
    return -error
