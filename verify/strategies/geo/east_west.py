"""East-west keeping flies drift cycles between switching boundaries, with the perigee kept toward the Sun."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from propagators import Burn, Epoch, InputError
from propagators.constants import DAY
from verify.dynamics.geo.drift import Drift
from verify.dynamics.geo.slot import DEG_PER_DAY, Slot
from verify.dynamics.kernels.daily_means import STEP
from verify.plans.interface import Plan, Situation
from verify.plans.prediction import Prediction
from verify.plans.promise import Promise
from verify.strategies.burn_calendar import BurnCalendar, manoeuvres
from verify.strategies.geo import budget
from verify.strategies.geo.burn_targeting import BurnTargeting, Manoeuvre
from verify.strategies.geo.deadband import TRACKING_ARC
from verify.strategies.geo.design import Design
from verify.strategies.geo.drift_cycle import Cycle, EastWestMemory, Expected
from verify.strategies.geo.east_west_keys import EastWestKeys
from verify.strategies.geo.inclined_orbit import design_inclination
from verify.strategies.geo.longitude_forecast import ExtendedDrift, PublishedDrift
from verify.strategies.geo.north_south import NorthSouthStrategy
from verify.strategies.geo.switching import outlook
from verify.strategies.registry import peer

_WITHIN_CYCLE = Promise(within_cycle=True)
_LEAD = 1.1 * DAY  # a manoeuvre is planned this long before it is due
_AFTER_A_BURN = 600.0  # s from the end of a north-south burn to the earliest correction
_TOO_LATE_TO_CORRECT = 1.5 * DAY  # before the end of a cycle
_LEAST_SURPRISE = math.radians(0.001)
_FARTHEST = math.radians(2)  # the equations of motion are linear about the slot


class EastWestStrategy(EastWestKeys):
    """Holds the longitude and the eccentricity of a geostationary orbit with drift cycles."""

    def plan(self, situation: Situation) -> Plan:
        """Start a cycle, correct one, or wait, as the forecast calls for."""
        self.require_only_one(situation.case)
        return _Planner(self, situation).plan()

    def needs_new_plan(self, situation: Situation, plan: Plan) -> bool:
        """Return whether the manoeuvres have changed, or tracking finds the spacecraft off its forecast."""
        memory: EastWestMemory = situation.memory
        if memory.is_outdated(manoeuvres(situation.committed_burns), situation.epoch):
            return True
        surprise = Slot.of(situation).east_of(situation.state) - memory.expected.at(situation.state.epoch.seconds)
        return not abs(surprise) < max(math.radians(self.longitude_error_deg) / math.sqrt(2), _LEAST_SURPRISE)


class _Planner:
    def __init__(self, keys: EastWestKeys, situation: Situation) -> None:
        self._situation, self._now = situation, situation.state.epoch.seconds
        self._last: EastWestMemory | None = situation.memory
        inclination = design_inclination(situation, self._last.inclination if self._last else None)
        self._design = design = Design.of(keys, situation, inclination)
        self._north_south = north_south = peer(situation.case, NorthSouthStrategy)
        self._model: ExtendedDrift | PublishedDrift = (
            PublishedDrift(situation, design)
            if keys.model == "published"
            else ExtendedDrift(situation, design.attitude, not north_south or north_south.model != "published")
        )
        self._calendar, self._label = BurnCalendar(situation, may_slip=True), keys.kind()
        self._wait = self._calendar.longest_wait(2 * design.cycles.lengths[2])
        self._cycle = self._last.cycle if self._last else None
        self._lead = _LEAD + self._wait
        self._next_cycle_end = self._now + design.cycles.lengths[2] + 2 * self._lead + DAY
        self._committed = manoeuvres(situation.committed_burns)
        self._own = situation.own_burns
        self._news = [burn for burn in self._committed if not self._last or burn not in self._last.known]

    def plan(self) -> Plan:
        drift, prediction = self._model.forecast((), self._horizon())
        if self._last is None:
            self._require_on_station(drift)
        plan = self._next_step(drift, prediction)
        return plan if self._last else self._with_design(plan, drift)

    def _horizon(self) -> float:
        """Return how far to forecast. In the middle of a one-sided cycle there is no need to look beyond it."""
        cycle, cycles = self._cycle, self._design.cycles
        if cycle and cycles.side and self._now < cycle.start + cycle.length - 2 * self._lead:
            return cycle.start + cycles.lengths[2] + DAY
        return self._next_cycle_end

    def _require_on_station(self, drift: Drift) -> None:
        if abs(offset := drift.mean[0]) > _FARTHEST + self._design.allocation.half_width:
            raise InputError(
                f"the spacecraft is {math.degrees(abs(offset)):.3g} deg {'east' if offset > 0 else 'west'} of the "
                "slot, which is a relocation and no station keeping. "
                "Check geo_box.longitude_deg (east is positive) and the initial state."
            )

    def _next_step(self, drift: Drift, prediction: Prediction) -> Plan:
        cycle = self._cycle
        due, needs_correction = outlook(self._design.allocation, drift, cycle)
        if cycle and needs_correction and (manoeuvre := self._correction(drift, cycle)):
            return self._with_burns(manoeuvre, drift, is_correction=True)
        if due < self._now + self._lead + DAY / 2 and not self._own:
            ahead = drift
            if drift.times.item(-1) < self._next_cycle_end - DAY / 2:
                ahead = self._model.forecast((), self._next_cycle_end)[0]
            due = max(due, self._now)
            ahead = self._with_north_south(ahead, due)
            if manoeuvre := BurnTargeting(self._design, ahead, self._calendar, self._wait).new_cycle(due):
                return self._with_burns(manoeuvre, ahead, is_correction=False)
        return self._until(due, [], cycle, drift, prediction)

    def _correction(self, drift: Drift, cycle: Cycle) -> Manoeuvre | None:
        """Correct the cycle after the burn that causes the trouble, if there is one, or else after its own."""
        ends = [burn.epoch.seconds + self._calendar.half_duration(burn.size) for burn in self._news[:1] or self._own]
        earliest = max([self._now, *ends]) + _AFTER_A_BURN
        if earliest > cycle.start + cycle.length - _TOO_LATE_TO_CORRECT:
            return None
        return BurnTargeting(self._design, drift, self._calendar, self._wait).correction(cycle, earliest)

    def _with_north_south(self, drift: Drift, start: float) -> Drift:
        """Add the radial pulses of the cycle's north-south burn. A correction will undo the transverse ones."""
        design = self._design
        if not (design.attitude and design.attitude.north_south and self._north_south):
            return drift
        burn = self._north_south.expected_burn(self._situation, Cycle(start, design.cycles.lengths[1], design.window))
        if not (pulses := design.attitude.during(self._situation, burn) if burn else []):
            return drift
        return drift.after(pulses[0].epoch.seconds, 0.0, sum(pulse.delta_v[0] for pulse in pulses))

    def _with_burns(self, manoeuvre: Manoeuvre, targeted: Drift, is_correction: bool) -> Plan:
        cycle, cycles = manoeuvre.cycle, self._design.cycles
        label = f"{self._label}: correction" if is_correction else self._label
        burns = [Burn(Epoch.from_seconds(round(t)), "RTN", (0, size, 0), label=label) for t, size in manoeuvre.burns]
        burns = self._calendar.made_clear(burns)
        drift, prediction = self._model.forecast(burns, cycle.start + cycles.lengths[2] + DAY)
        last = max([cycle.start, *(burn.epoch.seconds for burn in burns)])
        # Only the forecast that it was targeted on has the north-south pulses that the cycle allows for.
        due = max(outlook(self._design.allocation, manoeuvre.applied_to(targeted), cycle).due, last + self._lead)
        if not (burns := self._calendar.within_run(burns)):
            return self._until(due, burns, cycle, drift, prediction)
        figures = {
            "manoeuvre": "correction" if is_correction else "new cycle",
            "burns": len(burns),
            "delta_v_m_s": sum(burn.size for burn in burns),
            "drift_deg_day": float(drift.rate_at(last + DAY)) / DEG_PER_DAY,
        }
        lengths = max(cycles.lengths[0] - self._wait, 0.0), cycles.lengths[2] + self._wait if cycles.side else math.inf
        promise = _WITHIN_CYCLE if is_correction else Promise(cycle=lengths)
        return self._until(due, burns, cycle, drift, prediction, figures=figures, promise=promise)

    def _until(
        self, due: float, burns: list[Burn], cycle: Cycle | None, drift: Drift, prediction: Prediction, **claims: Any
    ) -> Plan:
        predicted_until, last = drift.times.item(-1) - STEP, self._last
        replan = max(min(due - self._lead, predicted_until - DAY), self._now + DAY / 4)
        # Only new burns renew a prediction. A spacecraft that has strayed is still judged by what was said before.
        same_burns = last and not burns and not last.is_outdated(self._committed, self._situation.epoch)
        if last and same_burns and last.predicted_until >= replan + DAY / 2:
            prediction, predicted_until = last.prediction, last.predicted_until
        expected = Expected(drift.first, drift.east[: drift.rows(replan).start + 2].astype(np.float32))
        known = *self._committed, *burns
        memory = EastWestMemory(cycle, known, expected, prediction, predicted_until, self._design.inclination)
        return Plan(burns, prediction, Epoch.from_seconds(replan), review_every=TRACKING_ARC, memory=memory, **claims)

    def _with_design(self, plan: Plan, drift: Drift) -> Plan:
        delta_v = self._design.delta_v(self._situation, drift.eccentricity_at(self._now))
        propellant = budget.promise(self._situation, delta_v).propellant
        figures: dict[str, Any] = {**self._design.figures(), "budget_m_s": delta_v, **plan.figures}
        promise = replace(plan.promise or Promise(), delta_v=delta_v, propellant=propellant)
        return replace(plan, figures=figures, promise=promise)
