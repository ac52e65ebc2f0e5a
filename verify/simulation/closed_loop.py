"""The closed loop plans, flies and plans again. It serves any engine, and any number of spacecraft at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from propagators import Burn, Epoch, InputError, Leg, Propagator, State, States, Trajectory
from propagators.burns import Firing, as_commanded
from propagators.propagator import Progress
from verify.case.errors_table import ErrorsTable
from verify.comparators.registry import sample_step
from verify.plans.history import History
from verify.plans.interface import MadePlan, PlanHistory, Situation
from verify.plans.promise import Arrival
from verify.propulsion.commands import Order, is_manoeuvre
from verify.simulation.burn_queue import BurnQueue, Cut
from verify.simulation.commanding import Commander
from verify.simulation.execution_errors import ExecutionErrors
from verify.simulation.flight_record import FlightRecord, FlownLeg
from verify.simulation.look_ahead import LastManoeuvre, LookAhead, NextPlan, coasting_leg
from verify.simulation.navigation_errors import NavigationErrors
from verify.simulation.node_history import NodeHistory
from verify.simulation.plan_acceptance import accepted
from verify.simulation.prediction_choice import record_predictions
from verify.simulation.setup import Setup
from verify.simulation.stated_spreads import stated_spreads
from verify.strategies.strategy_loading import LoadedStrategy

_MOMENT = 1e-3  # s
_INSTANT = attrgetter("nanoseconds")


@dataclass(eq=False)
class ActiveStrategy:
    """An active strategy is one of the case's, with where it stands in one flight."""

    strategy: LoadedStrategy
    made: MadePlan | None = None
    review_at: Epoch | None = None
    revision_seen: int = 0  # of the burn queue, when it last looked


