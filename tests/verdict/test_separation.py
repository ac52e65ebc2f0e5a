"""The separation of satellites that share a slot, against closed forms, and every way in which it must not pass."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import verify
from propagators import Epoch, InputError, States
from propagators.arrays import spin
from propagators.constants import EARTH_MU
from tests.sample_cases import DAY, START, after, burn, command, failed, geo, leo, merged, write_case
from tests.sample_neighbours import RATE, ahead, among, beside, drift_km, listed
from tests.strategies.geo.cases import shipped
from verify.case import shipped_copy
from verify.comparators.interpolated_orbit import InterpolatedOrbit
from verify.comparators.separation import Separation
from verify.report.run.separation_plots import separation_plots

LEAST, AHEAD = "separation.least", "look_ahead.separation.least"
RADIUS_KM = 42164.17
# Hill's equations are linear. At 10 km the terms of second order come to some tens of metres in a day.
HILL_KM = 0.03


def run(case, **options):
    return verify.run(case, engine="ensemble", **options)


def seconds(epoch):
    return epoch - Epoch.parse(START)


def ephemeris_of(case, without_hours=(0, 0)):
    """Fly a case, and return a `[[neighbours]]` table for its states as CSV, with a gap if asked for."""
    flight = verify.propagate(case, engine="ensemble").trajectory
    rows = ["epoch_utc,frame,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"]
    for elapsed, *state in np.column_stack([flight.elapsed_s, flight.position_km, flight.velocity_km_s]).tolist():
        if not without_hours[0] < elapsed / 3600 < without_hours[1]:
            rows.append(",".join([after(elapsed, case["initial"]["epoch"]), "EME2000", *map(repr, state)]))
    (path := Path(f"{case['name']}.csv")).write_text("\n".join(rows) + "\n")
    return {"ephemeris": str(path)}


def on_an_ellipse(radial_km, normal_km, parallel):
    """Its eccentricity and inclination vectors differ from the middle's by these lengths, times the radius."""
    normal, climb = (0, normal_km * RATE) if parallel else (normal_km, 0)
    return beside("east", (radial_km, 0, normal), (0, -2 * RATE * radial_km, climb))


@pytest.mark.parametrize(
    ("normal_km", "parallel", "least", "across"), [(6, True, 8, 6), (12, True, 8, 8), (6, False, 10, 0)]
)
def test_eccentricity_and_inclination_vectors_part_two_satellites_as_hill_says(normal_km, parallel, least, across):
    result = run(among(on_an_ellipse(8, normal_km, parallel)))
    check, (pair,) = result.check(LEAST), result.figures["separation"]
    assert (result.verdict, check.limit_is_minimum, check.unit) == ("pass", True, "km")
    assert check.value == pair["least_km"] == pytest.approx(least, abs=HILL_KM)
    assert pair["least_across_track_km"] == pytest.approx(across, abs=HILL_KM)


def test_the_curve_of_the_orbit_is_no_separation_across_the_track():
    (pair,) = run(among(ahead("east", 700))).figures["separation"]
    assert pair["least_km"] == pytest.approx(2 * RADIUS_KM * math.sin(350 / RADIUS_KM), abs=1e-3)
    assert pair["least_across_track_km"] < 1e-3


def crossing(name, above_km, inclination_deg):
    """A circular orbit that is at its node 4000 s after the start, between two samples."""
    a = RADIUS_KM + above_km
    anomaly = -math.degrees(4000 * math.sqrt(EARTH_MU / (1e3 * a) ** 3))
    initial = {"semi_major_axis_km": a, "inclination_deg": inclination_deg, "mean_anomaly_deg": anomaly}
    return geo(name=name, initial=initial)


@pytest.mark.parametrize("step", [77, 1800, 20000])
@pytest.mark.parametrize(("inclination_deg", "source"), [(10, lambda case: listed(case)[0]), (120, ephemeris_of)])
def test_a_fast_pass_between_samples_is_found_at_any_output_step(step, inclination_deg, source):
    keys = {"geo_box": {"longitude_deg": 0, "latitude_half_width_deg": 1}, "separation": {"min_km": 5}}
    other = source(merged(crossing("inclined", 2, inclination_deg), output_step_s=step if step < 1800 else 600))
    result = run(merged(crossing("own", 0, 0), neighbours=[other], output_step_s=step, **keys))
    check, speed = result.check(LEAST), 2 * RADIUS_KM * RATE * math.sin(math.radians(inclination_deg / 2))
    assert failed(result) == [LEAST]
    assert (check.value, seconds(check.worst_epoch)) == pytest.approx((2, 4000), abs=0.01)
    assert seconds(check.first_violation_epoch) == pytest.approx(4000 - math.sqrt(5**2 - 2**2) / speed, abs=0.01)


