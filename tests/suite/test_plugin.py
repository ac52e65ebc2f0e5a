"""The pytest plugin, as a team would use it."""

import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.sample_cases import burn, leo, merged, slot, write_case
from verify.api import single_case as jobs

GOOD = slot(name="team/good", burns=[burn(600, (0, 0.01, 0))])
ASTRAY = slot(name="astray", burns=[burn(60, (0, 1, 0))])
BASELINES = "--orbit-baselines", "kept"
BASELINE = Path("kept/team/good.json")


def cases(**tables):
    Path("cases").mkdir(exist_ok=True)
    for name, table in tables.items():
        write_case("cases", table, f"{name}.toml")


def outcomes():
    """What went wrong in each test, by its name."""
    tests = ElementTree.parse("junit.xml").iter("testcase")
    return {test.get("name"): "".join(f.text for f in test if f.tag in ("failure", "error")) for test in tests}


def run(*arguments):
    """In this process, which saves starting Java. So faulthandler must stay off."""
    plugins = "-p", "no:faulthandler", "-p", "no:cacheprovider", "-p", "no:hypothesispytest"
    return pytest.main([*plugins, "--junitxml", "junit.xml", "--import-mode", "importlib", *arguments])


def suite(*arguments):
    run("--orbit-cases", "cases", *arguments)
    return outcomes()


def test_each_case_is_a_test_that_honours_expect():
    cases(good=GOOD, astray=ASTRAY, caught=ASTRAY | {"name": "caught", "expect": "fail"}, missed=slot(expect="fail"))
    found = suite()
    assert (found["team/good"], found["caught"]) == ("", "")
    assert "the verdict is pass, but the case expects fail" in found["sample"]
    check = jobs.run(ASTRAY).check("longitude.containment")
    for text in (f"{check.name} FAILED: margin {check.margin:.4g} deg", check.first_violation_epoch.iso(3)):
        assert text in found["astray"]
    assert list(suite("-k", "caught")) == ["caught"]


def test_expecting_a_failure_excuses_no_refusal_crash_or_unmade_check(monkeypatch):
    unmade = [{"id": "R-7", "text": "Stay on the track.", "checks": ["ground_track.containment"]}]
    cases(boxless=leo(name="boxless", expect="fail"), unmade=slot(expect="fail", requirements=unmade))
    Path("cases/torn.toml").write_text('expect = "fail"\n[initial')
    found = suite()
    assert "nothing to check" in found["boxless"]
    assert "not valid TOML" in found["torn"]
    assert "none did" in found["sample"] and "R-7 is not checked" in found["sample"]
    cases(astray=ASTRAY | {"expect": "fail"})
    monkeypatch.setattr(jobs, "perform", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in suite("-k", "astray")["astray"]


def test_it_takes_only_what_it_is_pointed_at():
    cases(good=GOOD, pyproject={})
    write_case(".", {}, "settings.toml")
    assert run("cases") == pytest.ExitCode.NO_TESTS_COLLECTED
    assert list(suite()) == ["team/good"]
    Path("unit").mkdir()
    Path("pytest.ini").write_text("[pytest]\ntestpaths = unit\norbit_cases = cases\n")
    assert (run(), list(outcomes())) == (0, ["team/good"])
    Path("pytest.ini").write_text("[pytest]\norbit_cases = casse\n")
    assert run() == pytest.ExitCode.USAGE_ERROR


def test_a_class_needs_the_flag():
    cases(own=slot(strategies=[{"kind": "idle:Idle"}]))
    Path("cases/idle.py").write_text("import verify\nclass Idle:\n  def plan(self, _): return verify.Plan([])")
    assert "--allow-code" in suite()["sample"]
    assert suite("--allow-code") == {"sample": ""}


def test_a_projects_own_flags_are_not_taken_for_ours():
    cases(own=slot(strategies=[{"kind": "idle:Idle"}]))
    Path("cases/idle.py").write_text("import verify\nclass Idle:\n  def plan(self, _): return verify.Plan([])")
    Path("conftest.py").write_text(
        "def pytest_addoption(parser):\n"
        "    parser.addoption('--allow-code', action='store_true')\n"
        "    parser.addoption('--orbit-data', default='absent')\n"
    )
    assert "--allow-code" in suite("--allow-code")["sample"]
    assert suite("--orbit-verify-allow-code", "--orbit-data=absent-too") == {"sample": ""}


def test_an_unknown_engine_is_a_usage_error(capsys):
    assert run("--orbit-engine", "gmat") == pytest.ExitCode.USAGE_ERROR
    assert "Choose one of: orekit, ensemble" in capsys.readouterr().err


def test_control_characters_do_not_reach_the_terminal(capsys, monkeypatch):
    odd = "a\x1b[2J\x9b\u202eb"
    cases(astray=ASTRAY | {"name": f"astray {odd}"}, good=GOOD | {"name": f"good {odd}"}, refused=slot() | {odd: 1})
    suite(*BASELINES, "--orbit-accept", "-v")
    monkeypatch.setattr(jobs, "perform", lambda *_, **__: getattr(jobs, odd))
    suite("-k", "good")
    shown = capsys.readouterr().out
    for words in (": the verdict is fail", ": no baseline was found", " is not a known key", "'\n"):
        assert rf"a\x1b[2J\x9b\u202eb{words}" in shown
    assert not set("\x1b\x9b\u202e") & set(shown)


def test_a_case_with_an_absurd_key_is_collected_and_refused():
    cases()
    Path("cases/dotted.toml").write_text("a" + ".a" * 100_000 + " = 1")
    assert "nested more than 32 deep" in suite()["dotted"]


def test_a_baseline_is_missed_accepted_held_and_renewed(capsys):
    cases(good=GOOD)
    assert "no baseline was found" in suite(*BASELINES)["team/good"]
    assert not BASELINE.exists()
    assert suite(*BASELINES, "--orbit-accept") == suite(*BASELINES) == {"team/good": ""}
    stored = BASELINE.read_text()
    assert str(Path.cwd()) not in stored

    cases(good=GOOD | {"burns": [burn(600, (0, 0.01001, 0))]})
    difference = suite(*BASELINES)["team/good"]
    assert "total delta-v [m/s]: 0.01 -> 0.01001, by 1e-05 m/s" in difference
    assert "The case changed:\n  burns[0].delta_v_m_s" in difference
    assert "Unchanged: its files, the data, the engine, versions." in difference
    assert BASELINE.read_text() == stored
    capsys.readouterr()
    assert suite(*BASELINES, "--orbit-accept") == suite(*BASELINES) == {"team/good": ""}
    assert "0.01 -> 0.01001" in capsys.readouterr().out


def test_a_wrong_verdict_is_never_accepted():
    cases(astray=ASTRAY)
    assert "FAILED" in suite(*BASELINES, "--orbit-accept")["astray"]
    assert not Path("kept").exists()
    assert run("--orbit-cases", "cases", "--orbit-accept") == pytest.ExitCode.USAGE_ERROR


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<<<<<<< HEAD", "is not a baseline"),
        pytest.param("[" * 100_000, "is not a baseline", id="nested"),
        ('{"schema_version": 2}', "Upgrade"),
    ],
)
def test_a_baseline_that_cannot_be_read_fails_and_is_not_replaced(text, message):
    cases(good=GOOD)
    BASELINE.parent.mkdir(parents=True)
    BASELINE.write_text(text)
    assert message in suite(*BASELINES, "--orbit-accept")["team/good"]
    assert BASELINE.read_text() == text


