"""A day's mean drag on an orbit, from the density at points around it, each at another time of day.

All day long the orbit keeps the place against the Sun that it has at noon.
"""

import math
from typing import NamedTuple

import erfa
import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY, EARTH_FLATTENING, EARTH_RADIUS, EARTH_ROTATION_RATE
from propagators.epoch import J2000_JD, J2000_MJD
from propagators.sky import sun_position
from verify.dynamics.kernels.columns import BY_AXIS, BY_E_COS, BY_E_SIN, CHANGES, A
from verify.dynamics.kernels.decorators import compiled
from verify.dynamics.kernels.oblateness import Oblate, mean_radius, phasor
from verify.dynamics.kernels.revolution import gauss
from verify.dynamics.leo.air_density import harris_priester, nrlmsise
from verify.dynamics.leo.sky_table import on_true_equator

_DAILY_SHIFT = (math.sqrt(5) - 1) / 2  # of the times of day, so that what a lattice misses does not add up
_LOWEST_AIR = 100e3
_MJD_ZERO = np.datetime64("1858-11-17T00:00:00")
_X, _Y, _Z, _RADIUS, _SECONDS, _LONGITUDE, _LATITUDE, _ALTITUDE = range(8)


class Lattice(NamedTuple):
    """From one point to the next, the time of day moves on by `stride` / `points` of a day."""

    points: int
    stride: int


FINE, COARSE = Lattice(21, 12), Lattice(11, 5)  # they miss by 0.06 % and 0.5 % rms


class Reference(NamedTuple):
    """An orbit that does not decay. It has `raan` at the midnight that starts the modified Julian `day`."""

    day: int
    a: float
    inclination: float
    raan: float
    node_rate: float
    eccentricity: Array  # at that midnight and the following ones


def daily_drag(field: Oblate, model: str, lattice: Lattice, orbit: Reference, days: Array, indices: Array) -> Array:
    """The drag columns of `tables` for some `days` of the reference. `indices` has a column for each."""
    places, table = np.empty((_ALTITUDE + 1, len(days) * lattice.points)), np.zeros((len(days), BY_E_SIN + 1))
    _place(field, lattice, orbit, days, erfa.ufunc.era00(J2000_JD, orbit.day - J2000_MJD), places)
    if model == "harris-priester":
        noon = (orbit.day + days + 0.5 - J2000_MJD) * DAY
        sun = on_true_equator(noon, sun_position(noon)).repeat(lattice.points, 0)
        rho, fall = harris_priester(places[_ALTITUDE], places[: _Z + 1].T, sun)
    else:
        dates = _MJD_ZERO + places[_SECONDS].astype("timedelta64[s]")
        rho, fall = nrlmsise(dates, places[_LONGITUDE:], indices.repeat(lattice.points, 1))
    _average(field, orbit, places[_RADIUS], np.ascontiguousarray(rho), fall, table)
    return table


@compiled
def _place(field: Oblate, lattice: Lattice, orbit: Reference, days: Array, greenwich: float, places: Array) -> None:
    """`greenwich` is the Earth's rotation angle at the first midnight."""
    tilt, flattening = phasor(orbit.inclination), EARTH_FLATTENING
    for row in range(len(days)):
        day, noon = days[row], (days[row] + 0.5) * DAY
        e = (orbit.eccentricity[day] + orbit.eccentricity[day + 1]) * 0.5
        node = phasor(orbit.raan + orbit.node_rate * noon)
        for point in range(lattice.points):
            place, at = phasor(math.tau * (point + 0.5) / lattice.points), row * lattice.points + point
            radius, sin_latitude = mean_radius(field, orbit.a, tilt.imag, e, place), tilt.imag * place.imag
            level = complex(place.real, tilt.real * place.imag) * node * radius
            places[_X, at], places[_Y, at], places[_Z, at] = level.real, level.imag, radius * sin_latitude
            hour = (point * lattice.stride / lattice.points + (orbit.day + day) * _DAILY_SHIFT) % 1
            turned = greenwich + EARTH_ROTATION_RATE * noon + math.tau * (hour - 0.5)
            places[_RADIUS, at], places[_SECONDS, at] = radius, (orbit.day + day + hour) * DAY
            places[_LONGITUDE, at] = (math.atan2(level.imag, level.real) - turned) % math.tau
            # Geodetic, by series in the flattening.
            sin_twice, ratio = 2 * sin_latitude * math.sqrt(1 - sin_latitude**2), EARTH_RADIUS / radius
            places[_LATITUDE, at] = math.asin(sin_latitude) + flattening * ratio * sin_twice
            sunk = flattening * sin_latitude**2 + (flattening * sin_twice) ** 2 / 2 * (ratio - 0.25)
            places[_ALTITUDE, at] = max(radius - EARTH_RADIUS * (1 - sunk), _LOWEST_AIR)


@compiled
def _average(field: Oblate, orbit: Reference, radii: Array, rho: Array, fall: Array, table: Array) -> None:
    """In air that turns with the Earth."""
    a, tilt, points = orbit.a, phasor(orbit.inclination), len(radii) // len(table)
    for row in range(len(table)):
        by_height, by_eccentricity = 0.0, 0j
        for point in range(points):
            u, at = math.tau * (point + 0.5) / points, row * points + point
            speed, wind, place = math.sqrt(field.mu * a) / radii[at], EARTH_ROTATION_RATE * radii[at], phasor(u)
            along, normal = speed - wind * tilt.real, wind * tilt.imag * place.real
            # The time spent at a point goes as r², and the energy lost there as the speed.
            braking = -0.5 * math.sqrt(along**2 + normal**2) * radii[at] / (a * points)
            each = gauss(field.mu, a, orbit.inclination, u, 0.0, braking * along, braking * normal)
            for column in range(CHANGES):
                table[row, column] += rho[at] * each[column]
            by_height -= fall[at] * each[A]
            by_eccentricity += fall[at] * each[A] * a * place
        if table[row, A]:
            table[row, BY_AXIS] = by_height / table[row, A]
            table[row, BY_E_COS] = by_eccentricity.real / table[row, A]
            table[row, BY_E_SIN] = by_eccentricity.imag / table[row, A]
