"""Whole campaigns in this process, on toys whose outcome is known in closed form."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, norm

import verify
from propagators.ensemble import EnsemblePropagator
from tests.jobs.campaign.toys import SIDEREAL_DAY, Sharing, one_burn, seesaw, tilt_deg
from tests.sample_cases import burn, merged, repeat_orbit, slot
from verify.comparators.check import Check
from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.member_monitor import MemberMonitor
from verify.jobs.campaign.member_summary import Cycles, Excursion, MemberSummary
from verify.jobs.campaign.rechecks import Recheck, close_calls


def campaign(case, **options):
    return verify.campaign(case, workers=0, allow_code=True, **options)


def likely(inside, trials, probability):
    low, high = binom.interval(0.999, trials, probability)
    return low <= inside <= high


@pytest.fixture(scope="module")
def nine_in_ten():
    dispersions = {"thrust_percent": {"sigma": 10}, "timing_s": {"within": 30}}
    return campaign(
        one_burn(10 * norm.ppf(0.9), campaign={"members": 640, "probability_percent": 80, "dispersions": dispersions})
    )


@pytest.mark.slow(seconds=8)
def test_a_normal_thrust_error_fails_as_often_as_its_distribution_says(nine_in_ten):
    members, found = nine_in_ten.members, nine_in_ten.cells[0].probabilities["lifetime"]
    assert members.latitude_worst_deg.to_numpy() == pytest.approx(
        tilt_deg(1) * (1 + members.drawn_thrust_percent / 100),
        abs=1e-4,  # polar motion tilts the orbit that starts at rest
    )
    assert members.delta_v_m_s.to_numpy() == pytest.approx(1 + members.drawn_thrust_percent / 100)
    assert found.trials == 640
    assert found.inside == (members.margin_percent >= 0).sum()
    assert likely(found.inside, 640, 0.9)
    assert nine_in_ten.verdict == "pass"
    assert all(check.passed for check in nine_in_ten.checks)


def test_the_dispersion_that_drives_the_failures_is_named(nine_in_ten):
    thrust, timing = nine_in_ten.cells[0].summary["drivers"]["per_life"]
    assert (thrust["source"], thrust["by"], thrust["significant"]) == ("thrust_percent", "value", True)
    assert thrust["correlation"] == pytest.approx(-1, abs=1e-3)
    assert not timing["significant"]


def test_orekit_flies_the_worst_member_and_the_narrowest_escape(nine_in_ten):
    members = nine_in_ten.members
    expected = [members.margin_percent.idxmin(), members.margin_percent[members.outcome == "inside"].idxmin()]
    assert [recheck.member for recheck in nine_in_ten.cells[0].rechecks] == expected


def test_the_envelope_holds_every_extreme(nine_in_ten):
    for life in nine_in_ten.cells[0].lives:
        box = life.boxes["latitude"]
        assert np.nanmax(np.abs(life.envelopes["latitude"])) == pytest.approx(box.worst / box.limit, abs=1e-4)


@pytest.mark.slow(seconds=6)
def test_independent_cycles_give_the_probabilities_per_cycle_and_per_lifetime():
    result = campaign(seesaw(campaign={"members": 320, "probability_percent": 99}))
    summary = result.cells[0].summary
    assert likely(summary["probability"]["per_cycle"]["inside"], 320, 0.9)
    assert likely(summary["probability"]["per_lifetime"]["inside"], 320, 0.9**5)
    assert summary["all_cycles"]["counted"] == 1600
    assert likely(summary["all_cycles"]["inside"], 1600, 0.9)
    assert summary["percentiles"]["cycle_days"]["50"] == pytest.approx(SIDEREAL_DAY / 86400, abs=1e-5)
    assert result.verdict == "fail"


def test_the_noise_that_drives_the_failures_is_named():
    errors = {"each_burn": {"timing_s": {"within": 0.5}}}
    result = campaign(seesaw(errors=errors, campaign={"members": 16, "driver_members": 16}))
    size, timing = result.cells[0].summary["drivers"]["per_event"]
    assert (size["source"], size["significant"], size["failed_without"]) == ("each_burn.size_m_s", True, 0)
    # The largest of five draws within 0.1 is 0.1 * 4/6 on average, with a deviation of 0.028.
    assert size["margin_gain_percent"] == pytest.approx(100 * 0.1 * 4 / 6 / 1.08, abs=3 * 2.8 / 4)
    assert timing["margin_gain_percent"] == pytest.approx(0, abs=0.01)


def test_too_few_runs_is_no_pass_and_the_number_named_is_one():
    case = one_burn(100, campaign={"members": 10, "probability_percent": 90})
    few = campaign(case)
    assert few.verdict == "too few runs"
    assert few.cells[0].members_needed["to_pass_without_more_failures"] == math.ceil(math.log(0.05, 0.9)) == 29
    assert [campaign(case, members=members).verdict for members in (28, 29)] == ["too few runs", "pass"]


def test_without_the_recheck_there_is_no_pass():
    result = campaign(one_burn(100, campaign={"recheck_worst": 0, "recheck_random": 1}))
    assert result.verdict == "unproven"
    assert not all(check.passed for check in result.checks)


def test_a_dispersion_that_changes_nothing_proves_no_probability():
    dispersions = {"thrust_percent": None, "density_percent": {"within": 20}}
    result = campaign(one_burn(100, campaign={"dispersions": dispersions}))
    assert result.verdict == "unproven"
    assert result.to_dict()["cells"][0]["probability"] is None


def test_an_engine_that_flatters_the_members_fails_the_campaign(monkeypatch):
    honest = EnsemblePropagator.propagate

    def flattering(self, legs, progress=None):
        return honest(self, [replace(leg, burns=tuple(map(halved, leg.burns))) for leg in legs], progress)

    def halved(planned):
        return replace(planned, delta_v=tuple(np.array(planned.delta_v) / 2))

    monkeypatch.setattr(EnsemblePropagator, "propagate", flattering)
    result = campaign(one_burn(-20))
    failed = {check.name for check in result.checks if not check.passed}
    assert (result.cells[0].outcomes["inside"], result.verdict) == (20, "fail")
    assert failed >= {"cross_check.latitude.agreement", "cross_check.latitude.containment"}
    assert any("less margin than the engines differ by" in warning for warning in result.warnings)


def test_a_pass_that_rests_on_less_margin_than_the_engines_differ_by_is_unproven(monkeypatch):
    honest = EnsemblePropagator.propagate

    def slightly_off(self, legs, progress=None):
        flights = honest(self, legs, progress)
        for flown in flights:
            flown.samples.position[1:-1, 2] += 300  # 0.0004 deg of latitude, which the cross-check allows
        return flights

    monkeypatch.setattr(EnsemblePropagator, "propagate", slightly_off)
    result = campaign(one_burn(3, campaign={"dispersions": {"thrust_percent": {"sigma": 0.01}}}))
    assert all(check.passed for recheck in result.cells[0].rechecks for check in recheck.checks)
    assert result.cells[0].outcomes["inside"] == 20
    assert (result.verdict, len(result.cells[0].close_calls)) == ("unproven", 19)


def test_a_summary_that_is_not_the_members_flight_fails_the_campaign(monkeypatch):
    honest = MemberMonitor._judge
    monkeypatch.setattr(MemberMonitor, "_judge", lambda self, c: honest(self, replace(c, flown=c.flown / 2)))
    result = campaign(one_burn(-20))
    assert [check.name for check in result.checks if not check.passed] == ["cross_check.reproduction"]
    assert result.verdict == "fail"


def test_a_member_whose_strategy_crashes_is_counted_and_the_others_fly_on():
    biased = {"errors": None, "campaign": {"dispersions": {"delta_v_m_s": {"within": 0.1}}}, "held_up_to_m_s": 2}
    result = campaign(seesaw(3, strategy={"gives_up_above_m_s": 1.05}, **biased))
    members, summary = result.members, result.cells[0].summary
    crashed = members.outcome == "crashed"
    assert crashed.tolist() == (members.drawn_delta_v_m_s > 0.05).tolist()
    assert 0 < crashed.sum() == len(summary["unfinished"])
    assert all("ZeroDivisionError: planted" in reason for reason in members.reason[crashed])
    for found in result.cells[0].probabilities.values():
        assert (found.inside, found.trials) == (20 - crashed.sum(), 20)
    assert (summary["all_cycles"]["counted"], summary["all_cycles"]["inside"]) == (60, 3 * (20 - crashed.sum()))
    assert result.to_dict()["cells"][0]["percentiles"]["margin_percent"]["0"] is None


@pytest.mark.parametrize(("fault", "outcome"), [("raises", "crashed"), ("NaN", "unfinished")])
def test_a_fault_of_the_engine_costs_only_the_members_that_meet_it(monkeypatch, fault, outcome):
    honest = EnsemblePropagator.propagate

    def faulty(self, legs, progress=None):
        flights = honest(self, legs, progress)
        for leg, flown in zip(legs, flights, strict=True):
            if leg.burns and leg.burns[0].size > 1.05:
                if fault == "raises":
                    raise FloatingPointError("planted")
                flown.samples.position[-3] = np.nan
        return flights

    monkeypatch.setattr(EnsemblePropagator, "propagate", faulty)
    members = campaign(one_burn(100)).members
    assert members.outcome.tolist() == np.where(members.drawn_thrust_percent > 5, outcome, "inside").tolist()
    assert outcome in members.outcome.tolist()


def test_an_empty_tank_is_never_inside():
    load = 1000 * -math.expm1(-1.05 / (220 * 9.80665))
    members = campaign(one_burn(100, spacecraft={"propellant_kg": load})).members
    assert members.outcome.tolist() == np.where(members.drawn_thrust_percent > 5, "unfinished", "inside").tolist()
    assert "The tank is empty" in members.reason.max()


def test_a_life_without_a_node_is_never_inside():
    case = repeat_orbit(duration_days=0.01, campaign={"sweep": {"spacecraft.mass_kg": [900]}})
    case["initial"] = {"epoch": case["initial"]["epoch"], "frame": "EME2000"}
    case["initial"] |= {"position_km": [0, 0, 7158], "velocity_km_s": [7.46, 0, 0]}
    result = campaign(case)
    assert (result.verdict, result.members.outcome.tolist()) == ("fail", ["unfinished"])


def test_a_plain_sweep_judges_each_cell_and_claims_no_probability():
    sweep = {"burns[0].delta_v_m_s[2]": [0.9, 1.2], "geo_box": {"latitude_half_width_deg": [tilt_deg(1), tilt_deg(2)]}}
    case = merged(one_burn(), campaign=None) | {"campaign": {"sweep": sweep}}
    content = campaign(case).to_dict()
    assert [cell["verdict"] for cell in content["cells"]] == ["pass", "pass", "fail", "pass"]
    assert {(cell["members"], cell["probability"]) for cell in content["cells"]} == {(1, None)}
    assert content["verdict"] == "fail"
    assert [check["name"] for check in content["checks"] if not check["passed"]] == [
        "cells[2].latitude.containment",
        "cells[2].look_ahead.latitude.containment",
    ]


def test_the_cells_of_a_sweep_get_the_same_draws_and_their_own_verdicts():
    result = campaign(one_burn(50, campaign={"sweep": {"burns[0].delta_v_m_s[2]": [1, 2]}}))
    small, large = (table.latitude_worst_deg.to_numpy() for _, table in result.members.groupby("cell"))
    assert large == pytest.approx(2 * small, 1e-3)
    assert [cell.judgement[0] for cell in result.cells] == ["pass", "fail"]


def test_what_a_campaign_leaves_unjudged_is_said():
    result = campaign(one_burn(100, geo_box={"tolerance_deg": 1e-9}, burn_effects={"tolerance_percent": 1}))
    reasons = dict(result.not_judged)
    assert all("only `run`" in reasons[name] for name in ("latitude.agreement", "delta_a.agreement"))
    assert reasons["longitude.containment"] == "the case sets no limit"


@pytest.mark.parametrize(
    "case",
    [
        repeat_orbit(duration_days=2, burns=[burn(3600, (0, 0.05, 0))], eccentricity={"half_width": 1e-3}),
        # It drifts once round the Earth, through several chunks of samples.
        slot(duration_days=130, burns=[burn(3600, (0, 9, 1))], geo_box={"half_cone_deg": 0.06}),
    ],
    ids=["leo", "geo"],
)
def test_a_members_summary_is_what_run_finds(case):
    spread = {"members": 3, "probability_percent": 50, "per": "lifetime", "recheck_worst": 0, "recheck_random": 0}
    result = campaign(merged(case, campaign=spread | {"dispersions": {"thrust_percent": {"sigma": 3}}}))
    life, alone = result.cells[0].lives[2], verify.run(result.member(2), engine="ensemble")
    checks = {check.name.removesuffix(".containment"): check for check in alone.checks if "containment" in check.name}
    assert life.passed == {f"{name}.containment": check.passed for name, check in checks.items()}
    assert life.delta_v == pytest.approx(alone.total_delta_v_m_s)
    for name, box in life.boxes.items():
        first = checks[name].first_violation_epoch
        assert box.worst == pytest.approx(checks[name].value, 1e-4)
        assert box.first_violation_time == (first and pytest.approx(first.seconds, abs=120))


def counting(**keys):
    strategy = {"kind": "tests.jobs.campaign.toys:Counting"} | keys
    return one_burn(100, strategies=[strategy], campaign={"members": 6, "recheck_worst": 0})


@pytest.mark.parametrize("locked", [False, True])
def test_each_member_has_a_strategy_of_its_own(locked):
    members = campaign(counting(locked=locked)).members
    assert members.delta_v_m_s.tolist() == pytest.approx(1.25 * (1 + members.drawn_thrust_percent / 100))


@pytest.mark.parametrize("engine", ["ensemble", "orekit"])
def test_a_strategy_that_carries_state_from_member_to_member_fails(monkeypatch, tmp_path, engine):
    monkeypatch.setattr(Sharing, "looks", 0)
    monkeypatch.chdir(tmp_path)
    case = one_burn(-20, burns=None, strategies=[{"kind": "tests.jobs.campaign.toys:Sharing"}])
    result = campaign(case, engine=engine, out="out")
    assert result.cells[0].outcomes["inside"] >= 18
    assert "cross_check.reproduction" in result.cells[0].judgement[1]
    assert result.verdict == "fail"


def test_a_crashed_member_stays_down_while_its_batch_flies_on():
    members = campaign(counting(stumbles=True)).members
    crashed = members[members.outcome == "crashed"]
    assert 0 < len(crashed) < len(members)
    assert crashed.delta_v_m_s.tolist() == pytest.approx(1 + crashed.drawn_thrust_percent / 100)


def test_no_pass_per_cycle_while_too_few_of_all_cycles_are_inside():
    def life(member, cycles, outside):
        counted = Cycles(cycles, outside, outside / cycles, np.ones(cycles))
        return MemberSummary(member, "outside" if outside else "inside", cycles=counted, final_state=[member])

    case = verify.load_case(seesaw(campaign={"probability_percent": 90}))
    calm, stormy = [life(n, 2, 0) for n in range(180)], [life(n, 200, 40) for n in range(180, 200)]
    cell = Cell({}, case, False, [], calm + stormy)
    assert cell.probabilities["cycle"].verdict(0.9) == "pass"
    assert cell.judgement[0] == "unproven"
    assert "of all 4360 cycles only 3560 are inside" in cell.judgement[1]


def test_a_close_call_on_eccentricity_is_one_too():
    worst = (9.0e-5, 9.6e-5, 9.4e-5)
    lives = [
        MemberSummary(n, "inside", boxes={"eccentricity": Excursion(e, 1e-4, "1", 0, None)})
        for n, e in enumerate(worst)
    ]
    again = Recheck(0, "random", (Check("cross_check.eccentricity.containment", True, 9.5e-5, 1e-4, "1"),))
    assert close_calls(lives, [again]) == [1]


FEW = {"members": 2, "recheck_worst": 0}
ON_REFERENCE = {"on_reference": True, "frame": None, "position_km": None, "velocity_km_s": None}
NOISES = {"each_burn": {"timing_s": {"sigma": 1}}, "knowledge": {"longitude_deg": {"sigma": 1}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"campaign": {"dispersions": {"density_percent": {"sigma": 9}}}}, "of campaign.dispersions.density_percent."),
        ({"campaign": {"dispersions": {"reflectivity_percent": {"sigma": 9}}}}, "There is no radiation pressure"),
        (
            {"burns": None, "errors": NOISES | {"knowledge": None}},
            "of campaign.dispersions.thrust_percent, errors.each_burn.timing_s.",
        ),
        ({"errors": NOISES, "initial": ON_REFERENCE}, "No strategy looks at the orbit"),
        ({"integrator": {"max_step_s": 10}}, "does not read [integrator]"),
        (
            {"strategies": [{"kind": "tests.jobs.campaign.toys:Arriving"}], "boxes_apply_from": "arrival"},
            "with 0.1 of 0.3 days left",
        ),
    ],
)
def test_what_the_verdict_does_not_cover_is_said(changes, words):
    case = one_burn(100, campaign=FEW)
    assert not campaign(case).warnings
    (warning,) = campaign(merged(case, **changes)).warnings
    assert words in warning


def test_only_members_that_fly_in_predicted_weather_are_warned_of_it():
    case = one_burn(100, burns=None, initial={"epoch": "2035-01-01"}, forces={"drag": "nrlmsise00"}, campaign=FEW)
    history = {"dispersions": {"weather": {"first": "1990-01-01", "last": "2005-01-01"}}}
    warned = ["Space weather" in str(campaign(each).warnings) for each in (case, merged(case, campaign=history))]
    assert warned == [True, False]
