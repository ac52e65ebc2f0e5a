"""The least delta-v is held to closed forms, to flights of its own burns, and to what the strategies spend."""

import json
import math

import numpy as np
import pytest

import verify
from propagators import Trajectory
from propagators.arrays import cross, norm, rotate, unit
from propagators.constants import DAY, EARTH_MU, EARTH_RADIUS, EARTH_ROTATION_RATE, GEO_RADIUS
from tests.sample_cases import NO_LOOK_AHEAD, START, after, burn, command, leo, merged, repeat_orbit, slot, write_case
from verify.dynamics.geo.pole import secular_rate
from verify.dynamics.leo.mean_altitude import flown_altitudes
from verify.jobs.hindsight import primer_programme
from verify.jobs.hindsight.hindsight_problem import Problem
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.setup import Setup
from verify.verdict.judge import compare

SIDEREAL_DAY = math.tau / EARTH_ROTATION_RATE
GEO_SPEED = GEO_RADIUS * EARTH_ROTATION_RATE
AXIS = EARTH_RADIUS + 700e3
PERIOD = math.tau * math.sqrt(AXIS**3 / EARTH_MU)
# The figure is a lower bound, which the programme brings to within this of the least.
GAP = 1.1e-3


def run(case, engine="ensemble"):
    return verify.run(case, engine=engine, least_delta_v=True)


def least(case, engine="ensemble"):
    return run(merged(case, operations=NO_LOOK_AHEAD), engine).figures["least_delta_v_m_s"]


def shipped(name, **changes):
    return merged(verify.load_case(name).model_dump(mode="json", exclude_unset=True), **changes)


def flown(case):
    setup = Setup.of(verify.load_case(case), None, "ensemble")
    fly([loop := ClosedLoop(setup)], setup.engine, None)
    flight = Trajectory.join(loop.record.legs)
    return setup, flight, compare(setup, flight, loop.record)


def flown_with_hindsight(case):
    """Return the set-up, the flight, that of the least burns, and the largest share of a box that the latter takes."""
    setup, flight, comparisons = flown(case)
    found = primer_programme.least_burns(Problem.of(setup, flight, comparisons))
    assert norm(found.burns.delta_v).sum() == pytest.approx(found.delta_v, rel=GAP)
    seconds = np.clip(found.burns.times - setup.case.start.seconds, 0.01, setup.case.duration_days * DAY - 0.01)
    # A normal impulse lengthens the velocity, which a finite burn that turns with the orbit does not.
    delta_v = found.burns.delta_v - found.burns.delta_v[:, 2:] ** 2 / (2 * norm(flight.final.velocity)) * [0, 1, 0]
    burns = [burn(*each, start=str(setup.case.start)) for each in zip(seconds, delta_v, strict=True)]
    _, again, boxes = flown(merged(case, strategies=[], burns=burns, burn_model="impulsive"))
    return setup, flight, again, max(check.value / check.limit for box in boxes for check in box.containment())


def spent(flight):
    return sum(each.delta_v for each in flight.burns)


def there_and_back(*more, **changes):
    """A plane change and its undoing, a revolution later."""
    burns = [burn(3600, [0, 0, 1]), *more, burn(3600 + SIDEREAL_DAY, [0, 0, -1])]
    return slot(duration_days=1.5, burns=burns, operations=NO_LOOK_AHEAD, **changes)


def test_a_burn_and_its_undoing_need_nothing_and_get_no_ratio():
    figures = run(there_and_back()).figures
    assert 0 <= figures["least_delta_v_m_s"] < 1e-3
    assert figures["hindsight"]["ratio"] is None
    assert "took 2 m/s. Almost none was needed" in figures["hindsight"]["text"]


def test_only_the_burn_that_lasts_is_needed():
    figures = run(there_and_back(burn(30_000, [0, 0, 0.5]))).figures
    assert figures["least_delta_v_m_s"] == pytest.approx(0.5, rel=GAP)
    assert figures["hindsight"]["ratio"] == pytest.approx(5, rel=GAP)


