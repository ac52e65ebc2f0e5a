"""Mean elements follow from the daily swing of longitude and latitude, as tracking gives them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from propagators.arrays import Array
from propagators.constants import EARTH_ROTATION_RATE
from verify.dynamics.kernels.decorators import compiled
from verify.dynamics.kernels.oblateness import phasor

Vectors = NDArray[np.complex128]  # in the equator's plane, as x + iy

SIDEREAL_DAY = math.tau / EARTH_ROTATION_RATE
SAMPLES_PER_DAY = 24
STEP = SIDEREAL_DAY / SAMPLES_PER_DAY
TURNS = np.exp(1j * EARTH_ROTATION_RATE * STEP * np.arange(SAMPLES_PER_DAY))  # of the Earth, from the first sample


@compiled
def daily_mean(values: NDArray[Any]) -> NDArray[Any]:
    """Return the centred running mean of two days or more of hourly samples, continued straight at both ends."""
    half, means = SAMPLES_PER_DAY // 2, np.empty_like(values)
    last, total = len(values) - 1 - half, 0 * values[0]
    for row in range(SAMPLES_PER_DAY):
        total += values[row]
    for row in range(half, last + 1):
        gain = values[row + half] - values[row - half]
        means[row] = (total + 0.5 * gain) * (1 / SAMPLES_PER_DAY)
        total += gain
    for beyond in range(1, half + 1):
        means[half - beyond] = 2 * means[half] - means[half + beyond]
        means[last + beyond] = 2 * means[last] - means[last - beyond]
    return means


@compiled
def mean_elements(east: Array, right_ascension: float) -> tuple[Array, Vectors]:
    """Return mean longitude and eccentricity vector, from the swing 2e sin(right ascension − perigee) about that mean.

    `east` is in rad from a slot that is at `right_ascension` at the first sample.
    """
    mean, swings = daily_mean(east), np.empty(len(east), np.complex128)
    first = -1j * phasor(right_ascension)
    for row in range(len(east)):
        swings[row] = (east[row] - mean[row]) * first * TURNS[row % SAMPLES_PER_DAY] * phasor(mean[row])
    return mean, daily_mean(swings)


def pole_from(latitude: Array, right_ascension: Array) -> Vectors:
    """Return the orbit's pole, in the unit of the latitude."""
    return -2 * daily_mean(latitude * np.exp(1j * right_ascension))


@compiled
def value_at(values: NDArray[Any], steps: float) -> Any:
    """Interpolate between samples along a straight line, and hold the values beyond the ends."""
    last = len(values) - 1
    if not 0 < steps < last:
        return values[0 if steps <= 0 else last]
    row = int(steps)
    return values[row] + (steps - row) * (values[row + 1] - values[row])
