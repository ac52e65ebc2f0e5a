"""The closed loop: plan, fly, plan again. It serves any engine, and any number of spacecraft at once."""

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter

from propagators import Burn, Epoch, InputError, Leg, Propagator, State, States, Trajectory
from propagators.burns import Firing
from propagators.propagator import Progress
from propagators.trajectory import join_nodes
from verify.case.errors_table import ErrorsTable
from verify.case.schema import Case
from verify.comparators.geo_box import LONGEST_SAMPLE_STEP
from verify.plan.history import History
from verify.plan.interface import MadePlan, PlanHistory, Situation
from verify.plan.promise import Arrival
from verify.propulsion.commands import Order, is_manoeuvre
from verify.simulation.burn_queue import BurnQueue, Cut
from verify.simulation.commanding import Commander
from verify.simulation.execution_errors import BurnErrors
from verify.simulation.flight_record import AsCommanded, FlownLeg, Logbook
from verify.simulation.navigation_errors import Tracking
from verify.simulation.plan_acceptance import accepted, amended
from verify.simulation.prediction_choice import log_predictions
from verify.simulation.setup import Setup
from verify.strategies.registry import LoadedStrategy

_MOMENT = 1e-3  # s
_INSTANT = attrgetter("nanoseconds")


def sample_step(case: Case) -> float:
    """The output step, or a whole fraction of it that is fine enough to judge a GEO box."""
    step = case.output_step
    return step / math.ceil(step / LONGEST_SAMPLE_STEP) if case.geo_box else step


@dataclass
class _Seat:
    """A strategy and where it stands."""

    strategy: LoadedStrategy
    made: MadePlan | None = None
    review_at: Epoch | None = None
    burns_known: int = 0  # how many burns had been planned, by anyone, when it last looked