def test_an_impulse_is_a_corner():
    turns_back = beside("north", (0, 0, 15), (0, 0, -0.005), burns=[burn(2345, (0, 0, 12))], duration_days=0.1)
    check = run(among(turns_back, duration_days=0.1)).check(LEAST)
    closest = 15 * math.cos(RATE * 2345) - 0.005 / RATE * math.sin(RATE * 2345)
    assert (check.value, seconds(check.worst_epoch)) == pytest.approx((closest, 2345), abs=0.005)
    assert not check.passed


def test_the_jump_between_two_element_sets_is_no_pass_by():
    def resting(name, *arcs_km):
        times = np.array([0.0, 600, 600, 1200])
        angles = RATE * times + np.repeat(arcs_km, 2) / RADIUS_KM
        position = spin(np.array([1e3 * RADIUS_KM, 0, 0]), angles)
        return InterpolatedOrbit.of_flight(name, States(times, position, np.cross([0, 0, RATE], position), times))

    check = Separation(resting("own", 0, 0), resting("other", -8, 9), 0, 1200).check(LEAST, 5)
    assert (check.passed, check.value) == (True, pytest.approx(8, abs=1e-3))


def test_a_burn_toward_a_neighbour_is_no_go_though_the_run_ends_first():
    toward, away = (run(among(ahead("east", 30), burns=[burn(60, (0, size, 0))])) for size in (-0.016, 0.016))
    assert (failed(toward), toward.decision, away.decision) == ([AHEAD], "no-go", "go")
    days = np.linspace(0, 7, 10**5)
    radial = 2 * -0.016 / RATE * (1 - np.cos(RATE * DAY * days)) / 1e3
    expected = np.hypot(30 - drift_km(-0.016, days), radial).min()
    assert toward.check(AHEAD).value == pytest.approx(expected, abs=HILL_KM)


def test_a_neighbour_flies_on_with_its_burns_for_as_long_as_its_case_lasts():
    coming = ahead("east", 30, duration_days=400, burns=[burn(2 * DAY, (0, 0.05, 0))])
    assert failed(run(among(coming, burns=[burn(0, (0, 1e-4, 0))]))) == [AHEAD]
    without_a_burn = run(among(coming))
    assert without_a_burn.verdict == "pass"
    assert "the separation falls below its minimum at 2024-03-0" in without_a_burn.warnings[0]


@pytest.mark.slow(seconds=4)
def test_stated_errors_of_a_neighbour_lower_the_chance():
    # As planned the neighbour stops 0.3 km short of the minimum, which is 6 % of its drift.
    unsure = {"burns": [burn(0, (0, 0.02, 0))], "campaign": {"dispersions": {"thrust_percent": {"sigma": 20}}}}
    own = {"burns": [burn(60, (0, 0, 1e-4))], "operations": {"look_ahead_days": 1}}
    result = run(among(ahead("east", 10.5, **unsure), **own))
    assert (failed(result), result.decision) == (["chance.containment"], "no-go")


@pytest.mark.parametrize(
    ("changes", "without_hours", "missing"),
    [({}, (5, 15), "01T05:00:00 to 2024-03-01T15"), ({"duration_days": 0.5}, (0, 0), "01T12:00:00 to 2024-03-02T00")],
)
def test_an_ephemeris_that_leaves_out_part_of_the_run_is_no_pass(changes, without_hours, missing):
    result = run(among(ephemeris_of(ahead("east", 30, **changes), without_hours), ahead("west", -20)))
    check = result.check(LEAST)
    assert failed(result) == [LEAST]
    assert check.value == pytest.approx(20, abs=1e-3)
    assert f"The orbit of east.csv is not known from 2024-03-{missing}" in check.message


def test_an_ephemeris_must_cover_the_look_ahead():
    result = run(among(ephemeris_of(ahead("east", 30, duration_days=3)), burns=[burn(0, (0, 1e-4, 0))]))
    assert (failed(result), result.decision) == ([AHEAD], "no-go")


def test_a_neighbour_whose_flight_stops_is_no_pass():
    result = run(among(ahead("east", 30, spacecraft={"propellant_kg": 1e-3}, burns=[burn(3600, (0, 0, 1))])))
    assert failed(result) == [LEAST]
    assert "The neighbour east: Its flight ends at 2024-03-01T01:00:00 (propellant)." in result.warnings


def test_flights_that_stop_as_they_start_fail_and_are_reported():
    dry = {"spacecraft": {"propellant_kg": 0}, "burns": [burn(0, (0, 0, 1e-3))]}
    assert LEAST in failed(run(among(ahead("east", 30, **dry), **dry), out="out"))


