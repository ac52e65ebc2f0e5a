"""Noisy members in the ensemble engine, which share the strategies' tables."""

import pytest

import verify
from propagators.constants import DAY
from tests.strategies.geo.cases import EAST_WEST, shipped
from verify.plans.prediction import DeferredPrediction
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.setup import Setup


def flown(*seeds):
    cases = [verify.load_case(shipped("lsat/acceptance", duration_days=70, errors={"seed": seed})) for seed in seeds]
    setup = Setup.of(cases[0], None, "ensemble")
    loops = [ClosedLoop(member, predicts=False) for member in map(setup.member, cases)]
    fly(loops, setup.engine)
    return [loop.record for loop in loops]


@pytest.fixture(scope="module")
def members():
    return flown(1, 2, 3)


def test_burns_do_not_depend_on_how_members_are_batched(members):
    (alone,) = flown(3)
    assert alone.planned == members[2].planned != members[1].planned


def test_noise_does_not_make_the_corrections_chatter(members):
    """One for each north-south burn is the design."""
    for log in members:
        labels = [made.plan.burns[0].label for made in log.plans if made.plan.burns]
        assert labels.count(EAST_WEST) in (4, 5)
        assert labels.count(f"{EAST_WEST}: correction") <= labels.count("geo-north-south") + 2


def test_predictions_that_nobody_reads_are_not_worked_out(members):
    predictions = [made.plan.prediction for made in members[0].plans if made.kind == EAST_WEST]
    assert all(isinstance(each, DeferredPrediction) and "times" not in vars(each) for each in predictions)
    assert predictions[0].at("longitude_deg", predictions[0].times[:1] + DAY, 0) == pytest.approx(-19, abs=0.03)
