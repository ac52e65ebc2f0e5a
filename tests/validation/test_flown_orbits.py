"""The engine against the precise orbits of real satellites."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import least_squares

from propagators import Epoch, Forces, Spacecraft, State
from propagators.constants import DAY
from propagators.environment import Environment
from tests.propagators.flying import GEO_FORCES, fly_in, node_longitudes, track_distance
from tests.validation.readers import read_logged_burns, read_sp3


def sphere(area_to_mass):
    """A spacecraft of 1000 kg with this Cd·A/m and Cr·A/m."""
    return Spacecraft(1000 * area_to_mass, 1.0, 1000 * area_to_mass, 1.0, thrust=10.0, isp=220.0)


def precise_orbit(paths, satellite, forces, start):
    """The environment, the state at `start`, and the node times and longitudes from then to the end of the file."""
    times, position, velocity = read_sp3(paths, satellite)
    kept = times >= start.seconds
    times, position, velocity = times[kept], position[kept], velocity[kept]
    environment = Environment.load(forces, start, Epoch.from_seconds(times[-1]))
    state = State(start, *environment.earth.to_gcrf("ITRF", times[0], position[0], velocity[0]), 1000.0)
    elapsed = times - times[0]
    height = CubicHermiteSpline(elapsed, position[:, 2], velocity[:, 2])
    nodes = np.array([root for root in height.roots(extrapolate=False) if height(root, 1) > 0])
    x, y, _ = CubicHermiteSpline(elapsed, position, velocity)(nodes).T
    return environment, state, np.arctan2(y, x)


@pytest.mark.slow(seconds=6)
def test_sentinel_3a_node_longitudes_for_nine_days(reference, figure):
    start = Epoch.parse("2018-12-24T21:56:00 TAI")
    environment, state, real = precise_orbit(reference.glob("sentinel-3a/*.sp3"), "L74", Forces(), start)
    assert len(real) == 130
    assert np.degrees(real[[0, -1]]) == pytest.approx([-7.787030, -24.618291], abs=2e-6)
    flown = fly_in(environment, state, environment.end - start, sphere(0.02))
    assert figure("m", track_distance(node_longitudes(environment, flown), real)) < 25


@pytest.mark.parametrize("burn_model", ["impulsive", "finite", "left out"])
@pytest.mark.slow(seconds=3)
def test_spot_5_node_longitudes_across_two_burns(reference, figure, burn_model):
    start = Epoch.parse("2010-06-28T11:56:00 TAI")
    environment, state, real = precise_orbit(reference.glob("spot-5/*.sp3"), "L94", Forces(50, 50), start)
    burns = read_logged_burns(reference / "spot-5/sp5man.txt", start, environment.end)
    assert (len(real), len(burns)) == (22, 2)  # the first node is 5 s after the start
    options = {} if burn_model == "left out" else {"burns": burns, "finite_burns": burn_model == "finite"}
    flown = fly_in(environment, state, environment.end - start, sphere(0.015), **options)
    error = figure("m", track_distance(node_longitudes(environment, flown), real))
    assert error > 400 if burn_model == "left out" else error < 20


def test_qzs_3_fitted_to_two_days_holds_for_eight(reference, figure):
    times, fixed, _ = read_sp3(sorted(reference.glob("qzs-3/*.SP3")), "J07")
    start = Epoch.from_seconds(times[0])
    environment = Environment.load(GEO_FORCES, start, Epoch.from_seconds(times[-1]))
    real, resting = environment.earth.to_gcrf("ITRF", times, fixed, 0 * fixed)
    guess = State(start, real[0], resting[0], 1000.0)

    def positions(offsets, rows):
        """`offsets` are scaled so that each moves the orbit by some km."""
        state = replace(guess, position=guess.position + 1e3 * offsets[:3], velocity=guess.velocity + offsets[3:6] / 10)
        seconds, spacecraft = times[rows - 1] - times[0], sphere(offsets[6] / 100)
        return fly_in(environment, state, seconds, spacecraft, sample_step=900.0, find_nodes=False).samples.position

    fitted = int(np.sum(times < times[0] + 2 * DAY))
    fit = least_squares(
        lambda offsets: (positions(offsets, fitted) - real[:fitted]).ravel(),
        np.ones(7),
        diff_step=1e-2,
        ftol=1e-4,
        method="lm",
    )
    longitude, latitude = np.degrees(environment.earth.longitude_latitude(times, positions(fit.x, len(times))))
    x, y, z = fixed.T
    assert times[-1] - times[0] > 7.98 * DAY
    assert figure("Cr·A/m in m²/kg", fit.x[6] / 100) == pytest.approx(0.0205, abs=0.0005)
    assert figure("deg of longitude", np.abs(longitude - np.degrees(np.arctan2(y, x))).max()) < 0.0004
    assert figure("deg of latitude", np.abs(latitude - np.degrees(np.arctan2(z, np.hypot(x, y)))).max()) < 0.0004
