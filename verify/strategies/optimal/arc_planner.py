"""This planner fires for as long as the thrusters need, in open time only, and several times in a window.

It serves GEO, and low orbits with fixed thrusters or with limits on when they fire.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.constants import DAY
from verify.plans.interface import Situation
from verify.strategies.optimal.arc_horizon import ArcHorizon
from verify.strategies.optimal.arc_programme import ArcProgramme, levers
from verify.strategies.optimal.arc_search import ArcCycle, ArcSearch
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.execution import Burns, Execution, as_controls, sizes_of
from verify.strategies.optimal.firing_times import FiringTimes
from verify.strategies.optimal.motion import Controls, Motion, Outlook
from verify.strategies.optimal.safety_margins import AIMED, affordable, wanted_margins, with_standing_excess
from verify.strategies.optimal.thrusters import Thrusters
from verify.strategies.optimal.watch import Decision, boxes_left, look

_SHORTEST_HORIZON = 12 * DAY
_CYCLES = 2.0  # in a horizon
_MOST_REVOLUTIONS = 7  # in the window of weak thrusters
_BLIND = 0.3  # of a box, that the errors may take before the tracking is looked at again
_RESERVE = 0.15  # of a box
_USUAL_ARC = 1 / 12  # of a revolution, for which weak thrusters are expected to fire in each
_EARLY = 1e-4  # added to the cost of a burn for each revolution that it waits, so that equal ones join up
_UNLIMITED = 1e3  # m/s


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
        is_weak = self._is_weak(seen.outlook, window)
        if self.motion.boxes_from <= window:
            # For weak thrusters the last window before a box is left would be too late, so they go on as planned.
            resume = max(cycle_end, now) if is_weak else math.inf
            if not seen.is_due and resume > now + windows.review + windows.notice:
                return seen.waiting._replace(next_look=min(seen.waiting.next_look, resume - windows.notice))
            window = seen.window if seen.window <= resume else windows.first_from(resume)
        revolutions = self._revolutions(seen.outlook, window) if is_weak else 1
        return self._plan_cycle(window, revolutions, last_cycle, seen.waiting, may_wait=not seen.is_due)

    def _is_weak(self, outlook: Outlook, window: float) -> bool:
        """Return whether a quarter of a revolution's firing cannot move some face by half a box."""
        controls = self.thrusters.later_controls(self.motion, np.array([window]))
        most = self._largest(controls, self.windows.period / 4)
        return bool((levers(self.motion, outlook.faces, window, controls) * most).max(axis=1).min() < 1)

    def _largest(self, controls: Controls, duration: float) -> Array:
        """Return the largest burn of each control that lasts no longer than `duration`, in s."""
        limits = self.windows.limits
        duration = min(duration, 3600 * (limits.max_firing_hours_per_day or math.inf))
        seconds = self.thrusters.seconds_per_m_s(controls.directions)
        return 1 / np.maximum(seconds / duration, 1 / (limits.max_burn_m_s or _UNLIMITED))

    def _revolutions(self, outlook: Outlook, window: float) -> int:
        """Return for how many revolutions weak thrusters may fire on one plan, before its errors grow too large."""
        period = self.windows.period
        variance = self._variance(outlook, window, _MOST_REVOLUTIONS)
        margins = wanted_margins(outlook, math.inf, variance)
        too_blind = outlook.times[(margins - margins[0]).max(axis=1) > _BLIND]
        end = min(too_blind.min(initial=math.inf) - period, self.windows.free_until(window))
        return int(np.clip((end - window) / period, 1, _MOST_REVOLUTIONS))

    def _variance(self, outlook: Outlook, window: float, revolutions: int) -> Array:
        """Return the variance of the loads from the errors of the usual firing, in each of some revolutions."""
        period, controls = self.windows.period, self.thrusters.later_controls(self.motion, np.array([window]))
        lead = np.linspace(0, (revolutions + 3) * period, 4 * revolutions)
        errors = self._execution.deviations(window + lead, controls) * self._largest(controls, _USUAL_ARC * period)
        one = np.maximum.accumulate((outlook.faces**2 @ errors**2).max(axis=2))
        since = outlook.times - window - period * np.arange(revolutions)[:, None]
        return np.column_stack([np.interp(since, lead, each).sum(axis=0) for each in one.T])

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
        burns, loads = self._as_flown(programme, times, cycle, times.fitted(search.burns(cycle)))
        placed, end = self._placed(burns), horizon.resume_at(cycle.step, windows.period)
        ends = (burn.epoch.seconds + self.thrusters.duration(burn) / 2 for burn in placed)
        leaves = boxes_left(horizon.outlook, loads, max(horizon.later[0], self.motion.boxes_from + windows.period))
        return Decision(
            placed, max(ends, default=window + windows.period / 2) + windows.review, leaves, end - window, end
        )

    def _next_chance(self, horizon: ArcHorizon) -> float:
        return max(horizon.later[0], self.motion.boxes_from) + self.windows.period

    def _horizon(self, window: float, revolutions: int, span: float) -> ArcHorizon:
        """Return the horizon with its margins. Those for the errors of a single revolution's burns are left out."""
        horizon = ArcHorizon.of(self.motion, self.windows, window, revolutions, span)
        outlook, next_chance = horizon.outlook, self._next_chance(horizon)
        margins = wanted_margins(outlook, next_chance)
        if revolutions > 1:
            blind = wanted_margins(outlook, next_chance, self._variance(outlook, window, revolutions))
            margins = np.where(outlook.times[:, None] <= next_chance, blind, margins)
        elif self.situation.error_spreads.pointing:
            # Without some room in reserve the eccentricity would fill the box, and every error would cost a burn.
            margins += _RESERVE * np.clip((outlook.times[:, None] - next_chance) / _SHORTEST_HORIZON, 0, 1)
        room = horizon.room - AIMED - affordable(outlook, margins)
        if self.motion.boxes_from <= window:
            room = with_standing_excess(outlook, room, self.windows.period)
        return replace(horizon, room=room)

    def _by_segments(self, horizon: ArcHorizon, times: FiringTimes) -> ArcProgramme:
        controls = Controls.at_each(times.centres, self.thrusters.directions)
        controls = replace(controls, costs=1 + _EARLY * (controls.times - horizon.window) / self.windows.period)
        programme = self._programme(horizon, controls, np.zeros(len(controls)))
        programme.limit(*times.segment_limits(controls))
        programme.limit(*times.daily_limits(controls, np.full(len(controls), times.length)))
        return programme

    def _as_flown(self, rough: ArcProgramme, times: FiringTimes, cycle: ArcCycle, burns: Burns) -> tuple[Burns, Array]:
        """Return burns that fit the firing times and suit the full model, and the loads then."""
        loads = rough.loads(cycle.solution)
        for growth in (times.length, 0.0, 0.0):  # where the fit cuts one burn short, the others must answer for that
            if not burns:
                break
            sized, loads = self._sized_again(rough, times, cycle.step, burns, growth)
            burns = times.fitted(self._of_allowed_size(sized))
            if math.isclose(sizes_of(burns).sum(), sizes_of(sized).sum(), rel_tol=1e-3):
                break
        return burns, loads

    def _sized_again(
        self, rough: ArcProgramme, times: FiringTimes, step: int, burns: Burns, growth: float
    ) -> tuple[Burns, Array]:
        """Size the burns about the motion that the full model gives for them. Each may last `growth` s longer."""
        limits = self.windows.limits
        own, sizes, durations = as_controls(burns), sizes_of(burns), times.durations(burns)
        controls = own if self.thrusters.are_fixed else own + Controls.at_each(own.times, self.thrusters.directions)
        parts, others = controls.times == own.times[:, None], (0, len(controls) - len(own))
        horizon = rough.horizon.with_loads(self._free_loads(rough.horizon.outlook, burns, durations))
        fine = self._programme(horizon, controls, durations @ parts)
        fine.start_from(rough)
        fine.limit(*times.daily_limits(controls, durations @ parts))
        least = np.full(len(own), limits.min_burn_m_s or 0.0)
        longest = np.maximum(sizes * (1 + growth / np.maximum(durations, 1e-6)), least)
        fine.limit(parts, np.minimum(longest, limits.max_burn_m_s or _UNLIMITED))
        opposes = (controls.directions * (parts.T @ own.directions)).sum(axis=1) < 0
        most = np.where(opposes & bool(limits.min_burn_m_s), 0, np.inf)
        solution = fine.solve(np.pad(least, others), most, step)
        if math.isinf(solution.cost):  # the smallest burns do not fit into the firing time
            solution = fine.solve(np.zeros(len(controls)), most, step)
        sized = parts * solution.sizes[: len(controls)] @ controls.directions
        return dict(zip(burns, sized, strict=True)), fine.loads(solution)

    def _free_loads(self, outlook: Outlook, burns: Burns, durations: Array) -> Array:
        """Return the loads that give those of the full model, once the linear effect of these burns is added."""
        times, controls = outlook.times, as_controls(burns)
        flown = self.motion.outlook(times[-1], [*self.windows.known_burns, *self._placed(burns)])
        changes = self._execution.element_changes(controls, durations) * sizes_of(burns)
        offsets = self.motion.offsets_of_elements(times) @ ((times[:, None] > controls.times) @ changes.T)[:, :, None]
        # A daily mean blurs each burn over a day, which the linear effect does not.
        return np.where(outlook.is_aim, outlook.loads, flown.loads_at(times) - offsets[:, :, 0] @ outlook.faces.T)

    def _of_allowed_size(self, burns: Burns) -> Burns:
        sizes = sizes_of(burns)
        allowed = map(self.windows.calendar.nearest_size, sizes)
        return {time: burns[time] * new / old for time, old, new in zip(burns, sizes, allowed, strict=True) if new}

    def _placed(self, burns: Burns) -> list[Burn]:
        placed = [self.thrusters.named(self.motion.burn(time, burns[time])) for time in sorted(burns)]
        return self.windows.calendar.made_clear(placed) if self.situation.committed_burns else placed

    def _programme(self, horizon: ArcHorizon, controls: Controls, durations: Array) -> ArcProgramme:
        return ArcProgramme(horizon, self.windows, self.thrusters, self._execution, controls, durations)

    @cached_property
    def _execution(self) -> Execution:
        return Execution(self.motion, self.windows.seconds_per_m_s, self.situation.error_spreads)