def test_two_cases_cannot_share_a_baseline():
    cases(one=GOOD, other=GOOD | {"name": "Team/Good"})
    assert ["share the name" in text for text in suite(*BASELINES, "--orbit-accept").values()] == [True, True]


def test_the_fixture_judges_a_case_and_hands_over_its_result():
    cases(good=GOOD, astray=ASTRAY)
    Path("test_own.py").write_text(
        "def test_good(orbit_case): assert orbit_case('cases/good.toml').total_delta_v_m_s == 0.01\n"
        "def test_astray(orbit_case): orbit_case('cases/astray.toml')\n"
    )
    run("test_own.py", "--orbit-out", "reports")
    assert [bool(text) for text in outcomes().values()] == [False, True]
    assert json.loads(Path("reports/astray/result.json").read_text())["verdict"] == "fail"


@pytest.mark.slow(seconds=10)
def test_a_campaign_is_flown_whole_and_too_few_runs_meet_no_expectation():
    table = {"members": 4, "recheck_worst": 1, "recheck_random": 0, "per": "lifetime", "probability_percent": 30}
    enough = GOOD | {"campaign": table | {"dispersions": {"thrust_percent": {"sigma": 1}}}}
    enough["requirements"] = [{"id": "R-7", "checks": ["longitude.containment"]}]
    unjudged = enough | {"name": "unjudged", "requirements": [{"id": "R-8", "checks": ["longitude.agreement"]}]}
    few = merged(enough, name="few", expect="fail", campaign={"probability_percent": 99})
    cases(enough=enough, few=few, unjudged=unjudged)
    found = suite(*BASELINES, "--orbit-accept")
    assert (found["team/good"], BASELINE.exists()) == ("", True)
    assert "the verdict is too few runs" in found["few"]
    assert "the verdict is unproven" in found["unjudged"]
    assert "R-8 rests on longitude.agreement" in found["unjudged"]
    assert suite("-m", "not orbit_campaign") == {}


@pytest.mark.slow(seconds=15)
def test_under_xdist_with_pytests_own_defaults():
    """With faulthandler on, which must not report Java's signals as crashes."""
    cases(good=GOOD, astray=ASTRAY)
    options = "--orbit-cases", "cases", *BASELINES, "--orbit-accept", "-n", "2", "--junitxml", "junit.xml"
    done = subprocess.run([sys.executable, "-m", "pytest", *options], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr, outcomes()["team/good"]) == (1, "", "")
    assert "longitude.containment FAILED" in outcomes()["astray"]
    assert "baselines accepted" in done.stdout and BASELINE.exists()
