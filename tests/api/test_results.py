"""A result is opened again from its folder, plotted, compared, and shown in a notebook."""

import gzip
import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import verify
from propagators import InputError
from tests.case.test_python_values import OPM
from tests.jobs.campaign.toys import one_burn
from tests.report.samples import MARKUP, drifting, figures, low, marked_up, numbers, words
from tests.sample_cases import START, burn, leo, merged, repeat_orbit, slot
from tests.sample_neighbours import ahead, among
from verify.report.run.files import write_result

OUT = Path("out")
CASES = {
    "a burn that is a go": ("run", slot(burns=[burn(600, (0, 0.001, 0), label="-X")], spacecraft={"thrust_n": 1})),
    "a burn that is not verified": ("run", leo(burns=[burn(600, (0, 1, 0))], burn_effects={"tolerance_percent": 1})),
    "a tank that runs dry": ("run", slot(spacecraft={"propellant_kg": 0.1}, burns=[burn(20000, (0, 1, 0))])),
    "vectors and all latitudes": (
        "run",
        repeat_orbit(ground_track={"latitudes": "all"}, eccentricity={"half_width": 1e-4}, duration_days=0.3),
    ),
    "a plan": ("plan", repeat_orbit(burns=[burn(600, (0, 0.01, 0))])),
    "no box": ("propagate", leo()),
}


def report_again(result):
    result.write_report("again.html")
    return Path("again.html").read_text()


def assert_whole(opened, made):
    assert type(opened) is type(made) and opened.to_dict() == made.to_dict()
    pages = report_again(opened), (OUT / "report.html").read_text()
    assert len({re.sub(r"This page was made on [-\d: ]+", "", page) for page in pages}) == 1


@pytest.mark.parametrize(("job", "case"), CASES.values(), ids=CASES)
def test_a_stored_result_opens_as_the_one_that_made_it(job, case):
    made = getattr(verify, job)(case, engine="ensemble", out=OUT)
    opened = verify.load_result(OUT)
    assert_whole(opened, made)
    for name in ("burns", "nodes", "prediction", "lifetime_budget"):
        if (table := getattr(made, name)) is None:
            assert getattr(opened, name) is None
        else:
            pd.testing.assert_frame_equal(getattr(opened, name), table, check_exact=True)
    if job != "plan":
        xr.testing.assert_identical(opened.trajectory, made.trajectory)


def test_the_separations_are_drawn_again_without_the_neighbours_files():
    made = verify.run(among(ahead("east", 30, burns=[burn(600, (0, 0.005, 0))])), engine="ensemble", out=OUT)
    Path("east.toml").unlink()
    assert_whole(verify.load_result(OUT / "result.json"), made)


def test_it_opens_without_its_orbit_file_but_flies_again_only_with_it():
    (file := Path("start.opm")).write_text(OPM.format(epoch=START, mass=2000))
    case = slot(initial={"file": "start.opm", "frame": None, "position_km": None, "velocity_km_s": None})
    made = verify.run(merged(case, geo_box={"longitude_half_width_deg": 179}), engine="ensemble", out=OUT)
    file.rename("aside")
    opened = verify.load_result(OUT)
    assert_whole(opened, made)
    assert opened.case.identity.name == "SAMPLE"
    with pytest.raises(InputError, match=r"no file .*start\.opm"):
        verify.run(opened.case)
    Path("aside").rename(file)
    assert verify.run(opened.case, engine="ensemble").checks == made.checks


def test_a_long_history_is_stored_with_its_extremes():
    long, times = drifting()._comparisons[0], drifting().case.start.seconds + np.arange(200_001.0)
    flown = np.where(np.arange(len(times)) == 123_457, 0.07, 0.0)
    comparison = replace(long, times=times, flown=flown, predicted=0 * flown, furthest=None)
    write_result(replace(drifting(), _comparisons=(comparison, replace(comparison, quantity="latitude"))), OUT)
    stored = verify.load_result(OUT)._comparisons[0]
    assert len(stored.times) < 40_000 and stored.times[stored.flown.argmax()] == times[123_457]


@pytest.mark.parametrize("case", [one_burn(), one_burn(campaign={"sweep": {"spacecraft.propellant_kg": [0.7, 50]}})])
def test_a_stored_campaign_opens_as_the_one_that_made_it(case):
    made = verify.campaign(case, workers=0, out=OUT)
    shutil.rmtree(OUT / "batches")
    opened = verify.load_result(OUT)
    assert_whole(opened, made)
    pd.testing.assert_frame_equal(opened.members, made.members)
    assert opened.member(3).errors == made.member(3).errors


