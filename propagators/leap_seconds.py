"""TAI − UTC since 1972, from the IERS table in `astropy-iers-data`."""

from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array

LEAP_SECOND_FILE = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE)


@cache
def leap_table() -> tuple[Array, Array]:
    """The UTC days (MJD) on which each offset starts, and TAI − UTC in s from then on."""
    days, offsets = np.loadtxt(LEAP_SECOND_FILE, usecols=(0, 4), unpack=True, encoding="latin-1")
    return days.astype(int), offsets.astype(int)


def tai_minus_utc(mjd: ArrayLike) -> Array:
    days, offsets = leap_table()
    return offsets[np.maximum(np.searchsorted(days, mjd, side="right") - 1, 0)]
