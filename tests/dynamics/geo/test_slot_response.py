"""The linear effect of a burn near the slot, against a flight about a point mass."""

import math

import numpy as np
import pytest

import verify
from propagators import Burn, Leg
from propagators.arrays import cross, rotate, unit, wrap
from propagators.constants import EARTH_ROTATION_RATE
from propagators.elements import eccentricity_vector
from tests.sample_cases import slot
from verify.dynamics.geo.slot_response import element_changes, offsets_of_elements
from verify.simulation.setup import Setup


@pytest.mark.parametrize("delta_v", [(0.1, 0, 0), (0, 0.1, 0), (0, 0, 0.1), (-0.07, 0.02, 0.07)])
def test_all_six_offsets_follow_the_flight_for_five_days(delta_v):
    setup = Setup.of(verify.load_case(slot(duration_days=5)), None, "ensemble")
    case, world, fired = setup.case, setup.environment, setup.case.start + 10_000.0
    legs = [
        Leg(setup.start, case.end, case.spacecraft.build(), burns, sample_step=3600.0, find_nodes=False)
        for burns in ((), (Burn(fired, "RTN", delta_v),))
    ]

    def offsets(flown):
        samples = flown.samples[flown.samples.times > fired.seconds + 1]
        r, v = (rotate(world.earth.true_equator(samples.times), each) for each in (samples.position, samples.velocity))
        shape, pole = eccentricity_vector(r, v, world.gravity.mu), unit(cross(r, v))
        angles = np.arctan2(r[:, 1], r[:, 0]), np.arcsin(unit(r)[:, 2])
        return samples.times, np.column_stack([*angles, shape[:, :2], -pole[:, 1], pole[:, 0]])

    (times, free), (_, moved) = map(offsets, setup.engine.propagate(legs))
    angles = free[0, 0] + EARTH_ROTATION_RATE * (np.append(fired.seconds, times) - times[0])
    linear = offsets_of_elements(angles[1:]) @ element_changes(angles[:1], np.array([delta_v]))[:, 0]
    assert linear == pytest.approx(wrap(moved - free), rel=0.005, abs=0.005 * math.hypot(*delta_v) / 3075)
