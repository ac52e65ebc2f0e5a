"""A schedule is turned into burns, which are placed on the orbit so that it ends frozen.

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
from verify.strategies.acquisition.linear_drift import DraftBurn, DriftModel
from verify.strategies.acquisition.problem import ROUNDING, Schedule


def first_step(wanted: complex, steps: Sequence[float]) -> complex:
    """Return the first of several steps of given lengths, so directed that together they come nearest to `wanted`."""
    step, rest, distance = steps[0], steps[1:], abs(wanted)
    nearest, furthest = max(2 * max(rest, default=0.0) - sum(rest), 0.0), sum(rest)
    # Leaving a distance in the middle of what the rest can span keeps most room for execution errors.
    left = (max(nearest, abs(distance - step)) + min(furthest, distance + step)) / 2
    cosine = (distance**2 + step**2 - left**2) / (2 * distance * step) if distance else 1.0
    return cmath.rect(step, cmath.phase(wanted) + math.acos(min(max(cosine, -1.0), 1.0)))


def stepwise_burns(schedule: Schedule, model: DriftModel, earlier: Sequence[DraftBurn], steer: bool) -> list[DraftBurn]:
    """Return the burns of a stepwise schedule. To `steer` the eccentricity, each moves by up to half an orbit."""
    burns = [DraftBurn(float(t), float(u)) for t, u in zip(schedule.times, schedule.delta_v, strict=True)]
    response = model.response
    for index, burn in enumerate(burns if steer else ()):
        before = [*earlier, *burns[:index]]
        steps = [abs(later.along) * response.eccentricity_step for later in burns[index:]]
        latitude = cmath.phase(first_step(_way_left(model, before, burn.time), steps) * burn.along)
        delay = float(wrap(latitude - model.latitude(burn.time, before))) / math.tau * response.orbit.period
        burns[index] = burn._replace(time=burn.time + delay)
    return burns


def continuous_burns(
    schedule: Schedule, model: DriftModel, earlier: Sequence[DraftBurn], steer: bool, origin: Epoch
) -> list[DraftBurn]:
    """Turn a continuous schedule into a burn each half orbit. Each UTC day keeps its own delta-v, and so its limit.

    Equal burns on opposite sides leave the eccentricity alone. To `steer` it, one side gets the greater share.
    """
    period, burns, to_come = model.response.orbit.period, list(earlier), schedule.total
    for start, end, delta_v in _by_day(schedule, origin):
        count = max(round(2 * (end - start) / period), 1)
        times, shares = start + (np.arange(count) + 0.5) * (end - start) / count, np.ones(count)
        if steer and end - start > 1.25 * period:
            wanted = _way_left(model, burns, start)
            bias = min(abs(wanted) / (to_come * model.response.eccentricity_step), 1.0)
            times, shares = _on_the_line(model, burns, start, end, wanted * delta_v, bias)
        sizes = delta_v * shares / shares.sum()
        burns += [DraftBurn(float(t), float(u)) for t, u in zip(times, sizes, strict=True) if abs(u) > ROUNDING]
        to_come -= abs(delta_v)
    return burns[len(earlier) :]


def midnights(start: Epoch, span: float) -> Array:
    """Return the midnights of UTC, in s from `start`, up to the first one after `span`."""
    first = int(utc_mjd(start.seconds)) + 1
    days = range(first, first + math.ceil(span / DAY) + 1)
    return np.array([midnight_of(day) - start for day in days])


def _on_the_line(
    model: DriftModel, before: Sequence[DraftBurn], start: float, end: float, toward: complex, bias: float
) -> tuple[Array, Array]:
    """Return the times at which a direction and its opposite are passed, and their shares of the delta-v."""
    period = model.response.orbit.period
    turns = (cmath.phase(toward) - model.latitude(start + period / 8, before)) % math.tau / math.tau
    times = np.arange(start + period / 8 + turns % 0.5 * period, end - period / 8, period / 2)
    near_side = (np.arange(len(times)) + (turns >= 0.5)) % 2 == 0
    return times, np.where(near_side, (1 + bias) / near_side.sum(), (1 - bias) / (~near_side).sum())


def _by_day(schedule: Schedule, origin: Epoch) -> Iterator[tuple[float, float, float]]:
    days = midnights(origin, schedule.arrival)
    for start, end, delta_v in zip(schedule.starts, schedule.ends, schedule.delta_v, strict=True):
        for first, last in pairwise([start, *days[(days > start + 1) & (days < end - 1)], end]):
            yield first, last, delta_v * (last - first) / (end - start)


def _way_left(model: DriftModel, burns: Sequence[DraftBurn], time: float) -> complex:
    """Return the way from the vector to the frozen point after some burns, whose steps turn about that point too."""
    response, error = model.response, model.eccentricity_error(time)
    for index, burn in enumerate(burns):
        angle = model.latitude(burn.time, burns[:index]) + response.perigee_rate * (time - burn.time)
        error += cmath.rect(burn.along * response.eccentricity_step, angle)
    return -error
