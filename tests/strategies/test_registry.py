"""Finding a user's strategy, and what becomes of its faults."""

import json
from pathlib import Path

import pytest

import verify
from tests.sample_cases import command, slot, write_case

NUDGE = """
import verify

class Nudge:
    def __init__(self, size_m_s={size}):
        self.size = size_m_s

    def plan(self, situation):
        print("planning")
        return verify.Plan([verify.Burn(situation.epoch + 60, "RTN", (0, self.size, 0))])
"""


def case_beside(folder, source, **table):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(source)
    return write_case(folder, slot(strategies=[{"kind": "mine:Nudge"} | table]))


def test_a_class_beside_the_case_gets_its_keys_and_cannot_spoil_the_json(tmp_path):
    outcome = command(
        "run", case_beside(tmp_path / "team", NUDGE.format(size=0), size_m_s=0.02), "--json", "--allow-code"
    )
    content = json.loads(outcome.stdout)
    assert (outcome.exit_code, content["total_delta_v_m_s"]) == (0, 0.02)
    assert "planning" in outcome.stderr
    assert "mine.py" in [entry["file"] for entry in content["provenance"]["inputs"]]


@pytest.mark.parametrize(
    "arguments",
    [["run"], ["plan"], ["propagate"], ["assess", "--ephemeris", "flown.oem"], ["analyse", "--errors", 0, 1, 2]],
    ids=lambda arguments: arguments[0],
)
def test_without_the_flag_a_class_is_refused_before_it_is_imported(tmp_path, arguments):
    case = case_beside(tmp_path, "open('imported', 'w').close()" + NUDGE.format(size=0))
    outcome = command(*arguments, case)
    assert (outcome.exit_code, Path("imported").exists()) == (2, False)
    assert "strategies[0].kind is 'mine:Nudge'" in outcome.stderr
    assert "--allow-code" in outcome.stderr
    assert "--allow-code" not in command(*arguments, case, "--allow-code").stderr


def test_two_cases_may_each_have_a_module_of_the_same_name(tmp_path):
    cases = [case_beside(tmp_path / str(size), NUDGE.format(size=size)) for size in (0.01, 0.02)]
    assert [verify.plan(case, allow_code=True).total_delta_v_m_s for case in cases] == [0.01, 0.02]


def test_an_entry_point_gives_a_strategy_a_name(tmp_path, monkeypatch):
    (record := tmp_path / "site" / "team-1.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: team\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[orbit_verify.strategies]\nnudge = team_strategies:Nudge\n")
    (record.parent / "team_strategies.py").write_text(NUDGE.format(size=0.03))
    monkeypatch.syspath_prepend(record.parent)
    assert verify.plan(slot(strategies=[{"kind": "nudge"}])).total_delta_v_m_s == 0.03


@pytest.mark.parametrize(
    ("source", "table", "message"),
    [
        ("", {"kind": "absent:Nudge"}, "No module named 'absent'. Put the module beside the case file"),
        ("", {}, "has no attribute 'Nudge'"),
        ("class Nudge(", {}, "SyntaxError"),
        ("class Nudge: pass", {}, "it has no method plan(situation)"),
        (NUDGE.format(size=0), {"size": 1}, "unexpected keyword argument 'size'"),
        ("class Nudge:\n  def plan(self, situation):\n    1 / 0", {}, "mine.py, line 3"),
        ("class Nudge:\n  def plan(self, situation):\n    raise SystemExit(0)", {}, "raised SystemExit"),
        ("raise SystemExit(0)", {}, "raised SystemExit"),
        (NUDGE.format(size="float('nan')"), {}, "Give three finite numbers"),
    ],
)
def test_a_fault_in_the_class_is_bad_input(tmp_path, source, table, message):
    outcome = command("run", case_beside(tmp_path, source, **table), "--allow-code")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert "case.toml: strategies[0]" in outcome.stderr
    assert message in outcome.stderr
    assert "Traceback" not in outcome.stderr
