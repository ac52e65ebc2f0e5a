"""Noisy members in the ensemble engine, which share the strategies' tables."""

import numpy as np
import pytest

import verify
from propagators.constants import DAY
from tests.strategies.geo.cases import EAST_WEST, shipped
from verify.plan.prediction import DeferredPrediction
from verify.simulation.closed_loop import Pilot, fly
from verify.simulation.setup import Setup
from verify.strategies.geo.shared import shared


def flown(*seeds):
    """Each call loads the case anew, and so starts without the tables that go with it."""
    cases = [verify.load_case(shipped("lsat/acceptance", duration_days=70, errors={"seed": seed})) for seed in seeds]
    setup = Setup.of(cases[0], None, "ensemble")
    pilots = [Pilot(member, predicts=False) for member in setup.members(cases)]
    fly(pilots, setup.engine)
    return [pilot.log for pilot in pilots]


@pytest.fixture(scope="module")
def members():
    return flown(1, 2, 3)


def test_a_members_burns_do_not_depend_on_its_company(members):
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


def test_an_object_that_has_gone_does_not_pass_its_result_to_the_next():
    total = shared(objects=1, most=4)(sum)
    assert [total([number, 1]) for number in range(10)] == list(np.arange(10) + 1)
