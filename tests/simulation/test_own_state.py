"""A strategy's memory between plans, and the withdrawal of its burns."""

import math

import pytest

import verify
from propagators.constants import STANDARD_GRAVITY
from tests.sample_cases import DAY, START, burn, slot
from tests.strategies.geo.cases import shipped
from verify import Burn, Epoch, InputError, Plan, Promise

HOUR = 3600.0
T0 = Epoch.parse(START)


def nudge(hours, size=0.001, label=""):
    return Burn(T0 + hours * HOUR, "RTN", (0, size, 0), label=label)


def run(*strategies, **changes):
    return verify.run(slot(strategies=list(strategies), **changes), engine="ensemble")


def hours_flown(result):
    return [(Epoch.parse(epoch) - T0) / HOUR for epoch in result.burns["epoch"]]


def in_turn(*plans):
    """A strategy that gives these plans, each a function of the situation, four hours apart."""

    def plan(situation):
        number = situation.memory or 0
        replan_at = situation.epoch + 4 * HOUR if number + 1 < len(plans) else None
        return Plan(**plans[number](situation), replan_at=replan_at, memory=number + 1)

    return plan


def test_each_strategy_gets_back_its_own_memory_at_plans_and_reviews(strategy):
    planned, reviewed = [], []

    def counting(step):
        def plan(situation):
            planned.append(situation.memory)
            return Plan(
                replan_at=situation.epoch + 9 * HOUR, review_every=6 * HOUR, memory=(situation.memory or 0) + step
            )

        return strategy(plan, lambda situation, plan: reviewed.append(situation.memory))

    run(counting(1), counting(10))
    assert planned == [None, None, 1, 10, 2, 20]
    assert reviewed == [1, 10, 2, 20]


@pytest.mark.parametrize("burn_model", ["impulsive", "finite"])
def test_a_withdrawn_burn_is_not_flown_and_takes_no_propellant(strategy, burn_model):
    seen = []

    def second(situation):
        seen.append(situation)
        return {"burns": [nudge(6)], "withdraw": situation.own_burns[:1]}

    plan = in_turn(lambda _: {"burns": [nudge(1), nudge(6, 5.0), nudge(9)]}, second)
    result = run(
        strategy(plan), burns=[burn(8 * HOUR, (0, 0.001, 0))], burn_model=burn_model, spacecraft={"propellant_kg": 1}
    )
    assert hours_flown(result) == [1, 6, 8, 9]
    needed = -1000 * math.expm1(-0.004 / (220 * STANDARD_GRAVITY))
    assert result.check("constraint.propellant").value == pytest.approx(needed, rel=1e-6)
    assert [each.size for each in seen[0].own_burns] == [5.0, 0.001]
    assert seen[0].without(seen[0].own_burns).committed_burns == (nudge(8),)
    assert result.verdict == "pass"


@pytest.mark.parametrize(
    "withdrawn",
    [
        lambda situation: situation.past_burns[:1],
        lambda situation: [each for each in situation.committed_burns if each.label == "listed"],
        lambda situation: [each for each in situation.committed_burns if each.label == "other's"],
        lambda situation: situation.own_burns * 2,
    ],
    ids=["flown", "listed", "another strategy's", "twice"],
)
def test_only_its_own_burns_to_come_can_be_withdrawn(strategy, withdrawn):
    plan = in_turn(lambda _: {"burns": [nudge(1), nudge(9)]}, lambda situation: {"withdraw": withdrawn(situation)})
    other = strategy(lambda _: Plan([nudge(10, label="other's")]))
    with pytest.raises(InputError, match=r"withdraws a burn at .* that is not its own, or has begun"):
        run(strategy(plan), other, burns=[burn(8 * HOUR, (0, 0.001, 0), label="listed")])


def test_a_burn_that_has_begun_is_finished_before_the_next_plan(strategy):
    plan = in_turn(lambda _: {"burns": [nudge(4, 0.1)]}, lambda situation: {"withdraw": situation.own_burns})
    assert hours_flown(run(strategy(plan), burn_model="finite")) == [4]


def test_a_withdrawn_burn_starts_no_cycle(strategy):
    """The cycle from 1 h is promised to last 8 h, and withdrawing its end makes it last 11."""
    promise = Promise(cycle=(7 * HOUR, 8 * HOUR))
    plan = in_turn(
        lambda _: {"burns": [nudge(1)], "promise": promise},
        lambda _: {"burns": [nudge(9)]},
        lambda situation: {"burns": [nudge(12)], "withdraw": situation.own_burns},
    )
    check = run(strategy(plan), promises={"cycle_tolerance_percent": 1}).check("cycle_length.agreement")
    assert not check.passed and check.value == pytest.approx(100 * (11 / 8 - 1))


def test_the_built_in_strategies_follow_a_withdrawal(strategy):
    """The pulses of a north-south burn go with it, and the east-west prediction is made anew."""

    def plan(situation):
        if situation.memory:
            return Plan(withdraw=situation.own_burns)
        tilt = Burn(situation.epoch + 2 * DAY, "RTN", (0, 0, 2.0))
        return Plan([tilt], replan_at=situation.epoch + DAY, memory=True)

    case = shipped("lsat/one-year", north_south=None, duration_days=3, promises=None)
    case["strategies"].insert(0, strategy(plan))
    result = verify.run(case, engine="ensemble")
    assert not result.burns["label"].str.contains("north-south").any()
    assert result.check("longitude.agreement").value < 1e-3 and result.check("latitude.agreement").value < 1e-3
