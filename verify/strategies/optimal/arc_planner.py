"""This planner fires for as long as the thrusters need, in open time only, and several times in a window.

It serves GEO, and low orbits with fixed thrusters or with limits on when they fire.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagators.constants import DAY
from verify.plans.interface import Situation
from verify.strategies.optimal.arc_horizon import ArcHorizon
from verify.strategies.optimal.arc_programme import ArcProgramme
from verify.strategies.optimal.arc_search import ArcSearch
from verify.strategies.optimal.arc_sizing import ArcSizing
from verify.strategies.optimal.authority import Authority
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.execution import Execution
from verify.strategies.optimal.firing_times import FiringTimes
from verify.strategies.optimal.motion import Controls, Motion
from verify.strategies.optimal.safety_margins import AIMED, affordable, wanted_margins, with_standing_excess
from verify.strategies.optimal.thrusters import Thrusters
from verify.strategies.optimal.watch import Decision, boxes_left, look

_SHORTEST_HORIZON = 12 * DAY
_CYCLES = 2.0  # in a horizon
_RESERVE = 0.15  # of a box
_EARLY = 1e-4  # added to the cost of a burn for each revolution that it waits, so that equal ones join up


@dataclass(frozen=True)
class ArcPlanner:
    """A planner makes one decision. `price` is that of a burn, in m/s."""

    situation: Situation
    motion: Motion
    windows: BurnWindows
    thrusters: Thrusters
    price: float

    def decide(self, last_cycle: float, cycle_end: float) -> Decision:
        """Plan a cycle, or else set the next look. The `last_cycle`, in s, was to last until the time `cycle_end`."""
        windows, seen = self.windows, look(self.motion, self.windows)
        now = windows.calendar.now
        window = windows.first_from(now)
        is_weak = self._authority(window).is_weak(seen.outlook)
        if self.motion.boxes_from <= window:
            # The last window before a box is left may be too late for weak thrusters, and for a canted one that first
            # pushes the wrong way. So they go on as planned.
            resume = max(cycle_end, now) if is_weak or self.thrusters.are_fixed else math.inf
            if not seen.is_due and resume > now + windows.review + windows.notice:
                return seen.waiting._replace(next_look=min(seen.waiting.next_look, resume - windows.notice))
            window = seen.window if seen.window <= resume else windows.first_from(resume)
        revolutions = self._authority(window).revolutions(seen.outlook) if is_weak else 1
        return self._plan_cycle(window, revolutions, last_cycle, seen.waiting, may_wait=not seen.is_due)

    def _plan_cycle(
        self, window: float, revolutions: int, last_cycle: float, waiting: Decision, may_wait: bool
    ) -> Decision:
        windows, longest = self.windows, 1.5 * self.motion.longest_cycle
        span = min(max(_CYCLES * last_cycle, _SHORTEST_HORIZON), longest)
        for _ in range(2):  # once more if the horizon was too short for the cycle
            horizon = self._horizon(window, revolutions, span)
            times = FiringTimes(self.situation, self.motion, self.thrusters, window, revolutions)
            if not len(times.centres):
                return waiting
            programme = self._by_segments(horizon, times)
            search = ArcSearch(programme, times, self.thrusters, self.price)
            if may_wait and (wait := search.longest_wait(self.price / last_cycle)):
                end = horizon.resume_at(wait.step, windows.period)
                return waiting._replace(next_look=min(waiting.next_look, end - windows.notice), cycle_end=end)
            guess = int(horizon.later[: horizon.steps - 1].searchsorted(window + last_cycle - windows.period / 2))
            cycle = search.best(guess, windows.limits)
            if cycle.step < horizon.steps - 1 or span >= longest:
                break
            span = min(2 * span, longest)
        sizing = ArcSizing(windows, self.thrusters, self._execution, programme, times)
        burns, loads = sizing.as_flown(search.burns(cycle), cycle)
        ends = (burn.epoch.seconds + self.thrusters.duration(burn) / 2 for burn in burns)
        next_look = max(ends, default=window + windows.period / 2) + windows.review
        leaves = boxes_left(horizon.outlook, loads, max(horizon.later[0], self.motion.boxes_from + windows.period))
        end = horizon.resume_at(cycle.step, windows.period)
        return Decision(burns, next_look, leaves, end - window, end)

    def _next_chance(self, horizon: ArcHorizon) -> float:
        return max(horizon.later[0], self.motion.boxes_from) + self.windows.period

    def _horizon(self, window: float, revolutions: int, span: float) -> ArcHorizon:
        """Return the horizon with its margins. For one revolution, the programme itself weighs most errors."""
        horizon = ArcHorizon.of(self.motion, self.windows, window, revolutions, span)
        outlook, next_chance = horizon.outlook, self._next_chance(horizon)
        authority = self._authority(window)
        variance = authority.fixed_variance(outlook, 2 * revolutions)
        if revolutions > 1:
            variance = variance + authority.variance(outlook, revolutions)
        blind, later = (wanted_margins(outlook, next_chance, each) for each in (variance, 0.0))
        margins = np.where(outlook.times[:, None] <= next_chance, blind, later)
        if revolutions == 1 and self.situation.error_spreads.pointing:
            # Without some room in reserve the eccentricity would fill the box, and every error would cost a burn.
            margins += _RESERVE * np.clip((outlook.times[:, None] - next_chance) / _SHORTEST_HORIZON, 0, 1)
        room = horizon.room - AIMED - affordable(outlook, margins)
        if self.motion.boxes_from <= window:
            room = with_standing_excess(outlook, room, self.windows.period)
        return replace(horizon, room=room)

    def _by_segments(self, horizon: ArcHorizon, times: FiringTimes) -> ArcProgramme:
        controls = Controls.at_each(times.centres, self.thrusters.directions)
        controls = replace(controls, costs=1 + _EARLY * (controls.times - horizon.window) / self.windows.period)
        programme = ArcProgramme(
            horizon, self.windows, self.thrusters, self._execution, controls, np.zeros(len(controls))
        )
        programme.limit(*times.segment_limits(controls))
        programme.limit(*times.daily_limits(controls, np.full(len(controls), times.length)))
        return programme

    def _authority(self, window: float) -> Authority:
        return Authority(self.windows, self.thrusters, self._execution, window)

    @cached_property
    def _execution(self) -> Execution:
        return Execution(self.motion, self.windows.seconds_per_m_s, self.situation.error_spreads)
