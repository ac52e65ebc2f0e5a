"""The optimal strategy about a slot, in short flights of the ensemble engine. tests/validation has the missions."""

import math

import numpy as np
import pytest

import verify
from propagators import Trajectory
from propagators.arrays import cross, rotate, unit
from propagators.constants import EARTH_MU
from propagators.earth import Earth
from propagators.elements import eccentricity_vector
from tests.sample_cases import DAY, POINT_MASS, after, burn, failed
from tests.strategies.geo.cases import at_rest, situation_of
from tests.strategies.optimal.missions import fly, its_warnings, mission
from verify.dynamics.geo.slot import DEG_PER_DAY, triaxial_acceleration
from verify.dynamics.kernels.daily_means import SIDEREAL_DAY
from verify.simulation import closed_loop
from verify.simulation.setup import Setup
from verify.strategies.optimal.burn_windows import BurnWindows

SPEED, RADIUS = 3074.66, 42164.17e3
START = "2024-01-01T00:00:00"
GRAVITY_ALONE = {"srp": False, "sun": False, "moon": False}
LONGITUDE_ALONE = {"longitude_deg": 117, "latitude_half_width_deg": None}


def test_against_the_pull_alone_each_burn_undoes_what_the_cycle_before_it_gathered():
    result = fly("optimal", duration_days=60, forces=GRAVITY_ALONE, geo_box=LONGITUDE_ALONE)
    field = Setup.of(result.case, None, "ensemble").environment.gravity
    pull = float(triaxial_acceleration(field, math.radians(117))) * RADIUS / 3  # m/s², along the track
    times = np.array([verify.Epoch.parse(epoch).seconds for epoch in result.burns["epoch"]])
    along = result.burns["delta_v_y_m_s"].to_numpy()
    assert result.verdict == "pass" and not its_warnings(result)
    assert not result.burns["delta_v_z_m_s"].any() and (along * pull > 0).all()
    assert along[1:].sum() == pytest.approx(pull * (times[-1] - times[0]), rel=0.1)
    assert set(result.burns["label"]) == {"east-west"}


def test_a_relocation_costs_what_starting_and_stopping_its_drift_does():
    degrees, days = 6, 20
    table = mission(
        "optimal",
        duration_days=days + 5,
        forces=POINT_MASS,
        boxes_apply_from="arrival",
        arrival={"epoch": after(days * DAY, START)},
    )
    result = verify.run(at_rest(table, east_deg=-degrees), engine="ensemble")
    least = 2 * degrees / days * DEG_PER_DAY * RADIUS / 3
    assert result.verdict == "pass"
    assert least * 0.99 < result.total_delta_v_m_s < least * 1.15  # it arrives a twentieth early
    assert result.burns["label"][0] == "relocation" and result.burns["delta_v_y_m_s"][0] < 0


@pytest.mark.slow(seconds=3)
def test_it_holds_the_vectors_within_their_circles():
    circles = {
        "eccentricity": {"centre": [2e-4, -1e-4], "radius": 1e-4},
        "inclination": {"centre_deg": [0.03, -0.04], "radius_deg": 0.02},
    }
    box = {"longitude_half_width_deg": 0.1, "latitude_half_width_deg": 0.1}
    table = mission("optimal", duration_days=40, geo_box=box, strategies=[{"kind": "optimal", **circles}])
    setup = Setup.of(verify.load_case(table), None, "ensemble")
    closed_loop.fly([loop := closed_loop.ClosedLoop(setup)], setup.engine)
    samples = Trajectory.join(loop.record.legs).samples
    times = np.arange(samples.times[0] + 8 * DAY, samples.times[-1], 1800)[: 48 * 31]
    samples = samples[samples.times.searchsorted(times)]
    r, v = (rotate(Earth.nominal().true_equator(samples.times), each) for each in (samples.position, samples.velocity))
    shape, pole = (
        each.reshape(-1, 48, 3).mean(axis=1)[:, :2]
        for each in (eccentricity_vector(r, v, EARTH_MU), np.degrees(unit(cross(r, v))))
    )
    assert np.linalg.norm(shape - [2e-4, -1e-4], axis=1).max() < 1e-4
    assert np.linalg.norm(pole - [0.03, -0.04], axis=1).max() < 0.02