@pytest.mark.parametrize("engine", ["ensemble", pytest.param("orekit", marks=pytest.mark.slow(seconds=5))])
def test_a_long_burn_loses_what_its_arc_does(engine):
    """Thrust over an arc of 2x turns the plane as sin x / x of an impulse does."""
    case = slot(burn_model="finite", spacecraft={"thrust_n": 0.04}, burns=[burn(DAY / 2, [0, 0, 1])])
    half_arc = EARTH_ROTATION_RATE * 1000 / 0.04 / 2
    assert least(case, engine) == pytest.approx(math.sin(half_arc) / half_arc, rel=GAP)


@pytest.mark.parametrize("detour", [0, 0.3])
def test_a_raised_orbit_costs_a_hohmann_transfer(detour):
    """The band holds only from the arrival, and the phase along the track is free."""
    each = math.sqrt(EARTH_MU / AXIS) * 5e3 / AXIS / 4
    burns = [
        burn(600, [0, each + detour, 0]),
        burn(600 + PERIOD / 2, [0, each, 0]),
        burn(600 + PERIOD, [0, -detour, 0]),
    ]
    case = leo(altitude={"mean_km": 705, "half_width_km": 0.1}, boxes_apply_from="arrival", burns=burns)
    assert least(case | {"arrival": {"epoch": after(2 * PERIOD)}}) == pytest.approx(2 * each, rel=GAP)


def test_the_eccentricity_must_come_back_only_if_a_box_reads_it():
    """A radial burn changes the eccentricity half as much as a pair along the track does."""
    case = leo(altitude={"mean_km": 700, "half_width_km": 1}, burns=[burn(600, [0.2, 0, 0])])
    assert least(case) == pytest.approx(0, abs=1e-6)
    assert least(case | {"eccentricity": {"half_width": 1e-3, "reference": [0, 0]}}) == pytest.approx(0.1, rel=GAP)


def decaying(half_width_km, **changes):
    """A steady atmosphere at 400 km."""
    start = {"semi_major_axis_km": EARTH_RADIUS / 1e3 + 400}
    band = {"mean_km": 400, "half_width_km": half_width_km}
    return leo(initial=start, forces={"drag": "nrlmsise00", "f107": 150, "ap": 15}, altitude=band, **changes)


def test_drag_make_up_costs_half_the_mean_motion_times_the_decay():
    setup, free, _ = flown(decaying(1, duration_days=1))
    lost = -np.diff(flown_altitudes(setup.environment, free.samples[[0, -1]])).item()
    make_up = math.sqrt(EARTH_MU / (EARTH_RADIUS + 400e3) ** 3) / 2 * lost
    burns = [burn(DAY * share, [0, make_up * size, 0]) for share, size in ((0.2, 0.6), (0.4, -0.2), (0.7, 0.6))]
    # The flight without burns lies a hundred metres lower, in air that is thicker by some thousandths.
    assert least(decaying(lost / 2e3, duration_days=1, burns=burns)) == pytest.approx(make_up, rel=0.01)


def test_the_triaxial_pull_costs_a_third_of_the_radius_times_its_acceleration():
    """It is strongest 45 deg from the equator's long axis, at 14.93 deg W, where it is 18 J22 (ω R / a)²."""
    acceleration = 18 * 1.8155e-6 * (EARTH_ROTATION_RATE * EARTH_RADIUS / GEO_RADIUS) ** 2
    daily = GEO_RADIUS * acceleration / 3 * SIDEREAL_DAY
    # Three steps forward and one back, each day.
    steps = [(day + share, size) for day in range(20) for share, size in ((0.25, 0.75), (0.5, -0.5), (0.75, 0.75))]
    burns = [burn(time * SIDEREAL_DAY, [0, size * daily, 0]) for time, size in steps]
    case = slot(duration_days=20, forces={"gravity_degree": 2}, geo_box={"longitude_deg": 30.07}, burns=burns)
    result = run(case | {"initial": {"epoch": START, "on_reference": True}})
    assert result.check("longitude.containment").value < 0.005, "so these burns do cancel the pull"
    assert result.figures["least_delta_v_m_s"] == pytest.approx(20 * daily, rel=GAP)
    assert result.figures["hindsight"]["ratio"] == pytest.approx(2, rel=GAP)


