"""`run --explain` on gaps whose cause is known."""

import json
from pathlib import Path

import pytest

import verify
from tests.sample_cases import START, after, burn, command, repeat_orbit, slot, write_case

AT_REST = f"epoch,longitude_deg,latitude_deg\n{START},-19,0\n{after(9e5)},-19,0\n"


def ranking(case, **options):
    (entry, *_) = verify.run(case, explain=True, **options).explanation
    return entry, {cause["cause"]: cause for cause in entry["causes"]}


def test_a_thrust_error_is_told_from_the_forces_on_the_terminal_and_in_the_files(tmp_path):
    case = slot(duration_days=3, forces=None, burns=[burn(600, (0, 0.1, 0))], errors={"thrust_percent": 10})
    outcome = command("run", write_case(tmp_path, case), "--explain", "--out", "why")
    content = json.loads(Path("why/result.json").read_text())
    (entry,) = content["explanation"]
    first, *others = entry["causes"]
    assert (outcome.exit_code, entry["quantity"], first["cause"]) == (1, "longitude", "Errors of the burns")
    assert first["effect"] == pytest.approx(0.01 * 0.352 * 3, rel=0.03)  # 0.352 deg a day for each m/s
    assert first["share_percent"] > 95 and max(cause["share_percent"] for cause in others) < 50
    assert "Errors of the burns" in outcome.stdout and "Errors of the burns" in Path("why/report.html").read_text(
        "utf-8"
    )
    assert content["checks"] == verify.run(case).to_dict()["checks"]


def test_a_force_that_the_prediction_leaves_out_comes_first():
    Path("at-rest.csv").write_text(AT_REST)
    entry, causes = ranking(slot(duration_days=6, forces={"sun": True, "moon": True}, prediction_file="at-rest.csv"))
    assert (next(iter(causes)), causes["Sun and Moon"]["share_percent"] > 95) == ("Sun and Moon", True)
    assert "seems to start from the osculating orbit" in entry["summary"]


def test_a_long_burn_that_was_predicted_as_an_impulse():
    case = slot(burns=[burn(43200, (0, 0, 2))], spacecraft={"thrust_n": 0.05}, duration_days=2)
    verify.plan(case, out="plan")
    entry, causes = ranking(case | {"burn_model": "finite", "prediction_file": "plan/prediction.csv"})
    assert (entry["quantity"], causes["Finite burns"]["share_percent"] > 95) == ("latitude", True)


@pytest.mark.slow(seconds=5)
def test_only_the_life_of_the_worst_prediction_is_flown_again():
    """Each plan starts from the flown state, so an effect that grew over the whole run would overshoot the gap."""
    case = slot(duration_days=40, forces=None, initial=None, errors={"reflectivity_percent": 50})
    case |= {"initial": {"epoch": START, "on_reference": True}, "strategies": [{"kind": "geo-east-west"}]}
    case["geo_box"] = {"longitude_deg": 117, "longitude_half_width_deg": 0.05, "tolerance_deg": 0.0005}
    result = verify.run(case, explain=True)
    (first, *_) = result.explanation[0]["causes"]
    assert len(result.figures["geo-east-west"]) > 2
    assert (first["cause"], first["share_percent"] > 85) == ("Error of the reflectivity", True)


def test_an_error_of_the_known_orbit():
    _, causes = ranking(slot(duration_days=3, errors={"knowledge": {"semi_major_axis_m": {"sigma": 2000}}}))
    assert causes["Error of the known orbit"]["share_percent"] > 95


def test_a_gap_that_no_cause_closes_is_not_blamed_on_one():
    Path("shifted.csv").write_text(AT_REST.replace("-19", "-19.02"))
    entry, _ = ranking(slot(forces={"srp": True}, prediction_file="shifted.csv"))
    assert "No removal closes most of it" in entry["summary"] and "chief cause" not in entry["summary"]


def test_a_flight_that_ended_early_is_not_ranked():
    entry, causes = ranking(slot(spacecraft={"propellant_kg": 0.1}, burns=[burn(6000, (0, 1, 0))]))
    assert ("ended early" in entry["summary"], causes) == (True, {})


@pytest.mark.slow(seconds=5)
def test_denser_air_is_told_from_the_drag_that_the_prediction_models():
    case = repeat_orbit(duration_days=10, forces=None, errors={"density_percent": 30}, planning={"weather": "observed"})
    _, causes = ranking(case, engine="ensemble")
    error, drag = causes["Error of the density"], causes["Drag"]
    assert (next(iter(causes)), drag["share_percent"] < 0) == ("Error of the density", True)
    assert error["effect"] == pytest.approx(0.3 / 1.3 * drag["effect"], rel=0.02)


@pytest.mark.slow(seconds=10)
def test_the_published_parabola_lacks_the_sun_and_moon_and_a_varying_decay():
    entry, causes = ranking("thaichote/as-published", engine="ensemble")
    assert list(causes)[:2] == ["Sun and Moon", "Varying decay"]
    assert float(entry["summary"].split("without both, ")[1].split()[0]) < entry["tolerance"]
