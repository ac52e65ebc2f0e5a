import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from propagators import State
from propagators.constants import EARTH_MU
from propagators.elements import Keplerian, apsides, is_geosynchronous
from propagators.orekit.jvm import orekit
from tests.propagators.flying import EPOCH, geo, leo, orbit

angles = st.floats(-360, 720)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.floats(6600, 1e5), st.floats(0, 0.95), st.floats(0, 180), angles, angles, angles)
@example(42164.17, 0, 0, 0, 0, 180)
@example(7000, 0, 180, 30, 40, 50)
def test_round_trip_also_where_elements_are_singular(a, e, i, raan, perigee, anomaly):
    state = orbit(a, e, i, raan, perigee, anomaly)
    position, velocity = Keplerian.from_cartesian(state.position, state.velocity, EARTH_MU).cartesian(EARTH_MU)
    assert position == pytest.approx(state.position, abs=1e-3)
    assert velocity == pytest.approx(state.velocity, abs=1e-6)


def test_elements_mean_what_they_mean_in_orekit():
    a, e, i, raan, perigee, anomaly = 26600e3, 0.74, 1.1, 2.0, -1.5, 0.4
    gcrf = orekit("frames.FramesFactory").getGCRF()
    mean, date = orekit("orbits.PositionAngleType").MEAN, orekit("time.AbsoluteDate").ARBITRARY_EPOCH
    theirs = orekit("orbits.KeplerianOrbit")(a, e, i, perigee, raan, anomaly, mean, gcrf, date, EARTH_MU)
    position, velocity = Keplerian(a, e, i, raan, perigee, anomaly).cartesian(EARTH_MU)
    assert position == pytest.approx(list(theirs.getPosition().toArray()), abs=1e-6)
    assert velocity == pytest.approx(list(theirs.getPVCoordinates().getVelocity().toArray()), abs=1e-9)


def test_apsides():
    assert apsides(orbit(10000, 0.25, 30, 40, 50, 60)) == pytest.approx((7.5e6, 12.5e6))
    assert apsides(State(EPOCH, leo().position, 1.5 * leo().velocity, 1.0)) == pytest.approx((7078137, np.inf))


def test_geosynchronous_needs_the_whole_orbit_near_the_ring():
    assert is_geosynchronous(geo())
    assert not is_geosynchronous(leo())
    assert not is_geosynchronous(orbit(42164, 0.3))
