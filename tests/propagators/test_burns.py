import math
from dataclasses import replace

import pytest
from scipy.integrate import quad

from propagators import Burn, InputError, Leg
from propagators.burns import require_within, schedule
from tests.propagators.flying import EPOCH, SPACECRAFT, leo

EXHAUST_SPEED = 220 * 9.80665


def burn(seconds, size):
    return Burn(EPOCH + seconds, "RTN", (0, size, 0))


def test_burns_are_sorted_and_each_starts_with_the_mass_left():
    first, second = schedule([burn(900, 200), burn(0, 100)], SPACECRAFT, 1000, finite=False)
    assert (first.start, first.duration, second.start) == (EPOCH, 0, EPOCH + 900)
    assert second.mass - second.propellant == pytest.approx(1000 * math.exp(-300 / EXHAUST_SPEED))


@pytest.mark.parametrize("size", [1e-3, 3e-3, 1.0, 1500.0])
def test_a_finite_burn_has_its_centroid_at_its_epoch(size):
    (firing,) = schedule([burn(0, size)], SPACECRAFT, 1000, finite=True)

    def acceleration(t):
        return 1 / (1000 - t / EXHAUST_SPEED)

    assert quad(acceleration, 0, firing.duration)[0] == pytest.approx(size)
    centroid = quad(lambda t: t * acceleration(t), 0, firing.duration)[0] / size
    assert EPOCH - firing.start == pytest.approx(centroid, abs=1e-5)


def test_overlapping_finite_burns_are_refused():
    with pytest.raises(InputError, match=r"overlap by 39\.99 s|overlap by 40\.00 s"):
        schedule([burn(0, 0.1), burn(60, 0.1)], SPACECRAFT, 1000, finite=True)


@pytest.mark.parametrize(("seconds", "finite"), [(-1e-6, False), (600.000001, False), (49, True), (551, True)])
def test_a_burn_that_does_not_fit_is_refused(seconds, finite):
    with pytest.raises(InputError, match="not within the flight"):
        require_within(schedule([burn(seconds, 0.1)], SPACECRAFT, 1000, finite), EPOCH, EPOCH + 600)


@pytest.mark.parametrize(("missing", "key"), [("isp", "isp_s"), ("thrust", "thrust_n")])
def test_a_missing_thruster_figure_is_named(missing, key):
    with pytest.raises(InputError, match=key):
        schedule([burn(0, 1)], replace(SPACECRAFT, **{missing: None}), 1000, finite=True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((EPOCH, "LVLH", (1, 0, 0)), "ambiguous"),
        ((EPOCH, "ITRF", (1, 0, 0)), "not a burn frame"),
        ((EPOCH, "RTN", (1, 0)), "three finite numbers"),
        ((EPOCH, "RTN", (1, 0, math.nan)), "three finite numbers"),
        ((EPOCH, "RTN", 1.0), "three finite numbers"),
        ((EPOCH, "RTN", (1, 0, "fast")), "three finite numbers"),
        (("2014-03-01", "RTN", (1, 0, 0)), "Give an Epoch"),
    ],
)
def test_a_bad_burn_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Burn(*arguments)


def test_consecutive_legs_share_one_sample_grid():
    leg = Leg(leo(), EPOCH + 1000, SPACECRAFT, sample_step=100.0, sample_origin=EPOCH + -30)
    assert leg.sample_times(EPOCH, EPOCH + 270).tolist() == [70, 170]
    assert leg.sample_times(EPOCH, EPOCH + -200).tolist() == [-130, -30]