@pytest.mark.slow(seconds=2)
def test_a_year_of_north_south_control_costs_the_secular_motion_of_the_pole():
    setup, flight, (_, latitude) = flown("geo/ordinary")
    ends, environment = flight.samples[[0, -1]], setup.environment
    poles = rotate(environment.earth.true_equator(ends.times), unit(cross(ends.position, ends.velocity))) @ [1, 1j, 0]
    undone = secular_rate(environment.forces, ends.times.mean()) * np.ptp(ends.times) - (poles[1] - poles[0])
    found = primer_programme.least_burns(Problem.of(setup, flight, [latitude]))
    # The Moon's fortnightly term, of 0.003 deg at either end, is not in the closed form.
    assert found.delta_v == pytest.approx(GEO_SPEED * abs(undone), abs=GEO_SPEED * math.radians(0.006))


def test_canted_thrusters_are_not_charged_to_the_strategy():
    thrusters = [
        {"name": name, "direction_rtn": [-1, 0, side], "thrust_n": 1, "isp_s": 1500}
        for name, side in (("north", 1), ("south", -1))
    ]
    pair = [burn(600, [-0.1, 0, 0.1]), burn(600 + SIDEREAL_DAY / 2, [-0.1, 0, -0.1])]
    case = slot(burns=pair, geo_box={"longitude_half_width_deg": None})
    assert least(case) == pytest.approx(0.2, rel=GAP)
    fixed = merged(case, thrusters=thrusters, spacecraft={"thrust_n": None, "isp_s": None})
    assert least(fixed) == pytest.approx(0.2 * math.sqrt(2), rel=GAP)


def test_attitude_pulses_are_part_of_the_free_motion_and_of_neither_sum():
    pulses = [burn(3600, [0, 0, 0.002], label="attitude"), burn(3600 + SIDEREAL_DAY, [0, 0, -0.002])]
    figures = run(slot(duration_days=1.5, burns=pulses)).figures
    assert figures["hindsight"]["manoeuvres_m_s"] == pytest.approx(0.002)
    assert figures["least_delta_v_m_s"] == pytest.approx(0.002, rel=GAP)
    assert figures["hindsight"]["text"].endswith("Attitude control is left out.")


CONE = {"half_cone_deg": 0.07, "longitude_half_width_deg": None, "latitude_half_width_deg": None}


@pytest.mark.parametrize(
    ("name", "changes", "miss_m"),
    [
        ("geo/ordinary", {"duration_days": 60}, 600),
        ("geo/ordinary", {"duration_days": 60, "geo_box": CONE}, 600),
        ("sentinel-1/2024", {"duration_days": 30}, 200),
        ("low-orbits/tube", {"duration_days": 30}, 200),
    ],
    ids=["box", "cone", "track", "tube"],
)
@pytest.mark.slow(seconds=2)
def test_the_least_burns_hold_the_boxes_when_flown_and_end_as_the_flight_did(name, changes, miss_m):
    """They are flown in open loop, and ride the edge of the box. In a low orbit the miss is along the track."""
    _, flight, again, worst = flown_with_hindsight(shipped(name, **changes, errors={"each_burn": None}))
    assert spent(again) < 0.97 * spent(flight)
    assert worst == pytest.approx(1, abs=0.025)
    miss = again.final.position - flight.final.position, again.final.velocity - flight.final.velocity
    motion = norm(flight.final.velocity) / norm(flight.final.position)
    assert max(norm(miss[0]), norm(miss[1]) / motion) < miss_m


def test_the_least_burns_end_in_the_flown_state_in_a_low_orbit():
    burns = [burn(600, [0, 0.03, 0.5]), burn(40_000, [0, -0.06, 0.3]), burn(120_000, [0, 0.03, -0.2])]
    circle = {"half_width": 2e-3, "reference": [0, 0]}
    case = repeat_orbit(duration_days=2, burn_model="finite", burns=burns, eccentricity=circle)
    _, flight, again, worst = flown_with_hindsight(case)
    assert spent(again) < spent(flight) / 4
    assert worst < 1
    assert norm(again.final.position - flight.final.position) < 2
    assert norm(again.final.velocity - flight.final.velocity) < 2e-3


@pytest.mark.slow(seconds=3)
def test_the_least_burns_ride_the_top_of_an_altitude_band_where_the_air_is_thinner():
    setup, flight, again, worst = flown_with_hindsight(decaying(3, duration_days=20, strategies=[{"kind": "optimal"}]))
    ends = [flown_altitudes(setup.environment, each.samples[[-1]]).item() for each in (flight, again)]
    assert spent(again) < 0.97 * spent(flight)
    assert worst == pytest.approx(1, abs=0.01)
    assert ends[1] == pytest.approx(ends[0], abs=20), "of 11 km lost to drag"


