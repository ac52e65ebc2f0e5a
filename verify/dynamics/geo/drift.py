"""A forecast of the longitude, and what further burns would make of it."""

import math
from typing import NamedTuple

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_ROTATION_RATE
from verify.dynamics.geo.daily_means import SAMPLES_PER_DAY, STEP, TURNS, Vectors, daily_mean, value_at
from verify.dynamics.geo.slot import DRIFT_PER_DELTA_V, GEO_SPEED
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.gauss_equations import turned
from verify.strategies.geo.sun_pointing import eccentricity_change

# Reports use them too, and should not have to load Numba.
compilable(daily_mean)
compilable(value_at)


class Drift(NamedTuple):
    """Histories in rad, east of the slot, with samples `STEP` apart."""

    first: float  # the time of the first sample
    right_ascension: float  # of the slot then
    east: Array
    mean: Array  # without the daily swing
    eccentricity: Vectors

    def after(self, time: float, transverse: float, radial: float = 0.0) -> "Drift":
        """With one more impulse, by the linear equations of motion about the slot."""
        return Drift(self.first, self.right_ascension, *_after(self, time, transverse, radial))


@compiled
def mean_elements(east: Array, right_ascension: float) -> tuple[Array, Vectors]:
    """Mean longitude, and the vector of `eccentricity_from`. The slot is at `right_ascension` at the first sample."""
    mean, swings = daily_mean(east), np.empty(len(east), np.complex128)
    first = complex(math.sin(right_ascension), -math.cos(right_ascension))
    for row in range(len(east)):
        # The spacecraft is ahead of the slot by a small angle.
        ahead = complex(1 - mean[row] ** 2 / 2, mean[row])
        swings[row] = (east[row] - mean[row]) * first * TURNS[row % SAMPLES_PER_DAY] * ahead
    return mean, daily_mean(swings)


@compiled
def _after(drift: Drift, time: float, transverse: float, radial: float) -> tuple[Array, Array, Vectors]:
    east, mean, eccentricity = drift.east.copy(), drift.mean.copy(), drift.eccentricity.copy()
    change, swing = eccentricity_step(drift, time, transverse, radial), daily_swing(drift, time, transverse, radial)
    for row in range(row_after(drift, time), len(east)):
        shift = DRIFT_PER_DELTA_V * transverse * (drift.first + row * STEP - time) - 2 * radial / GEO_SPEED
        east[row] += shift + (swing * TURNS[row % SAMPLES_PER_DAY]).imag
        mean[row] += shift
        eccentricity[row] += change
    return east, mean, eccentricity


@compilable
def eccentricity_step(drift: Drift, time: float, transverse: float, radial: float) -> complex:
    return eccentricity_change(radial, transverse, drift.right_ascension + EARTH_ROTATION_RATE * (time - drift.first))


@compilable
def daily_swing(drift: Drift, time: float, transverse: float, radial: float) -> complex:
    """Turned by the Earth's rotation since the first sample, its imaginary part is the swing from an impulse."""
    return complex(4 * transverse / GEO_SPEED, 2 * radial / GEO_SPEED) * turned(
        EARTH_ROTATION_RATE * (drift.first - time)
    )


@compilable
def row_after(drift: Drift, time: float) -> int:
    """The number of samples up to `time`."""
    return min(max(math.floor((time - drift.first) / STEP) + 1, 0), len(drift.east))


@compilable
def last_time(drift: Drift) -> float:
    return drift.first + (len(drift.east) - 1) * STEP


@compilable
def mean_at(drift: Drift, time: float) -> float:
    return value_at(drift.mean, (time - drift.first) / STEP)


@compilable
def rate_at(drift: Drift, time: float) -> float:
    return (mean_at(drift, time + STEP) - mean_at(drift, time - STEP)) / (2 * STEP)


@compilable
def eccentricity_at(drift: Drift, time: float) -> complex:
    return value_at(drift.eccentricity, (time - drift.first) / STEP)


def sample_times(drift: Drift) -> Array:
    return drift.first + STEP * np.arange(len(drift.east))