def test_every_pair_with_a_flown_satellite_is_judged():
    result = run(among(ahead("near", 30), ahead("far", 33, geo_box={"longitude_half_width_deg": 0.04})))
    assert failed(result) == [LEAST]
    assert result.check(LEAST).message == "The closest are near and far."
    least = {pair["pair"]: pair["least_km"] for pair in result.figures["separation"]}
    assert least == pytest.approx({"own and near": 30, "own and far": 33, "near and far": 3}, abs=1e-3)
    assert [text for text in result.warnings if text.startswith("The neighbour far: It leaves its own box")]


def test_two_ephemerides_are_reported_and_not_judged():
    result = run(among(ephemeris_of(ahead("near", 30)), ephemeris_of(ahead("far", 33))))
    assert result.verdict == "pass"
    assert [pair["judged"] for pair in result.figures["separation"]] == [True, True, False]
    assert "near.csv and far.csv come within 3 km. Two ephemerides are not judged." in result.warnings


@pytest.mark.slow(seconds=5)
def test_a_neighbour_is_kept_by_its_strategies_as_in_a_run_of_its_own():
    def kept(name, longitude_deg, seed):
        errors = {"seed": seed, "each_burn": {"size_percent": {"sigma": 1}}}
        box = {"longitude_deg": longitude_deg}
        return merged(
            shipped("geo/ordinary", duration_days=45, output_step_s=300), name=name, geo_box=box, errors=errors
        )

    cases = kept("own", 117, 1), kept("east", 117.1, 2)
    result = run(cases[0] | {"neighbours": listed(cases[1]), "separation": {"min_km": 5}})
    own, east = (run(case).trajectory.drop_duplicates("time").position_km for case in cases)
    assert result.verdict == "pass"
    assert result.check(LEAST).value == pytest.approx(np.linalg.norm(own - east, axis=1).min(), abs=0.002)


def test_cases_may_name_each_other():
    listed(ahead("third", 90))
    east = ahead("east", 30, neighbours=[{"case": "own.toml"}, {"case": "third.toml"}], separation={"min_km": 5})
    write_case(".", among(east), "own.toml")
    own, other = run("own.toml"), run("east.toml")
    assert own.check(LEAST).value == pytest.approx(other.check(LEAST).value, abs=1e-6)
    assert [text for text in own.warnings if "names" in text] == [
        "The neighbour east names third.toml, which is left out since this case does not."
    ]


def test_a_neighbour_with_the_same_seed_draws_other_errors():
    noisy = {"burns": [burn(0, (0, 0.01, 0))], "errors": {"each_burn": {"size_percent": {"sigma": 20}}}}
    result = verify.propagate(among(ahead("east", 30, **noisy), **noisy), engine="ensemble")
    assert np.ptp(result._separations[0].distance.km) > 0.05
    assert (result.verdict, result.checks) == (None, ())
    assert "east has one draw of its random errors, with the seed 1." in result.basis["neighbours"]["text"]


def test_without_a_limit_the_separation_is_reported_and_named_as_not_judged():
    result = run(among(ahead("east", 2), min_km=None))
    assert result.verdict == "pass"
    assert (LEAST, "the case has no [separation]") in result.not_judged
    assert "is 2 km, between own and east" in result.basis["neighbours"]["text"]


def test_a_plan_says_that_it_leaves_the_neighbours_out():
    result = verify.plan(among(ahead("east", 2)), engine="ensemble")
    assert "separation" not in result.figures
    assert [text for text in result.warnings if text.startswith("A plan leaves out the neighbours")]


def test_other_forces_are_warned_of():
    result = run(among(ahead("east", 30, forces={"sun": True})))
    assert [text for text in result.warnings if "other [forces]" in text]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (lambda: among(), r"\[separation\] has nothing to keep away from"),
        (lambda: leo(neighbours=listed(ahead("east", 30))), "this orbit is not near one"),
        (lambda: geo(neighbours=listed(ahead("east", 30))), r"Add \[geo_box\]"),
        (lambda: among({"object": "1"}), "give either case"),
        (lambda: among(listed(ahead("east", 30))[0] | {"object": "1"}), "a case has only one"),
        (lambda: among(ephemeris_of(ahead("east", 30)) | {"errors": {"seed": 1}}), "an ephemeris is not"),
        (lambda: among(leo(duration_days=1)), "Give it as an ephemeris"),
        (lambda: among(ahead("east", 30, duration_days=0.5)), "Raise its duration_days to 1 or more"),
        (lambda: among(ahead("east", 30, initial={"epoch": after(60)})), "after the run does"),
        (lambda: among(ephemeris_of(ahead("east", 30, initial={"epoch": after(DAY)}))), "covers nothing of the run"),
        (lambda: among(ahead("east", 30, duraton=1)), r"neighbours\[0\].case: .*east.toml: duraton"),
        (lambda: write_case(".", among(beside("own")), "own.toml"), "is the case's own satellite"),
        (lambda: among(*listed(ahead("east", 30)) * 2), r"neighbours\[1\] is the same satellite as neighbours\[0\]"),
        (lambda: among(ahead("east", 30, spacecraft={"name": "A"}), spacecraft={"name": "a"}), "own satellite"),
    ],
)
def test_what_cannot_be_judged_is_refused(case, words):
    with pytest.raises(InputError, match=words):
        run(case())


