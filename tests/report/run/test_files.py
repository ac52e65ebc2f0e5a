"""The result files: what they hold, that they can be read again, and that they come whole or not at all."""

import errno
import hashlib
import json
import signal
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import verify
from tests.sample_cases import burn, command, repeat_orbit, slot, write_case
from verify.report.determination.fit_report import ESTIMATE_FILES
from verify.report.folder import LIST, write_files
from verify.report.run import files
from verify.report.run.files import require_usable, write_result
from verify.report.run.go_no_go_sheet import GO_NO_GO_FILES

BURNS = [burn(3600, (0.01, 0.002, 0.1), "VNC", planned_delta_i_deg=1e-5, label="a, b"), burn(9000, (0, -0.01, 0))]
CASES = {
    "leo": repeat_orbit(burns=BURNS, ground_track={"half_width_km": 3}, burn_model="finite"),
    "geo": slot(name="<b>R&D</b>", burns=BURNS),
}
COMMON = {"burns.csv", "prediction.csv", "trajectory.nc", "histories.nc", "report.html", "result.json", LIST}
COMMON |= {*GO_NO_GO_FILES}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The result of each case, and the folder of its files."""
    folders = {name: tmp_path_factory.mktemp(name) for name in CASES}
    return {name: (verify.run(CASES[name], out=folder), folder) for name, folder in folders.items()}


def contents(folder):
    return {path.name: path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() for path in folder.iterdir()}


def test_result_json_has_the_published_fields(runs):
    result, folder = runs["leo"]
    content = json.loads((folder / "result.json").read_text(), parse_constant=pytest.fail)
    assert content == result.to_dict()
    assert (content["schema_version"], content["case"], content["verdict"]) == (1, "sample", "pass")
    assert content.keys() >= {"total_delta_v_m_s", "figures", "warnings"}
    assert content["checks"][0].keys() >= {"name", "passed", "value", "limit", "unit", "first_violation_epoch"}
    assert content["burns"][0].keys() >= {"epoch", "delta_v_rtn_m_s", "duration_s", "propellant_kg"}
    assert content["final_state"].keys() >= {"epoch", "position_km", "velocity_km_s", "mass_kg", "longitude_deg"}
    assert {entry["set"] for entry in content["provenance"]["data"]} >= {"gravity", "earth_orientation"}


def test_nodes_csv_bears_out_the_verdict(runs):
    result, folder = runs["leo"]
    nodes = pd.read_csv(folder / "nodes.csv")
    assert list(nodes)[:4] == ["epoch_utc", "elapsed_s", "longitude_deg", "mean_local_time_h"]
    assert nodes["mean_local_time_h"].to_numpy() == pytest.approx(22, abs=1e-3)
    for quantity, column in (("ground_track", "ground_track_error_km"), ("local_time", "local_time_error_s")):
        flown, predicted = nodes[column], nodes[f"predicted_{column}"]
        assert result.check(f"{quantity}.containment").value == pytest.approx(flown.abs().max())
        assert result.check(f"{quantity}.agreement").value == pytest.approx((flown - predicted).abs().max())


@pytest.mark.parametrize("name", CASES)
def test_the_trajectory_reads_back_with_units(runs, name):
    result, folder = runs[name]
    dataset = xr.load_dataset(folder / "trajectory.nc")
    xr.testing.assert_equal(dataset, result.trajectory)
    assert all(variable.attrs["units"] for variable in dataset.data_vars.values())
    assert list(dataset.position_km[-1]) == pytest.approx(result.final_state["position_km"])


@pytest.mark.parametrize("name", CASES)
def test_burns_and_prediction_read_back_to_the_same_verdict(runs, name):
    result, folder = runs[name]
    own = {"burns": [], "burns_file": str(folder / "burns.csv"), "prediction_file": str(folder / "prediction.csv")}
    again = verify.run(CASES[name] | own)
    pd.testing.assert_frame_equal(again.burns, result.burns)
    assert again.final_state == result.final_state
    assert [check.value for check in again.checks] == pytest.approx([check.value for check in result.checks], abs=2e-5)
    assert all("prediction.csv" in check.message for check in again.checks if check.name.endswith("agreement"))


@pytest.mark.parametrize("name", CASES)
def test_the_case_in_the_provenance_runs_again_to_the_same_numbers(runs, name):
    content = json.loads((runs[name][1] / "result.json").read_text())
    assert verify.run(content["provenance"]["case"]).to_dict() == content


@pytest.fixture
def earlier(runs, tmp_path):
    """A folder with the result of the LEO case and a file of the user's."""
    write_result(runs["leo"][0], folder := tmp_path / "out")
    (folder / "notes.txt").write_text("mine")
    return folder


def test_a_new_result_replaces_all_of_the_earlier_one_and_nothing_else(runs, earlier):
    assert contents(earlier).keys() == COMMON | {"nodes.csv", "notes.txt"}
    write_result(runs["geo"][0], earlier)
    assert contents(earlier).keys() == COMMON | {"notes.txt"}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), verify.InputError)],
)
def test_a_write_that_stops_halfway_leaves_the_earlier_result(runs, earlier, monkeypatch, fault, raised):
    def render(result):
        raise fault

    before = contents(earlier)
    monkeypatch.setattr(files, "render", render)
    with pytest.raises(raised):
        write_result(runs["geo"][0], earlier)
    assert contents(earlier) == before


