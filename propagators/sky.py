"""The celestial pole, the Sun and the Moon from ERFA's series, independent of any engine's ephemeris."""

from collections.abc import Callable

import erfa
import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array, stack
from propagators.constants import ASTRONOMICAL_UNIT, DAY
from propagators.epoch import J2000_JD, TT_MINUS_TAI


def terrestrial_days(times: ArrayLike) -> Array:
    """Days of TT since J2000."""
    return (np.asarray(times) + TT_MINUS_TAI) / DAY


def _interpolated(series: Callable[[Array], Array], times: ArrayLike, step_days: float) -> Array:
    """A costly series, evaluated on a fixed grid and interpolated by cubics."""
    steps = terrestrial_days(times) / step_days
    below = np.floor(steps)
    grid = np.unique(np.unique(below)[:, None] + np.arange(-1, 3))
    values, row = series(grid * step_days), np.searchsorted(grid, below)
    x = (steps - below)[..., None]
    return (
        -x * (x - 1) * (x - 2) / 6 * values[row - 1]
        + (x + 1) * (x - 1) * (x - 2) / 2 * values[row]
        - (x + 1) * x * (x - 2) / 2 * values[row + 1]
        + (x + 1) * x * (x - 1) / 6 * values[row + 2]
    )


def celestial_pole(times: ArrayLike) -> Array:
    """X, Y and s of the IAU 2006/2000A precession and nutation, in rad."""
    return _interpolated(lambda days: stack(*erfa.xys06a(J2000_JD, days)), times, 1.0)


def sun_position(times: ArrayLike) -> Array:
    """Geometric position in GCRF, in m."""
    # The bare ufunc does not warn after 2100, where the series degrades only slowly.
    return _interpolated(lambda days: -erfa.ufunc.epv00(J2000_JD, days)[0]["p"], times, 2.0) * ASTRONOMICAL_UNIT


def moon_position(times: ArrayLike) -> Array:
    """Geometric position in GCRF, in m, good to about 20 arcseconds."""
    return _interpolated(lambda days: erfa.moon98(J2000_JD, days)["p"], times, 0.5) * ASTRONOMICAL_UNIT
