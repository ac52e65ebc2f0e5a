"""Mean elements from the daily swing of longitude and latitude, as tracking gives them."""

import numpy as np
from numpy.typing import NDArray

from propagators.arrays import Array
from verify.strategies.geo.slot import SIDEREAL_DAY, Vectors

SAMPLES_PER_DAY = 48
STEP = SIDEREAL_DAY / SAMPLES_PER_DAY


def daily_mean(values: NDArray[np.inexact]) -> Array:
    """Centred running mean of two days or more of samples `STEP` apart, continued straight over both ends."""
    weights = np.append(np.append(0.5, np.ones(SAMPLES_PER_DAY - 1)), 0.5) / SAMPLES_PER_DAY
    return np.pad(np.convolve(values, weights, "valid"), SAMPLES_PER_DAY // 2, "reflect", reflect_type="odd")


def eccentricity_from(swing: Array, right_ascension: Array) -> Vectors:
    """Longitude swings about its mean by 2e sin(right ascension − perigee)."""
    return -1j * daily_mean(swing * np.exp(1j * right_ascension))


def pole_from(latitude: Array, right_ascension: Array) -> Vectors:
    return np.asarray(-2 * daily_mean(latitude * np.exp(1j * right_ascension)), dtype=complex)