def test_a_neighbours_code_needs_leave_and_its_files_have_checksums():
    Path("idle.py").write_text("import verify\nclass Idle:\n    def plan(self, situation): return verify.Plan([])\n")
    case = among(ahead("east", 30, strategies=[{"kind": "idle:Idle"}]), ephemeris_of(ahead("west", -30)))
    with pytest.raises(InputError, match=r"neighbours\[0\].*allow"):
        run(case)
    inputs = run(case, allow_code=True).provenance["inputs"]
    assert [Path(file["file"]).name for file in inputs] == ["east.toml", "idle.py", "west.csv"]


def test_a_copy_of_a_shipped_case_brings_its_neighbours_and_their_files(monkeypatch):
    Path("east.csv").write_text("epoch,frame,delta_v_x_m_s,delta_v_y_m_s,delta_v_z_m_s\n" + f"{START},RTN,0,0,0.01\n")
    east = ahead("east", 30, burns_file="east.csv", neighbours=[{"case": "own.toml"}])
    own = write_case(".", among(east), "own.toml")
    monkeypatch.setattr(shipped_copy, "shipped_cases", lambda: {"geo/own": own})
    copies = shipped_copy.copy_case("geo/own", Path("mine"), json.loads(command("cases", "schema").stdout))
    assert [path.name for path in copies] == ["own.toml", "east.toml", "east.csv"]
    assert run(copies[0]).verdict == "pass"


def test_the_plots_show_the_ellipse_and_the_vectors():
    history, motion, vectors = (
        plot.figure for plot in separation_plots(run(among(on_an_ellipse(8, 6, True)))).values()
    )
    assert [min(trace.y) for trace in history.data] == pytest.approx([8, 6, 5], abs=HILL_KM)
    along, normal = motion.data[:2]
    assert (max(along.y), max(along.x), max(normal.x)) == pytest.approx((8, 16, 6), abs=HILL_KM)
    own_e, own_i, other_e, other_i = (complex(trace.x[0], trace.y[0]) for trace in vectors.data[::2])
    assert abs(other_e - own_e) == pytest.approx(8 / RADIUS_KM, rel=0.01)
    assert abs(other_i - own_i) == pytest.approx(math.degrees(6 / RADIUS_KM), rel=0.01)


@pytest.mark.parametrize(("km", "broken"), [(30, []), (3, [LEAST])])
def test_assess_judges_the_separation_of_an_ephemeris(km, broken):
    own = ephemeris_of(beside("tracked"))["ephemeris"]
    result = verify.assess(among(ephemeris_of(ahead("east", km))), own)
    assert failed(result) == broken
    assert result.check(LEAST).value == pytest.approx(km, abs=1e-3)


def test_assess_passes_no_separation_across_a_gap_or_from_the_satellite_itself():
    own = ephemeris_of(beside("tracked"), without_hours=(5, 15))
    assert LEAST in failed(verify.assess(among(ephemeris_of(ahead("east", 30))), own["ephemeris"]))
    with pytest.raises(InputError, match="is the satellite that is assessed"):
        verify.assess(among(own), own["ephemeris"])


@pytest.mark.slow(seconds=8)
def test_a_cross_check_flies_the_neighbours_again_too():
    case = among(ahead("east", 30, burns=[burn(600, (0, 0.005, 0))]), burns=[burn(0, (0, 1e-4, 0))])
    result = run(case, cross_check=True)
    for name in (LEAST, AHEAD):
        assert 0 < abs(result.check(f"cross_check.{name}").value - result.check(name).value) < 1e-3
    # A limit between the two engines' figures holds in one of them only.
    values = {"ensemble": result.check(AHEAD).value, "orekit": result.check(f"cross_check.{AHEAD}").value}
    case["separation"]["min_km"] = sum(values.values()) / 2
    assert failed(verify.run(case, engine=max(values, key=values.get), cross_check=True)) == [f"cross_check.{AHEAD}"]
