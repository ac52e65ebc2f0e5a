"""The closed loop: plan, fly, plan again. It serves any engine, and any number of spacecraft at once."""

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

from propagators import Burn, Epoch, Leg, Propagator, Trajectory
from propagators.burns import require_within, schedule
from propagators.errors import located
from propagators.propagator import Progress
from propagators.trajectory import join_nodes
from verify.case.execution import ErrorsTable
from verify.case.promise import Arrival
from verify.case.schema import Case
from verify.comparators.geo_box import LONGEST_SAMPLE_STEP
from verify.flight.commanding import Commander
from verify.flight.forecasting import log_predictions
from verify.flight.logbook import Logbook
from verify.flight.plans import accepted
from verify.flight.setup import Setup
from verify.propulsion.commands import Order, is_manoeuvre
from verify.strategies.registry import LoadedStrategy
from verify.strategies.seam import MadePlan, Situation

_MOMENT = 1e-3  # s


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

    def __init__(self, setup: Setup, rehearsal: bool = False) -> None:
        """In a `rehearsal` all goes as planned, so there are no errors and nothing for periodic reviews to find."""
        self._rehearsal = rehearsal
        self._setup, self._case = setup, setup.case
        self._spacecraft, self._finite = self._case.spacecraft.build(), self._case.burn_model == "finite"
        self._errors = ErrorsTable() if rehearsal else self._case.errors
        self._seats = [_Seat(strategy) for strategy in setup.strategies]
        self._pending: list[Burn] = []
        self._order: Order | None = None  # of the leg being flown
        self._commanded: list[Burn] = []  # the burns of the leg being flown
        self._state = setup.start
        self._flown: list[Burn] = []
        self._known: Situation | None = None  # the part that changes only by flying
        self.log = Logbook(planned=[])
        self._take_on(setup.burns)
        if stated := self._case.arrival:
            last_burn = self._pending[-1].epoch if self._pending else self._case.start
            self.log.arrival = Arrival(stated.epoch or last_burn, stated.tracks_east)

    def next_leg(self) -> Leg | None:
        """Plan if it is time to, and say what to fly next. None when the flight is over."""
        case, now, log = self._case, self._state.epoch, self.log
        if log.legs and (log.legs[-1].stop or (now >= case.end and not self._pending)):
            if self._setup.commander and not log.legs[-1].stop:
                self._setup.commander.require_all_used(len(log.orders))
            return None
        plans_before = len(log.plans)
        for seat in self._seats:
            if (due := self._due(seat)) is not None and due <= now:
                self._consult(seat)
        for seat in self._seats:
            self._review(seat)
        replanning = [due for seat in self._seats if (due := self._due(seat)) is not None]
        if len(log.plans) > plans_before or not log.legs:
            in_force = [seat.made for seat in self._seats if seat.made]
            log_predictions(self._setup, log, in_force, self.situation, now, self._cut(replanning)[0])
        reviews = [seat.review_at for seat in self._seats if seat.review_at and not self._rehearsal]
        if self._setup.commander:
            return self._commanded_leg(self._setup.commander, replanning + reviews)
        return self._leg(*self._cut(replanning + reviews))

    def record(self, flown: Trajectory) -> None:
        """Take back the flight of the last leg."""
        if flown.stop is None and len(flown.burns) != len(self._commanded):
            raise RuntimeError(f"the engine flew {len(flown.burns)} of {len(self._commanded)} burns")
        burns = tuple(replace(done, burn=burn) for done, burn in zip(flown.burns, self._commanded, strict=False))
        self.log.legs.append(replace(flown, burns=burns))
        self._state, self._known = flown.final, None
        self._flown += [done.burn for done in burns]
        del self._pending[: len(self._commanded)]
        if self._order and burns:
            self.log.orders.append(self._order)
        if self._setup.commander:
            self._spacecraft = self._setup.commander.spacecraft(self._state.mass)

    def situation(self) -> Situation:
        if self._known is None:
            case, legs = self._case, () if self._case.is_geo else self.log.legs
            self._known = Situation(
                case.model_copy(update={"errors": ErrorsTable()}),  # they are what an operator does not know
                self._state,
                self._spacecraft,
                join_nodes([self._setup.past_nodes, *(leg.nodes for leg in legs)]),
                tuple(self._flown),
                (),
                self._setup.environment.as_known_at(self._state.epoch, case.planning.weather == "observed"),
            )
        return replace(
            self._known,
            state=deepcopy(self._state),  # so that no strategy can move the spacecraft
            committed_burns=tuple(self._pending),
            past_plans=tuple(self.log.plans),
            arrival=self.log.arrival,
        )

    def _due(self, seat: _Seat) -> Epoch | None:
        if seat.made:
            return seat.made.plan.replan_at
        if seat.strategy.table["after_arrival"]:
            return self.log.arrival.epoch if self.log.arrival else None
        return self._case.start

    def _leg(self, until: Epoch, burns: tuple[Burn, ...]) -> Leg:
        case, spacecraft = self._case, self._errors.spacecraft(self._spacecraft)
        self._commanded, self._order = self._pending[: len(burns)], None
        return Leg(self._state, until, spacecraft, burns, self._finite, sample_step(case), case.start, not case.is_geo)

    def _commanded_leg(self, commander: Commander, pauses: list[Epoch]) -> Leg:
        """A manoeuvre is a leg of its own, so that its command is made for the orbit and the tank just before it."""
        state, end, number = self._state, self._case.end, len(self.log.orders)
        row = next((row for row, burn in enumerate(self._pending) if is_manoeuvre(burn)), None)
        if row is None:
            return self._leg(*self._cut(pauses))
        burn = self._pending[row]
        approach = min(commander.approach(burn, state.mass, number), end)
        if row:
            return self._leg(*self._cut([*pauses, max(approach, self._pending[row - 1].epoch + _MOMENT)], row))
        if approach - state.epoch > _MOMENT:
            return self._leg(*self._cut([*pauses, approach], 0))
        order = commander.order(burn, state, number)
        if min(pauses, default=end) <= order.command.start < end:
            return self._leg(*self._cut(pauses, 0))
        firing = commander.firing(order, state, self._errors)
        leg = self._leg(min(max(firing.start, state.epoch) + (firing.duration + _MOMENT), end), (burn,))
        self._order = order
        return replace(leg, commanded=(firing,))

    def _cut(self, pauses: list[Epoch], most_burns: int | None = None) -> tuple[Epoch, tuple[Burn, ...]]:
        """The end of a leg that runs to the first of the pauses, and its burns as they will come out."""
        end, burns, pending = self._case.end, [], self._pending[:most_burns]
        until, spacecraft = max(min([end, *pauses]), self._state.epoch), self._errors.spacecraft(self._spacecraft)
        for firing in schedule(map(self._errors.burn, pending), spacecraft, self._state.mass, self._finite):
            if firing.start < until or until >= end:
                # No strategy is asked while a thruster is on.
                until = min(max(until, firing.end), end)
                burns.append(firing.burn)
        return until, tuple(burns)

    def _review(self, seat: _Seat) -> None:
        now = self._state.epoch
        if seat.made and seat.review_at and (seat.review_at <= now or seat.burns_known < len(self.log.planned)):
            if seat.strategy.needs_new_plan(self.situation(), seat.made.plan):
                self._consult(seat)
            else:
                self._mark_seen(seat)

    def _consult(self, seat: _Seat) -> None:
        strategy, now, situation = seat.strategy, self._state.epoch, self.situation()
        answer = strategy.plan(situation)
        with located(f"{strategy.key} ({strategy.kind}), planning at {now.iso(0)}"):
            plan = accepted(answer, strategy.kind, situation)
            plan = replace(plan, burns=self._take_on(plan.burns))
        seat.made = MadePlan(strategy.kind, now, plan)
        self.log.plans.append(seat.made)
        self.log.arrival = plan.arrival or self.log.arrival
        self._mark_seen(seat)

    def _take_on(self, burns: Sequence[Burn]) -> tuple[Burn, ...]:
        """Commit to burns. They come back as they will be flown, which may be in parts."""
        if self._setup.commander:
            burns = self._setup.commander.split(burns, self._pending, self._state, self.log.warn)
        self._pending = sorted([*self._pending, *burns], key=lambda burn: burn.epoch)
        firings = schedule(self._pending, self._spacecraft, self._state.mass, self._finite)
        require_within(firings, self._state.epoch, self._case.end)
        self.log.planned += burns
        return tuple(burns)

    def _mark_seen(self, seat: _Seat) -> None:
        interval = seat.made and seat.made.plan.review_every
        seat.review_at, seat.burns_known = self._state.epoch + interval if interval else None, len(self.log.planned)


def fly(pilots: Sequence[Pilot], engine: Propagator, progress: Progress | None = None) -> None:
    """Fly every pilot to the end of its case."""
    while active := [(pilot, leg) for pilot in pilots if (leg := pilot.next_leg())]:
        for (pilot, _), flown in zip(active, engine.propagate([leg for _, leg in active], progress), strict=True):
            pilot.record(flown)
