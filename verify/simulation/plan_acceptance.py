"""A strategy's answer is refused unless it is sound, and is completed with what it may leave out."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

from propagators import Burn, Epoch, InputError, Spacecraft
from propagators.burns import mean_exhaust_speed, with_thruster
from verify.plans.interface import Plan, Situation
from verify.plans.prediction import Prediction
from verify.plans.promise import Arrival, Promise

_SHORTEST_PLAN = 1.0  # s


def accepted(plan: object, kind: str, situation: Situation) -> Plan:
    """Return the plan with a label and a thruster for each burn, and its promise whole."""
    if not isinstance(plan, Plan):
        raise InputError(f"it returned {type(plan).__name__}. Return a verify.Plan.")
    for name, burns in (("burns", plan.burns), ("withdraw", plan.withdraw)):
        if not isinstance(burns, (list, tuple)) or not all(isinstance(burn, Burn) for burn in burns):
            raise InputError(f"Plan.{name} must be a list of verify.Burn.")
    for name, wanted in (("prediction", Prediction), ("promise", Promise), ("arrival", Arrival), ("replan_at", Epoch)):
        if (given := getattr(plan, name)) is not None and not isinstance(given, wanted):
            raise InputError(f"Plan.{name} must be a verify.{wanted.__name__}, or None.")
    if not isinstance(plan.figures, (dict, Mapping)):
        raise InputError("Plan.figures must be a dict.")
    if not isinstance(plan.warnings, (list, tuple)) or not all(isinstance(text, str) for text in plan.warnings):
        raise InputError("Plan.warnings must be a list of sentences.")
    if plan.replan_at is not None and plan.replan_at - situation.epoch < _SHORTEST_PLAN:
        raise InputError(f"Plan.replan_at is {plan.replan_at}. Put it at least {_SHORTEST_PLAN:g} s ahead.")
    if plan.review_every is not None and not (
        isinstance(plan.review_every, (float, Real)) and plan.review_every >= _SHORTEST_PLAN
    ):
        raise InputError(
            f"Plan.review_every is {plan.review_every!r}. Give a number of seconds, {_SHORTEST_PLAN:g} or more."
        )
    if plan.arrival:
        _require_the_same_place(plan.arrival, situation)
    burns, withdraw = (_completed(each, kind, situation.spacecraft) for each in (plan.burns, plan.withdraw))
    if withdraw and (foreign := Counter(withdraw) - Counter(situation.own_burns)):
        raise InputError(
            f"it withdraws a burn at {next(iter(foreign)).epoch} that is not its own, or has begun. "
            "Take Plan.withdraw from situation.own_burns, each burn once."
        )
    promise = _with_propellant(plan.promise, burns, situation)
    return replace(plan, burns=burns, withdraw=withdraw, figures=dict(plan.figures), promise=promise)


def _completed(burns: Sequence[Burn], kind: str, spacecraft: Spacecraft) -> tuple[Burn, ...]:
    return tuple([with_thruster(burn if burn.label else replace(burn, label=kind), spacecraft) for burn in burns])


def _require_the_same_place(arrival: Arrival, situation: Situation) -> None:
    """A strategy may not move the box to wherever the spacecraft has drifted, nor take back time spent outside."""
    earlier, track = situation.arrival, situation.case.ground_track
    chosen = earlier.tracks if earlier else arrival.tracks if situation.epoch == situation.case.start else 0
    if arrival.tracks != chosen:
        raise InputError("it changes the target track. That is chosen once, at the start of the run.")
    if earlier and earlier.epoch < min(situation.epoch, arrival.epoch):
        raise InputError(
            f"it puts off the arrival of {earlier.epoch.iso(0)}, from which the boxes hold already. "
            "Announce a delay before the arrival is due."
        )
    if track and track.reference_epoch and arrival.tracks % track.repeat_days:
        raise InputError("it aims at another place in the pattern than ground_track.reference_epoch names.")


def _with_propellant(promise: Promise | None, burns: Sequence[Burn], situation: Situation) -> Promise | None:
    if promise is None or promise.delta_v is None or promise.propellant is not None:
        return promise
    exhaust_speed = mean_exhaust_speed(burns, situation.spacecraft)
    return replace(promise, propellant=-situation.state.mass * math.expm1(-promise.delta_v / exhaust_speed))
