"""Each member of a campaign has neighbours of its own, and fails if it comes too close to one."""

from dataclasses import replace
from pathlib import Path

import pytest

import verify
from tests.sample_cases import burn, merged
from tests.sample_neighbours import ahead, among, listed
from verify.jobs.campaign.batch import fly_batch
from verify.jobs.campaign.fingerprint import fingerprint
from verify.jobs.campaign.members import member_case, member_cases
from verify.jobs.campaign.rechecks import Recheck, close_calls
from verify.report.campaign.files import write_members
from verify.simulation.setup import Setup

LEAST = "separation.least"
CAMPAIGN = {"members": 12, "probability_percent": 90, "per": "lifetime", "recheck_worst": 0, "recheck_random": 0}
# In a day the burn takes a satellite 5.2 km west, give or take a fifth.
UNSURE = {"burns": [burn(0, (0, 0.02, 0))], "campaign": {"dispersions": {"thrust_percent": {"sigma": 20}}}}


def cell_of(case):
    return Setup.of(verify.load_case(case), None, "ensemble")


def test_members_fail_where_a_random_neighbour_comes_too_close():
    result = verify.campaign(among(ahead("east", 10.5, **UNSURE), campaign=CAMPAIGN), workers=0)
    lives = result.members
    too_close = lives["least_separation_km"] < 5
    assert result.verdict == "fail"
    assert 0 < too_close.sum() == result.cells[0].failing[LEAST] < 12
    assert ((lives["outcome"] == "outside") == too_close).all()
    assert ((lives["margin_percent"] < 0) == too_close).all()
    (saved,) = write_members([result.member(3)], Path("saved"))
    alone = verify.run(saved, engine="ensemble").check(LEAST).value
    assert alone == pytest.approx(lives["least_separation_km"][3], abs=1e-6)


def test_every_satellite_of_every_member_has_its_own_draws():
    case = among(ahead("east", 30, **UNSURE), ahead("west", -30, **UNSURE), **merged(UNSURE, campaign=CAMPAIGN))
    members = member_cases(verify.load_case(case), range(4))
    assert members[2] == member_case(verify.load_case(case), 2)
    errors = [each.errors for member in members for each in (member, *member.neighbours)]
    assert len({each.seed for each in errors}) == len({each.thrust_percent for each in errors}) == 12


def test_results_do_not_depend_on_how_members_are_batched():
    cell = cell_of(among(ahead("east", 30, **UNSURE), **merged(UNSURE, campaign=CAMPAIGN)))
    together, (alone,) = fly_batch(cell, range(4)), fly_batch(cell, [2])
    assert [check.name for check in alone.separations] == [LEAST, f"look_ahead.{LEAST}"]
    assert together[2].separations == alone.separations != together[1].separations


def test_a_margin_below_the_engines_difference_is_a_close_call():
    lives = fly_batch(cell_of(among(ahead("east", 15, **UNSURE), campaign=CAMPAIGN)), range(3))
    own, *others = (life.separations[0] for life in lives)
    between = sum(check.margin for check in others) / 2
    recheck = Recheck(0, "worst", (replace(own, name=f"cross_check.{LEAST}", value=own.value + between),))
    assert close_calls(lives, [recheck]) == [1 if others[0].margin < between else 2]


def test_a_member_whose_neighbour_stops_is_unfinished():
    dry = ahead("east", 30, spacecraft={"propellant_kg": 1e-3}, burns=[burn(3600, (0, 0, 1))])
    (life,) = fly_batch(cell_of(among(dry, campaign=CAMPAIGN)), [0])
    assert (life.outcome, life.passed[LEAST]) == ("unfinished", False)
    assert "The orbit of east is not known from 2024-03-01T01:00:00" in life.reason


def test_a_sweep_judges_the_separation_of_each_cell():
    campaign = {"sweep": {"separation.min_km": [5, 50]}, "recheck_worst": 0, "recheck_random": 0}
    result = verify.campaign(among(ahead("east", 30), campaign=campaign), workers=0, out="out")
    assert [check.passed for check in result.checks if check.name.endswith(LEAST)] == [True, False]
    assert result.cells[1].judgement == ("fail", "Two satellites come too close.")


def test_without_a_limit_the_separation_is_named_as_not_judged():
    case = among(ahead("east", 2), min_km=None, campaign={"recheck_worst": 0, "recheck_random": 0})
    assert (LEAST, "the case has no [separation]") in verify.campaign(case, workers=0).not_judged


def test_a_file_that_only_a_neighbour_names_is_in_the_fingerprint():
    case = among(*listed(ahead("east", 30, burns_file="east.csv")), campaign=CAMPAIGN)
    found = []
    for size in (0.01, 0.02):
        Path("east.csv").write_text(f"epoch,frame,delta_v_x_m_s,delta_v_y_m_s,delta_v_z_m_s\n2024-03-01,RTN,0,0,{size}")
        found.append(fingerprint(cell_of(case)))
    ((name, _),) = found[0].items() - found[1].items()
    assert name.endswith("east.csv of the neighbour east")


@pytest.mark.slow(seconds=8)
def test_orekit_flies_the_closest_member_and_its_neighbour_again():
    campaign = CAMPAIGN | {"probability_percent": 50, "recheck_worst": 1}
    result = verify.campaign(among(ahead("east", 12.5, **UNSURE), campaign=campaign), workers=0, out="out")
    (recheck,), least = result.cells[0].rechecks, result.members["least_separation_km"]
    assert (result.verdict, recheck.member) == ("pass", least.idxmin())
    again = {check.name: check.value for check in recheck.checks}
    assert again[f"cross_check.{LEAST}"] == pytest.approx(least.min(), abs=1e-3)
