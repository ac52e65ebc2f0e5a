"""A campaign judges what a run judges, and claims no more than its members can show."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import verify
from propagators.identity import Identity
from propagators.orekit.writers import Opm, opm_text
from tests.jobs.campaign.toys import QUICK, SIDEREAL_DAY, one_burn, seesaw
from tests.report.samples import words
from tests.sample_cases import burn, command, merged, repeat_orbit, slot, write_case
from tests.verdict.plans import make_up, run, strategy
from verify.jobs.campaign.member_summary import Cycles
from verify.suite.expectations import Suite, Unexpected

LIFETIME = QUICK | {"members": 8, "probability_percent": 50, "per": "lifetime"}


def campaign(case, **options):
    return verify.campaign(case, workers=0, allow_code=True, **options)


def in_a_suite(case):
    return Suite(None, False, None, None, None, allow_code=True).judge(case, lambda note: None)


def test_a_burn_over_the_limit_fails_the_campaign():
    result = campaign(one_burn(100, operations={"max_burn_m_s": 0.5}, campaign=LIFETIME))
    assert (result.verdict, set(result.members["outcome"])) == ("fail", {"inside"})
    assert set(result.members["failed_checks"]) == {"constraint.largest_burn"}


def test_one_life_that_breaks_a_limit_is_enough():
    """Its second burn is 2 m/s and the error of the first, which is within 0.1 m/s."""
    result = campaign(seesaw(cycles=1, held_up_to_m_s=2, operations={"max_burn_m_s": 2.08}))
    assert 0 < result.cells[0].failing["constraint.largest_burn"] < 5
    assert result.verdict == "fail"


@pytest.mark.slow(seconds=4)
def test_so_does_a_broken_constraint():
    case = make_up(
        duration_days=1, constraints={"min_gap_s": 10_000}, campaign={"recheck_worst": 0, "recheck_random": 0}
    )
    assert "constraint.burn_gap in 1 of 1" in campaign(case).cells[0].judgement[1]


def test_a_life_that_leaves_its_box_after_the_run_is_outside():
    spread = {"dispersions": {"thrust_percent": {"sigma": 1}}}
    result = campaign(slot(burns=[burn(60, (0, 0.1, 0))], campaign=LIFETIME | spread))
    assert (result.verdict, set(result.members["failed_checks"])) == ("fail", {"look_ahead.longitude.containment"})


def test_the_periods_of_the_look_ahead_count():
    """Five quiet days, and then a burn that leaves the box for the last six of its seven."""
    spread = {
        "per": "period",
        "period_days": 1,
        "probability_percent": 80,
        "members": 40,
        "dispersions": {"thrust_percent": {"sigma": 1}},
    }
    result = campaign(slot(duration_days=5, burns=[burn(5 * 86400, (0, 0.1, 0))], campaign=LIFETIME | spread))
    assert (result.cells[0].lives[0].periods.outside, result.cells[0].lives[0].periods.counted) == (6, 12)
    assert result.verdict == "fail"


def test_a_look_ahead_that_a_strategy_cuts_short_is_said():
    text = campaign(seesaw(cycles=1, campaign=LIFETIME)).to_dict()["cells"][0]["basis"]["look_ahead"]["text"]
    assert "whose burns are not flown" in text


@pytest.mark.parametrize(
    ("held_up_to_percent", "check", "status", "verdict"),
    [
        (100, "latitude.containment", "met", "pass"),
        (-50, "latitude.containment", "not met", "fail"),
        (-50, "constraint.propellant", "met", "fail"),
        (100, "latitude.agreement", "not checked", "unproven"),
    ],
)
def test_requirements_are_judged(held_up_to_percent, check, status, verdict):
    changes = {"requirements": [{"id": "R", "checks": check}], "spacecraft": {"propellant_kg": 5}}
    result = campaign(one_burn(held_up_to_percent, campaign=LIFETIME, **changes))
    assert (result.to_dict()["cells"][0]["requirements"][0]["status"], result.verdict) == (status, verdict)


def adrift(**changes):
    """A metre of height drifts the slot 1.28e-5 deg a day, so the box holds 1000 m for the ten days."""
    box = {"longitude_half_width_deg": 0.128, "latitude_half_width_deg": None, "tolerance_deg": None}
    return merged(slot(duration_days=10, geo_box=box, campaign=LIFETIME | {"members": 200}), **changes)


def test_a_measured_start_is_dispersed_by_its_errors():
    result = campaign(adrift(errors={"knowledge": {"semi_major_axis_m": {"sigma": 1000}}}))
    assert (result.members["outcome"] == "inside").mean() == pytest.approx(2 * norm.cdf(1) - 1, abs=0.1)
    worst = result.members["margin_percent"].idxmin()
    alone = run(result.member(worst)).check("longitude.containment").value
    assert alone == pytest.approx(result.members["longitude_worst_deg"][worst], rel=1e-4)


def opm_with_a_covariance():
    """An error of speed dv changes the height by 2 a dv / v, so 0.0365 m/s is 1000 m."""
    start = run(slot(duration_days=1e-6)).provenance["initial_state"]
    position, velocity = (np.array(start[name]) * 1e3 for name in ("position_km", "velocity_km_s"))
    covariance = np.zeros((6, 6))
    covariance[3:, 3:] = np.outer(velocity, velocity) / (velocity @ velocity) * 0.0365**2
    return opm_text(
        Opm(Identity("SAT"), verify.Epoch.parse(start["epoch"]), position, velocity, {"mass_kg": 1000}, covariance)
    )


def test_so_is_one_whose_opm_has_a_covariance(tmp_path):
    (path := tmp_path / "state.opm").write_text(opm_with_a_covariance())
    members = campaign(adrift() | {"initial": {"file": str(path)}}).members
    assert (members["outcome"] == "inside").mean() == pytest.approx(2 * norm.cdf(1) - 1, abs=0.1)


def test_a_covariance_that_cannot_be_read_refuses_nothing_and_is_named(tmp_path):
    text = re.sub(r"(?m)^COV_REF_FRAME.*\n", "", opm_with_a_covariance())
    (path := tmp_path / "state.opm").write_text(re.sub(r"(?m)^CX_X", "COV_REF_FRAME = SEZ_ROTATING\nCX_X", text))
    start, unused = {"initial": {"file": str(path)}}, "the covariance of initial.file is not used"
    case = adrift(campaign={"members": 2, "dispersions": {"thrust_percent": {"sigma": 5}}})
    assert unused in " ".join(campaign(case | start).warnings)
    thruster = {"thrust_n": 10, "isp_s": 300}
    result = run(slot(spacecraft=thruster, burns=[burn(3600, (0, 0, 0.01))]) | start)
    assert (result.verdict, result.decision) == ("pass", "not verified")
    assert unused in dict(result.not_judged)["chance.containment"]


def test_the_planner_is_given_the_stated_start_and_not_the_true_one():
    case = slot(errors={"knowledge": {"semi_major_axis_m": {"sigma": 1000}}, "uncertain_start": True})
    result = run(case)
    assert result.check("longitude.containment").value > 1e-3
    assert list(result.prediction["longitude_deg"]) == pytest.approx(
        list(run(slot()).prediction["longitude_deg"]), abs=1e-6
    )


@pytest.mark.slow(seconds=3)
def test_a_start_known_to_two_kilometres_fails_two_kilometres_from_the_edge():
    uncertain = {"errors": {"knowledge": {"semi_major_axis_m": {"sigma": 2000}}}, "constraints": None}
    required = LIFETIME | {"members": 16, "probability_percent": 95, "recheck_worst": 0}
    assert campaign(make_up(**uncertain, campaign=required)).verdict == "fail"


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "unproven"),
        ({"planning": {"weather": "observed"}}, "pass"),
        ({"campaign": {"dispersions": {"weather": {"first": "1990-01-01", "last": "2005-01-01"}}}}, "pass"),
    ],
)
def test_a_campaign_in_one_smooth_forecast_is_unproven(changes, verdict):
    spread = {"dispersions": {"density_percent": {"within": 20}}}
    case = repeat_orbit(
        duration_days=0.2, initial={"epoch": "2035-01-01"}, forces={"drag": "nrlmsise00"}, campaign=LIFETIME | spread
    )
    result = campaign(merged(case, **changes), out="out")
    assert result.verdict == verdict
    knew = "The planner knew the flown weather" in words(Path("out/report.html").read_text(encoding="utf-8"))
    assert knew == ("campaign" not in changes)


def test_a_period_of_two_cycles_fails_as_often_as_either_does():
    """A tenth of the cycles leave the box."""
    spread = {"members": 150, "per": "period", "period_days": 2 * SIDEREAL_DAY / 86400, "recheck_worst": 0}
    found = campaign(seesaw(cycles=4, campaign=spread)).cells[0].probabilities
    assert found.keys() == {"lifetime", "cycle", "period"}
    assert found["period"].inside / 150 == pytest.approx(0.9**2, abs=0.1)


def test_periods_are_counted_whole_with_the_stays_outside_at_their_ends():
    def counted(*outside, reached=30.0):
        periods = Cycles.of_periods(10, np.array(outside, float).reshape(-1, 2), 0, reached, None)
        return periods.outside, periods.counted

    assert [counted(), counted((0, 1)), counted((9, 11)), counted((31, 32))] == [(0, 3), (1, 3), (2, 3), (1, 3)]
    assert [counted(reached=35.0), counted((33, 34), reached=35.0)] == [(0, 3), (1, 4)]


def test_many_short_cycles_do_not_prove_what_weekly_ones_would_not(tmp_path):
    """Daily cycles hold nine times in ten, but a week of them only every other time."""
    case = write_case(tmp_path, seesaw(cycles=7, campaign={"members": 60, "probability_percent": 70}))
    outcome = command("campaign", case, "--workers", 0, "--allow-code", "--out", "out")
    assert json.loads(Path("out/result.json").read_text())["verdict"] == "unproven"
    for text in ("But the cycles are short", "Per lifetime, ", "days, one drawn from each life"):
        assert text in outcome.stdout
    assert " 5 % " in outcome.stdout and " 1 % " not in outcome.stdout


def test_a_crash_is_not_the_failure_that_a_case_expects():
    case = one_burn(expect="fail", strategies=[strategy("Broken")], campaign=LIFETIME)
    assert campaign(case).verdict == "fail"
    assert "8 members crashed" in campaign(case).surprises[0]


@pytest.mark.slow(seconds=20)
def test_a_suite_holds_each_cell_to_its_own_expectation():
    sweep = {"sweep": {"burns[0].delta_v_m_s[2]": [1, 2]}}
    case = one_burn(50, expect="fail", campaign=LIFETIME | sweep)
    assert in_a_suite(merged(case, campaign={"expect": ["pass", "fail"]})).verdict == "fail"
    with pytest.raises(Unexpected, match="the verdict of cell 0 is pass, but it expects fail"):
        in_a_suite(merged(case, campaign={"expect": ["fail", "fail"]}))
    with pytest.raises(Unexpected, match="members crashed"):
        in_a_suite(one_burn(expect="fail", strategies=[strategy("Broken")], campaign=LIFETIME))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [({"expect": ["pass", "fail"]}, "but there are 1 cells"), ({"period_days": 1}, "longer than the run")],
)
def test_refusals(keys, reason):
    with pytest.raises(verify.InputError, match=reason):
        campaign(one_burn(campaign=keys))