ELECTRIC = {
    "spacecraft": {"thrust_n": None, "isp_s": None},
    "strategies": [{"kind": "optimal"}],
    "thrusters": [
        {"name": f"{along} {normal}", "direction_rtn": [-4, along, normal], "thrust_n": 0.08, "isp_s": 1500}
        for along in (1, -1)
        for normal in (4, -4)
    ],
}


@pytest.mark.parametrize(
    ("name", "changes", "most"),
    [
        ("geo/ordinary", {}, 1.1),
        ("geo/ordinary", {"duration_days": 90, "strategies": [{"kind": "optimal"}]}, 1.2),
        ("geo/ordinary", {"duration_days": 30} | ELECTRIC, 1.2),
        ("lsat/one-year", {}, 1.2),
        ("cbers/conservative", {}, 1.2),
        ("thaichote/ground-track", {}, 1.2),
        ("sentinel-3a/optimal-2019", {"duration_days": 120}, 1.2),
        ("low-orbits/smallsat", {"duration_days": 365}, 1.2),
        ("acquisition/stepwise-least-delta-v", {}, 1.2),
    ],
)
@pytest.mark.slow(seconds=3)
def test_no_strategy_comes_in_under_it(name, changes, most):
    assert 1 <= run(shipped(name, **changes)).figures["hindsight"]["ratio"] < most


@pytest.mark.parametrize(
    ("case", "figure", "words"),
    [
        (slot(), 0, "held with no manoeuvre"),
        (slot(burns=[burn(600, [0, 0, 5])]), None, "latitude.containment failed"),
        (there_and_back(spacecraft={"propellant_kg": 0.6}), None, "ended early"),
        (leo(burns=[burn(600, [0, 1, 0])], burn_effects={"tolerance_percent": 1}), None, "no box"),
        (
            leo(
                duration_days=0.01,
                initial={"mean_anomaly_deg": 90},
                altitude={"mean_km": 700, "half_width_km": 1},
                burns=[burn(60, [0, 0.1, 0])],
            ),
            None,
            "no ascending node",
        ),
    ],
    ids=["nothing spent", "box left", "tank empty", "no box", "no node"],
)
def test_a_run_that_cannot_be_compared_says_why_and_has_no_ratio(case, figure, words):
    figures = json.loads(json.dumps(run(case).to_dict(), allow_nan=False))["figures"]
    assert (figures["least_delta_v_m_s"], figures["hindsight"]["ratio"]) == (figure, None)
    assert words in figures["hindsight"]["text"]


def test_a_programme_that_does_not_settle_gives_no_figure_and_leaves_the_verdict(monkeypatch):
    monkeypatch.setattr(primer_programme, "_MOST_ROUNDS", 0)
    result = run(there_and_back())
    assert (result.verdict, result.figures["least_delta_v_m_s"]) == ("pass", None)
    assert "did not settle" in result.figures["hindsight"]["text"]


@pytest.mark.slow(seconds=2)
def test_the_terminal_and_the_report_give_the_ratio_only_if_asked(tmp_path):
    path = write_case(tmp_path, there_and_back(burn(30_000, [0, 0, 0.5])))
    flags, words = ("--engine", "ensemble", "--out", tmp_path / "out"), "times the least delta-v"
    assert "hindsight" not in command("run", path, *flags).stdout
    assert words in " ".join(command("run", path, *flags, "--least-delta-v").stdout.split())
    page = (tmp_path / "out" / "report.html").read_text()
    assert words in page
    assert "Least delta-v" in page
    assert "least_delta_v_m_s" in json.loads((tmp_path / "out" / "result.json").read_text())["figures"]


def test_the_summary_of_several_cases_gives_the_ratio(tmp_path):
    write_case(tmp_path, there_and_back(burn(30_000, [0, 0, 0.5])))
    outcome = command("run", tmp_path, "--engine", "ensemble", "--out", tmp_path / "out", "--least-delta-v")
    assert "sample: The manoeuvres took 2.5 m/s, 5.00" in outcome.stdout
