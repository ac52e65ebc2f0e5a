"""Deadband control of ground track and local time waits for an edge, starts a cycle there, and monitors the drift.

A start outside the band is not hurried back: it gets a burn only once it heads further out. The promised cycle and
budget come from the closed forms, for the decay of the first half cycle, and so are rougher than the prediction.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from propagators import Burn, Epoch
from propagators.constants import DAY, JULIAN_YEAR
from verify.plans.interface import Plan, Situation
from verify.plans.prediction import Prediction
from verify.plans.promise import Promise
from verify.strategies.leo.band import Band, Errors, Exit, longest_stay
from verify.strategies.leo.burn_placement import BurnPlacement, Part
from verify.strategies.leo.cycles import Approach, Cycle, Parabola, choose
from verify.strategies.leo.parabolic import ParabolicDrift

_LEAD = DAY  # burns are committed this long ahead; further off they wait for a better informed plan
_FIRST_HORIZON = 30 * DAY
_SHORT_SPAN = 2 * DAY  # over which the present drift is fitted


@dataclass(frozen=True)
class Correction:
    """A correction starts a cycle at an edge. `sign` is that of the decay: −1 mirrors the paper's picture."""

    problem: Parabola
    cycle: Cycle
    reason: str
    sign: int
    change: float  # of the offset


