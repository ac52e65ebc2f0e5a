"""The Sun, the Moon and the equator's motion are known ahead, so plans share them on a fixed grid of times."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array, norm, rotate
from propagators.constants import MEAN_SUN_RATE
from propagators.sky import moon_position, nominal_equator, sun_position
from verify.dynamics.kernels.daily_means import STEP
from verify.dynamics.kernels.slot_quadrature import SUN

_PAGE = 768  # rows


def sun_angles(times: ArrayLike) -> tuple[Array, Array]:
    """Return the Sun's right ascension and declination, in rad."""
    x, y, z = np.moveaxis(rotate(nominal_equator(times), sun_position(times)), -1, 0)
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def sun_right_ascension(time: float) -> float:
    """Return the Sun's right ascension in rad, from the shared grid."""
    row = math.floor(time / STEP)
    table = sky_rows(STEP, row, row)
    return math.atan2(table.item(SUN + 1), table.item(SUN)) + MEAN_SUN_RATE * (time - row * STEP)


def pages(first: float, last: float, length: float) -> tuple[int, int]:
    """Return the first of the pages of a fixed grid that cover a span, and their number. Nearby spans share them."""
    return math.floor(first / length), int((last - first) / length) + 2


def sky_rows(step: float, first: int, last: int) -> Array:
    """Return the sky at the times `first * step` to `last * step`, on the axes of the true equator."""
    page, count = pages(first, last, _PAGE)
    return _table(step, page, count)[first - page * _PAGE : last - page * _PAGE + 1]


@lru_cache(maxsize=128)
def _table(step: float, page: int, count: int) -> Array:
    return sky_at(step * np.arange(page * _PAGE, (page + count) * _PAGE), step)


def sky_at(times: Array, step: float) -> Array:
    """Return the sky columns of `slot_quadrature` at times that are `step` apart."""
    equator = nominal_equator(times)
    sun, moon = rotate(equator, sun_position(times)), rotate(equator, moon_position(times))
    return np.column_stack([sun, norm(sun) ** -3, moon, norm(moon) ** -3, np.gradient(equator[:, 2, :2], step, axis=0)])
