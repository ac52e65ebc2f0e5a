"""The linear response to a burn, against two flights in the numerical engine."""

import math

import numpy as np
import pytest

import verify
from propagators import Burn, Leg
from propagators.arrays import wrap
from propagators.constants import DAY, EARTH_RADIUS, MEAN_SUN_RATE
from tests.sample_cases import repeat_orbit
from verify.dynamics.kernels.oblateness import Oblate
from verify.dynamics.leo.burn_response import BurnResponse
from verify.dynamics.leo.node_orbits import NodeOrbits
from verify.simulation.setup import Setup


@pytest.mark.parametrize(
    ("u", "along", "normal", "radial"),
    [(1.0, 0.1, 0.0, 0.0), (math.pi, 0.0, 0.1, 0.0), (4.0, -0.01, 0.1, 0.0), (2.0, 0.0, 0.0, 0.1)],
)
def test_all_six_offsets_follow_the_flight_for_ten_days(u, along, normal, radial):
    setup = Setup.of(verify.load_case(repeat_orbit(duration_days=10)), None, "ensemble")
    environment, craft = setup.environment, setup.case.spacecraft.build()

    def nodes(*burns):
        (flown,) = setup.engine.propagate([Leg(setup.start, setup.case.end, craft, burns)])
        return NodeOrbits.observed(environment, flown.nodes[:140])

    free = nodes()
    a = float(free.semi_major_axis[0])
    response = BurnResponse(Oblate.of(environment.gravity), a, float(free.inclination[0]))
    fired = free.times[1] + u / math.tau * response.period
    moved = nodes(Burn(verify.Epoch.from_seconds(fired), "RTN", (radial, along, normal)))
    shape = a * (moved.eccentricity - free.eccentricity)
    flown = [
        EARTH_RADIUS * wrap(moved.longitude(environment.earth) - free.longitude(environment.earth)),
        moved.semi_major_axis - free.semi_major_axis,
        a * (moved.inclination - free.inclination),
        shape.real,
        shape.imag,
        DAY / math.tau * (wrap(moved.raan - free.raan) - MEAN_SUN_RATE * (moved.times - free.times)),
    ]
    place, r, t, n = np.array([[u], [radial], [along], [normal]])
    linear = response.to_impulses(free.times[:, None] - fired, place, t, n, r)[:, :, 0].T
    carried = response.carried_on(free.times[2:] - fired) @ response.at_once(place, r, t, n)[:, 0]
    assert carried == pytest.approx(linear.T[2:], abs=1e-6)
    # A radial burn also changes the height by the eccentricity times as much, which is left out and soon drifts.
    judged = slice(15 if radial else None)
    for found, expected, least in zip(linear, flown, [0.5] * 5 + [1e-3], strict=True):
        assert found[judged] == pytest.approx(expected[judged], abs=least + 0.01 * np.abs(expected).max())
