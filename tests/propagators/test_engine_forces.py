"""Drag, data edges and sampling in the engines."""

from dataclasses import replace

import numpy as np
import pytest

from propagators import Epoch, Forces, Leg
from propagators.constants import DAY, EARTH_MU, EARTH_RADIUS
from propagators.dates import date_of
from propagators.elements import Keplerian, semi_major_axis
from propagators.environment import Environment
from propagators.orekit.atmosphere import atmosphere
from propagators.orekit.context import context_for
from propagators.orekit.jvm import vector
from tests.propagators.flying import (
    EPOCH,
    POINT_MASS,
    SPACECRAFT,
    distance,
    engine_for,
    leo,
    node_longitudes,
    orbit,
    pymsis_density,
)
from tests.propagators.sample_files import days, orientation_until, weather_file, weather_row

DRAG_ALONE = replace(POINT_MASS, drag="nrlmsise00")
in_each_density_model = pytest.mark.parametrize(
    ("engine", "drag"),
    [("orekit", "nrlmsise00"), ("orekit", "harris-priester"), ("orekit", "jb2008"), ("ensemble", "nrlmsise00")],
)


def decay(start, flown):
    before, after = (semi_major_axis(s.position, s.velocity, EARTH_MU) for s in (start, flown.final))
    return before - after


def density_over_the_equator(environment, epoch, longitude_deg, altitude):
    context, longitude = context_for(environment), np.radians(longitude_deg)
    position = (EARTH_RADIUS + altitude) * np.array([np.cos(longitude), np.sin(longitude), 0])
    return atmosphere(environment, context).getDensity(context.date(epoch), vector(position), context.itrf)


@pytest.mark.parametrize("geomagnetic", ["three-hourly", "daily"])
@pytest.mark.parametrize("text", ["2014-02-27T23:59:59", "2014-02-28T00:00:00", "2019-11-03T10:30:00"])
def test_nrlmsise00_agrees_with_pymsis_given_the_same_indices(text, geomagnetic):
    epoch = Epoch.parse(text)
    environment = Environment.load(replace(DRAG_ALONE, geomagnetic=geomagnetic), epoch, epoch + 60)
    for longitude, km in [(0, 250), (100, 500), (-140, 820)]:
        theirs = pymsis_density(environment.weather, np.array([epoch.seconds]), longitude, 0, km)
        ours = density_over_the_equator(environment, epoch, longitude, km * 1e3)
        assert ours / theirs[0] == pytest.approx(1, abs=1e-3)


def test_the_engine_uses_the_observed_flux_not_the_adjusted(fly, own_data):
    catalog = own_data(space_weather=weather_file(map(weather_row, days("2014-02-20", 15))))
    from_file = decay(leo(), fly(replace(DRAG_ALONE, geomagnetic="daily"), leo(), 6000, catalog=catalog))
    observed, adjusted = (decay(leo(), fly(replace(DRAG_ALONE, f107=f, ap=15), leo(), 6000)) for f in (150, 100))
    assert from_file == pytest.approx(observed, rel=1e-6)
    assert from_file > 2 * adjusted > 0


def polar_at_500_km(text):
    return orbit(6878.137, 0, 97.4, 40, epoch=Epoch.parse(text))


def test_the_quiet_hours_before_a_storm_are_quiet(fly):
    """The height lost is by SciPy and pymsis alone. The day's Ap is 105, and that of these hours 7 to 22."""
    start = polar_at_500_km("2024-05-10")
    assert decay(start, fly(DRAG_ALONE, start, 15 * 3600)) == pytest.approx(96.6, rel=0.01)
    assert decay(start, fly(replace(DRAG_ALONE, geomagnetic="daily"), start, 15 * 3600)) == pytest.approx(140, rel=0.01)


