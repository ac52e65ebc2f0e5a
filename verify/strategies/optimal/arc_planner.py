"""This planner fires for as long as the thrusters need, in open time only, and several times in a window.

It serves GEO, and low orbits with fixed thrusters or with limits on when they fire.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.constants import DAY
from verify.plans.interface import Situation
from verify.strategies.optimal.arc_programme import ArcHorizon, ArcProgramme, levers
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
_LATER_WINDOWS, _FAR_WINDOWS, _BRAKING_WINDOWS = 12, 6, 4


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
        window = windows.first_from(windows.calendar.now)
        if self.motion.boxes_from > window:
            return self._plan_cycle(window, last_cycle, seen.waiting)
        if seen.is_due:
            return self._plan_cycle(seen.window, last_cycle, seen.waiting)
        if not self._is_weak(seen.outlook, window):
            return seen.waiting
        # The last window before a box is left would be too late, so the burns go on when the plan said.
        if cycle_end < windows.calendar.now + windows.review + windows.notice:
            return self._plan_cycle(windows.first_from(cycle_end), last_cycle, seen.waiting)
        return seen.waiting._replace(next_look=min(seen.waiting.next_look, cycle_end - windows.notice))

    def _is_weak(self, outlook: Outlook, window: float) -> bool:
        """Return whether some face is beyond what one window's burns can move by half a box."""
        windows, controls = self.windows, self._later_controls(np.array([window]))
        firing = min(windows.period / 4, 3600 * (windows.limits.max_firing_hours_per_day or math.inf))
        seconds = self.thrusters.seconds_per_m_s(controls.directions)
        most = 1 / np.maximum(seconds / firing, 1 / (windows.limits.max_burn_m_s or 1e3))
        return bool((levers(self.motion, outlook.faces, window, controls) * most).max(axis=1).min() < 1)

    def _plan_cycle(self, window: float, last_cycle: float, waiting: Decision) -> Decision:
        windows, span = self.windows, max(_CYCLES * last_cycle, _SHORTEST_HORIZON)
        longest = 1.5 * self.motion.longest_cycle
        for _ in range(2):  # once more if the horizon was too short for the cycle
            horizon = self._horizon(window, min(span, longest))
            times = FiringTimes(self.situation, self.motion, self.thrusters, window)
            if not len(times.centres):
                return waiting
            programme = self._by_segments(horizon, times)
            search = ArcSearch(programme, times, self.thrusters, self.price)
            if wait := search.longest_wait(self.price / last_cycle):
                due = max(horizon.later[wait.step] - windows.notice, windows.calendar.now + windows.review)
                return waiting._replace(next_look=min(waiting.next_look, due), cycle_end=horizon.later[wait.step])
            guess = int(horizon.later[: horizon.steps - 1].searchsorted(window + last_cycle))
            cycle = search.best(guess, windows.limits.min_interval)
            if cycle.step < horizon.steps - 1 or span >= longest:
                break
            span *= 2
        burns, loads = self._as_flown(programme, times, cycle, times.fitted(search.burns(cycle)))
        placed = self._placed(burns)
        ends = (burn.epoch.seconds + self.thrusters.duration(burn) / 2 for burn in placed)
        leaves = boxes_left(horizon.outlook, loads, max(horizon.later[0], self.motion.boxes_from) + windows.period)
        next_look = max(ends, default=window) + windows.review
        end = float(horizon.later[cycle.step])
        return Decision(placed, next_look, leaves, end - window, end)

    def _horizon(self, window: float, span: float) -> ArcHorizon:
        """Return the horizon. Beyond the `span` it has only a revolution after each of a few far windows."""
        motion, windows, first = self.motion, self.windows, window + self.windows.spacing
        near, braking = [], motion.boxes_from
        if motion.boxes_from > first:
            span = _CYCLES * _SHORTEST_HORIZON
            for _ in range(_BRAKING_WINDOWS):
                near.append(braking := windows.last_before(braking))
            near += [*windows.spread_over(first, braking, _LATER_WINDOWS // 2)]
        end = max(window, motion.boxes_from) + max(span, 3 * windows.spacing)
        near += [*windows.spread_over(max(first, motion.boxes_from), end, _LATER_WINDOWS)]
        later = _apart(sorted(start for start in near if start >= window + windows.period), windows.period)
        count = len(later)
        steps = max(int(later.searchsorted(max(window + motion.longest_cycle, motion.boxes_from), "right")), 1)
        if motion.foresight:
            later = np.append(
                later, windows.spread_over(max(end, later[-1] + DAY), end + motion.foresight, _FAR_WINDOWS)
            )
        outlook = motion.outlook(max(end, later[-1] + 2 * windows.period), windows.known_burns)
        since = (outlook.times - later[np.maximum(later.searchsorted(outlook.times) - 1, 0)]) / windows.period
        is_far = (outlook.times > later[count - 1] + 2 * windows.period) & (outlook.times > end)
        is_seen = ~is_far | ((since >= 1) & (since < 2) & (np.arange(len(since)) % 4 == 0))
        outlook = outlook[is_seen & (outlook.times >= max(window, motion.boxes_from))]
        margins = affordable(outlook, wanted_margins(outlook, max(later[0], motion.boxes_from) + windows.period))
        room = 1 - AIMED - outlook.scatter - margins - outlook.loads
        if motion.boxes_from <= window:
            room = with_standing_excess(outlook, room, windows.period)
        return ArcHorizon(outlook, room, window, later, steps, self._later_controls(later))

    def _later_controls(self, starts: Array) -> Controls:
        controls = self.motion.later_controls(starts)
        if self.thrusters.are_fixed:
            return Controls.at_each(np.unique(controls.times), self.thrusters.directions)
        return controls

    def _by_segments(self, horizon: ArcHorizon, times: FiringTimes) -> ArcProgramme:
        controls = Controls.at_each(times.centres, self.thrusters.directions)
        programme = self._programme(horizon, controls, np.zeros(len(controls)))
        programme.limit(*times.segment_limits(controls))
        programme.limit(*times.daily_limits(controls, controls.times + times.length / 2))
        return programme

    def _as_flown(self, rough: ArcProgramme, times: FiringTimes, cycle: ArcCycle, burns: Burns) -> tuple[Burns, Array]:
        """Return the burns sized again about the motion that the full model gives for them, and the loads then."""
        horizon, limits = rough.horizon, self.windows.limits
        if not burns:
            return burns, horizon.outlook.loads + rough.effect(cycle.solution.sizes)
        own, sizes, durations = as_controls(burns), sizes_of(burns), times.durations(burns)
        outlook = self.motion.outlook(horizon.outlook.times[-1], [*self.windows.known_burns, *self._placed(burns)])
        times_ahead, changes = horizon.outlook.times, self._execution.element_changes(own, durations) * sizes
        elements = (times_ahead[:, None] > own.times) @ changes.T
        linear = np.einsum("toe,te->to", self.motion.offsets_of_elements(times_ahead), elements) @ outlook.faces.T
        loads = outlook.loads_at(times_ahead) - linear
        room = horizon.room + horizon.outlook.loads - loads
        horizon = replace(horizon, outlook=replace(horizon.outlook, loads=loads), room=room)
        controls = own if self.thrusters.are_fixed else own + Controls.at_each(own.times, self.thrusters.directions)
        parts = controls.times == own.times[:, None]
        fine = self._programme(horizon, controls, durations @ parts)
        fine.start_from(rough)
        fine.limit(*times.daily_limits(controls, controls.times + durations @ parts / 2))
        longest = np.divide(sizes * (durations + 2 * times.length), durations, where=durations > 0, out=sizes + 1e3)
        least = np.append(np.full(len(own), limits.min_burn_m_s or 0.0), np.zeros(len(controls) - len(own)))
        fine.limit(parts, np.minimum(longest, limits.max_burn_m_s or np.inf))
        solution = fine.solve(np.full(len(controls), np.inf), cycle.step, np.minimum(least, sizes @ parts))
        sized = parts * solution.sizes[: len(controls)] @ controls.directions
        return times.fitted(self._of_allowed_size(dict(zip(burns, sized, strict=True)))), loads + fine.effect(
            solution.sizes
        )

    def _of_allowed_size(self, burns: Burns) -> Burns:
        sizes = sizes_of(burns)
        allowed = map(self.windows.calendar.nearest_size, sizes)
        return {time: burns[time] * new / old for time, old, new in zip(burns, sizes, allowed, strict=True) if new}

    def _placed(self, burns: Burns) -> list[Burn]:
        placed = [self.thrusters.named(self.motion.burn(time, delta_v)) for time, delta_v in sorted(burns.items())]
        return self.windows.calendar.made_clear(placed) if self.situation.committed_burns else placed

    def _programme(self, horizon: ArcHorizon, controls: Controls, durations: Array) -> ArcProgramme:
        return ArcProgramme(horizon, self.windows, self.thrusters, self._execution, controls, durations)

    @property
    def _execution(self) -> Execution:
        return Execution(self.motion, self.windows.seconds_per_m_s, self.situation.error_spreads)


def _apart(starts: list[float], period: float) -> Array:
    """Return those of some ascending windows that do not overlap the next."""
    return np.array(starts)[np.diff(starts, append=np.inf) > period - 1]
