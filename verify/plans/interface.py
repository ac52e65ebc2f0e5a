"""A strategy is told a situation, and answers with a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, Protocol

from propagators import Burn, Epoch, Spacecraft, State, States
from propagators.environment import Environment
from verify.case.schema import Case
from verify.plans.error_spreads import ErrorSpreads
from verify.plans.history import History
from verify.plans.prediction import Prediction
from verify.plans.promise import Arrival, Promise
from verify.plans.reference_track import ReferenceTrack


@dataclass(frozen=True, eq=False)
class Situation:
    """A situation is what an operator knows at `state.epoch`. Its numbers are in SI."""

    case: Case
    """The case, without its `[errors]`."""
    state: State
    """The osculating `position` and `velocity` in GCRF, and the `mass`. It is exact but for `[errors.knowledge]`."""
    spacecraft: Spacecraft
    """As it is believed to be. Each of its fixed `thrusters` has `name`, `direction`, `thrust`, `isp` and `delta_v`."""
    nodes: States
    """The states at the past ascending nodes, from three days before the run. There are none in GEO."""
    past_burns: Sequence[Burn]
    """The burns that have been flown, as commanded."""
    committed_burns: tuple[Burn, ...]
    """The burns that anyone has planned, and that are still to come."""
    environment: Environment
    """The forces, gravity field, Earth orientation and weather, without observations later than now."""
    past_plans: Sequence["MadePlan"] = ()
    """The plans of all strategies in the order made, each with its `kind`, `epoch` and `plan`."""
    arrival: Arrival | None = None
    """As an acquisition last announced it."""
    memory: Any = None
    """What this strategy left in its last plan."""
    own_burns: tuple[Burn, ...] = ()
    """Those of the committed burns that this strategy planned, and may withdraw."""
    error_spreads: ErrorSpreads = field(default=ErrorSpreads(), kw_only=True)
    """The standard deviations that `[errors]` states, never the draws: `burn_share`, `burn_size`, `pointing`,
    `timing`, and in m `height`, `along_track`, `eccentricity` and `tilt`."""
    reference: ReferenceTrack | None = field(default=None, kw_only=True)
    """The reference track, unless only the even grid's nodes are judged. `at(times)` gives its Earth-fixed states over
    a `cycle`, and `abeam(positions, times)` measures from it. `node_times`, `east` (of the grid), `semi_major_axis`,
    `eccentricity` and `inclination` have a row for each revolution."""

    @property
    def epoch(self) -> Epoch:
        """Return the time of planning."""
        return self.state.epoch

    def without(self, burns: Sequence[Burn]) -> "Situation":
        """Return the situation as it would be with some committed burns withdrawn, for trying other ones."""
        committed, own = list(self.committed_burns), list(self.own_burns)
        for remaining, burn in product((committed, own), burns):
            if burn in remaining:
                remaining.remove(burn)
        return replace(self, committed_burns=tuple(committed), own_burns=tuple(own))

    def plans_of(self, kind: str) -> Sequence["MadePlan"]:
        """Return the past plans of one kind of strategy, in the order made."""
        if isinstance(self.past_plans, PlanHistory):
            return self.past_plans.by_kind.get(kind, ())
        return [made for made in self.past_plans if made.kind == kind]


@dataclass(frozen=True)
class Plan:
    """A plan is a strategy's answer. Its burns will be flown, unless a later plan withdraws them."""

    burns: Sequence[Burn] = ()
    """They must lie between now and the end of the run."""
    prediction: Prediction | None = None
    """It must reach the next plan. The built-in models predict what it leaves out."""
    replan_at: Epoch | None = None
    """When to be asked again, which is put off while a thruster is on. Without it the plan holds to the end."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    """Design figures for the report, with the unit in each name."""
    review_every: float | None = None
    """The seconds between calls of the strategy's method `needs_new_plan(situation, plan)`. That is also called when
    another strategy has added or withdrawn burns. While it says no, the prediction stays as it was made."""
    promise: Promise | None = None
    """The cycle and the budget, for `[promises]` to judge."""
    arrival: Arrival | None = None
    """The end of an acquisition. It can be put off only until it is due."""
    memory: Any = field(default=None, kw_only=True)
    """Any state that the strategy wants back, as `situation.memory`, until its next plan."""
    withdraw: Sequence[Burn] = field(default=(), kw_only=True)
    """Any of `situation.own_burns` that are not to be flown after all. None of them has begun."""
    warnings: Sequence[str] = field(default=(), kw_only=True)
    """Sentences for the result, which shows each once."""


@dataclass(frozen=True)
class MadePlan:
    """A made plan says which kind of strategy gave it, and when."""

    kind: str
    epoch: Epoch
    plan: Plan


class PlanHistory(History[MadePlan]):
    """A history of plans also has those of each kind at hand."""

    __slots__ = ("by_kind",)

    def __init__(self, plans: list[MadePlan], by_kind: dict[str, History[MadePlan]]) -> None:
        super().__init__(plans)
        self.by_kind = by_kind


class Strategy(Protocol):
    """A strategy is any object that can plan. The other keys of its table are its constructor's arguments."""

    def plan(self, situation: Situation) -> Plan:
        """Decide on burns, from the situation alone."""
