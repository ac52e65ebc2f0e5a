"""First-order effects of J2: secular rates, and mean against osculating elements (Brouwer 1959, Lyddane 1963)."""

from typing import Any

import numpy as np

from propagators.arrays import Array, wrap
from propagators.data.gravity import GravityField
from propagators.elements import Keplerian


def flattening_term(field: GravityField, semi_major_axis: Any) -> Any:
    """J2 (R/a)², the small parameter of everything here."""
    return field.j2 * (field.radius / semi_major_axis) ** 2


def secular_rates(field: GravityField, a: Any, inclination: Any, e: Any = 0.0) -> tuple[Array, Array, Array]:
    """Rates of the node, of the perigee, and of the mean argument of latitude, in rad/s, from mean elements."""
    motion, cos_i = np.sqrt(field.mu / a**3), np.cos(inclination)
    scale = 0.75 * motion * flattening_term(field, a) / (1 - e**2) ** 2
    perigee = scale * (5 * cos_i**2 - 1)
    return -2 * scale * cos_i, perigee, motion + perigee + scale * np.sqrt(1 - e**2) * (3 * cos_i**2 - 1)


def mean_radius(field: GravityField, a: Any, inclination: Any, eccentricity: Any, argument_of_latitude: Any) -> Array:
    """Distance from the Earth's centre on a near-circular orbit. `eccentricity` is e cos ω + i e sin ω."""
    sin2_i = np.sin(inclination) ** 2
    bulge = 0.25 * sin2_i * np.cos(2 * argument_of_latitude) - 1.5 * (1 - 1.5 * sin2_i)
    return a * (1 + flattening_term(field, a) * bulge - np.real(eccentricity * np.exp(-1j * argument_of_latitude)))


def osculating(field: GravityField, mean: Keplerian) -> Keplerian:
    """Add the short-period terms to mean elements of the true equator. Sound at e = 0 and i = 0."""
    return _shift(mean, flattening_term(field, mean.semi_major_axis) / 2)


def mean_of(field: GravityField, elements: Keplerian) -> Keplerian:
    """Remove the short-period terms. Being first order, this misses the semi-major axis by some tens of metres."""
    return _shift(elements, -flattening_term(field, elements.semi_major_axis) / 2)


def _shift(elements: Keplerian, gamma: Any) -> Keplerian:
    a, e, i = elements.semi_major_axis, elements.eccentricity, elements.inclination
    raan, perigee, mean_anomaly = elements.raan, elements.argument_of_perigee, elements.mean_anomaly
    anomaly = elements.true_anomaly()
    eta, cos_f, cos2_i, sin2_i = np.sqrt(1 - e**2), np.cos(anomaly), np.cos(i) ** 2, np.sin(i) ** 2
    reduced, closeness = gamma / eta**4, (1 + e * cos_f) / eta**2  # closeness is a / r
    cos1, cos2, cos3 = (np.cos(2 * perigee + k * anomaly) for k in (1, 2, 3))
    sin1, sin2, sin3 = (np.sin(2 * perigee + k * anomaly) for k in (1, 2, 3))
    polar = 3 * cos2_i - 1
    centre = wrap(anomaly - mean_anomaly) + e * np.sin(anomaly)
    harmonics = 3 * sin2 + 3 * e * sin1 + e * sin3
    cubic = 3 * cos_f + 3 * e * cos_f**2 + e**2 * cos_f**3
    sweep = (closeness * eta) ** 2 + closeness

    d_a = a * gamma * (polar * (closeness**3 - eta**-3) + 3 * sin2_i * closeness**3 * cos2)
    d_e = reduced / 2 * (polar * (e * eta + e / (1 + eta) + cubic) + 3 * sin2_i * (e + cubic) * cos2)
    d_e -= reduced / 2 * eta**2 * sin2_i * (3 * cos1 + cos3)
    d_i = reduced / 2 * np.cos(i) * np.sin(i) * (3 * cos2 + 3 * e * cos1 + e * cos3)
    d_raan = -reduced / 2 * np.cos(i) * (6 * centre - harmonics)
    swing = 2 * polar * (sweep + 1) * np.sin(anomaly) + 3 * sin2_i * ((1 - sweep) * sin1 + (sweep + 1 / 3) * sin3)
    e_d_anomaly = -reduced / 4 * eta**3 * swing
    d_longitude = reduced / 4 * ((3 - 5 * cos2_i) * harmonics - 6 * (1 - 5 * cos2_i) * centre) + d_raan
    d_longitude += reduced / 4 * eta**2 * e / (1 + eta) * swing

    apse = (e + d_e + 1j * e_d_anomaly) * np.exp(1j * mean_anomaly)
    longitude = raan + perigee + mean_anomaly + d_longitude
    new_anomaly = np.angle(apse)
    return Keplerian(
        a + d_a, np.abs(apse), i + d_i, raan + d_raan, longitude - raan - d_raan - new_anomaly, new_anomaly
    )