class ClosedLoop:
    """A closed loop takes one spacecraft through its case. Burns and predictions are frozen before they are flown."""

    def __init__(
        self, setup: Setup, planning_run: bool = False, predicts: bool = True, looks_ahead: bool = False
    ) -> None:
        """In a `planning_run` all goes as planned, so there are no errors and nothing for periodic reviews to find."""
        self._setup, self._planning_run, self._predicts, self._looks_ahead = setup, planning_run, predicts, looks_ahead
        self._case = case = setup.case
        self._end, self._finite, self._sample_step = case.end, case.burn_model == "finite", sample_step(case)
        self._errors = errors = ErrorsTable() if planning_run else case.errors
        self._spacecraft = case.believed_spacecraft()
        self._true_spacecraft = errors.spacecraft(self._spacecraft)
        self._navigation = errors.knowledge and NavigationErrors(
            errors, setup.navigation_error_factor, setup.nominal_start, case.duration_days
        )
        self._spreads = stated_spreads(case.errors, setup.navigation_error_factor, setup.nominal_start)
        self._active = [ActiveStrategy(strategy) for strategy in setup.strategies]
        self._queue = BurnQueue(ExecutionErrors(errors), self._finite, self._end)
        self._state, self._begun, self._stopped = setup.start, False, False
        self._crossings = NodeHistory(setup.past_nodes)
        self._flying: tuple[Leg, Order | None] | None = None
        self._past_burns: list[Burn] = []
        self._overrun = 0.0  # s by which a timing error made the last leg's command late
        self._known_orbit: tuple[State, States] | None = None
        self._plans_by_kind: dict[str, list[MadePlan]] = {}
        self.record = FlightRecord()
        self._plans = PlanHistory(self.record.plans, {})
        self._commit(setup.burns)
        if stated := case.arrival:
            last_burn = max((burn.epoch for burn in self._queue.burns if is_manoeuvre(burn)), default=case.start)
            self.record.arrival = Arrival(stated.epoch or last_burn, stated.tracks_east)

    def next_leg(self) -> Leg | None:
        """Plan if it is time to, and return what to fly next, or None when the flight is over."""
        now, record, commander = self._state.epoch, self.record, self._setup.commander
        if self._stopped or (self._begun and now >= self._end and not self._queue.burns):
            if commander and not self._stopped:
                commander.require_all_used(len(record.orders))
            return self._leg_beyond_the_run() if self._looks_ahead and not self._stopped else None
        plans_before = len(record.plans)
        for active in self._active:
            if (due := self._due(active)) is not None and due <= now:
                self._consult(active, self.situation(active))
        for active in self._active:
            self._review(active)
        pauses = [due for active in self._active if (due := self._due(active)) is not None]
        if self._predicts and (len(record.plans) > plans_before or not self._begun):
            in_force = [active.made for active in self._active if active.made]
            record_predictions(self._setup, record, in_force, self.situation(), self._cut(pauses).until)
        pauses += [active.review_at for active in self._active if active.review_at and not self._planning_run]
        return self._commanded_leg(commander, pauses) if commander else self._leg(self._cut(pauses))

    def complete_leg(self, flown: Trajectory) -> None:
        """Take in the flight of the last leg."""
        assert self._flying
        (leg, order), count, record = self._flying, len(flown.burns), self.record
        if flown.stop is None and count != len(leg.burns):
            raise RuntimeError(f"the engine flew {count} of {len(leg.burns)} burns")
        if record.look_ahead:
            record.coast, self._stopped = FlownLeg.of(leg, flown), True
            return
        record.legs.append(FlownLeg.of(leg, flown))
        as_asked = not (flown.stop or leg.commanded)
        record.delta_v += sum([burn.size for burn in leg.burns] if as_asked else [burn.delta_v for burn in flown.burns])
        self._state, self._known_orbit, self._begun, self._stopped = flown.final, None, True, flown.stop is not None
        if leg.find_nodes:
            self._crossings.add(flown.nodes)
        self._past_burns += map(as_commanded, leg.burns[:count])
        self._queue.remove_first(len(leg.burns))
        if order and count:
            record.orders.append(order)
        if self._setup.commander:
            self._spacecraft = self._setup.commander.spacecraft(self._state.mass)
            self._true_spacecraft = self._errors.spacecraft(self._spacecraft)

    def situation(self, active: ActiveStrategy | None = None) -> Situation:
        """Return what an operator knows now, with what is one strategy's own."""
        if self._known_orbit is None:
            true_orbit = self._state, self._crossings.nodes
            self._known_orbit = self._navigation.solution(*true_orbit) if self._navigation else true_orbit
        state, nodes = self._known_orbit
        return Situation(
            self._setup.known_case,
            State(state.epoch, state.position.copy(), state.velocity.copy(), state.mass),  # no strategy can move it
            self._spacecraft,
            nodes,
            History(self._past_burns),
            self._queue.burns,
            self._setup.environment.as_known_at(state.epoch, self._case.planning.weather == "observed"),
            self._plans,
            self.record.arrival,
            memory=active.made.plan.memory if active and active.made else None,
            own_burns=self._queue.burns_of(active) if active else (),
            error_spreads=self._spreads,
            reference=self._setup.reference,
        )

    def _leg_beyond_the_run(self) -> Leg | None:
        """Note the look-ahead, and return the part of it that is still to fly."""
        record, flown = self.record, self._queue.last_manoeuvres
        last = [LastManoeuvre(flown[None])] if None in flown else []
        holders: dict[str, NextPlan] = {}
        for active in self._active:
            due = min(filter(None, (self._due(active), active.review_at)), default=None)
            next_plan = NextPlan(due, active.strategy.kind) if due else None
            last += [LastManoeuvre(flown[active], False, next_plan)] if active in flown else []
            if next_plan:
                holders |= dict.fromkeys(active.strategy.holds, next_plan)
        record.look_ahead = ahead = LookAhead.of(self._case, last, holders, record.arrival, self._state)
        if ahead is None or ahead.until <= self._end:
            return None
        try:
            record.warnings += self._setup.warnings_until(ahead.until)
        except InputError as error:
            record.look_ahead = replace(ahead, missing=f"The data end too soon for it: {error}")
            return None
        self._flying = coasting_leg(self._setup, self._state, ahead.until), None
        return self._flying[0]

    def _due(self, active: ActiveStrategy) -> Epoch | None:
        if active.made:
            return active.made.plan.replan_at
        if active.strategy.table["after_arrival"]:
            return self.record.arrival.epoch if self.record.arrival else None
        return self._case.start

    def _cut(self, pauses: list[Epoch], most_burns: int | None = None) -> Cut:
        """Cut a leg that runs to the first of the pauses."""
        until = max(min([self._end, *pauses], key=_INSTANT), self._state.epoch, key=_INSTANT)
        return self._queue.cut(until, self._true_spacecraft, self._state, most_burns)

    def _leg(self, cut: Cut, order: Order | None = None, firings: tuple[Firing, ...] = ()) -> Leg:
        leg = Leg(
            self._state,
            cut.until,
            self._true_spacecraft,
            cut.burns,
            self._finite,
            self._sample_step,
            self._case.start,
            find_nodes=not self._case.is_geo,
            commanded=firings,
            weather=self._setup.environment.weather,
        )
        self._flying = leg, order
        self._overrun = max(firings[0].start - order.command.start, 0.0) if order else 0.0
        return leg

    def _commanded_leg(self, commander: Commander, pauses: list[Epoch]) -> Leg:
        """Make each manoeuvre a leg of its own, so that its command is for the orbit and the tank just before it."""
        state, end, number, pending = self._state, self._end, len(self.record.orders), self._queue.burns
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
        return self._leg(Cut(until, (burn,)), order, (firing,))

    def _review(self, active: ActiveStrategy) -> None:
        if not (active.made and active.review_at):
            return
        if active.revision_seen < self._queue.revision or active.review_at <= self._state.epoch:
            if active.strategy.needs_new_plan(situation := self.situation(active), active.made.plan):
                self._consult(active, situation)
            else:
                self._mark_seen(active)

    def _consult(self, active: ActiveStrategy, situation: Situation) -> None:
        strategy, now = active.strategy, self._state.epoch
        answer, kind = strategy.plan(situation), strategy.kind
        try:
            plan = accepted(answer, kind, situation)
            if (burns := self._commit(plan.burns, active, plan.withdraw)) != plan.burns:
                plan = replace(plan, burns=burns)
        except InputError as error:
            raise InputError(f"{strategy.key} ({kind}), planning at {now.iso(0)}: {error}") from None
        active.made = MadePlan(kind, now, plan)
        self.record.plans.append(active.made)
        for warning in plan.warnings:
            self.record.warn(warning)
        (same_kind := self._plans_by_kind.setdefault(kind, [])).append(active.made)
        self._plans = PlanHistory(self.record.plans, self._plans.by_kind | {kind: History(same_kind)})
        self.record.arrival = plan.arrival or self.record.arrival
        self._mark_seen(active)

    def _commit(
        self, burns: Sequence[Burn], owner: ActiveStrategy | None = None, withdrawn: Sequence[Burn] = ()
    ) -> Sequence[Burn]:
        """Commit to `burns` in place of the `withdrawn` ones, and return them as commanded, which may be in parts."""
        for burn in withdrawn:
            self._queue.withdraw(burn, owner)
            self.record.planned.remove(burn)
        if self._setup.commander:
            burns = tuple(self._setup.commander.split(burns, self._queue.burns, self._state, self.record.warn))
        self._queue.add(burns, owner, self._spacecraft, self._state)
        self.record.planned += burns
        return burns

    def _mark_seen(self, active: ActiveStrategy) -> None:
        interval = active.made and active.made.plan.review_every
        active.review_at = self._state.epoch + interval if interval else None
        active.revision_seen = self._queue.revision


def fly(loops: Sequence[ClosedLoop], engine: Propagator, progress: Progress | None = None) -> None:
    """Fly every loop to the end of its case."""
    while flying := [(loop, leg) for loop in loops if (leg := loop.next_leg())]:
        loops = [loop for loop, _ in flying]  # one that has given up must not be asked again
        for loop, flown in zip(loops, engine.propagate([leg for _, leg in flying], progress), strict=True):
            loop.complete_leg(flown)