class Pilot:
    """Takes one spacecraft through its case. Burns and predictions are frozen before their leg is flown."""

    def __init__(self, setup: Setup, rehearsal: bool = False, predicts: bool = True) -> None:
        """In a `rehearsal` all goes as planned, so there are no errors and nothing for periodic reviews to find."""
        self._setup, self._rehearsal, self._predicts = setup, rehearsal, predicts
        self._case = case = setup.case
        self._end, self._finite, self._finds_nodes = case.end, case.burn_model == "finite", not case.is_geo
        self._sampling, self._observed_weather = (sample_step(case), case.start), case.planning.weather == "observed"
        self._errors = errors = ErrorsTable() if rehearsal else case.errors
        self._spacecraft = case.spacecraft.build()
        self._true_spacecraft = errors.spacecraft(self._spacecraft)
        self._tracking = errors.knowledge and Tracking(errors, setup.knowledge_factor, setup.start, case.duration_days)
        self._seats = [_Seat(strategy) for strategy in setup.strategies]
        self._queue = BurnQueue(BurnErrors(errors), self._finite, self._end)
        self._state, self._nodes, self._begun, self._stopped = setup.start, setup.past_nodes, False, False
        self._flying: tuple[Leg, tuple[Burn, ...], Order | None] | None = None  # with its commanded burns
        self._flown: list[Burn] = []
        self._overrun = 0.0  # s by which a timing error made the last leg's command late
        self._solution: tuple[State, States] | None = None  # the orbit as it is known
        self._plans_by_kind: dict[str, list[MadePlan]] = {}
        self.log = Logbook(planned=[])
        self._plans = PlanHistory(self.log.plans, {})
        self._take_on(setup.burns)
        if stated := case.arrival:
            last_burn = self._queue.burns[-1].epoch if self._queue.burns else case.start
            self.log.arrival = Arrival(stated.epoch or last_burn, stated.tracks_east)

    def next_leg(self) -> Leg | None:
        """Plan if it is time to, and say what to fly next. None when the flight is over."""
        now, log, commander = self._state.epoch, self.log, self._setup.commander
        if self._stopped or (self._begun and now >= self._end and not self._queue.burns):
            if commander and not self._stopped:
                commander.require_all_used(len(log.orders))
            return None
        plans_before = len(log.plans)
        for seat in self._seats:
            if (due := self._due(seat)) is not None and due <= now:
                self._consult(seat)
        for seat in self._seats:
            self._review(seat)
        pauses = [due for seat in self._seats if (due := self._due(seat)) is not None]
        if self._predicts and (len(log.plans) > plans_before or not self._begun):
            in_force = [seat.made for seat in self._seats if seat.made]
            log_predictions(self._setup, log, in_force, self.situation, now, self._cut(pauses).until)
        pauses += [seat.review_at for seat in self._seats if seat.review_at and not self._rehearsal]
        return self._commanded_leg(commander, pauses) if commander else self._leg(self._cut(pauses))

    def record(self, flown: Trajectory) -> None:
        """Take back the flight of the last leg."""
        assert self._flying
        (leg, commanded, order), count, log = self._flying, len(flown.burns), self.log
        if flown.stop is None and count != len(commanded):
            raise RuntimeError(f"the engine flew {count} of {len(commanded)} burns")
        burns = AsCommanded(flown.burns, commanded)
        log.legs.append(
            FlownLeg(flown.samples, flown.nodes, flown.final, burns, flown.stop, flown.shadow_edges, leg=leg)
        )
        as_asked = not (flown.stop or leg.commanded)
        log.delta_v += sum([burn.size for burn in leg.burns] if as_asked else [burn.delta_v for burn in flown.burns])
        self._state, self._solution, self._begun, self._stopped = flown.final, None, True, flown.stop is not None
        if self._finds_nodes:
            self._nodes = join_nodes([self._nodes, flown.nodes])
        self._flown += commanded[:count]
        self._queue.remove(len(commanded))
        if order and count:
            log.orders.append(order)
        if self._setup.commander:
            self._spacecraft = self._setup.commander.spacecraft(self._state.mass)
            self._true_spacecraft = self._errors.spacecraft(self._spacecraft)

    def situation(self) -> Situation:
        if self._solution is None:
            self._solution = self._state, self._nodes
            if self._tracking:
                self._solution = self._tracking.solution(*self._solution)
        state, nodes = self._solution
        return Situation(
            self._setup.known_case,
            State(state.epoch, state.position.copy(), state.velocity.copy(), state.mass),  # no strategy can move it
            self._spacecraft,
            nodes,
            History(self._flown),
            self._queue.burns,
            self._setup.environment.as_known_at(state.epoch, self._observed_weather),
            self._plans,
            self.log.arrival,
        )

    def _due(self, seat: _Seat) -> Epoch | None:
        if seat.made:
            return seat.made.plan.replan_at
        if seat.strategy.table["after_arrival"]:
            return self.log.arrival.epoch if self.log.arrival else None
        return self._case.start

    def _cut(self, pauses: list[Epoch], most_burns: int | None = None) -> Cut:
        """A leg that runs to the first of the pauses."""
        until = max(min([self._end, *pauses], key=_INSTANT), self._state.epoch, key=_INSTANT)
        return self._queue.cut(until, self._true_spacecraft, self._state, most_burns)

    def _leg(self, cut: Cut, order: Order | None = None, firings: tuple[Firing, ...] = ()) -> Leg:
        leg = Leg(
            self._state,
            cut.until,
            self._true_spacecraft,
            cut.burns,
            self._finite,
            *self._sampling,
            self._finds_nodes,
            commanded=firings,
            weather=self._setup.environment.weather,
        )
        self._flying = leg, cut.commanded, order
        self._overrun = max(firings[0].start - order.command.start, 0.0) if order else 0.0
        return leg

    def _commanded_leg(self, commander: Commander, pauses: list[Epoch]) -> Leg:
        """A manoeuvre is a leg of its own, so that its command is made for the orbit and the tank just before it."""
        state, end, number, pending = self._state, self._end, len(self.log.orders), self._queue.burns
        row = next((row for row, burn in enumerate(pending) if is_manoeuvre(burn)), None)
        if row is None:
            return self._leg(self._cut(pauses))
        burn, error = pending[row], self._queue.error_of(row)
        approach = min(commander.approach(burn, state.mass, number) + min(error.delay, 0.0), end)
        if row:
            return self._leg(self._cut([*pauses, max(approach, pending[row - 1].epoch + _MOMENT)], row))
        if approach - state.epoch > _MOMENT:
            return self._leg(self._cut([*pauses, approach], 0))
        order = commander.order(burn, state, number, self._overrun)
        if min(pauses, default=end) <= order.command.start + min(error.delay, 0.0) < end:
            return self._leg(self._cut(pauses, 0))
        firing = commander.firing(order, state, error)
        until = min(max(firing.start, state.epoch) + (firing.duration + _MOMENT - min(error.delay, 0.0)), end)
        return self._leg(Cut(until, (burn,), (burn,)), order, (firing,))

    def _review(self, seat: _Seat) -> None:
        now = self._state.epoch
        if seat.made and seat.review_at and (seat.burns_known < len(self.log.planned) or seat.review_at <= now):
            if seat.strategy.needs_new_plan(self.situation(), seat.made.plan):
                self._consult(seat)
            else:
                self._mark_seen(seat)

    def _consult(self, seat: _Seat) -> None:
        strategy, now, situation = seat.strategy, self._state.epoch, self.situation()
        answer, kind = strategy.plan(situation), strategy.kind
        try:
            plan = accepted(answer, kind, situation)
            if (burns := self._take_on(plan.burns)) is not plan.burns:
                plan = amended(plan, burns=burns)
        except InputError as error:
            raise InputError(f"{strategy.key} ({kind}), planning at {now.iso(0)}: {error}") from None
        seat.made = MadePlan(kind, now, plan)
        self.log.plans.append(seat.made)
        (same_kind := self._plans_by_kind.setdefault(kind, [])).append(seat.made)
        self._plans = PlanHistory(self.log.plans, self._plans.by_kind | {kind: History(same_kind)})
        self.log.arrival = plan.arrival or self.log.arrival
        self._mark_seen(seat)

    def _take_on(self, burns: Sequence[Burn]) -> Sequence[Burn]:
        """Commit to burns. They come back as they will be flown, which may be in parts."""
        if self._setup.commander:
            burns = tuple(self._setup.commander.split(burns, self._queue.burns, self._state, self.log.warn))
        self._queue.add(burns, self._spacecraft, self._state)
        self.log.planned += burns
        return burns

    def _mark_seen(self, seat: _Seat) -> None:
        interval = seat.made and seat.made.plan.review_every
        seat.review_at, seat.burns_known = self._state.epoch + interval if interval else None, len(self.log.planned)


def fly(pilots: Sequence[Pilot], engine: Propagator, progress: Progress | None = None) -> None:
    """Fly every pilot to the end of its case."""
    with _seldom_collecting():
        while active := [(pilot, leg) for pilot in pilots if (leg := pilot.next_leg())]:
            pilots = [pilot for pilot, _ in active]  # one that has given up must not be asked again
            for (pilot, _), flown in zip(active, engine.propagate([leg for _, leg in active], progress), strict=True):
                pilot.record(flown)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A flight makes millions of objects and next to no cycles. Searching for those would take a tenth of its time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000 if thresholds[0] else 0, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
