"""Burns in the engines, against closed forms. Point-mass gravity unless stated."""

import math
from dataclasses import replace

import numpy as np
import pytest

from propagators import Burn, Epoch, InputError, State, Trajectory
from propagators.constants import DAY, EARTH_MU
from propagators.elements import Keplerian, semi_major_axis
from propagators.environment import Environment
from tests.propagators.flying import EPOCH, POINT_MASS, SPACECRAFT, distance, geo, leo, orbit

EXHAUST_SPEED = 220 * 9.80665


@pytest.fixture(scope="module")
def world():
    return Environment.load(POINT_MASS, EPOCH, EPOCH + 10 * DAY)


def forward(seconds, size):
    return Burn(EPOCH + seconds, "TNW", (size, 0, 0))


def assert_one_tenth_flown(final):
    assert semi_major_axis(final.position, final.velocity, EARTH_MU) - 7078137 == pytest.approx(188.6, abs=0.06)
    assert 1000 - final.mass == pytest.approx(0.04635, abs=5e-6)


@pytest.mark.parametrize(
    ("burns", "finite"),
    [
        ([forward(0, 0.1)], False),
        ([forward(6000, 0.1)], False),
        ([forward(3000, 0.05), forward(3000, 0.05)], False),
        ([forward(3000, 0.1), forward(100, 0)], False),
        ([forward(50, 0.1), forward(3000, 0)], True),
        ([forward(5950, 0.1)], True),
    ],
    ids=["first instant", "last instant", "halves", "with a null burn", "finite first", "finite last"],
)
def test_no_burn_is_lost(fly_in, world, burns, finite):
    flown = fly_in(world, leo(), 6000, burns=tuple(burns), finite_burns=finite)
    assert len(flown.burns) == len(burns)
    assert_one_tenth_flown(flown.final)


@pytest.mark.parametrize("owner", [0, 1])
def test_a_burn_on_the_seam_of_two_legs_is_flown_once(fly_in, world, owner):
    burns = [(forward(3000, 0.1),) if leg == owner else () for leg in (0, 1)]
    first = fly_in(world, leo(), 3000, burns=burns[0])
    whole = Trajectory.join([first, fly_in(world, first.final, 3000, burns=burns[1])])
    assert (whole.samples.times - EPOCH.seconds).tolist() == [0, 3000, 3000, 6000]
    assert_one_tenth_flown(whole.final)


@pytest.mark.parametrize(("at", "seconds"), [(-1, 600), (601, 600), (-300, -600)])
def test_a_burn_outside_the_leg_or_on_a_backward_one_is_refused(fly_in, world, at, seconds):
    with pytest.raises(InputError, match="not within the flight"):
        fly_in(world, leo(), seconds, burns=(forward(at, 0.1),))


@pytest.mark.parametrize("finite", [False, True])
@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        ("RTN", (1, 2, 3)),
        ("QSW", (1, 2, 3)),
        ("rsw", (1, 2, 3)),
        ("TNW", (-2, 1, 3)),
        ("VNC", (3, 1, 2)),
        ("LVLH_CCSDS", (-3, 1, -2)),
        ("GCRF", (1, 2, 3)),
        ("EME2000", (1, 2, 3)),
    ],
)
def test_burn_frames_with_r_along_x_and_v_along_y(fly_in, world, frame, expected, finite):
    """The burn is in cm/s: a larger one would turn its own frame while it lasts."""
    start, strong = orbit(7078.137), replace(SPACECRAFT, thrust=100)
    earlier = fly_in(world, start, -1).final
    flown = fly_in(world, earlier, 2, strong, burns=(Burn(EPOCH, frame, (0.01, 0.02, 0.03)),), finite_burns=finite)
    assert 100 * (flown.final.velocity - fly_in(world, start, 1).final.velocity) == pytest.approx(expected, abs=1e-4)
    assert 100 * flown.burns[0].delta_v_rtn == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("finite", [False, True])
def test_along_the_velocity_is_not_along_track_on_an_ellipse(fly_in, world, finite):
    """At the end of the minor axis the flight-path angle is asin(e)."""
    start = orbit(20000, 0.6, 30, anomaly_deg=math.degrees(math.pi / 2 - 0.6))
    earlier = fly_in(world, start, -10).final
    flown = fly_in(world, earlier, 20, burns=(forward(0, 0.01),), finite_burns=finite)
    assert flown.burns[0].delta_v_rtn == pytest.approx([0.006, 0.008, 0], abs=1e-7)
    change = flown.final.velocity - fly_in(world, start, 10).final.velocity
    assert change == pytest.approx(0.01 * start.velocity / np.linalg.norm(start.velocity), abs=1e-6)


