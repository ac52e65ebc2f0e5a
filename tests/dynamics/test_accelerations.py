"""The semi-analytical models' forces, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import lpmv

from propagators import Forces, Spacecraft
from propagators.environment import Environment
from tests.propagators.flying import EPOCH
from verify.dynamics.accelerations import harmonics, sunlight_strength

POINTS = np.array([[7.0e6, 1.0e6, 0.0], [-3.0e6, 4.0e6, 5.0e6], [1.0e5, -2.0e5, -6.9e6]])


def field(degree, order):
    return Environment.load(Forces(degree, order).gravity_alone(), EPOCH, EPOCH + 1).gravity


def potential(gravity, point):
    """Beyond the central term, from SciPy's Legendre functions."""
    radius, longitude, total = np.linalg.norm(point), math.atan2(point[1], point[0]), 0.0
    for n in range(2, gravity.degree + 1):
        for m in range(min(n, gravity.order) + 1):
            norm = (-1) ** m * math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))
            wave = gravity.cosine[n, m] * math.cos(m * longitude) + gravity.sine[n, m] * math.sin(m * longitude)
            total += (gravity.radius / radius) ** n * norm * lpmv(m, n, point[2] / radius) * wave
    return gravity.mu / radius * total


@pytest.mark.parametrize(("degree", "order"), [(2, 0), (21, 21), (12, 4)])
def test_gravity_is_the_gradient_of_the_potential(degree, order):
    gravity = field(degree, order)
    gradient = [
        [(potential(gravity, point + step) - potential(gravity, point - step)) / 200 for step in 100 * np.eye(3)]
        for point in POINTS
    ]
    np.testing.assert_allclose(harmonics(gravity, POINTS, degree), gradient, rtol=0, atol=1e-10)


def test_triaxiality_at_the_slot_of_l_sat():
    """At 19 deg W a modern 8x8 field gives −4.01e-4 deg/day²."""
    angle, radius = math.radians(-19), 42164.17e3
    push = harmonics(field(8, 8), radius * np.array([[math.cos(angle), math.sin(angle), 0]]), 8)[0]
    eastward = push @ [-math.sin(angle), math.cos(angle), 0]
    assert math.degrees(-3 * eastward / radius) * 86400**2 == pytest.approx(-4.01e-4, rel=5e-3)


def test_sunlight_has_its_nominal_pressure_at_one_astronomical_unit():
    strength = sunlight_strength(Spacecraft(srp_area=10, reflectivity_coefficient=1.5))
    assert strength / 149597870700.0**2 == pytest.approx(4.56e-6 * 15)
