"""Two-body geometry converts Cartesian states to and from orbital elements. The conversions work on arrays."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from propagators.arrays import Array, cross, dot, norm, spin, stack, unit
from propagators.constants import EARTH_MU, GEO_RADIUS
from propagators.state import State


@dataclass(frozen=True)
class Keplerian:
    """These are the classical elements, in m and rad. The fields are floats or arrays."""

    semi_major_axis: Any
    eccentricity: Any
    inclination: Any
    raan: Any
    argument_of_perigee: Any
    mean_anomaly: Any

    def true_anomaly(self) -> Array:
        """Return the true anomaly, in rad from -pi to pi. Kepler's equation is solved by Newton's method."""
        e = self.eccentricity
        mean = np.mod(self.mean_anomaly, 2 * np.pi)
        eccentric = np.where(e < 0.8, mean, np.pi)
        for _ in range(50):
            step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
            eccentric = eccentric - step
            if np.all(np.abs(step) < 1e-13):
                break
        return np.arctan2(np.sqrt(1 - e**2) * np.sin(eccentric), np.cos(eccentric) - e)

    def cartesian(self, mu: float) -> tuple[Array, Array]:
        """Return the position in m and the velocity in m/s, in the frame of the elements. `mu` is in m³/s²."""
        e, anomaly = self.eccentricity, self.true_anomaly()
        semi_latus_rectum = self.semi_major_axis * (1 - e**2)
        radial, along, _ = orbit_axes(self.inclination, self.raan, self.argument_of_perigee + anomaly)
        radius = semi_latus_rectum / (1 + e * np.cos(anomaly))
        speed = np.sqrt(mu / semi_latus_rectum)
        radial_speed, along_speed = speed * e * np.sin(anomaly), speed * (1 + e * np.cos(anomaly))
        return radius[..., None] * radial, radial_speed[..., None] * radial + along_speed[..., None] * along

    @classmethod
    def from_cartesian(cls, position: Array, velocity: Array, mu: float) -> "Keplerian":
        """Return osculating elements. An undefined node or perigee is arbitrary, but the angles add up correctly."""
        normal = unit(cross(position, velocity))
        inclination = np.arctan2(np.hypot(normal[..., 0], normal[..., 1]), normal[..., 2])
        raan = np.arctan2(normal[..., 0], -normal[..., 1])
        node, ahead, _ = orbit_axes(inclination, raan, 0.0)
        vector = eccentricity_vector(position, velocity, mu)
        e, perigee = norm(vector), np.arctan2(dot(vector, ahead), dot(vector, node))
        anomaly = np.arctan2(dot(position, ahead), dot(position, node)) - perigee
        eccentric = np.arctan2(np.sqrt(np.maximum(1 - e**2, 0)) * np.sin(anomaly), e + np.cos(anomaly))
        mean = eccentric - e * np.sin(eccentric)
        return cls(semi_major_axis(position, velocity, mu), e, inclination, raan, perigee, mean)


def orbit_axes(inclination: Any, raan: Any, argument_of_latitude: Any) -> tuple[Array, Array, Array]:
    """Return the radial, along-track and normal unit vectors at a point of an orbit. The angles are in rad."""
    cos_i, sin_i = np.cos(inclination), np.sin(inclination)
    cos_u, sin_u = np.cos(argument_of_latitude), np.sin(argument_of_latitude)
    return (
        spin(stack(cos_u, sin_u * cos_i, sin_u * sin_i), raan),
        spin(stack(-sin_u, cos_u * cos_i, cos_u * sin_i), raan),
        spin(stack(0 * cos_u, -sin_i, cos_i), raan),
    )


def semi_major_axis(position: Array, velocity: Array, mu: float) -> Array:
    """Return the osculating semi-major axis, in m, by the vis-viva equation. It is negative for a hyperbola."""
    return 1 / (2 / norm(position) - dot(velocity, velocity) / mu)


def eccentricity_vector(position: Array, velocity: Array, mu: float) -> Array:
    """Return the osculating eccentricity vector, which points to perigee, in the frame of the state."""
    return cross(velocity, cross(position, velocity)) / mu - unit(position)


def mean_anomaly_of(true_anomaly: float, e: float) -> float:
    """Return the mean anomaly at a true anomaly of an ellipse, in rad from -pi to pi. It takes scalars only."""
    eccentric = math.atan2(math.sqrt(1 - e**2) * math.sin(true_anomaly), e + math.cos(true_anomaly))
    return eccentric - e * math.sin(eccentric)


def period_of(state: State, mu: float = EARTH_MU) -> float:
    """Return the period of the osculating orbit, in s."""
    return math.tau * math.sqrt(abs(float(semi_major_axis(state.position, state.velocity, mu))) ** 3 / mu)


def apsides(state: State) -> tuple[float, float]:
    """Return the osculating perigee and apogee radii, in m. The apogee of an open orbit is infinite."""
    momentum = cross(state.position, state.velocity)
    semi_latus_rectum = float(momentum @ momentum) / EARTH_MU
    e = float(norm(eccentricity_vector(state.position, state.velocity, EARTH_MU)))
    return semi_latus_rectum / (1 + e), semi_latus_rectum / (1 - e) if e < 1 else np.inf


def is_geosynchronous(state: State) -> bool:
    """Say whether the radius of the whole orbit differs from the geostationary one by less than a tenth."""
    perigee, apogee = apsides(state)
    return perigee > 0.9 * GEO_RADIUS and apogee < 1.1 * GEO_RADIUS