def on_moving(monkeypatch, target, act):
    """Act once, just before a file is moved to `target`."""
    move, pending = Path.replace, [act]

    def watched(source, to):
        if to == target and pending:
            pending.pop()()
        return move(source, to)

    monkeypatch.setattr(Path, "replace", watched)


def test_a_swap_that_fails_is_undone(runs, earlier, monkeypatch):
    def locked():
        raise PermissionError(errno.EACCES, "In use")

    before = contents(earlier)
    on_moving(monkeypatch, earlier / "report.html", locked)
    with pytest.raises(verify.InputError, match="In use"):
        write_result(runs["geo"][0], earlier)
    assert contents(earlier) == before


def test_ctrl_c_during_the_swap_waits_until_it_is_whole(runs, earlier, monkeypatch):
    on_moving(monkeypatch, earlier / "report.html", lambda: signal.raise_signal(signal.SIGINT))
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    with pytest.raises(KeyboardInterrupt):
        write_result(replace(runs["geo"][0], warnings=("new",)), earlier)
    signal.signal(signal.SIGINT, usual)
    assert contents(earlier).keys() == COMMON | {"notes.txt"}
    assert json.loads((earlier / "result.json").read_text())["warnings"] == ["new"]


def test_a_folder_named_like_a_result_file_is_never_removed(tmp_path):
    (tmp_path / "b.html").mkdir()
    (tmp_path / "b.html" / "notes.txt").write_text("mine")
    write_files(tmp_path, ["a.csv"], [("a.csv", "earlier")])
    with pytest.raises(verify.InputError, match=r"b\.html is not from an earlier result"):
        write_files(tmp_path, ["a.csv", "b.html"], [("a.csv", "new"), ("b.html", "new")])
    assert [(tmp_path / name).read_text() for name in ("a.csv", "b.html/notes.txt")] == ["earlier", "mine"]


def test_a_refused_run_leaves_the_earlier_result(earlier, tmp_path):
    before = contents(earlier)
    assert command("run", write_case(tmp_path, slot(duration_days=-1)), "--out", earlier).exit_code == 2
    assert contents(earlier) == before


def test_a_new_fit_never_replaces_the_covariance_that_its_case_reads(earlier):
    (earlier / "state.opm").touch()
    case = verify.load_case(repeat_orbit(errors={"knowledge": {"covariance_file": "out/state.opm"}}))
    with pytest.raises(verify.InputError, match="which the case reads"):
        require_usable(earlier, case, ESTIMATE_FILES, ESTIMATE_FILES)


def test_results_never_replace_the_users_input(earlier, tmp_path):
    with pytest.raises(verify.InputError, match="which the case reads"):
        verify.run(repeat_orbit(burns_file="out/burns.csv"), out=earlier)
    (tmp_path / "burns.csv").write_text("mine")
    with pytest.raises(verify.InputError, match="is not from an earlier result"):
        verify.run(slot(), out=tmp_path)
    with pytest.raises(verify.InputError, match="is not a writable folder"):
        verify.run(slot(), out=tmp_path / "burns.csv" / "below")


OWN = ("trajectory.oem", "burns.opm", "commands.csv", "go-no-go.html", "members.csv", "nodes.csv")


def test_a_second_run_removes_nothing_that_the_first_did_not_write(tmp_path):
    verify.run(slot(), out=tmp_path)
    for name in OWN:
        (tmp_path / name).write_text("mine")
    verify.run(slot(), out=tmp_path)
    assert [(tmp_path / name).read_text() for name in OWN] == ["mine"] * len(OWN)
    listed = json.loads((tmp_path / LIST).read_text())["sha256"]
    assert listed == {name: digest for name, digest in contents(tmp_path).items() if name not in (*OWN, LIST)}


def test_an_edited_file_stays_and_is_never_overwritten(runs, earlier):
    (earlier / "nodes.csv").write_text("edited")
    before = contents(earlier)
    with pytest.raises(verify.InputError, match=r"nodes\.csv has changed since it was written"):
        verify.run(CASES["leo"], out=earlier, progress=pytest.fail)
    assert contents(earlier) == before
    write_result(runs["geo"][0], earlier)
    assert (earlier / "nodes.csv").read_text() == "edited"


def test_a_link_is_the_users_even_if_it_leads_nowhere(tmp_path):
    (tmp_path / "report.html").symlink_to("elsewhere")
    with pytest.raises(verify.InputError, match="is not from an earlier result"):
        verify.run(slot(), out=tmp_path)


@pytest.mark.parametrize(
    ("text", "reason"), [("mine", "not a list of result files"), ('{"schema_version": 2}', "newer release")]
)
def test_a_list_that_cannot_be_read_is_refused(earlier, text, reason):
    (earlier / LIST).write_text(text)
    with pytest.raises(verify.InputError, match=reason):
        verify.run(slot(), out=earlier)