@pytest.mark.slow(seconds=2)
@pytest.mark.parametrize(
    "changes",
    [
        {"operations": {"days_without_burns": ["monday", "tuesday", "thursday", "friday", "saturday", "sunday"]}},
        {"operations": {"max_burn_m_s": 0.3, "min_burn_m_s": 0.02, "min_burn_interval_hours": 8}},
        {"geo_box": {"longitude_half_width_deg": None, "latitude_half_width_deg": None, "half_cone_deg": 0.05}},
        {"burn_model": "impulsive"},
        {"errors": {"each_burn": {"size_m_s": {"sigma": 0.003}}}, "geo_box": {"longitude_deg": 117}},
        {"spacecraft": {"thrust_n": 0.2}},
        {"burns": [burn(20 * DAY, (0, 0, 0.05), start=START)]},
    ],
    ids=[
        "one day a week",
        "sizes and intervals",
        "a cone",
        "impulses",
        "errors of size",
        "a weak thruster",
        "a listed burn",
    ],
)
def test_it_holds_the_box_within_the_limits(changes):
    result = fly("optimal", duration_days=45, **changes)
    assert not failed(result) and len(result.burns) >= 2


def test_the_errors_of_a_thursday_cannot_be_mended_until_monday():
    situation = situation_of(mission("working-week"))  # it starts on a Monday
    windows, monday = (
        BurnWindows(situation, SIDEREAL_DAY, 4 * 3600, -math.inf, holds_arcs=True),
        situation.epoch.seconds,
    )
    wednesday, thursday = ((windows.chance_to_mend(monday + day * DAY) - monday) / DAY for day in (2.4, 3.4))
    assert 3.4 < wednesday < 5 and 7 < thursday < 7.5


def test_its_prediction_agrees_with_the_flight():
    result = fly("optimal", duration_days=18, geo_box={"tolerance_deg": 0.0005})
    assert result.check("longitude.agreement").passed and result.check("latitude.agreement").passed
    assert result.burns["delta_v_m_s"].max() > 1


@pytest.mark.slow(seconds=2)
def test_it_works_beside_attitude_control():
    pulses = {"pitch": {"pulse_m_s": [-8e-5, 9e-5, 0], "equinox_pulses": 20, "solstice_pulses": 20}}
    result = fly(
        "optimal", duration_days=30, strategies=[{"kind": "geo-attitude", "off_loading": pulses}, {"kind": "optimal"}]
    )
    assert result.verdict == "pass" and "north-south" in set(result.burns["label"])


def circle(**keys):
    return [{"kind": "optimal", **keys}]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        # i²/4 at 3.9 deg is 0.066 deg.
        ("inclined", {"geo_box": {"longitude_half_width_deg": 0.06}}, r"figure of eight.*3\.\d+ deg.* by 0\.06\d+ deg"),
        ("optimal", {"strategies": circle(eccentricity={"centre": [5e-4, 0], "radius": 1e-4})}, "by 0.0573 deg"),
        ("optimal", {"strategies": circle(inclination={"centre_deg": [0.06, 0.08], "radius_deg": 0.01})}, "by 0.1 deg"),
        ("optimal", {"operations": {"days_without_burns": ["2024-02-01/2024-03-31"]}}, "for 60 days"),
        ("relocation", {"arrival": None}, "needs the date"),
        ("relocation", {"boxes_apply_from": None}, r"starts (9|8\.99) deg from the slot"),
        ("optimal", {"strategies": [{"kind": "optimal"}, {"kind": "geo-north-south"}]}, "undo each other's work"),
    ],
)
def test_it_refuses_what_it_cannot_do(name, changes, message):
    with pytest.raises(verify.InputError, match=message):
        fly(name, **changes)
