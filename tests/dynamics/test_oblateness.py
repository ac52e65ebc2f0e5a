"""First-order J2 theory against a flight under J2 alone."""

import numpy as np
import pytest

from propagators import Forces, State
from propagators.arrays import rotate, rotate_back
from propagators.elements import Keplerian
from propagators.environment import Environment
from tests.propagators.flying import EPOCH, fly_in
from verify.dynamics.kernels.oblateness import mean_of, osculating, secular_rates


@pytest.mark.parametrize(
    ("a_km", "e", "i_deg"), [(7078, 0, 98.19), (6800, 0.001, 51.6), (7500, 0.02, 20), (12000, 0.3, 130), (7078, 0, 0)]
)
def test_mean_elements_stay_still_while_the_osculating_ones_swing(a_km, e, i_deg):
    """What first-order theory leaves is of the order of J2², a few times 1e-6."""
    environment = Environment.load(Forces(2, 0).gravity_alone(), EPOCH, EPOCH + 86400)
    field, to_equator = environment.gravity, environment.earth.true_equator(EPOCH.seconds)
    given = Keplerian(np.float64(a_km * 1e3), e, np.radians(i_deg), 1.0, 2.0, 0.5)
    start = State(EPOCH, *(rotate_back(to_equator, v) for v in osculating(field, given).cartesian(field.mu)), 1000.0)
    flown = fly_in(environment, start, 15000, sample_step=300, find_nodes=False).samples

    vectors = rotate(to_equator, flown.position), rotate(to_equator, flown.velocity)
    mean = mean_of(field, Keplerian.from_cartesian(*vectors, field.mu))
    assert mean.semi_major_axis == pytest.approx(given.semi_major_axis, rel=1e-5)
    assert mean.eccentricity == pytest.approx(e, abs=1.5e-5)
    assert mean.inclination == pytest.approx(given.inclination, abs=5e-6)

    node_rate, _, latitude_rate = secular_rates(field, given.semi_major_axis, given.inclination, e)
    longitude = np.unwrap(mean.raan + mean.argument_of_perigee + mean.mean_anomaly)
    assert np.polyfit(flown.times - EPOCH.seconds, longitude, 1)[0] == pytest.approx(
        node_rate + latitude_rate, rel=2e-5
    )
