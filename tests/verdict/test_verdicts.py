"""Cases that must not pass, beside their twins that must."""

import math

import numpy as np
import pytest

import verify
from propagators.data.catalog import Catalog
from tests.propagators.sample_files import days, orientation_until, weather_file, weather_row
from tests.sample_cases import (
    DAY,
    J2_ALONE,
    burn,
    command,
    data_folder,
    failed,
    geo,
    leo,
    merged,
    repeat_orbit,
    slot,
    write_case,
)
from verify.case.loading import load_case
from verify.case.shipped_cases import shipped_cases

SIDEREAL_RATE = math.tau / 86164.1
LOCAL_TIME = {"node": "ascending", "reference": "10:30:00", "half_width_s": 60}


@pytest.mark.slow(seconds=8)
def test_the_wrong_sign_put_right_passes(tmp_path):
    text = shipped_cases()["faults/wrong-sign"].read_text()
    (path := tmp_path / "right.toml").write_text(text.replace("-0.016", "0.016"))
    assert verify.run(path).verdict == "pass"


@pytest.mark.parametrize("name", shipped_cases())
def test_every_shipped_case_loads_under_its_own_name(name):
    case = load_case(name)
    assert case.name == name
    assert case.description


def test_zero_inclination_in_eme2000_is_not_the_equator_of_2026():
    box = {"longitude_deg": 0, "latitude_half_width_deg": 0.05}
    results = {
        frame: verify.run(geo(duration_days=1, initial={"epoch": "2026-01-01", "frame": frame}, geo_box=box))
        for frame in ("EME2000", "TOD")
    }
    assert results["EME2000"].check("latitude.containment").value == pytest.approx(0.145, abs=0.002)
    assert (results["EME2000"].verdict, results["TOD"].verdict) == ("fail", "pass")


def test_twenty_minutes_outside_the_box_fail_at_any_output_step():
    """A radial impulse v gives the longitude −2v/V (1 − cos nt), whose one peak is a smooth one."""
    peak = math.degrees(4 * 0.5 / 3074.66)
    width = peak / 2 * (1 + math.cos(SIDEREAL_RATE * 600))
    case = slot(geo_box={"longitude_half_width_deg": width}, burns=[burn(10_000, (0.5, 0, 0))])
    case = merged(case, initial={"position_km": None, "velocity_km_s": None, "frame": None, "on_reference": True})
    checks = [verify.run(case | {"output_step_s": step}).check("longitude.containment") for step in (21600, 300)]
    for check in checks:
        assert not check.passed
        assert check.value == pytest.approx(peak, rel=1e-3)
    assert checks[0].value == pytest.approx(checks[1].value, rel=2e-6)
    assert checks[0].first_violation_epoch - checks[1].first_violation_epoch == pytest.approx(0, abs=1)


def test_a_track_that_drifts_past_its_neighbour_fails_by_the_whole_distance():
    """2 km below the 369/26 orbit the track moves 8.4 m a day for each metre."""
    pattern = {"repeat_revolutions": 369, "repeat_days": 26, "half_width_km": 40}
    result = verify.run(
        repeat_orbit(duration_days=6, initial={"semi_major_axis_offset_m": -2000}, ground_track=pattern)
    )
    check = result.check("ground_track.containment")
    assert check.value == pytest.approx(100, abs=1.5)
    assert (check.first_violation_epoch - result.case.start) / DAY == pytest.approx(2.4, abs=0.1)
    assert np.all(np.diff(result.nodes["ground_track_error_km"]) > 0)
    assert result.verdict == "fail"


def test_a_run_without_a_node_does_not_pass():
    result = verify.run(leo(duration_days=0.01, initial={"mean_anomaly_deg": 10}, local_time=LOCAL_TIME), out="out")
    assert result.verdict == "fail"
    assert "No ascending node" in result.checks[0].message


@pytest.mark.parametrize(
    ("rows", "failures", "message"),
    [
        ("0,0,0\n86400,0,0", [], "Predicted by mine.csv"),
        ("0,0,0\n86400,0.2,0", ["ground_track.agreement"], "Predicted by mine.csv"),
        ("0,0,0\n43200,0,0", ["ground_track.agreement", "local_time.agreement"], "prediction is missing for 7 of"),
    ],
    ids=["right", "wrong", "half the run"],
)
def test_a_users_prediction_is_the_one_that_is_judged(tmp_path, rows, failures, message):
    (tmp_path / "mine.csv").write_text(f"elapsed_s,ground_track_error_km,local_time_error_s\n{rows}\n")
    result = verify.run(repeat_orbit(prediction_file="mine.csv"))
    assert failed(result) == failures
    assert message in result.check("ground_track.agreement").message


def test_a_quantity_that_the_user_does_not_predict_is_warned_of(tmp_path):
    (tmp_path / "mine.csv").write_text("elapsed_s,longitude_deg\n0,-19\n86400,-19\n")
    result = verify.run(slot(prediction_file="mine.csv"))
    assert "built-in" in result.check("latitude.agreement").message
    assert any("no latitude_deg" in warning for warning in result.warnings)


def test_a_prediction_of_nothing_that_is_judged_is_refused(tmp_path):
    (tmp_path / "mine.csv").write_text("elapsed_s,local_time_error_s\n0,0\n86400,0\n")
    with pytest.raises(verify.InputError, match="predicts nothing that has a box"):
        verify.run(slot(prediction_file="mine.csv"))


def test_an_orbit_beyond_the_built_in_model_cannot_agree_with_it():
    local_time = LOCAL_TIME | {"half_width_s": 50_000, "tolerance_s": 50_000}
    result = verify.run(leo(initial={"semi_major_axis_km": 9000, "eccentricity": 0.1}, local_time=local_time))
    assert failed(result) == ["local_time.agreement"]
    assert any("eccentricities up to" in warning for warning in result.warnings)


