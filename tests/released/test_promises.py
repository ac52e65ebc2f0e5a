"""The two promises: what each release offered keeps working, and what it stored still opens.

A folder here is named after a release's commit, and holds that release's own output. Nothing in it is ever renewed.
"""

import importlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import verify
from tests.report.samples import numbers, words
from tests.sample_cases import merged, slot
from verify.inputs.nested import leaves

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


def python(folder, *words):
    done = subprocess.run([sys.executable, *words], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow(seconds=10)
def test_every_name_argument_key_flag_and_case_is_still_offered(release):
    offered = set((release / "offered.txt").read_text().splitlines())
    assert offered and offered - set(python(release, "offered.py").splitlines()) == set()


def test_the_import_paths_that_its_manual_shows_still_work(release):
    for module, *names in map(str.split, (release / "imports.txt").read_text().splitlines()):
        assert set(names) <= set(dir(importlib.import_module(module))), module


def test_no_package_hides_a_public_name():
    """Importing `verify.plan` as a package would replace the function of that name."""
    assert not {path.stem for path in Path(verify.__file__).parent.iterdir()} & set(verify.__all__)


@pytest.mark.slow(seconds=20)
def test_a_users_program_still_runs(release):
    python(release, "program.py")


@pytest.mark.slow(seconds=20)
def test_its_baselines_still_hold(release):
    assert "2 passed" in python(release, "-m", "pytest", "--orbit-cases", "cases", "--orbit-baselines", "baselines")


@pytest.mark.slow(seconds=11)
def test_a_stored_run_can_be_flown_again_from_its_files(release):
    folder = release / "results" / "run"
    stored = json.loads((folder / "result.json").read_text())
    files = {"burns_file": str(folder / "burns.csv"), "prediction_file": str(folder / "prediction.csv")}
    again = verify.run(merged(stored["provenance"]["case"], burns=None, **files))
    assert again.verdict == stored["verdict"] == "pass"
    assert again.final_state["position_km"] == pytest.approx(stored["final_state"]["position_km"], abs=0.005)
    assert stored.keys() <= again.to_dict().keys()
    assert set(pd.read_csv(folder / "nodes.csv")) <= set(again.nodes)
    assert set(xr.load_dataset(folder / "trajectory.nc").variables) <= set(again.trajectory.variables)


@pytest.mark.parametrize("name", ["commands.csv", "commands.json"])
def test_stored_commands_still_give_their_burns(release, name):
    folder = release / "results" / "commands"
    table = json.loads((folder / "result.json").read_text())["provenance"]["case"]
    state = str(verify.load_case(table["name"]).initial.file)
    case = merged(table, initial={"file": state}, propulsion={"commands_file": str(folder / name)})
    assert verify.run(case, engine="ensemble").verdict == "pass"


def test_a_stored_campaign_is_reproduced(release):
    folder = release / "results" / "campaign"
    stored, members = json.loads((folder / "result.json").read_text()), pd.read_csv(folder / "members.csv")
    case = merged(stored["provenance"]["case"], campaign={"recheck_worst": 0, "recheck_random": 0})
    again = verify.campaign(case, workers=0)
    assert set(members) <= set(again.members) and stored.keys() <= again.to_dict().keys()
    assert list(again.members["margin_percent"]) == pytest.approx(list(members["margin_percent"]), abs=0.01)


@pytest.mark.parametrize("name", ["run", "commands", "campaign"])
def test_a_new_run_into_its_folder_loses_nothing(release, name):
    """It kept no list, so what it wrote is moved aside, and the user's files of like names stay."""
    folder = release / "results" / name
    stored = {path.name: path.read_bytes() for path in folder.iterdir()}
    own = [folder / each for each in ("trajectory.oem", "burns.opm", "go-no-go.html")]
    for path in own:
        path.write_text("ORIGINATOR = ORBIT-VERIFY")
    verify.run(slot(), out=folder)
    assert {path.name: path.read_bytes() for path in (folder / "earlier-result-1").iterdir()} == stored
    assert {path.read_text() for path in own} == {"ORIGINATOR = ORBIT-VERIFY"}


@pytest.mark.parametrize("name", ["run", "commands", "campaign"])
def test_a_stored_result_opens_whole_with_a_warning_of_its_age(release, name):
    folder = release / "results" / name
    stored, opened = json.loads((folder / "result.json").read_text()), verify.load_result(folder)
    again = dict(leaves(opened.to_dict()))
    assert [key for key, value in leaves(stored) if again.get(key, "absent") != value] == ["warnings"]
    assert "release 0.1" in opened.warnings[0]
    for file in folder.glob("*.csv"):
        if file.stem != "commands":
            table = pd.read_csv(file).dropna(axis="columns", how="all")
            pd.testing.assert_frame_equal(getattr(opened, file.stem)[table.columns], table)
    opened.write_report("again.html")
    assert "PASS" in words(Path("again.html").read_text())


def test_a_stored_run_is_drawn_from_its_tables(release):
    opened = verify.load_result(release / "results" / "run")
    flown = next(trace for trace in opened.plot("ground_track").data if trace.name == "flown")
    assert abs(numbers(flown.y)).max() == pytest.approx(opened.check("ground_track.containment").value)
