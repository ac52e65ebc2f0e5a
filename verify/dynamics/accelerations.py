"""Perturbing accelerations on arrays of positions, in m/s²."""

import math
from collections.abc import Iterator

import numpy as np

from propagators import Forces, Spacecraft
from propagators.arrays import Array, norm, spin, stack
from propagators.constants import ASTRONOMICAL_UNIT, MOON_MU, SOLAR_PRESSURE, SUN_MU
from propagators.data.gravity import GravityField
from propagators.sky import moon_position, sun_position


def harmonics(field: GravityField, position: Array, max_degree: int, with_j2: bool = True) -> Array:
    """Gravity beyond the central term, in Earth-fixed axes. Not for a point exactly over a pole."""
    radius, longitude = norm(position), np.arctan2(position[..., 1], position[..., 0])
    sin_lat, cos_lat = position[..., 2] / radius, np.hypot(position[..., 0], position[..., 1]) / radius
    degree = min(field.degree, max_degree)
    powers = [(field.radius / radius) ** n for n in range(degree + 1)]
    up, north, east = np.zeros((3, *radius.shape))
    sectoral = np.ones_like(radius)
    for m in range(min(field.order, degree) + 1):
        if m:
            sectoral = sectoral * cos_lat * math.sqrt(3 if m == 1 else (2 * m + 1) / (2 * m))
        cos_m, sin_m = np.cos(m * longitude), np.sin(m * longitude)
        below, legendre = np.zeros_like(radius), sectoral
        for n in range(m, degree + 1):
            step = math.sqrt((n * n - m * m) * (2 * n + 1) / abs(2 * n - 1))
            if n > m:
                back = math.sqrt(((n - 1) ** 2 - m * m) / abs((2 * n - 1) * (2 * n - 3)))
                below, legendre = legendre, (2 * n + 1) / step * (sin_lat * legendre - back * below)
            if n >= 2 and (with_j2 or (n, m) != (2, 0)):
                c, s = field.cosine[n, m], field.sine[n, m]
                wave = powers[n] * (c * cos_m + s * sin_m)
                up -= (n + 1) * legendre * wave
                north += (step * below - n * sin_lat * legendre) * wave
                east += m * legendre * powers[n] * (s * cos_m - c * sin_m)
    north, east = north / cos_lat, east / cos_lat
    local = stack(up * cos_lat - north * sin_lat, east, up * sin_lat + north * cos_lat)
    return spin(local, longitude) * (field.mu / radius**2)[..., None]


def third_bodies(forces: Forces, times: Array) -> Iterator[tuple[float, Array]]:
    """Gravitational parameter and GCRF positions of each body that pulls."""
    if forces.sun:
        yield SUN_MU, sun_position(times)
    if forces.moon:
        yield MOON_MU, moon_position(times)


def tidal(mu: float, body: Array, position: Array) -> Array:
    """A body's pull on the spacecraft, less its pull on the Earth."""
    toward = body - position
    return mu * (toward / norm(toward)[..., None] ** 3 - body / norm(body)[..., None] ** 3)


def sunlight_strength(spacecraft: Spacecraft) -> float:
    """The force of radiation pressure, times the square of the Sun's distance."""
    return SOLAR_PRESSURE * ASTRONOMICAL_UNIT**2 * spacecraft.reflectivity_coefficient * spacecraft.srp_area


def sunlight(spacecraft: Spacecraft, mass: Array, sun: Array) -> Array:
    """Radiation pressure outside the shadow."""
    at_one_au = SOLAR_PRESSURE * spacecraft.reflectivity_coefficient * spacecraft.srp_area / mass
    return -(at_one_au * ASTRONOMICAL_UNIT**2 / norm(sun) ** 3)[..., None] * sun