class DeadbandControl(ABC):
    """A controller plans for one situation. Subclasses say what is kept, how it drifts, and by which burns."""

    longest_cycle = 2 * JULIAN_YEAR  # bounds the look ahead where there is next to no decay
    approach: Approach = "auto"
    min_cycle = 0.0  # s; see `choose`

    def __init__(
        self, situation: Situation, band: Band, gain: float, period: float, model: str, cycle_days: float | None
    ) -> None:
        self.situation, self.band, self.gain, self.period = situation, band, gain, period
        self.published, self._chosen_length = model == "published", cycle_days and cycle_days * DAY
        self.now, self.end = situation.epoch.seconds, situation.case.end.seconds

    @property
    @abstractmethod
    def parabolic(self) -> ParabolicDrift:
        """Return the drift of the published model."""

    @abstractmethod
    def modelled_errors(self, burns: Sequence[Burn], until: float) -> Errors:
        """Return `errors` by the extended model."""

    @abstractmethod
    def parts(self, change: float, time: float, placement: BurnPlacement) -> list[Part]:
        """Return the burns that change the offset by `change` at about `time`."""

    @abstractmethod
    def figures(self, correction: Correction) -> dict[str, Any]:
        """Return the design figures, in the quantity's own units."""

    @abstractmethod
    def prediction(self, burns: Sequence[Burn], until: float) -> Prediction | None:
        """Predict the errors up to the time `until`, or return None to leave that to the built-in model."""

    def errors(self, burns: Sequence[Burn], until: float) -> Errors:
        """Return the errors without scatter, from the last past node to `until`, with committed burns and `burns`."""
        return (self.parabolic.errors if self.published else self.modelled_errors)(burns, until)

    def problem(self, decay_rate: float, band: float, time: float) -> Parabola:
        """Return the control problem for a burn at `time`, with any errors to allow for."""
        return Parabola(self.gain, decay_rate, band)

    def plan(self, review_every: float | None) -> Plan:
        """Start a cycle if an exit is near, and set when to plan again. `review_every` is in s."""
        plan, not_before = Plan(review_every=review_every), self.now + _LEAD / 4
        leaving = self._next_exit((), self.now, self.end)
        start = self._start_time(leaving, ())
        if leaving and start is not None and start < self.now + 1.5 * _LEAD:
            burns, correction = self._correct(leaving)
            if burns:
                not_before = burns[-1].epoch.seconds + max(self.period, _LEAD / 4)
                leaving = self._next_exit(burns, burns[-1].epoch.seconds + self.period, self.end)
                start = self._start_time(leaving, burns)
                plan = self._with_cycle(plan, burns, correction, start)
                if review_every is None:  # with no watch kept, be back in time for the shortest cycle
                    start = min(start or np.inf, burns[0].epoch.seconds + correction.cycle.shortest)
        until = self.end if start is None else min(max(start - _LEAD, not_before), self.end)
        replan_at = Epoch.from_seconds(until) if until < self.end else None
        return replace(plan, prediction=self.prediction(plan.burns, until + DAY), replan_at=replan_at)

    def needs_new_plan(self, plan: Plan) -> bool:
        """Return whether, by the latest nodes and forecast, a burn is due before the next chance to plan one."""
        next_chance = min(self.now + (plan.review_every or 0), plan.replan_at.seconds if plan.replan_at else np.inf)
        start = self._start_time(self._next_exit((), self.now, next_chance + notice(self.situation, next_chance)), ())
        return start is not None and start - _LEAD / 2 < next_chance

    def _next_exit(self, burns: Sequence[Burn], after: float, until: float) -> Exit | None:
        horizon, until = after + _FIRST_HORIZON, min(until, self.end)
        while True:
            leaving = self.band.exit(self.errors(burns, min(horizon, until) + _SHORT_SPAN), after)
            if leaving or horizon >= until:
                return leaving
            horizon += max(_FIRST_HORIZON, (horizon - after) / 4)

    def _place(self, change: float, leaving: Exit, others: Sequence[Burn] = ()) -> list[Burn]:
        placement = BurnPlacement(self.situation, leaving.time, leaving.period, others)
        parts = placement.allowed_sizes(self.parts(change, leaving.time, placement))
        # Any later, and the next node would lie further out than the last one inside.
        return placement.latest(parts, leaving.time + leaving.period / 2)

    def _start_time(self, leaving: Exit | None, burns: Sequence[Burn]) -> float | None:
        """Return when the burns for an exit would start, taking them to reverse the drift."""
        if leaving is None:
            return None
        _, offset, _ = self._fit(burns, leaving.time, _SHORT_SPAN)
        placed = self._place(-2 * offset or 1e-9, leaving, burns)
        return placed[0].epoch.seconds if placed else None

    def _fit(self, burns: Sequence[Burn], time: float, span: float) -> tuple[float, float, float]:
        return self.errors(burns, time + span).between(time, time + span).parabola(time, self.gain)

    def _correct(self, leaving: Exit) -> tuple[list[Burn], Correction]:
        correction = self._size(leaving.time, leaving.side)
        burns = self._place(correction.change, leaving)
        # The limits may have moved them. The published size is final, so it is for the very time of the burn.
        if burns and (self.published or abs(_centroid(burns) - leaving.time) > self.period):
            correction = self._size(_centroid(burns), leaving.side)
            burns = self._place(correction.change, leaving)
        # The drift is no true parabola, so the extended model has the last word on the size.
        near_enough = max(self.band.limit - self.band.edge, 1e-2 * self.band.edge) / 10
        for _ in range(0 if self.published else 3):
            further, span = self._refine(burns, correction, leaving.side) if burns else (0.0, 0.0)
            if abs(further) * self.gain * span / 2 <= near_enough:
                break
            correction = replace(correction, change=correction.change + further)
            burns = self._place(correction.change, leaving)
        return burns, correction

    def _choose(self, problem: Parabola) -> tuple[Cycle, str]:
        """Return the cycle to start at the near edge, and the reason for it."""
        return choose(problem, self.approach, self.min_cycle, self._chosen_length)

    def _size(self, time: float, side: int) -> Correction:
        """Size the correction by the closed forms, on the parabola that fits the coming drift."""
        error, offset, _ = self._fit((), time, _SHORT_SPAN)
        span, band = _FIRST_HORIZON, self.band.edge + max(side * error, 0.0)
        for _ in range(2):  # the second time over the half cycle that the first one found
            decay = self._fit((), time, span)[2]
            problem = self.problem(max(abs(decay), 8 * band / (self.gain * self.longest_cycle**2)), band, time)
            span = max(problem.optimum().longest / 2, _SHORT_SPAN)
        sign = 1 if decay > 0 else -1
        cycle, reason = self._choose(problem) if side == sign else (problem.left_boundary(), "It is at the far edge.")
        return Correction(problem, cycle, reason, sign, float(sign * cycle.offset - offset))

    def _refine(self, burns: Sequence[Burn], correction: Correction, side: int) -> tuple[float, float]:
        """Return what to add to the change so that the error stays in longest, and for how long it then does.

        On a true parabola this gives the closed forms again: the highest case decides at the far edge, and at the
        near one the nominal case, or the lowest if the approach is the relaxed one.
        """
        problem, cycle, sign, time = correction.problem, correction.cycle, correction.sign, _centroid(burns)
        surplus = replace(problem, decay_rate=-problem.decay_error * problem.decay_rate)
        excess = max(side * float(np.interp(time, *self.errors((), time))) - self.band.edge, 0.0)
        chosen = cycle.approach == "chosen length"
        horizon = 2 * cycle.offset / problem.decay_rate if chosen else self.longest_cycle
        span = min(0.7 * problem.optimum().longest, horizon)
        while True:
            times, values = self.errors(burns, time + span).between(burns[-1].epoch.seconds + _LEAD / 2, time + span)
            elapsed, values = times - time, sign * values
            spread = surplus.westward(problem.execution_error, elapsed) * (cycle.approach != "optimum")
            # An error that is outside already gets half a cycle to come back.
            grace = excess * np.maximum(1 - 2 * elapsed / problem.optimum().longest, 0)
            near, far = (self.band.edge + grace * (side == edge_side) for edge_side in (sign, -sign))
            least = (values + spread * (cycle.approach == "relaxed") - near) / (self.gain * elapsed)
            most = (values - spread + far) / (self.gain * elapsed)
            if stay := longest_stay(least, most):
                return sign * stay[0], float(elapsed[stay[1] - 1])
            if span >= horizon:  # the least that will do
                return sign * float(least.max() if side == sign else most.min()), span
            span = min(1.2 * span, horizon)

    def _with_cycle(self, plan: Plan, burns: list[Burn], correction: Correction, next_start: float | None) -> Plan:
        cycle, first = correction.cycle, burns[0].epoch.seconds
        delta_v = sum(burn.size for burn in burns)
        figures = {
            "approach": cycle.approach,
            "reason": correction.reason,
            **self.figures(correction),
            "delta_v_m_s": delta_v,
            "shortest_cycle_days": cycle.shortest / DAY,
            "longest_cycle_days": cycle.longest / DAY,
            "predicted_cycle_days": None if next_start is None else (next_start - first) / DAY,
        }
        later = 0.0 if next_start is None else self._later_delta_v(correction.problem, next_start)
        promise = Promise((max(float(cycle.shortest), 0.0), float(cycle.longest)), delta_v + later)
        return replace(plan, burns=burns, figures=figures, promise=promise)

    def _later_delta_v(self, problem: Parabola, first: float) -> float:
        """Return the delta-v of the cycles from the time `first` on, each of which makes up for its own decay."""
        offset = min(self._choose(problem)[0].offset, problem.optimum().offset)
        count = 1 + (self.end - first) // (2 * offset / problem.decay_rate)
        return float(count * self.steady_delta_v(2 * offset, first))

    def steady_delta_v(self, change: float, time: float) -> float:
        """Return the delta-v, in m/s, that changes the offset in a cycle that has nothing else to put right."""
        placement = BurnPlacement(self.situation, time, self.period)
        return sum(part.burn.size for part in self.parts(change, time, placement))


def notice(situation: Situation, time: float) -> float:
    """Return how long before an exit at `time` its burns may have to start, in s."""
    limits, span, day = situation.case.operations, 2 * _LEAD, situation.epoch.seconds
    # Each closed day adds a day, which may take in further closed days.
    while limits.days_without_burns and day < time + min(span + DAY, JULIAN_YEAR):
        span, day = span + DAY * limits.is_closed(day, day), day + DAY
    return span + 4 * limits.min_interval


def is_under_way(plan: Plan, situation: Situation) -> bool:
    """Return whether some of the plan's burns are still to come. A review has nothing to add then."""
    return any(burn in situation.committed_burns for burn in plan.burns)


def _centroid(burns: Sequence[Burn]) -> float:
    return sum(burn.epoch.seconds * burn.size for burn in burns) / sum(burn.size for burn in burns)