def test_a_radio_burst_does_not_heat_the_air(fly_in):
    """F10.7 was 343 sfu on the day before, between 163 and 167. SciPy and pymsis lose 97.5 m with that day levelled."""
    start, daily = polar_at_500_km("2023-02-18"), replace(DRAG_ALONE, geomagnetic="daily")
    screened, kept = (
        Environment.load(f, start.epoch, start.epoch + DAY) for f in (daily, replace(daily, radio_bursts="kept"))
    )
    day_alone = replace(kept, weather=replace(kept.weather, flux=screened.weather.flux))
    lost = [decay(start, fly_in(environment, start, DAY)) for environment in (kept, day_alone, screened)]
    assert lost[:2] == pytest.approx([180, 97.5], rel=0.015)
    assert 0.95 < lost[2] / lost[1] < 0.99  # this burst and that of the 25th are 3.6 sfu of the mean


def test_a_start_at_midnight_on_the_first_of_a_predicted_month(fly_in):
    last_observed = date_of(Environment.load(DRAG_ALONE, EPOCH, EPOCH + 60).weather.last_observed_day)
    midnight, decays = Epoch.parse(f"{last_observed.year + 2}-06-01"), []
    for start in (leo(midnight), leo(midnight + 0.5)):
        environment = Environment.load(DRAG_ALONE, start.epoch, start.epoch + 12000)
        assert any(f"Space weather after {last_observed} is predicted" in text for text in environment.warnings)
        decays.append(decay(start, fly_in(environment, start, 12000)))
    assert decays[0] > 0.01
    assert decays[0] == pytest.approx(decays[1], rel=1e-3)


def test_harris_priester_spans_its_published_table():
    """At 500 km: 0.3916 and 2.042 g/km³ (Montenbruck and Gill, table 3.8). The bulge is on the equator at equinox."""
    noon = Epoch.parse("2014-03-20T12:07:30")  # the Sun is over Greenwich, and the bulge lags it by 30 degrees
    environment = Environment.load(replace(POINT_MASS, drag="harris-priester"), noon, noon + 60)
    densities = [density_over_the_equator(environment, noon, longitude, 500e3) * 1e12 for longitude in (210, 30)]
    assert densities == pytest.approx([0.3916, 2.042], rel=1e-3)


@in_each_density_model
@pytest.mark.slow(seconds=2)
def test_decay_follows_the_density(fly_in, drag):
    """On the equator, da/dt = -rho (Cd A / m) (v - w a)² / n, with the air turning with the Earth."""
    start, forces = orbit(6878.137), replace(POINT_MASS, drag=drag)
    environment = Environment.load(forces, EPOCH, EPOCH + DAY)
    motion = np.sqrt(EARTH_MU / 6878137**3)
    period = 2 * np.pi / motion
    flown = fly_in(environment, start, period, sample_step=period / 8, find_nodes=False)
    samples = flown.samples[:8]
    longitudes = np.degrees(environment.earth.longitude_latitude(samples.times, samples.position)[0])
    density = np.mean(
        [density_over_the_equator(environment, samples.state(k).epoch, longitudes[k], 500e3) for k in range(8)]
    )
    expected = density * 0.022 * ((motion - 7.292115e-5) * 6878137) ** 2 / motion * period
    assert decay(start, flown) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("engine", ["orekit"])
@pytest.mark.parametrize("weather", [{}, {"f107": 80, "ap": 4}, {"f107": 200, "ap": 30}])
def test_jb2008_is_near_nrlmsise00(fly, weather):
    """Two independent fits to one atmosphere. The weather spans a factor of ten in density."""
    start = orbit(6778.137, i_deg=51.6)
    forces = [replace(POINT_MASS, drag=drag, **weather) for drag in ("jb2008", "nrlmsise00")]
    jb2008, msis = (decay(start, fly(model, start, 5550)) for model in forces)
    assert jb2008 / msis == pytest.approx(1, abs=0.3)


@in_each_density_model
@pytest.mark.parametrize(
    ("start", "area"),
    [(orbit(6548, i_deg=51.6), 10), (orbit(6640, i_deg=51.6), 1000), (orbit(6800, 0.06, 51.6, anomaly_deg=180), 10)],
    ids=["decay", "drag sail", "plunge"],
)
def test_reentry_stops_the_flight_at_120_km(fly_in, drag, start, area):
    environment = Environment.load(Forces(4, 4, drag=drag), EPOCH, EPOCH + 3 * DAY)
    flown = fly_in(environment, start, 3 * DAY, replace(SPACECRAFT, drag_area=area), sample_step=60.0)
    assert (flown.stop.reason, flown.stop.epoch) == ("reentry", flown.final.epoch)
    samples = flown.samples
    _, latitude = environment.earth.longitude_latitude(samples.times, samples.position)
    altitude = np.linalg.norm(samples.position, axis=1) - EARTH_RADIUS * (1 - np.sin(latitude) ** 2 / 298.257)
    assert altitude[-1] == pytest.approx(120e3, abs=50)
    assert altitude.argmin() == len(samples) - 1


