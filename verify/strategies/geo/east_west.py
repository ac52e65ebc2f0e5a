"""`kind = "geo-east-west"`: drift cycles between switching boundaries, with the perigee kept toward the Sun."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from propagators import Burn, Epoch, InputError
from propagators.arrays import wrap
from propagators.constants import DAY
from verify.case.prediction import Prediction
from verify.case.promise import Promise
from verify.strategies.geo import budget
from verify.strategies.geo.cycle import Cycle, EastWestPlan, last_plan
from verify.strategies.geo.deadband import TRACKING_ARC
from verify.strategies.geo.design import Design, EastWestKeys
from verify.strategies.geo.drift import Drift, ExtendedDrift, PublishedDrift
from verify.strategies.geo.manoeuvres import Manoeuvre, Targeting
from verify.strategies.geo.north_south import NorthSouthStrategy
from verify.strategies.geo.peers import EAST_WEST, NORTH_SOUTH, peer, require_only_one
from verify.strategies.geo.pole import pole_of
from verify.strategies.geo.slot import DEG_PER_DAY
from verify.strategies.geo.switching import next_manoeuvre
from verify.strategies.geo.timing import made_clear, manoeuvres, reach, within_run
from verify.strategies.seam import Plan, Situation

_CORRECTION = f"{EAST_WEST}: correction"
_LEAD = 1.1 * DAY  # a manoeuvre is planned this long before it is due
_AFTER_A_BURN = 600.0  # s from the end of a north-south burn to the earliest correction
_TOO_LATE_TO_CORRECT = 1.5 * DAY  # before the end of a cycle
_LEAST_SURPRISE = math.radians(0.001)
_FARTHEST = math.radians(2)  # the equations of motion are linear about the slot


class EastWestStrategy(EastWestKeys):
    """Its keys are those of `EastWestKeys`."""

    def plan(self, situation: Situation) -> Plan:
        require_only_one(situation, EAST_WEST)
        return _Planner(self, situation).plan()

    def needs_new_plan(self, situation: Situation, plan: Plan) -> bool:
        """When someone else adds a manoeuvre, or tracking finds the spacecraft off its forecast."""
        assert isinstance(plan, EastWestPlan) and plan.expected
        if not plan.known.issuperset(manoeuvres(situation.committed_burns)):
            return True
        now = np.array([situation.epoch.seconds])
        longitude = situation.environment.earth.longitude_latitude(now[0], situation.state.position)[0]
        surprise = wrap(longitude - np.radians(plan.expected.at("longitude_deg", now, 1.0)[0]))
        return not abs(surprise) < max(self.errors.indent, _LEAST_SURPRISE)


class _Planner:
    def __init__(self, keys: EastWestKeys, situation: Situation) -> None:
        self._situation, self._now = situation, situation.epoch.seconds
        self._design = design = Design(keys, situation)
        self._model: ExtendedDrift | PublishedDrift = (
            PublishedDrift(situation, design.attitude, design.acceleration, design.circle)
            if keys.model == "published"
            else ExtendedDrift(situation, design.attitude)
        )
        self._targeting, self._last = Targeting(situation, design), last_plan(situation)
        self._cycle = self._last.cycle if self._last else None
        self._north_south = peer(situation, NORTH_SOUTH, NorthSouthStrategy)
        self._lead = _LEAD + self._targeting.wait
        self._next_cycle_end = self._now + design.cycles.lengths[2] + 2 * self._lead + DAY
        self._committed = manoeuvres(situation.committed_burns)
        self._own = [burn for burn in self._committed if burn.label in (EAST_WEST, _CORRECTION)]
        self._news = [burn for burn in self._committed if not self._last or burn not in self._last.known]

    def plan(self) -> Plan:
        drift, expected = self._model.forecast((), self._horizon())
        if self._last is None:
            self._require_on_station(drift)
        plan = self._next_step(drift, expected)
        return plan if self._last else self._with_design(plan, drift)

    def _horizon(self) -> float:
        """In the middle of a one-sided cycle there is no need to look beyond it."""
        cycle, cycles = self._cycle, self._design.cycles
        if cycle and cycles.side and self._now < cycle.start + cycle.length - 2 * self._lead:
            return cycle.start + cycles.lengths[2] + DAY
        return self._next_cycle_end

    def _require_on_station(self, drift: Drift) -> None:
        if abs(offset := drift.mean[0]) > _FARTHEST + self._design.allocation.half_width:
            raise InputError(
                f"the spacecraft is {math.degrees(offset):+.3g} deg east of the slot, which is a relocation and no "
                "station keeping. Check geo_box.longitude_deg (east is positive) and the initial state."
            )
        inclination = abs(pole_of(self._situation.state, self._situation.environment.earth))
        if not self._north_south and (eight := inclination**2 / 4) > self._design.allocation.half_width:
            raise InputError(
                f"an inclination of {math.degrees(inclination):.2g} deg swings the longitude by "
                f"{math.degrees(eight):.3g} deg twice a day, which is more than the box, and no east-west burn changes "
                f'that. Widen the box, or add a "{NORTH_SOUTH}" strategy.'
            )

    def _next_step(self, drift: Drift, expected: Prediction) -> EastWestPlan:
        due, in_order = next_manoeuvre(self._design.allocation, drift, self._cycle)
        if self._cycle and not in_order and (correction := self._correction(drift, self._cycle)):
            return self._with_burns(correction, _CORRECTION)
        if due < self._now + self._lead + DAY / 2 and not self._own:
            if drift.times[-1] < self._next_cycle_end - DAY / 2:
                drift = self._model.forecast((), self._next_cycle_end)[0]
            due = max(due, self._now)
            if manoeuvre := self._targeting.new_cycle(self._with_north_south(drift, due), due):
                return self._with_burns(manoeuvre, EAST_WEST)
        return self._until(due, [], self._cycle, expected)

    def _correction(self, drift: Drift, cycle: Cycle) -> Manoeuvre | None:
        """After the burn that causes the trouble, if there is one."""
        ends = [burn.epoch.seconds + reach(self._situation, burn.size) for burn in (*self._own, *self._news[:1])]
        earliest = max([self._now, *ends]) + _AFTER_A_BURN
        if earliest > cycle.start + cycle.length - _TOO_LATE_TO_CORRECT:
            return None
        correction = self._targeting.correction(drift, cycle, earliest)
        return correction if correction and correction.burns else None

    def _with_north_south(self, drift: Drift, start: float) -> Drift:
        """With the radial pulses of the cycle's north-south burn. A correction will undo the transverse ones."""
        design = self._design
        if not (design.attitude and design.attitude.north_south and self._north_south):
            return drift
        burn = self._north_south.expected_burn(self._situation, Cycle(start, design.cycles.lengths[1], design.window))
        for pulses in design.attitude.during(self._situation, burn) if burn else ():
            drift = drift.after(pulses.epoch.seconds, 0.0, pulses.delta_v[0])
        return drift

    def _with_burns(self, manoeuvre: Manoeuvre, label: str) -> EastWestPlan:
        situation, cycle, cycles = self._situation, manoeuvre.cycle, self._design.cycles
        burns = [Burn(Epoch.from_seconds(round(t)), "RTN", (0, size, 0), label=label) for t, size in manoeuvre.burns]
        burns = made_clear(situation, burns)
        drift, expected = self._model.forecast(burns, cycle.start + cycles.lengths[2] + DAY)
        last = max([cycle.start, *(burn.epoch.seconds for burn in burns)])
        # Only the manoeuvre's own forecast has the north-south pulses that the cycle allows for.
        due = next_manoeuvre(self._design.allocation, manoeuvre.drift, cycle)[0]
        plan = self._until(max(due, last + self._lead), within_run(situation, burns), cycle, expected)
        if not plan.burns:
            return plan
        figures = {
            "manoeuvre": "correction" if label == _CORRECTION else "new cycle",
            "burns": len(plan.burns),
            "delta_v_m_s": sum(burn.size for burn in plan.burns),
            "drift_deg_day": drift.rate_at(last + DAY) / DEG_PER_DAY,
        }
        wait = self._targeting.wait
        lengths = max(cycles.lengths[0] - wait, 0.0), cycles.lengths[2] + wait if cycles.side else math.inf
        promise = Promise(within_cycle=True) if label == _CORRECTION else Promise(cycle=lengths)
        return replace(plan, figures=figures, promise=promise)

    def _until(self, due: float, burns: list[Burn], cycle: Cycle | None, expected: Prediction) -> EastWestPlan:
        replan = max(min(due - self._lead, expected.times[-1] - DAY), self._now + DAY / 4)
        return EastWestPlan(
            burns,
            self._prediction(burns, expected, replan),
            Epoch.from_seconds(replan),
            review_every=TRACKING_ARC,
            cycle=cycle,
            known=frozenset([*self._committed, *burns]),
            expected=expected,
        )

    def _prediction(self, burns: list[Burn], expected: Prediction, until: float) -> Prediction:
        """Only new burns renew it. A spacecraft that has strayed is still judged against what was said before."""
        earlier = self._last.prediction if self._last else None
        if earlier and not burns and not self._news and earlier.times[-1] >= until + DAY / 2:
            return earlier
        if self._north_south and self._north_south.model == "published":
            return Prediction(expected.times, longitude_deg=expected.histories["longitude_deg"])
        return expected

    def _with_design(self, plan: EastWestPlan, drift: Drift) -> Plan:
        delta_v = self._design.delta_v(drift.eccentricity_at(self._now))
        propellant = budget.promise(self._situation, delta_v).propellant
        figures: dict[str, Any] = {**self._design.figures(), "budget_m_s": delta_v, **plan.figures}
        promise = replace(plan.promise or Promise(), delta_v=delta_v, propellant=propellant)
        return replace(plan, figures=figures, promise=promise)
