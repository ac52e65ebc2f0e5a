"""What a strategy is told, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from propagators import Burn, Epoch, Spacecraft, State, States
from propagators.environment import Environment
from verify.case.schema import Case
from verify.plan.history import History
from verify.plan.prediction import Prediction
from verify.plan.promise import Arrival, Promise


@dataclass(frozen=True, eq=False)
class Situation:
    """What an operator knows at `state.epoch`."""

    case: Case
    state: State
    spacecraft: Spacecraft
    nodes: States  # past ascending nodes, from a few days before the run; none in GEO
    past_burns: Sequence[Burn]
    committed_burns: tuple[Burn, ...]  # planned already, by anyone, and still to come
    environment: Environment  # forces and data, without observations later than now
    past_plans: Sequence["MadePlan"] = ()  # of all strategies, in the order made
    arrival: Arrival | None = None  # as last announced by an acquisition

    @property
    def epoch(self) -> Epoch:
        return self.state.epoch

    def plans_of(self, kind: str) -> Sequence["MadePlan"]:
        if isinstance(self.past_plans, PlanHistory):
            return self.past_plans.by_kind.get(kind, ())
        return [made for made in self.past_plans if made.kind == kind]


@dataclass(frozen=True)
class Plan:
    """A strategy's answer. Its burns will be flown: a later plan can add to them but not withdraw them.

    Quantities that `prediction` leaves out are predicted by the built-in models. Without `replan_at` the plan holds
    to the end of the run. `figures` are design figures for the report, with the unit in each name.

    With `review_every`, in s, the strategy's method `needs_new_plan(situation, plan)` is asked that often, and
    whenever another strategy has added burns. As long as it says no, the prediction stays as it was made.
    """

    burns: Sequence[Burn] = ()
    prediction: Prediction | None = None
    replan_at: Epoch | None = None
    figures: Mapping[str, Any] = field(default_factory=dict)
    review_every: float | None = None
    promise: Promise | None = None
    arrival: Arrival | None = None


@dataclass(frozen=True)
class MadePlan:
    kind: str  # of the strategy
    epoch: Epoch
    plan: Plan


class PlanHistory(History[MadePlan]):
    """It also has the plans of each kind at hand."""

    __slots__ = ("by_kind",)

    def __init__(self, plans: list[MadePlan], by_kind: dict[str, History[MadePlan]]) -> None:
        super().__init__(plans)
        self.by_kind = by_kind


class Strategy(Protocol):
    """A pure function from a situation to a plan. The other keys of its table are its constructor's arguments."""

    def plan(self, situation: Situation) -> Plan: ...
