"""Both models take their perturbing accelerations from here, in m/s²."""

from collections.abc import Iterator

import numpy as np

from propagators import Forces, Spacecraft
from propagators.arrays import Array, norm, spin, stack
from propagators.constants import ASTRONOMICAL_UNIT, MOON_MU, SOLAR_PRESSURE, SUN_MU
from propagators.data.gravity import GravityField
from propagators.sky import moon_position, sun_position
from verify.dynamics.kernels.geopotential import harmonic_sums


def harmonics(field: GravityField, position: Array, max_degree: int, with_j2: bool = True) -> Array:
    """Return gravity beyond the central term, in Earth-fixed axes. It fails exactly over a pole."""
    radius, longitude = norm(position), np.arctan2(position[..., 1], position[..., 0])
    sin_lat, cos_lat = position[..., 2] / radius, np.hypot(position[..., 0], position[..., 1]) / radius
    cosine, sine = (part[: max_degree + 1, : max_degree + 1] for part in (field.cosine, field.sine))
    up, north, east = harmonic_sums(cosine, sine, with_j2, field.radius / radius, sin_lat, cos_lat, longitude)
    local = stack(up * cos_lat - north * sin_lat, east, up * sin_lat + north * cos_lat)
    return spin(local, longitude) * (field.mu / radius**2)[..., None]


def third_bodies(forces: Forces, times: Array) -> Iterator[tuple[float, Array]]:
    """Yield the gravitational parameter and the GCRF positions of each body whose pull is switched on."""
    if forces.sun:
        yield SUN_MU, sun_position(times)
    if forces.moon:
        yield MOON_MU, moon_position(times)


def sunlight_strength(spacecraft: Spacecraft) -> float:
    """Return the force of radiation pressure, times the square of the Sun's distance."""
    return SOLAR_PRESSURE * ASTRONOMICAL_UNIT**2 * spacecraft.reflectivity_coefficient * spacecraft.srp_area