def test_mean_elements_are_not_flown_as_osculating():
    mean, osculating = (
        verify.propagate(leo(duration_days=1, forces=J2_ALONE, initial={"elements": label, "mean_anomaly_deg": -0.01}))
        for label in ("mean", "osculating")
    )
    start = mean.trajectory.isel(time=0)
    a = 1 / (2 / np.linalg.norm(start.position_km) - np.linalg.norm(start.velocity_km_s) ** 2 / 398600.4415)
    assert a - 7078.137 == pytest.approx(9.1, abs=0.1)
    apart_km = math.radians(osculating.nodes["longitude_deg"][13] - mean.nodes["longitude_deg"][13]) * 6378.137
    assert apart_km * DAY / mean.nodes["elapsed_s"][13] == pytest.approx(78, abs=1)


def test_a_teme_state_lands_where_aiaa_2006_6753_puts_it():
    state = {
        "epoch": "2004-04-06T07:51:28.386",
        "frame": "TEME",
        "position_km": [5094.18016210, 6127.64465950, 6380.34453270],
        "velocity_km_s": [-4.746131487, 0.785818041, 5.531931288],
    }
    start = verify.propagate(leo(duration_days=0.001) | {"initial": state}).trajectory.isel(time=0)
    east, north = np.radians([start.longitude_deg, start.latitude_deg])
    direction = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    position = np.linalg.norm(start.position_km) * direction
    assert np.linalg.norm(position - [-1033.479383, 7901.295275, 6380.356596]) < 1e-3


@pytest.mark.parametrize(("day", "true_time"), [("2024-11-03", "10:46:24"), ("2024-02-11", "10:15:48")])
def test_local_time_is_mean_time_at_either_node(day, true_time):
    """UT1 − UTC was under 0.1 s on both days."""
    state = {
        "epoch": f"{day}T10:30:00",
        "frame": "ITRF",
        "position_km": [7078, 0, -0.001],
        "velocity_km_s": [0, -1.6, 7.4],
    }

    def error(**box):
        return verify.run(leo(duration_days=0.01, local_time=LOCAL_TIME | box) | {"initial": state}).checks[0].value

    assert error() < 0.1
    assert error(node="descending", reference="22:30:00") < 0.1
    assert error(node="descending") == pytest.approx(DAY / 2, abs=0.1)
    assert error(reference=true_time) > 800


def test_a_run_past_the_space_weather_is_refused_before_flying(tmp_path):
    folder = data_folder(tmp_path, space_weather=weather_file(map(weather_row, days("2024-01-01", 62))))
    case = write_case(tmp_path, repeat_orbit(duration_days=5, forces={"drag": "nrlmsise00"}))
    outcome = command("run", case, "--data", folder)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "SpaceWeather-All-v1.2.txt covers only 2024-01-02 to 2024-03-02" in outcome.stderr


def test_predicted_weather_is_warned_of_and_has_no_step_at_the_start_of_a_month():
    def flight(epoch):
        result = verify.propagate(leo(initial={"epoch": epoch}, forces={"drag": "nrlmsise00"}))
        assert any("is predicted, not observed" in warning for warning in result.warnings)
        radius, speed = (np.linalg.norm(result.final_state[key]) for key in ("position_km", "velocity_km_s"))
        return 7078.137 - 1 / (2 / radius - speed**2 / 398600.4415)

    assert flight("2035-06-01T00:00:00") == pytest.approx(flight("2035-06-01T00:00:00.5"), rel=1e-3)


@pytest.mark.parametrize("weather", ["observed", "forecast"])
@pytest.mark.slow(seconds=3)
def test_strategy_side_and_engine_use_the_observed_flux(tmp_path, weather):
    """The file has 150 as observed, and 100 as adjusted to 1 au."""
    folder = data_folder(tmp_path, space_weather=weather_file(map(weather_row, days("2023-01-01", 500))))
    case = repeat_orbit(forces={"drag": "nrlmsise00", "geomagnetic": "daily"}, planning={"weather": weather})
    from_file = verify.run(case, data=folder).nodes.iloc[-1]
    constant = verify.run(merged(case, forces={"f107": 150, "ap": 15})).nodes.iloc[-1]
    for column in ("ground_track_error_km", "predicted_ground_track_error_km"):
        assert constant[column] > 0.005
        assert from_file[column] == pytest.approx(constant[column], rel=0.005)


def test_earth_orientation_that_ends_is_held_with_a_warning(tmp_path):
    """UT1 − UTC was 0.59 s, so falling back on UTC would move the track by 270 m."""
    folder = data_folder(tmp_path, earth_orientation=orientation_until(Catalog.open(), "2017-01-06"))
    result = verify.run(repeat_orbit(duration_days=2, initial={"epoch": "2017-01-05"}), data=folder)
    assert np.abs(np.diff(result.nodes["ground_track_error_km"])).max() < 0.005
    assert any("ends on 2017-01-06" in warning and " km" in warning for warning in result.warnings)


def test_a_pattern_inside_the_atmosphere_is_refused():
    with pytest.raises(verify.InputError, match=r"50 revolutions in 3 days need an altitude of .* too low"):
        verify.run(repeat_orbit(ground_track={"repeat_revolutions": 50}))


def test_a_plan_that_leaves_the_range_of_its_model_is_refused_but_can_be_flown():
    case = slot(burns=[burn(600, (0, -800, 0))])
    with pytest.raises(verify.InputError, match="leaves the range of the GEO drift model"):
        verify.plan(case)
    assert "longitude.agreement" in failed(verify.run(case))
