"""The ensemble engine against Orekit, with the same burns and full forces, and against a real orbit."""

from dataclasses import replace

import numpy as np
import pytest

from propagators import Burn, Epoch, Forces, Spacecraft
from propagators.arrays import wrap
from propagators.burns import Firing
from propagators.constants import DAY
from propagators.environment import Environment
from tests.propagators.flying import (
    EPOCH,
    GEO_FORCES,
    SPACECRAFT,
    distance,
    fly_in,
    geo,
    leo,
    node_longitudes,
    orbit,
    track_distance,
)
from tests.validation.test_flown_orbits import precise_orbit, sphere


def in_both(forces, start, seconds, spacecraft=SPACECRAFT, **leg):
    environment = Environment.load(forces, *sorted((start.epoch, start.epoch + seconds)))
    flights = [fly_in(environment, start, seconds, spacecraft, engine=name, **leg) for name in ("ensemble", "orekit")]
    return environment, *flights


@pytest.mark.slow(seconds=10)
@pytest.mark.parametrize(
    ("day", "a_km", "i_deg", "finite"),
    [
        ("2019-06-01", 7209.5, 98.7, False),
        ("2003-10-15", 7209.5, 98.7, True),
        ("2014-03-01", 6887.5, 97.4, False),
        ("2001-12-10", 6790.0, 51.6, True),
    ],
    ids=["820 km, quiet Sun", "820 km, the storms of 2003", "500 km", "400 km, active Sun"],
)
def test_leo_ground_track_and_local_time_for_30_days(day, a_km, i_deg, finite, figure):
    start = orbit(a_km, 0.0012, i_deg, 315, 90, -80, Epoch.parse(day))
    pushes = {3.3: (0, 0.02, 0), 11.7: (0.01, 0.03, 0.5), 20.1: (0, -0.01, 0)}
    leg = {"burns": tuple(Burn(start.epoch + at * DAY, "RTN", size) for at, size in pushes.items())}
    environment, ours, theirs = in_both(Forces(), start, 30 * DAY, finite_burns=finite, **leg)
    no_drag = fly_in(environment, start, 30 * DAY, replace(SPACECRAFT, drag_area=0), engine="ensemble", **leg)
    longitudes = [node_longitudes(environment, flown) for flown in (ours, theirs, no_drag)]
    count = len(no_drag.nodes)
    effect = figure("m from drag", track_distance(longitudes[1][:count], longitudes[2]))
    assert figure("m", track_distance(*longitudes[:2])) < max(50, 0.01 * effect)
    local = [
        environment.earth.mean_local_time(f.nodes.times, at) for f, at in zip((ours, theirs), longitudes, strict=False)
    ]
    assert figure("s of local time", np.abs(wrap(local[0] - local[1], DAY)).max()) < 0.1


def test_geo_for_90_days_with_burns_and_an_eclipse_season(figure):
    start, random = geo(Epoch.parse("2014-02-01")), np.random.default_rng(1)
    times = random.uniform(0, 90 * DAY, 90)
    burns = tuple(Burn(start.epoch + at, "RTN", tuple(random.normal(0, (0.01, 0.01, 0.1)))) for at in times)
    environment, ours, theirs = in_both(
        GEO_FORCES, start, 90 * DAY, burns=burns, sample_step=7200.0, find_shadow_edges=True
    )
    assert ours.samples.times == pytest.approx(theirs.samples.times, rel=0, abs=1e-6)
    one, other = (environment.earth.longitude_latitude(f.samples.times, f.samples.position) for f in (ours, theirs))
    longitude, latitude = np.degrees(np.abs(wrap(np.subtract(one, other))).max(axis=1))
    assert figure("deg of longitude", longitude) < 0.001
    assert figure("deg of latitude", latitude) < 0.001
    assert len(theirs.shadow_edges) > 80
    assert ours.shadow_edges.times == pytest.approx(theirs.shadow_edges.times, rel=0, abs=0.5)


def test_sentinel_3a_node_longitudes_for_nine_days(reference, figure):
    start = Epoch.parse("2018-12-24T21:56:00 TAI")
    environment, state, real = precise_orbit(reference.glob("sentinel-3a/*.sp3"), "L74", Forces(), start)
    flown = fly_in(environment, state, environment.end - start, sphere(0.02), engine="ensemble")
    assert len(real) == 130
    assert figure("m", track_distance(node_longitudes(environment, flown), real)) < 50


