"""`kind = "geo-east-west"`: drift cycles between switching boundaries, with the perigee kept toward the Sun."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from propagators import Burn, Epoch
from propagators.arrays import wrap
from propagators.constants import DAY
from verify.case.prediction import Prediction
from verify.case.promise import Promise
from verify.strategies.geo import budget
from verify.strategies.geo.cycle import Cycle, EastWestPlan, last_plan
from verify.strategies.geo.deadband import TRACKING_ARC, UNCONTROLLED
from verify.strategies.geo.design import Design, EastWestKeys
from verify.strategies.geo.drift import Drift, ExtendedDrift, PublishedDrift
from verify.strategies.geo.manoeuvres import AHEAD_OF_BOUNDARY, Manoeuvre, Targeting
from verify.strategies.geo.north_south import NorthSouthStrategy
from verify.strategies.geo.peers import EAST_WEST, NORTH_SOUTH, peer, require_only_one
from verify.strategies.geo.slot import DEG_PER_DAY
from verify.strategies.geo.timing import made_clear, manoeuvres, reach, within_run
from verify.strategies.seam import Plan, Situation

_LEAD = 1.1 * DAY  # a manoeuvre is planned this long before it is due
_AFTER_A_BURN = 600.0  # s from the end of a north-south burn to the earliest correction
_LEAST_SURPRISE = math.radians(0.001)


class EastWestStrategy(EastWestKeys):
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
        self._committed = manoeuvres(situation.committed_burns)
        self._news = [b for b in self._committed if not self._last or b not in self._last.known]

    def plan(self) -> Plan:
        cycle, longest = self._cycle, self._design.cycles.lengths[2]
        next_cycle_end = self._now + longest + 2 * self._lead + DAY
        mid_cycle = cycle and self._design.cycles.side and self._now < cycle.start + cycle.length - 2 * self._lead
        drift, expected = self._model.forecast(
            (), cycle.start + longest + DAY if cycle and mid_cycle else next_cycle_end
        )
        due, in_order = self._due(drift)
        if cycle and not in_order and (correction := self._correction(drift, cycle)):
            return self._with_burns(correction, "correction")
        if due < self._now + self._lead + DAY / 2 and not self._is_busy():
            if drift.times[-1] < next_cycle_end - DAY / 2:
                drift = self._model.forecast((), next_cycle_end)[0]
            due = max(due, self._now)
            if manoeuvre := self._targeting.new_cycle(self._with_north_south(drift, due), due):
                return self._with_burns(manoeuvre, "cycle")
        return self._finished([], cycle, due, expected, Promise(), {})

    def _is_busy(self) -> bool:
        """Whether burns of its own are still to come."""
        return any(burn.label.startswith(EAST_WEST) for burn in self._committed)

    def _due(self, drift: Drift, cycle: Cycle | None = None) -> tuple[float, bool]:
        """When the next manoeuvre is due, and whether the cycle runs as it should until then."""
        design, cycle = self._design, cycle or self._cycle
        allocation, (shortest, _, longest), side = design.allocation, design.cycles.lengths, design.cycles.side
        unsafe = drift.first_time(np.abs(drift.east) > allocation.half_width - design.errors.indent) - DAY / 2
        settled = drift.times > (cycle.start + cycle.length / 2 if cycle else self._now - 1)
        heading = np.gradient(drift.mean)
        if side:
            beyond = (side * drift.mean > allocation.switching_boundary) & (side * heading > 0)
        else:
            beyond = np.abs(drift.mean) > allocation.switching_boundary + UNCONTROLLED / 4
            beyond = (beyond & (drift.mean * heading > 0)) | (
                np.abs(drift.eccentricity) > allocation.eccentricity_limit
            )
        reached = drift.first_time(beyond & settled) - AHEAD_OF_BOUNDARY
        if cycle is None:
            return min(reached, unsafe, drift.times[-1]), True
        first = cycle.start + min(shortest + DAY / 2, cycle.length)
        last = max(cycle.start + longest - DAY / 2, first) if side else max(drift.times[-1], first)
        due = min(max(reached, first), last)
        astray = abs(drift.mean_at(cycle.start + cycle.length + AHEAD_OF_BOUNDARY) - self._targeting.aim)
        on_time = not side or first <= reached <= last or astray < design.errors.longitude + UNCONTROLLED / 4
        safe = unsafe >= due - DAY / 2 or (unsafe >= first and (not side or reached < unsafe + DAY))
        return min(due, unsafe), on_time and safe

    def _correction(self, drift: Drift, cycle: Cycle) -> Manoeuvre | None:
        """After the burn that causes the trouble, if there is one."""
        ends = [burn.epoch.seconds + reach(self._situation, burn.size) for burn in self._news]
        own = [burn.epoch.seconds for burn in self._committed if burn.label.startswith(EAST_WEST)]
        earliest = max([self._now, *own, *ends[:1]]) + _AFTER_A_BURN
        if earliest > cycle.start + cycle.length - 1.5 * DAY:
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

    def _with_burns(self, manoeuvre: Manoeuvre, purpose: str) -> Plan:
        situation, cycle, (shortest, _, longest) = self._situation, manoeuvre.cycle, self._design.cycles.lengths
        label = EAST_WEST if purpose == "cycle" else f"{EAST_WEST}: correction"
        burns = [
            Burn(Epoch.from_seconds(round(t)), "RTN", (0.0, size, 0.0), label=label) for t, size in manoeuvre.burns
        ]
        burns = made_clear(situation, burns)
        drift, expected = self._model.forecast(burns, cycle.start + longest + DAY)
        last = max([cycle.start, *(burn.epoch.seconds for burn in burns)])
        figures = {
            "manoeuvre": purpose,
            "burns": len(burns),
            "delta_v_m_s": sum(burn.size for burn in burns),
            "drift_deg_day": drift.rate_at(last + DAY) / DEG_PER_DAY,
        }
        wait = self._targeting.wait
        lengths = max(shortest - wait, 0.0), longest + wait if self._design.cycles.side else math.inf
        promise = Promise(cycle=lengths) if purpose == "cycle" else Promise(within_cycle=True)
        # The forecast lacks the north-south pulses that the cycle allows for, so the plan's own end is the guide.
        due = min(self._due(manoeuvre.drift, cycle)[0], cycle.start + longest)
        burns = within_run(situation, burns)
        return self._finished(burns, cycle, max(due, last + self._lead), expected, promise, figures if burns else {})

    def _finished(
        self,
        burns: list[Burn],
        cycle: Cycle | None,
        due: float,
        expected: Prediction,
        promise: Promise,
        figures: dict[str, Any],
    ) -> Plan:
        replan = max(min(due - self._lead, expected.times[-1] - DAY), self._now + DAY / 4)
        if self._last is None:
            lifetime = budget.promise(self._situation, self._design.delta_v())
            promise = replace(promise, delta_v=lifetime.delta_v, propellant=lifetime.propellant)
            figures = self._design.figures() | figures
        return EastWestPlan(
            burns,
            self._prediction(burns, expected, replan),
            Epoch.from_seconds(replan),
            figures,
            TRACKING_ARC,
            promise,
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
