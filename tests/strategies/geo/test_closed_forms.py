"""The equations against the figures that Pocha and Edwards print, and against each other."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from propagators import Epoch, Forces, Spacecraft
from propagators.constants import DAY, EARTH_ROTATION_RATE, JULIAN_YEAR, MEAN_SUN_RATE
from tests.strategies.geo.cases import shipped, situation_of
from verify.case.geo_box_table import GeoBox
from verify.dynamics.geo.drift import eccentricity_change
from verify.dynamics.geo.pole import PolePath, equal_inclination_start, periodic_offset, pole_change, secular_rate
from verify.dynamics.geo.slot import DEG_PER_DAY, half_widths, triaxial_acceleration
from verify.dynamics.kernels.daily_means import STEP, daily_mean, mean_elements, pole_from
from verify.dynamics.kernels.impulse_response import DRIFT_PER_DELTA_V, GEO_SPEED
from verify.strategies.geo.deadband import Allocation, Cycles, Errors
from verify.strategies.geo.pulse_trains import equivalent_offsets, train_effect, train_sums
from verify.strategies.geo.sun_pointing import SunPointing, natural_circle

ERRORS = Errors(math.radians(0.0073), 1e-3 * DEG_PER_DAY, 0.025, math.radians(0.0054))
CYCLES = Cycles.one_sided(-2.092e-3 * DEG_PER_DAY / DAY, 14 * DAY, ERRORS)
RADIAL, TRANSVERSE = -7.988e-5, 9.352e-5  # Table 1
LAUNCH = Epoch.parse("2003-01-25").seconds

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)


@pytest.fixture(scope="module")
def environment():
    return situation_of(shipped("lsat/one-year")).environment


def test_triaxiality_has_the_known_nulls_and_peak(environment):
    """Stable at 75.1 E and 105.3 W, unstable at 11.5 W and 161.9 E, strongest near 117 E."""
    longitudes = np.arange(-180, 180, 0.1)
    pull = triaxial_acceleration(environment.gravity, np.radians(longitudes)) * DAY / DEG_PER_DAY
    crossings = np.diff(np.sign(pull))
    assert longitudes[:-1][crossings < 0] == pytest.approx([-105.3, 75.1], abs=0.3)
    assert longitudes[:-1][crossings > 0] == pytest.approx([-11.5, 161.9], abs=0.3)
    assert longitudes[np.argmax(np.abs(pull))] == pytest.approx(117, abs=1.5)
    assert np.interp(-19, longitudes, pull) == pytest.approx(-4.01e-4, rel=0.005)


def test_a_forward_burn_drifts_west_and_a_northward_one_at_270_deg_opposes_the_secular_motion():
    assert pytest.approx(-0.0352, abs=5e-5) == 0.1 * DRIFT_PER_DELTA_V / DEG_PER_DAY
    assert complex(pole_change(1.0, math.radians(270))) == pytest.approx(-math.radians(0.018635), rel=1e-4)


def test_cycles_allocation_and_window_are_the_papers():
    assert np.array(CYCLES.lengths) / DAY == pytest.approx([14, 15.9, 17.7], abs=0.06)
    assert np.array(CYCLES.rates) / DEG_PER_DAY == pytest.approx([0.01537, 0.01667, 0.01797], rel=0.001)
    assert math.degrees(CYCLES.width) == pytest.approx(0.0823, rel=0.003)
    assert math.degrees(Allocation(math.radians(0.0866), CYCLES, ERRORS).libration) == pytest.approx(0.0608, rel=0.01)
    assert np.array(CYCLES.window(0.0038 * DEG_PER_DAY, ERRORS)) / DAY == pytest.approx([10.4, 13.8], abs=0.05)
    assert CYCLES.side == -1


def test_there_is_no_window_if_the_coupling_is_as_fast_as_the_drift():
    assert CYCLES.window(0.02 * DEG_PER_DAY, ERRORS) is None


@seeded
@given(st.floats(3e-4, 4e-3), st.floats(3, 40), st.sampled_from([-1, 1]))
def test_the_extreme_cycles_start_and_end_one_tracking_error_from_the_boundary(size, days, sign):
    acceleration = size * DEG_PER_DAY / DAY
    cycles = Cycles.one_sided(sign * acceleration, days * DAY, ERRORS)
    gained = np.array(cycles.rates) * cycles.lengths - acceleration * np.array(cycles.lengths) ** 2 / 2
    assert gained / ERRORS.indent == pytest.approx([2, 0, -2], abs=1e-6)
    assert np.diff(cycles.rates) == pytest.approx(ERRORS.of_initial_drift(cycles.rates[1]), rel=1e-9, abs=0)
    assert cycles.side == sign


@pytest.mark.parametrize(
    ("rise", "start", "angle_deg", "burns"),
    [(0.0, 2.61e-4, 12.09, (0.131, -0.036)), (6.69e-5, 1.987e-4, 18.8, (0.172, -0.077))],
)
def test_the_sun_pointing_cycle_is_the_papers(rise, start, angle_deg, burns):
    steady = SunPointing.design(6.522e-4, 2.66e-4, *CYCLES.lengths[1:], rise)
    assert steady.start == pytest.approx(start, rel=0.003)
    assert math.degrees(steady.angle) == pytest.approx(angle_deg, rel=0.005)
    assert steady.burns(-2 * CYCLES.rates[1] / DRIFT_PER_DELTA_V) == pytest.approx(burns, abs=1e-3)


def test_a_circle_inside_the_limit_needs_only_the_drift_burn():
    steady = SunPointing.design(1e-4, 2.66e-4, *CYCLES.lengths[1:])
    assert steady.start == pytest.approx(1e-4)
    assert steady.burns(0.05) == (0.05, 0)


def test_the_natural_circle():
    spacecraft = Spacecraft(srp_area=76, reflectivity_coefficient=1)
    assert natural_circle(spacecraft, 1000) == pytest.approx(8.474e-4, rel=0.003)


@pytest.mark.parametrize(
    ("count", "step_deg", "sums"),
    [
        (5, 0.836, 4.996 + 0.145j),
        (20, 0.836, 19.739 + 2.745j),
        (40, 0.836, 37.863 + 11.036j),
        (27, 0.86, 26.302 + 5.217j),
        (52, 0.86, 46.988 + 18.991j),
    ],
)
def test_table_2_which_mixes_two_spacings(count, step_deg, sums):
    assert complex(train_sums(count, math.radians(step_deg))) == pytest.approx(sums, rel=0.002)  # 0.86 has two digits


@pytest.mark.parametrize(
    ("transverse", "count", "size", "angle_deg"),
    [
        (TRANSVERSE, 52, 3.35e-6, -45.1),
        (-TRANSVERSE, 52, 3.35e-6, 1.1 + 180),  # the paper's arctangent loses the quadrant
        (TRANSVERSE, 44, 2.82e-6, -41.6),
        (-TRANSVERSE, 44, 2.82e-6, 4.57 + 180),
        (0.0, 27, 6.967e-7, 78.8 + 180),
    ],
)
def test_table_3(transverse, count, size, angle_deg):
    effect = complex(train_effect(RADIAL, transverse, count, math.radians(0.86) / EARTH_ROTATION_RATE))
    assert abs(effect) == pytest.approx(size, rel=0.015)
    assert math.degrees(cmath.phase(effect * cmath.rect(1, math.radians(angle_deg)))) == pytest.approx(0, abs=0.1)


@seeded
@given(st.integers(1, 200), st.floats(2, 215))
def test_equivalent_impulses_move_the_eccentricity_as_the_pulses_do(count, spacing):
    offsets = equivalent_offsets(count, spacing) + (count - 1) / 2 * spacing
    total = sum(eccentricity_change(RADIAL, TRANSVERSE, EARTH_ROTATION_RATE * offset) for offset in offsets)
    tolerance = 0.008 if len(offsets) == 1 else 0.002
    exact = complex(train_effect(RADIAL, TRANSVERSE, count, spacing))
    assert total * count / len(offsets) == pytest.approx(exact, rel=tolerance, abs=0)


def test_seven_years_of_the_poles_motion():
    """An independent calculation gives 349.2 m/s for the secular motion, and 356.8 to undo each 16 days' motion."""
    times = np.linspace(LAUNCH, LAUNCH + 7 * JULIAN_YEAR, 161)
    rates = secular_rate(Forces(), times)
    assert GEO_SPEED * np.trapezoid(np.abs(rates), times) == pytest.approx(349.2, rel=0.005)
    assert np.degrees(np.abs(np.angle(rates))).max() < 10  # the paper's bound on δ
    path = PolePath(Forces(), times[0], times[-1], published=True)
    assert GEO_SPEED * np.abs(np.diff([path.at(time) for time in times])).sum() == pytest.approx(356.8, rel=0.005)


