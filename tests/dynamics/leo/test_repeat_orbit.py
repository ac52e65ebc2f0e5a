"""Reference orbits against the papers' orbits, recomputed with first-order J2."""

import math

import pytest

from propagators import Forces, InputError
from propagators.environment import Environment
from tests.propagators.flying import EPOCH
from verify.dynamics.leo.repeat_orbit import RepeatOrbit


def field(degree):
    return Environment.load(Forces(degree, 0).gravity_alone(), EPOCH, EPOCH + 1).gravity


@pytest.mark.parametrize(
    ("revolutions", "days", "a_km", "inclination_deg"),
    [(369, 26, 7200.53, 98.70), (373, 26, 7148.85, 98.48), (385, 27, 7177.93, 98.60)],
    ids=["Thaichote", "CBERS", "Sentinel-3"],
)
def test_sun_synchronous_repeat_orbits(revolutions, days, a_km, inclination_deg):
    figures = RepeatOrbit.design(field(2), revolutions, days).figures()
    assert figures["semi_major_axis_km"] == pytest.approx(a_km, abs=0.02)
    assert figures["inclination_deg"] == pytest.approx(inclination_deg, abs=0.01)
    assert figures["nodal_period_s"] == pytest.approx(86400 * days / revolutions, abs=1e-3)


def test_topex_is_not_sun_synchronous():
    """127 revolutions in 9.9156 days at 66.04 deg, with a = 7714.43 km."""
    orbit = RepeatOrbit.design(field(2), 127, 10, math.radians(66.04))
    assert orbit.semi_major_axis == pytest.approx(7714.43e3, abs=50)
    assert 127 * orbit.period / 86400 == pytest.approx(9.9156, abs=1e-4)


def test_the_drift_for_each_metre_of_height():
    assert RepeatOrbit.design(field(2), 385, 27).drift_per_metre * 86400 == pytest.approx(8.398, abs=1e-3)


def test_the_frozen_eccentricity_of_j3_and_of_all_odd_zonals():
    orbit = RepeatOrbit.design(field(3), 369, 26)
    j2, j3 = 1.08263e-3, -2.5324e-6
    closed_form = -j3 / (2 * j2) * 6378137 / orbit.semi_major_axis * math.sin(orbit.inclination)
    assert orbit.frozen_eccentricity() == pytest.approx(closed_form, rel=5e-3)
    assert RepeatOrbit.design(field(21), 369, 26).frozen_eccentricity() == pytest.approx(0.001146, rel=0.02)


def test_impossible_orbits_are_refused():
    with pytest.raises(InputError, match="no sun-synchronous orbit makes 4 revolutions"):
        RepeatOrbit.design(field(2), 4, 1)
    with pytest.raises(InputError, match="near the critical inclination"):
        RepeatOrbit.design(field(21), 14, 1, math.radians(63.43)).frozen_eccentricity()
