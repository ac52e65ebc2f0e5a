"""The parametric analyser, which needs no engine."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import verify
from tests.sample_cases import command, merged, write_case
from verify.case.shipped_cases import shipped_cases
from verify.jobs.injection_analysis import analyse_injections


def example(keys=(), **changes):
    table = tomllib.loads(shipped_cases()["acquisition/stepwise-least-delta-v"].read_text(encoding="utf-8"))
    table["strategies"][0] |= {"model": "published"} | dict(keys)
    return merged(table, **changes)


def test_a_cell_is_the_papers_example():
    cell = analyse_injections(verify.load_case(example()), [3000], launch_days=1).squeeze()
    assert cell["duration_days"].values == pytest.approx([9.090, 9.051, 9.284, 9.284], abs=2e-3)
    assert cell["delta_v_m_s"].values == pytest.approx([1.557, 2.051, 1.557, 1.557], abs=1e-3)
    assert list(cell["target_tracks_east"]) == [-2] * 4
    # The node's rate goes as a^-3.5, for as long as it takes 3000 m of height to drift 209.8 km.
    assert cell["local_time_drift_s"].values == pytest.approx(-3.5 * 236.56 * 209.8 / 8.415 / 7177.93, rel=0.01)


def test_weekends_make_the_duration_depend_on_the_day_of_the_week():
    case = example(duration_days=25, operations={"days_without_burns": ["saturday", "sunday"]})
    days = analyse_injections(verify.load_case(case), [3000], launch_days=8, planners=["continuous-least-time"])[
        "duration_days"
    ]
    days = days.values.ravel()
    assert days[7] == pytest.approx(days[0]) and days.min() == pytest.approx(9.051, abs=2e-3) and days.max() > 10


def test_a_named_node_moves_with_the_launch_date():
    case = example(duration_days=150, ground_track={"reference_epoch": "2018-04-20T22:00:00"})
    cells = analyse_injections(verify.load_case(case), [3000], launch_days=2, planners=["continuous-least-delta-v"])
    assert np.all(cells["target_tracks_east"] % 27 == 0)
    # A day is 14 + 7/27 revolutions, so the place is 7 tracks further west or 20 further east: 4.123 days each.
    assert abs(np.diff(cells["duration_days"].values.ravel())[0]) / 4.123 in (
        pytest.approx(7, abs=0.02),
        pytest.approx(20, abs=0.02),
    )


def test_the_extended_model_pays_for_the_inclination():
    case = verify.load_case(example({"model": "extended"}, duration_days=40))
    cells = analyse_injections(case, [0, 0.02], "inclination_offset_deg", 1, ["stepwise-least-time"])
    assert cells["plane_delta_v_m_s"].values.ravel() == pytest.approx([0, 7452 * np.radians(0.02)], abs=0.25)


def test_the_command_writes_three_files_and_keeps_cells_without_a_plan(tmp_path):
    case = write_case(tmp_path, example({"delta_v_budget_m_s": 2}))
    outcome = command(
        "analyse", case, "--errors", 3000, 6000, 2, "--launch-days", 2, "--out", tmp_path / "out", "--json"
    )
    assert outcome.exit_code == 0
    table, dataset = pd.read_csv(tmp_path / "out" / "sweep.csv"), xr.load_dataset(tmp_path / "out" / "sweep.nc")
    assert len(json.loads(outcome.stdout)) == len(table) == dataset["duration_days"].size == 16
    refused = table[table["duration_days"].isna()]
    assert set(refused["semi_major_axis_offset_m"]) == {6000} and len(refused) == 8
    assert set(refused["limit"]) == {"delta_v_budget_m_s"}
    assert "the least that would do is 3.12" in refused["reason"].iloc[0]
    assert refused["reason"].iloc[0] in (tmp_path / "out" / "sweep.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--errors", 0, 1, 0], "at least one of each"),
        (["--errors", 0, "nan", 3], "is no range"),
        (["--errors", 0, 1e6, 2], "semi_major_axis_offset_m is 1000000"),
        (["--errors", 0, 1, 2, "--planner", "stepwise-least-tim"], "Did you mean stepwise-least-time?"),
        (["--errors", 0, 1, 2, "--vary", "mass_kg"], "not an injection error"),
    ],
)
def test_bad_requests_are_refused(arguments, message):
    outcome = command("analyse", "acquisition/stepwise-least-time", *arguments)
    assert outcome.exit_code == 2 and message in outcome.stderr