def test_no_step_in_the_track_where_earth_orientation_ends(fly_in, installed, own_data):
    """UT1 − UTC was -0.41 s, so falling back on UTC would be a step of 190 m."""
    start, seconds = leo(Epoch.parse("2016-12-27")), 3 * DAY
    catalog = own_data(earth_orientation=orientation_until(installed, "2016-12-28"))
    whole, cut = (
        Environment.load(Forces().gravity_alone(), start.epoch, start.epoch + seconds, c) for c in (None, catalog)
    )
    with_whole, with_cut = fly_in(whole, start, seconds), fly_in(cut, start, seconds)
    assert np.abs(node_longitudes(whole, with_whole) - node_longitudes(cut, with_cut)).max() * EARTH_RADIUS < 3
    assert distance(with_whole.final, with_cut.final) < 0.5  # the engine's own Earth, which carries the gravity field
    assert not whole.warnings
    assert "ends on 2016-12-28" in cut.warnings[0]
    assert "0.003 km" in cut.warnings[0]


def test_nodes_are_a_period_apart_on_the_earth_fixed_equator(fly_in):
    start = orbit(7078.137, i_deg=98.19, anomaly_deg=-90)
    environment = Environment.load(POINT_MASS, EPOCH, EPOCH + 5 * DAY)
    nodes, period = fly_in(environment, start, 5 * DAY).nodes, 2 * np.pi * np.sqrt(7078137**3 / EARTH_MU)
    assert nodes.times - EPOCH.seconds == pytest.approx(period * (np.arange(73) + 0.25), abs=2)
    assert np.abs(environment.earth.longitude_latitude(nodes.times, nodes.position)[1]).max() * 7078137 < 0.05


@pytest.mark.parametrize(
    "elements",
    [(7000, 0, 180), (7000, 0.01, 150), (26560, 0.01, 55), (24400, 0.73, 7), (42164, 0, 179), (2e5, 0.96, 30)],
)
def test_two_body_samples_follow_keplers_equation(fly, elements):
    samples = fly(POINT_MASS, orbit(*elements), 3 * DAY, sample_step=3000.0).samples
    a, e, i = elements[0] * 1e3, elements[1], np.radians(elements[2])
    anomaly = np.sqrt(EARTH_MU / a**3) * (samples.times - EPOCH.seconds)
    assert np.isin(np.arange(0, 3 * DAY, 3000), samples.times - EPOCH.seconds).all()
    assert samples.position == pytest.approx(Keplerian(a, e, i, 0.0, 0.0, anomaly).cartesian(EARTH_MU)[0], abs=0.1)


def test_a_backward_flight_retraces_the_forward_one(fly_in):
    start = orbit(7078.137, i_deg=98.19, anomaly_deg=10)
    environment = Environment.load(Forces(), EPOCH, EPOCH + DAY)
    there = fly_in(environment, start, DAY / 2, sample_step=3600.0)
    back = fly_in(environment, there.final, -DAY / 2, sample_step=3600.0)
    assert back.final.epoch == EPOCH
    assert distance(there.samples, back.samples) < 0.5
    assert back.nodes.times == pytest.approx(there.nodes.times, abs=1e-3)


def test_legs_of_a_batch_do_not_affect_each_other(engine):
    propagator = engine_for(engine, Environment.load(Forces(), EPOCH, EPOCH + DAY), leo())
    leg, reached = Leg(leo(), EPOCH + 6000, SPACECRAFT), []
    first, other, again = propagator.propagate(
        [leg, replace(leg, spacecraft=replace(SPACECRAFT, drag_area=99)), leg], reached.append
    )
    assert distance(first.final, again.final) == 0
    assert distance(first.final, other.final) > 1
    assert reached == [leg.end] * 3