def test_a_stored_verdict_stands_whatever_todays_rules_would_say(monkeypatch):
    assert verify.campaign(one_burn(held_up_to_percent=-20), workers=0, out=OUT).verdict == "fail"
    monkeypatch.setattr("verify.jobs.campaign.statistics.Probability.verdict", lambda *_: "pass")
    assert verify.load_result(OUT).verdict == "fail"


def edited(change):
    write_result(drifting(), OUT)
    change(content := json.loads((OUT / "result.json").read_text()))
    (OUT / "result.json").write_text(json.dumps(content))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda content: content["checks"][0].update(passed=False),
            "verdict pass, but its checks give fail",
        ),
        (lambda content: content.update(schema_version=2), "reads up to 1. Upgrade"),
        (lambda content: content.pop("checks"), r"result\.json is not as orbit-verify wrote it"),
        (lambda content: content.update(job="determine"), "holds the result of `determine`"),
    ],
)
def test_a_result_that_cannot_be_trusted_is_refused(change, message):
    edited(change)
    with pytest.raises(InputError, match=message):
        verify.load_result(OUT)


@pytest.mark.parametrize("name", ["result.json", "trajectory.nc", "histories.nc"])
def test_a_file_that_is_cut_short_is_named(name):
    write_result(drifting(), OUT)
    (OUT / name).write_bytes((OUT / name).read_bytes()[:300])
    with pytest.raises(InputError, match=f"{name} is not as orbit-verify wrote it"):
        verify.load_result(OUT)


@pytest.mark.parametrize("saved_with", [{"sep": ";"}, {"decimal": ","}])
def test_a_table_that_a_spreadsheet_saved_again_is_named(saved_with):
    write_result(low(), OUT)
    low().nodes.to_csv(OUT / "nodes.csv", index=False, **saved_with)
    with pytest.raises(InputError, match=r"nodes\.csv is not as orbit-verify wrote it"):
        verify.load_result(OUT)


def test_a_campaigns_lives_must_be_there_and_of_a_known_format():
    verify.campaign(one_burn(campaign={"members": 2}), workers=0, out=OUT)
    (OUT / "lives.json.gz").write_bytes(gzip.compress(b'{"schema_version": 2}'))
    with pytest.raises(InputError, match="Upgrade it"):
        verify.load_result(OUT)
    (OUT / "lives.json.gz").unlink()
    with pytest.raises(InputError, match=r"lives\.json\.gz"):
        verify.load_result(OUT)


def test_files_that_were_edited_or_removed_are_named_in_a_warning():
    edited(lambda content: content["checks"][0].update(value=0.0))
    for name in ("trajectory.nc", "histories.nc", "report.html"):
        (OUT / name).unlink()
    opened = verify.load_result(OUT)
    warning = "Changed or removed since the result was stored: trajectory.nc, histories.nc, result.json."
    assert opened.trajectory is None and warning in words(report_again(opened))


def test_a_folder_without_a_result_points_to_those_in_it():
    write_result(drifting(), OUT / "first")
    with pytest.raises(InputError, match=r"out has no result\.json.*such as out.first"):
        verify.load_result(OUT)


def test_two_results_are_compared_in_what_came_out_and_what_went_in():
    narrow = drifting().case.replace({"burns[0].delta_v_m_s": [0, 0.2, 0]})
    table = drifting().compare(verify.run(narrow))
    assert list(table.loc["outcome", "verdict"]) == ["pass", "fail", None]
    assert table.loc["outcome", "total_delta_v_m_s"]["change"] == pytest.approx(0.1)
    assert table.loc["outcome", "failed checks"]["second"] == "longitude.containment"
    assert [name for part, name in table.index if part != "outcome"] == ["burns[0].delta_v_m_s"]


def test_a_plot_is_the_reports_own_and_is_found_by_quantity_or_title():
    result, page = low(), figures(report_again(low()))
    assert [len(figure.data) for figure in result.plots().values()] == list(map(len, page))
    flown = next(trace for trace in result.plot("local_time").data if trace.name == "flown")
    assert numbers(flown.y) == pytest.approx(result.nodes["local_time_error_s"], abs=1e-6)
    assert result.plot("mean elements") == result.plots()["Mean elements at the ascending nodes"]
    assert result.plot() == next(iter(result.plots().values()))
    with pytest.raises(KeyError, match=r"no plot tube, only: .*Ground-track error"):
        result.plot("tube")


def test_a_notebook_shows_the_verdict_with_what_was_not_judged_and_no_markup_of_the_users():
    assert "PASS" in drifting()._repr_html_() and "Not judged" in drifting()._repr_html_()
    assert MARKUP[:9] not in marked_up()._repr_html_()
    campaign = verify.campaign(one_burn(campaign={"members": 2}), workers=0)
    assert "TOO FEW RUNS" in campaign._repr_html_() and campaign.plot("latitude").data
