"""J2 gives secular rates and short-period terms, here to first order (Brouwer 1959, Lyddane 1963)."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from propagators.data.gravity import GravityField
from propagators.elements import Keplerian
from verify.dynamics.kernels.decorators import compilable


class Oblate(NamedTuple):
    """This is as much of a gravity field as is needed here, in a form that compiled code can take."""

    mu: float
    radius: float
    j2: float

    @classmethod
    def of(cls, field: GravityField) -> "Oblate":
        """Take the central term and J2 from a field."""
        return cls(field.mu, field.radius, field.j2)


Field: TypeAlias = GravityField | Oblate


@compilable
def phasor(angle: Any) -> Any:
    """Return the unit vector at an angle, as x + iy."""
    return np.cos(angle) + 1j * np.sin(angle)


@compilable
def square(vector: complex) -> float:
    """Return the square of a plane vector's length."""
    return vector.real * vector.real + vector.imag * vector.imag


@compilable
def flattening_term(field: Field, semi_major_axis: Any) -> Any:
    """Return J2 (R/a)², the small parameter of everything here."""
    return field.j2 * (field.radius / semi_major_axis) ** 2


@compilable
def secular_rates(field: Field, a: Any, inclination: Any, e: Any = 0.0) -> tuple[Any, Any, Any]:
    """Return the rates of the node, the perigee and the mean argument of latitude, in rad/s, from mean elements."""
    motion, cos_i = np.sqrt(field.mu / a**3), np.cos(inclination)
    scale = 0.75 * motion * flattening_term(field, a) / (1 - e**2) ** 2
    perigee = scale * (5 * cos_i**2 - 1)
    return -2 * scale * cos_i, perigee, motion + perigee + scale * np.sqrt(1 - e**2) * (3 * cos_i**2 - 1)


@compilable
def mean_radius(field: Field, a: Any, sin_i: Any, eccentricity: Any, place: Any) -> Any:
    """Return the distance from the Earth's centre on a near-circular orbit, in m.

    `eccentricity` is e cos ω + i e sin ω, and `place` is the phasor of the argument of latitude.
    """
    bulge = 0.25 * sin_i**2 * (place * place).real - 1.5 * (1 - 1.5 * sin_i**2)
    return a * (1 + flattening_term(field, a) * bulge - (eccentricity * place.conjugate()).real)


def osculating(field: Field, mean: Keplerian) -> Keplerian:
    """Add the short-period terms to mean elements of the true equator. This is sound at e = 0 and i = 0."""
    return _shifted(mean, flattening_term(field, mean.semi_major_axis) / 2)


def mean_of(field: Field, elements: Keplerian) -> Keplerian:
    """Remove the short-period terms. Being first order, this misses the semi-major axis by some tens of metres."""
    return _shifted(elements, -flattening_term(field, elements.semi_major_axis) / 2)


def _shifted(orbit: Keplerian, gamma: Any) -> Keplerian:
    shape = orbit.semi_major_axis, orbit.eccentricity, orbit.inclination
    angles = orbit.argument_of_perigee, orbit.mean_anomaly, orbit.true_anomaly()
    a, e, inclination, d_raan, perigee, mean_anomaly = short_period(gamma, *shape, *angles)
    return Keplerian(a, e, inclination, orbit.raan + d_raan, perigee, mean_anomaly)


@compilable
def short_period(
    gamma: Any, a: Any, e: Any, i: Any, perigee: Any, mean_anomaly: Any, anomaly: Any
) -> tuple[Any, Any, Any, Any, Any, Any]:
    """Return a, e, i, the node's change, perigee and mean anomaly, all with the short-period terms.

    `gamma` is half the flattening term, and `anomaly` is the true one.
    """
    turn, tilt = phasor(anomaly), phasor(i)
    first = phasor(2 * perigee + anomaly)
    second, third = first * turn, first * turn * turn
    eta, cos_f, sin_f, cos2_i, sin2_i = np.sqrt(1 - e**2), turn.real, turn.imag, tilt.real**2, tilt.imag**2
    reduced, closeness = gamma / eta**4, (1 + e * cos_f) / eta**2  # closeness is a / r
    cos1, cos2, cos3, sin1, sin2, sin3 = first.real, second.real, third.real, first.imag, second.imag, third.imag
    polar = 3 * cos2_i - 1
    centre = (anomaly - mean_anomaly + math.pi) % (2 * math.pi) - math.pi + e * sin_f
    harmonics = 3 * sin2 + 3 * e * sin1 + e * sin3
    cubic = 3 * cos_f + 3 * e * cos_f**2 + e**2 * cos_f**3
    sweep = (closeness * eta) ** 2 + closeness

    d_a = a * gamma * (polar * (closeness**3 - 1 / eta**3) + 3 * sin2_i * closeness**3 * cos2)
    d_e = reduced / 2 * (polar * (e * eta + e / (1 + eta) + cubic) + 3 * sin2_i * (e + cubic) * cos2)
    d_e -= reduced / 2 * eta**2 * sin2_i * (3 * cos1 + cos3)
    d_i = reduced / 2 * tilt.real * tilt.imag * (3 * cos2 + 3 * e * cos1 + e * cos3)
    d_raan = -reduced / 2 * tilt.real * (6 * centre - harmonics)
    swing = 2 * polar * (sweep + 1) * sin_f + 3 * sin2_i * ((1 - sweep) * sin1 + (sweep + 1 / 3) * sin3)
    e_d_anomaly = -reduced / 4 * eta**3 * swing
    d_latitude = reduced / 4 * ((3 - 5 * cos2_i) * harmonics - 6 * (1 - 5 * cos2_i) * centre)
    d_latitude += reduced / 4 * eta**2 * e / (1 + eta) * swing

    d_anomaly, new_e = np.arctan2(e_d_anomaly, e + d_e), np.sqrt((e + d_e) ** 2 + e_d_anomaly**2)
    return a + d_a, new_e, i + d_i, d_raan, perigee + d_latitude - d_anomaly, mean_anomaly + d_anomaly


@compilable
def true_anomaly(e: float, mean_anomaly: float) -> float:
    """Solve Kepler's equation by Newton's method, of which a near-circular orbit needs one or two steps."""
    eccentric, turn = mean_anomaly, phasor(mean_anomaly)
    for _ in range(50):
        step = (eccentric - e * turn.imag - mean_anomaly) / (1 - e * turn.real)
        if abs(step) < 1e-12:
            break
        eccentric -= max(min(step, 1.0), -1.0)
        turn = phasor(eccentric)
    return math.atan2(math.sqrt(1 - e**2) * turn.imag, turn.real - e)


@compilable
def mean_phase(eccentricity: Any) -> Any:
    """Return the mean argument of latitude at which the true one is zero, in rad."""
    return eccentricity.imag * (2 - 1.5 * eccentricity.real)
