"""Air density for the analytical side, from pymsis or the Harris-Priester table."""

import math
from functools import cache

import erfa
import numpy as np
import pymsis

from propagators import InputError
from propagators.arrays import Array, dot, rotate, spin, unit
from propagators.constants import EARTH_FLATTENING, EARTH_RADIUS
from propagators.environment import Environment
from propagators.epoch import utc_datetimes
from propagators.shipped import shipped_folder
from propagators.sky import sun_position

_BULGE_LAG = math.radians(30)  # the air is thickest two hours after noon
_BULGE_EXPONENT = 4


def density(environment: Environment, times: Array, position: Array) -> Array:
    """In kg/m³, at positions of the true equator of date, shaped (revolutions, points, 3).

    NRLMSISE-00 stands in for JB2008, which exists only inside Orekit.
    """
    fixed = spin(position, -environment.earth.rotation_angle(times))
    longitude, latitude, altitude = erfa.gc2gde(EARTH_RADIUS, EARTH_FLATTENING, fixed)
    altitude = np.maximum(altitude, 100e3)
    if environment.forces.drag == "harris-priester":
        sun = rotate(environment.earth.true_equator(times[:, :1]), sun_position(times[:, :1]))
        return _harris_priester(altitude, dot(unit(position), spin(unit(sun), _BULGE_LAG)))
    if environment.weather is None:
        raise InputError("predicting drag needs space weather. Add a CSSI file to the data folder.")
    flux, mean_flux, ap = environment.weather.indices(times.ravel())
    place = np.degrees(longitude).ravel(), np.degrees(latitude).ravel(), altitude.ravel() / 1e3
    air = pymsis.calculate(utc_datetimes(times.ravel()), *place, flux, mean_flux, np.tile(ap, (7, 1)).T, version=0)
    return np.asarray(air[..., 0], float).reshape(times.shape)


@cache
def _harris_priester_table() -> Array:
    return np.loadtxt(shipped_folder("data") / "harris-priester.csv", delimiter=",", unpack=True)


def _harris_priester(altitude: Array, cos_from_bulge: Array) -> Array:
    altitudes_km, *extremes = _harris_priester_table()
    night, day = (np.exp(np.interp(altitude / 1e3, altitudes_km, np.log(rho), right=-np.inf)) for rho in extremes)
    return night + (day - night) * ((1 + cos_from_bulge) / 2) ** (_BULGE_EXPONENT / 2)
