"""Mean elements from the daily swing of longitude and latitude, as tracking gives them."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from propagators.arrays import Array
from propagators.constants import EARTH_ROTATION_RATE

Vectors = NDArray[np.complex128]  # in the equator's plane, as x + iy

SIDEREAL_DAY = math.tau / EARTH_ROTATION_RATE
SAMPLES_PER_DAY = 24
STEP = SIDEREAL_DAY / SAMPLES_PER_DAY
TURNS = np.exp(1j * EARTH_ROTATION_RATE * STEP * np.arange(SAMPLES_PER_DAY))  # of the Earth, from the first sample


def daily_mean(values: NDArray[Any]) -> NDArray[Any]:
    """Centred running mean of two days or more of samples `STEP` apart, continued straight over both ends."""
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


def eccentricity_from(swing: Array, right_ascension: Array) -> Vectors:
    """Longitude swings about its mean by 2e sin(right ascension − perigee)."""
    return -1j * daily_mean(swing * np.exp(1j * right_ascension))


def pole_from(latitude: Array, right_ascension: Array) -> Vectors:
    return -2 * daily_mean(latitude * np.exp(1j * right_ascension))


def value_at(values: NDArray[Any] | list[Any], steps: float) -> Any:
    """Between samples along a straight line, and held beyond the ends."""
    last = len(values) - 1
    if not 0 < steps < last:
        return values[0 if steps <= 0 else last]
    row = int(steps)
    return values[row] + (steps - row) * (values[row + 1] - values[row])
