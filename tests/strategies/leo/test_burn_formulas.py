"""Eccentricity and inclination formulas against the papers' equations and figures."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from propagators.data.catalog import Catalog
from propagators.data.gravity import read_gravity
from propagators.elements import Keplerian, semi_major_axis
from verify.strategies.leo import eccentricity_targeting, inclination_burns

DAY, YEAR = 86400.0, 365.25 * 86400
MU, A, TILT = 3.986004415e14, 7200.53e3, math.radians(98.70)
SPEED = math.sqrt(MU / A)

seeded = settings(derandomize=True, max_examples=100, deadline=None)
rises, vectors = st.floats(-2000, 2000), st.complex_numbers(max_magnitude=5e-4)


@pytest.fixture
def field():
    return read_gravity(Catalog.open().one("gravity").path, 2, 0, 55000)


def effect(*burns):
    """CBERS eqs. 46 to 48."""
    return sum(2 * A * dv / SPEED for _, dv in burns), sum(2 * dv / SPEED * np.exp(1j * u) for u, dv in burns)


@seeded
@given(rises, vectors)
def test_two_burns_make_both_changes_for_the_fuel_of_equations_51_and_53(rise, delta_e):
    first, second = eccentricity_targeting.two_burns(A, SPEED, rise, delta_e)
    assert effect(first, second) == pytest.approx((rise, delta_e), abs=1e-11)
    s = (rise / (2 * A)) ** 2 - abs(delta_e / 2) ** 2
    assert 4 * first.delta_v * second.delta_v / SPEED**2 == pytest.approx(s, abs=1e-20)  # eq. 50
    fuel = SPEED * abs(rise) / (2 * A) if s >= 0 else SPEED * abs(delta_e) / 2
    assert abs(first.delta_v) + abs(second.delta_v) == pytest.approx(fuel)


@seeded
@given(rises, vectors)
def test_no_other_place_takes_a_single_burn_nearer_to_frozen(rise, delta_e):
    burn = eccentricity_targeting.single_burn(A, SPEED, rise, delta_e)
    anywhere = effect((np.linspace(0, math.tau, 721), burn.delta_v))[1]
    assert abs(delta_e - effect(burn)[1]) <= np.abs(delta_e - anywhere).min() + 1e-15


def test_the_split_burn_leaves_the_vector_alone():
    halves = eccentricity_targeting.two_burns(A, SPEED, 300.0, 0j)
    assert halves[0].delta_v == halves[1].delta_v
    assert effect(*halves) == pytest.approx((300, 0), abs=1e-12)


@pytest.mark.parametrize(("anomaly", "cosine"), [(0, 1), (math.pi, -1)])
def test_thaichotes_equation_2_holds_with_the_sign_corrected(anomaly, cosine):
    position, velocity = Keplerian(np.float64(A), 0.01, 1.0, 0.0, 0.0, anomaly).cartesian(MU)
    delta_v = eccentricity_targeting.delta_v_for_rise(A, SPEED, 100.0, 0.01 * cosine)
    after = semi_major_axis(position, velocity * (1 + delta_v / np.linalg.norm(velocity)), MU)
    assert after - A == pytest.approx(100, rel=2e-4)  # the printed sign is off by 2 %


def test_the_sun_lowers_thaichotes_inclination_four_times_as_fast_as_printed():
    rate = inclination_burns.solar_drift(SPEED / A, TILT, 22 * 3600)
    assert math.degrees(rate) * YEAR == pytest.approx(-0.040, rel=0.03)
    assert inclination_burns.solar_drift(SPEED / A, TILT, 14 * 3600) == pytest.approx(-rate)
    assert inclination_burns.solar_drift(SPEED / A, TILT, 18 * 3600) == pytest.approx(0, abs=1e-20)


def test_an_inclination_change_of_0_016_degrees_is_about_215_metres_a_day(field):
    tilt, a = math.radians(0.016), 7177.93e3
    # Brás, Barat and Duesmann's orbit: 55134 m a revolution for each radian, and 0.5901 m for each metre.
    assert 55134 * tilt * 385 / 27 == pytest.approx(215, rel=0.03)
    rise = inclination_burns.rise_that_holds_the_track(field, a, math.radians(98.62), tilt)
    mean_rise = rise + 0.76  # J2's share
    assert mean_rise == pytest.approx(55134 * tilt / 0.5901, rel=0.02)


def test_a_normal_burn_over_half_an_orbit_keeps_two_over_pi():
    assert inclination_burns.arc_efficiency(math.pi / 1e-3, 1e-3) == pytest.approx(2 / math.pi)
