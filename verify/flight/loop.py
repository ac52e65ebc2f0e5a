"""The closed loop: plan, fly, plan again. It serves any engine, and any number of spacecraft at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from propagators import Burn, Epoch, InputError, Leg, Propagator, Trajectory
from propagators.burns import require_within, schedule
from propagators.errors import located
from propagators.propagator import Progress
from propagators.trajectory import join_nodes
from verify.case.prediction import Prediction, PredictionLog
from verify.case.schema import Case
from verify.comparators.geo_box import LONGEST_SAMPLE_STEP
from verify.flight.setup import Setup
from verify.strategies.predict import predict
from verify.strategies.registry import LoadedStrategy
from verify.strategies.seam import Plan, Situation

_SHORTEST_PLAN = 1.0  # s


def boxed_quantities(case: Case) -> dict[str, float | None]:
    """The quantities to predict, each with its tolerance if it is judged."""
    quantities = {}
    if case.ground_track:
        quantities["ground_track_error_km"] = case.ground_track.tolerance_km
    if case.local_time:
        quantities["local_time_error_s"] = case.local_time.tolerance_s
    if case.geo_box:
        quantities |= dict.fromkeys(("longitude_deg", "latitude_deg"), case.geo_box.tolerance_deg)
    return quantities


def sample_step(case: Case) -> float:
    """The output step, or a whole fraction of it that is fine enough to judge a GEO box."""
    step = case.output_step
    return step / math.ceil(step / LONGEST_SAMPLE_STEP) if case.geo_box else step


@dataclass
class _Seat:
    """A strategy and where it stands."""

    strategy: LoadedStrategy
    due: Epoch | None
    prediction: Prediction | None = None


@dataclass
class Logbook:
    """What was planned for one spacecraft, and what it then flew."""

    planned: list[Burn]
    predictions: PredictionLog = field(default_factory=PredictionLog)
    figures: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    legs: list[Trajectory] = field(default_factory=list)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


class Pilot:
    """Takes one spacecraft through its case. Burns and predictions are frozen before their leg is flown."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._case = setup, setup.case
        self._spacecraft, self._finite = self._case.spacecraft.build(), self._case.burn_model == "finite"
        self._seats = [_Seat(strategy, self._case.start) for strategy in setup.strategies]
        self._pending = list(setup.burns)
        self._state = setup.start
        self.log = Logbook(planned=list(setup.burns))

    def next_leg(self) -> Leg | None:
        """Plan if it is time to, and say what to fly next. None when the flight is over."""
        now, end = self._state.epoch, self._case.end
        if self.log.legs and (self.log.legs[-1].stop or (now >= end and not self._pending)):
            return None
        for seat in self._seats:
            if seat.due is not None and seat.due <= now:
                self._consult(seat)
        until, burns = min([end, *(seat.due for seat in self._seats if seat.due is not None)]), []
        for firing in schedule(self._pending, self._spacecraft, self._state.mass, self._finite):
            if firing.start < until or until >= end:
                # No strategy is asked while a thruster is on.
                until = min(max(until, firing.end), end)
                burns.append(firing.burn)
        self._predict(until)
        step, find_nodes = sample_step(self._case), not self._case.is_geo
        return Leg(self._state, until, self._spacecraft, tuple(burns), self._finite, step, self._case.start, find_nodes)

    def record(self, leg: Leg, flown: Trajectory) -> None:
        if flown.stop is None and len(flown.burns) != len(leg.burns):
            raise RuntimeError(f"the engine flew {len(flown.burns)} of {len(leg.burns)} burns")
        self.log.legs.append(flown)
        self._state = flown.final
        self._pending = sorted(self._pending, key=lambda burn: burn.epoch)[len(leg.burns) :]

    def situation(self) -> Situation:
        case, legs = self._case, self.log.legs
        return Situation(
            case,
            self._state,
            self._spacecraft,
            join_nodes([self._setup.past_nodes, *(leg.nodes for leg in legs)]),
            tuple(flown.burn for leg in legs for flown in leg.burns),
            tuple(sorted(self._pending, key=lambda burn: burn.epoch)),
            self._setup.environment.as_known_at(self._state.epoch, case.planning.weather == "observed"),
        )

    def _consult(self, seat: _Seat) -> None:
        strategy, now = seat.strategy, self._state.epoch
        plan = strategy.plan(self.situation())
        with located(f"{strategy.key} ({strategy.kind}), planning at {now.iso(0)}"):
            _require_a_plan(plan, now)
            self._pending += plan.burns
            require_within(
                schedule(self._pending, self._spacecraft, self._state.mass, self._finite), now, self._case.end
            )
        self.log.planned += plan.burns
        seat.due, seat.prediction = plan.replan_at, plan.prediction
        if plan.figures:
            self.log.figures.setdefault(strategy.kind, []).append({"planned_at": now.iso(0), **plan.figures})

    def _predict(self, until: Epoch) -> None:
        """Log a prediction of every boxed quantity: the user's file, else a strategy's, else the built-in one."""
        setup, now, quantities = self._setup, self._state.epoch, boxed_quantities(self._case)
        offers = [(seat.prediction, f"the {seat.strategy.kind} strategy") for seat in reversed(self._seats)]
        if self._case.prediction_file:
            offers.insert(0, (setup.prediction, self._case.prediction_file.name))
        given = {name for prediction, _ in offers if prediction for name in prediction.histories}
        if quantities.keys() - given:
            offers.append((self._built_in_prediction(until), "the built-in model"))
        users_own = setup.prediction or not all(strategy.built_in for strategy in setup.strategies)
        for name, tolerance in quantities.items():
            for prediction, source in offers:
                if prediction and name in prediction.histories:
                    self.log.predictions.add(name, now, prediction, source)
                    break
            if users_own and tolerance and name not in given:
                self.log.warn(f"Your prediction has no {name}, so its agreement is judged against the built-in model.")

    def _built_in_prediction(self, until: Epoch) -> Prediction | None:
        if self._setup.environment.forces.drag == "jb2008":
            self.log.warn("The built-in prediction uses NRLMSISE-00, while the flight uses JB2008.")
        try:
            return predict(self.situation(), (), until)
        except InputError as error:  # containment can be judged all the same, and agreement then fails
            self.log.warn(f"There is no built-in prediction: {error}")
            return None


def _require_a_plan(plan: object, now: Epoch) -> None:
    if not isinstance(plan, Plan):
        raise InputError(f"it returned {type(plan).__name__}. Return a verify.Plan.")
    if not isinstance(plan.burns, list | tuple) or not all(isinstance(burn, Burn) for burn in plan.burns):
        raise InputError("Plan.burns must be a list of verify.Burn.")
    if not isinstance(plan.prediction, Prediction | None):
        raise InputError("Plan.prediction must be a verify.Prediction, or None.")
    if not isinstance(plan.figures, Mapping):
        raise InputError("Plan.figures must be a dict.")
    if plan.replan_at is not None and not (
        isinstance(plan.replan_at, Epoch) and plan.replan_at - now >= _SHORTEST_PLAN
    ):
        raise InputError(
            f"Plan.replan_at is {plan.replan_at}. Give an Epoch at least {_SHORTEST_PLAN:g} s ahead, or None."
        )


def fly(pilots: Sequence[Pilot], engine: Propagator, progress: Progress | None = None) -> None:
    """Fly every pilot to the end of its case."""
    while active := [(pilot, leg) for pilot in pilots if (leg := pilot.next_leg())]:
        for (pilot, leg), flown in zip(active, engine.propagate([leg for _, leg in active], progress), strict=True):
            pilot.record(leg, flown)
