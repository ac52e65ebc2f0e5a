"""A day's mean drag comes from the density at points around the orbit, each at another time of day.

All day long the orbit keeps the place against the Sun that it has at noon. See docs/explanation/models.md.
"""

import math
from typing import NamedTuple

from propagators.arrays import Array
from propagators.constants import DAY, EARTH_FLATTENING, EARTH_RADIUS, EARTH_ROTATION_RATE
from verify.dynamics.kernels.columns import BY_AXIS, BY_E_COS, BY_E_SIN, CHANGES, A
from verify.dynamics.kernels.decorators import compiled
from verify.dynamics.kernels.oblateness import Oblate, mean_radius, phasor
from verify.dynamics.kernels.revolution import gauss

_DAILY_SHIFT = (math.sqrt(5) - 1) / 2  # of the times of day, so that what a lattice misses does not add up
_LOWEST_AIR = 100e3
X, Y, Z, RADIUS, SECONDS, LONGITUDE, LATITUDE, ALTITUDE = range(8)


class Lattice(NamedTuple):
    """From one point to the next, the time of day moves on by `stride` / `points` of a day."""

    points: int
    stride: int


FINE, COARSE = Lattice(21, 12), Lattice(11, 5)  # they miss by 0.06 % and 0.5 % rms
STORMY = Lattice(96, 85)  # for ap that changes within the day, where it misses by 0.06 % and the others by over 1 %


class Reference(NamedTuple):
    """A reference orbit does not decay. It has `raan` at the midnight that starts the modified Julian `day`."""

    day: int
    a: float
    inclination: float
    raan: float
    node_rate: float
    eccentricity: Array  # at that midnight and the following ones


@compiled
def place_points(
    field: Oblate, lattice: Lattice, orbit: Reference, days: Array, greenwich: float, places: Array
) -> None:
    """Fill `places` with the lattice of each day. `greenwich` is the Earth's rotation angle at the first midnight."""
    tilt, flattening = phasor(orbit.inclination), EARTH_FLATTENING
    for row in range(len(days)):
        day, noon = days[row], (days[row] + 0.5) * DAY
        e = (orbit.eccentricity[day] + orbit.eccentricity[day + 1]) * 0.5
        node = phasor(orbit.raan + orbit.node_rate * noon)
        for point in range(lattice.points):
            place, at = phasor(math.tau * (point + 0.5) / lattice.points), row * lattice.points + point
            radius, sin_latitude = mean_radius(field, orbit.a, tilt.imag, e, place), tilt.imag * place.imag
            level = complex(place.real, tilt.real * place.imag) * node * radius
            places[X, at], places[Y, at], places[Z, at] = level.real, level.imag, radius * sin_latitude
            hour = (point * lattice.stride / lattice.points + (orbit.day + day) * _DAILY_SHIFT) % 1
            turned = greenwich + EARTH_ROTATION_RATE * noon + math.tau * (hour - 0.5)
            places[RADIUS, at], places[SECONDS, at] = radius, (orbit.day + day + hour) * DAY
            places[LONGITUDE, at] = (math.atan2(level.imag, level.real) - turned) % math.tau
            # Geodetic, by series in the flattening.
            sin_twice, ratio = 2 * sin_latitude * math.sqrt(1 - sin_latitude**2), EARTH_RADIUS / radius
            places[LATITUDE, at] = math.asin(sin_latitude) + flattening * ratio * sin_twice
            sunk = flattening * sin_latitude**2 + (flattening * sin_twice) ** 2 / 2 * (ratio - 0.25)
            places[ALTITUDE, at] = max(radius - EARTH_RADIUS * (1 - sunk), _LOWEST_AIR)


@compiled
def average_drag(field: Oblate, orbit: Reference, radii: Array, rho: Array, fall: Array, table: Array) -> None:
    """Fill `table` with each day's mean of Gauss's equations, for drag in air that turns with the Earth."""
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