@pytest.mark.parametrize(("degree", "order"), [(2, 0), (2, 2), (5, 0), (12, 3), (100, 100), (130, 130)])
def test_gravity_of_any_degree_over_the_poles(degree, order, figure):
    """At 250 km, where the terms from degree 101 to 130 move the orbit by half a metre."""
    _, ours, theirs = in_both(Forces(degree, order).gravity_alone(), orbit(6630, 0, 90, 20), 5400)
    assert figure("m", distance(ours.final, theirs.final)) < 0.01


def test_sunlight_and_its_shadow_on_a_sail(figure):
    """The pressure is 500 times the usual, so a second too many of it at each eclipse would make metres."""
    sail = Spacecraft(srp_area=5000, reflectivity_coefficient=1.3)
    forces = replace(Forces(2, 0).gravity_alone(), srp=True)
    _, ours, theirs = in_both(forces, orbit(7078, 0.01, 50, 20), DAY, sail, find_shadow_edges=True)
    assert figure("m", distance(ours.final, theirs.final)) < 0.2
    assert len(theirs.shadow_edges) > 25
    assert ours.shadow_edges.times == pytest.approx(theirs.shadow_edges.times, rel=0, abs=0.01)


def test_an_eclipse_between_two_points_of_a_segment_is_found():
    start = orbit(42164.17, 0, 9.05, 90, 0, 0, Epoch.parse("2014-03-20T10:00:00"))
    _, ours, theirs = in_both(GEO_FORCES, start, DAY / 2, find_shadow_edges=True)
    assert 30 < np.ptp(theirs.shadow_edges.times) < 400
    assert ours.shadow_edges.times == pytest.approx(theirs.shadow_edges.times, rel=0, abs=0.5)


@pytest.mark.parametrize(
    "start", [orbit(24400, 0.728, 7, 0, 200), orbit(26560, 0.72, 63.4, 340, 270)], ids=["GTO", "Molniya"]
)
@pytest.mark.parametrize("days", [3, -1])
def test_eccentric_orbits(start, days, figure):
    _, ours, theirs = in_both(Forces(), start, days * DAY)
    assert figure("m", distance(ours.final, theirs.final)) < 50
    assert ours.nodes.times == pytest.approx(theirs.nodes.times, rel=0, abs=0.01)


def test_reentry_comes_at_the_same_time(figure):
    _, ours, theirs = in_both(Forces(4, 4), orbit(6590, i_deg=51.6), 9 * DAY)
    assert ours.stop.reason == theirs.stop.reason == "reentry"
    assert figure("of the lifetime", abs(ours.stop.epoch - theirs.stop.epoch) / (theirs.stop.epoch - EPOCH)) < 0.01


@pytest.mark.parametrize("dry_mass", [0, 999.5], ids=["whole", "runs dry"])
def test_a_firing_in_steps_is_reported_alike(dry_mass):
    steps = tuple(
        Firing(Burn(EPOCH + 1100 + 200 * k, "LVLH_CCSDS", (1, k, 0.2)), EPOCH + 1000 + 200 * k, 200, 1000, used, 2000)
        for k, used in enumerate((0.4, 0.3, 0.2))
    )
    firing = Firing(Burn(EPOCH + 1250, "LVLH_CCSDS", (1, 1, 0)), EPOCH + 1000, 600, 1000, 0.9, 2000, steps)
    spacecraft = replace(SPACECRAFT, dry_mass=dry_mass)
    _, ours, theirs = in_both(Forces(), leo(), 3000, spacecraft, commanded=(firing,), sample_step=250.0)
    assert ours.stop == theirs.stop
    assert ours.samples.times == pytest.approx(theirs.samples.times, rel=0, abs=1e-6)
    assert ours.samples.mass == pytest.approx(theirs.samples.mass, rel=0, abs=1e-9)
    assert distance(ours.samples, theirs.samples) < 0.01
    (one,), (other,) = ours.burns, theirs.burns
    assert (one.start, one.duration, len(one.pushes)) == (other.start, other.duration, len(other.pushes))
    assert (one.delta_v, one.propellant, *one.delta_v_rtn) == pytest.approx(
        (other.delta_v, other.propellant, *other.delta_v_rtn), abs=1e-8
    )
    for name in ("centroid", "coasted", "after"):
        assert getattr(one, name).epoch == getattr(other, name).epoch
        assert distance(getattr(one, name), getattr(other, name)) < 0.01
