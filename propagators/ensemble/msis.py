"""This module evaluates NRLMSISE-00 itself, through pymsis."""

import numpy as np
import pymsis
from numpy.typing import ArrayLike

from propagators.arrays import Array


def nrlmsise00(
    day: ArrayLike, seconds: Array, longitude: Array, latitude: Array, altitude: Array, indices: ArrayLike
) -> Array:
    """Return pymsis's outputs for the day of the year, UTC seconds, geodetic rad and m, and the three indices."""
    dates = np.datetime64("1999-12-31", "s") + (np.asarray(day) * 86400 + np.minimum(seconds, 86399)).astype(int)
    flux, mean_flux, ap = np.broadcast_to(indices, (len(seconds), 3)).T
    place = np.degrees(longitude), np.degrees(latitude), altitude / 1e3
    return pymsis.calculate(dates, *place, flux, mean_flux, np.repeat(ap[:, None], 7, 1), version=0).astype(float)