def test_the_suns_half_yearly_circle():
    """Its radius is (3/8) (n_sun / n) sin ε along Y."""
    offsets = periodic_offset(Forces(moon=False), LAUNCH + np.linspace(0, JULIAN_YEAR, 800))
    radius = 3 / 8 * MEAN_SUN_RATE / EARTH_ROTATION_RATE * math.sin(math.radians(23.439))
    assert (offsets.imag.min(), offsets.imag.max()) == pytest.approx((-radius, radius), rel=1e-3)


def test_a_cycle_ends_at_the_inclination_it_started_with():
    times = LAUNCH + np.arange(0, 350, 16) * DAY
    path = PolePath(Forces(), LAUNCH, LAUNCH + 370 * DAY, published=True)
    periodic, motion = periodic_offset(Forces(), times), np.array([path.at(t + 16 * DAY) - path.at(t) for t in times])
    starts = np.vectorize(equal_inclination_start)(periodic, motion)
    assert np.abs(starts + motion) == pytest.approx(np.abs(starts), rel=1e-9)
    assert starts.imag == pytest.approx(periodic.imag)


def test_daily_means_recover_the_elements():
    times = np.arange(0, 4 * DAY, STEP)
    angle, drift = 1 + EARTH_ROTATION_RATE * times, 3e-9 * times
    east, north = drift + 2 * 2e-4 * np.sin(angle - 0.7), 5e-4 * np.sin(angle - 2.1)
    assert daily_mean(east) == pytest.approx(drift, abs=1e-12)
    mean, eccentricity = mean_elements(east - drift, 1.0)
    assert mean == pytest.approx(0, abs=1e-12) and eccentricity == pytest.approx(cmath.rect(2e-4, 0.7))
    assert pole_from(north, angle) == pytest.approx(5e-4 * complex(math.sin(2.1), -math.cos(2.1)))


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"longitude_half_width_deg": 0.087, "latitude_half_width_deg": 0.05, "half_cone_deg": 0.1}, (0.0866, 0.05)),
        ({"half_cone_deg": 0.1}, (0.0866, 0.05)),
        ({"half_cone_deg": 0.1, "longitude_half_width_deg": 0.06}, (0.06, 0.08)),
        ({"longitude_half_width_deg": 0.05, "latitude_half_width_deg": 0.07, "half_cone_deg": 0.2}, (0.05, 0.07)),
    ],
)
def test_the_box_that_is_used_fits_into_the_cone(limits, expected):
    assert np.degrees(half_widths(GeoBox(longitude_deg=0.0, **limits))) == pytest.approx(expected, abs=1e-4)