def test_back_to_back_finite_burns_ignore_the_output_grid(fly_in, world):
    masses = 1000 - np.array([0, 300, 600]) / EXHAUST_SPEED
    sizes = EXHAUST_SPEED * np.log(masses[:-1] / masses[1:])
    burns = forward(167.3, sizes[0]), forward(467.3, sizes[1])
    fine, coarse = (fly_in(world, leo(), 1800, burns=burns, finite_burns=True, sample_step=s) for s in (10.0, 900.0))
    for flown in (fine, coarse):
        assert 1000 - flown.final.mass == pytest.approx(0.27810, abs=5e-6)
        assert sum(burn.delta_v for burn in flown.burns) == pytest.approx(0.60008, abs=5e-6)
        assert flown.burns[0].start - EPOCH == pytest.approx(17.3, abs=0.01)
    assert distance(fine.final, coarse.final) == 0


def test_a_burn_inside_a_leap_second(fly_in):
    start, end = Epoch.parse("2016-12-31T23:59:00"), Epoch.parse("2017-01-01T00:01:00")
    world = Environment.load(POINT_MASS, start, end)
    burn = Burn(Epoch.parse("2016-12-31T23:59:60.5"), "RTN", (0, 0, 1e-6))
    flown = fly_in(world, orbit(7078.137, epoch=start), end - start, burns=(burn,))
    positions = flown.burns[0].after.position, flown.final.position
    seconds = [math.atan2(y, x) / math.sqrt(EARTH_MU / 7078137**3) for x, y, _ in positions]
    assert seconds == pytest.approx([60.5, 121], abs=1e-6)
    assert str(flown.burns[0].start) == "2016-12-31T23:59:60.500"


@pytest.mark.parametrize("finite", [False, True])
def test_geo_without_eccentricity_or_inclination(fly_in, world, finite):
    def flight(delta_v):
        burns = (Burn(EPOCH + 600, "RTN", delta_v),)
        return fly_in(world, geo(), 600 + 9 * 86164.09, burns=burns, finite_burns=finite, sample_step=3600.0)

    tilted, coasted, pushed = flight((0, 0, 1)), flight((0, 0, 0)), flight((0, 0.1, 0))
    inclination = Keplerian.from_cartesian(tilted.final.position, tilted.final.velocity, EARTH_MU).inclination
    assert np.degrees(inclination) == pytest.approx(0.018635, abs=6e-6 if finite else 1e-6)
    ahead = np.cross(coasted.final.position, pushed.final.position)[2] / 42164170**2
    assert np.degrees(ahead) / (9 * 86164.09 / DAY) == pytest.approx(-0.0352, abs=5e-5)
    assert np.linalg.norm(coasted.samples.position, axis=1) == pytest.approx(42164170, abs=1e-3)


@pytest.mark.parametrize(("finite", "seconds"), [(False, 1000), (True, 500 + 0.2 * EXHAUST_SPEED)])
def test_an_empty_tank_stops_the_flight_at_its_epoch(fly_in, world, finite, seconds):
    spacecraft, burns = replace(SPACECRAFT, dry_mass=999.8), (forward(1000, 1), forward(4000, 1))
    flown = fly_in(world, leo(), 6000, spacecraft, burns=burns, finite_burns=finite)
    assert (flown.stop.reason, flown.stop.epoch) == ("propellant", flown.final.epoch)
    assert flown.stop.epoch - EPOCH == pytest.approx(seconds, abs=0.2)
    assert [burn.delta_v for burn in flown.burns] == pytest.approx([EXHAUST_SPEED * math.log(1000 / 999.8)])
    assert flown.final.mass == pytest.approx(999.8, abs=1e-9)


def test_overlapping_finite_burns_are_refused(fly_in, world):
    with pytest.raises(InputError, match="overlap"):
        fly_in(world, leo(), 6000, burns=(forward(1000, 0.3), forward(1200, 0.3)), finite_burns=True)


def test_a_burn_to_escape_stops_the_flight(fly_in, world):
    flown = fly_in(world, leo(), 6000, burns=(forward(1000, 3500),))
    assert (flown.stop.reason, flown.stop.epoch) == ("escape", EPOCH + 1000)


def test_a_start_below_the_reentry_altitude_never_flies_on(fly_in, world):
    low = State(EPOCH, np.array([6378137 + 100e3, 0, 0]), np.array([0, 7844.0, 0]), 1000.0)
    assert fly_in(world, low, 6000).stop.epoch == EPOCH
