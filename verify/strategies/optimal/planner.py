"""The planner waits while a later look can still act in time. Then it plans a cycle in the last free window."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from verify.plans.error_spreads import ErrorSpreads
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.cycle_search import Cycle, CycleSearch, Horizon
from verify.strategies.optimal.execution import Burns, Execution, as_controls, sizes_of
from verify.strategies.optimal.low_orbit import LowOrbit
from verify.strategies.optimal.motion import Controls, Outlook
from verify.strategies.optimal.safety_margins import AIMED, affordable, wanted_margins, with_recovery
from verify.strategies.optimal.watch import Decision, boxes_left, burn_deadline, look

_SHORTEST_HORIZON, _LONGEST_HORIZON = 2 * DAY, 400 * DAY
_CYCLES = 2.5  # in a horizon
_LATER_WINDOWS = 16


@dataclass(frozen=True)
class Planner:
    """A planner makes one decision. `price` is that of a burn, in m/s."""

    motion: LowOrbit
    windows: BurnWindows
    spreads: ErrorSpreads
    price: float

    def decide(self, last_cycle: float) -> Decision:
        """Plan a cycle, or else set the next look. The length of the `last_cycle`, in s, suggests the horizon."""
        seen = look(self.motion, self.windows, partial(burn_deadline, self.motion, self.windows))
        return self._plan_cycle(seen.window, last_cycle) if seen.is_due else seen.waiting

    def _plan_cycle(self, window: float, last_cycle: float) -> Decision:
        windows, length = self.windows, last_cycle
        for _ in range(4):  # until the horizon suits the cycle found in it
            span = _span_for(length)
            horizon = self._horizon(
                self.motion.outlook(window + max(span, 3 * windows.spacing), windows.known_burns), window
            )
            cycle = self._rough_cycle(horizon, int(horizon.later[:-1].searchsorted(window + length)))
            length = float(horizon.later[cycle.step] - window)
            if _span_for(length) < 1.5 * span and (length > span / _LATER_WINDOWS * 3 or span <= _SHORTEST_HORIZON):
                break
            length = max(length, span / _CYCLES / 4)
        if cycle.burns:
            # The boxes must hold half way through each burn and right after it, as well as at the outlook's times.
            centres = np.array([*cycle.burns])
            after = centres + sizes_of(cycle.burns) * windows.seconds_per_m_s / 2 + 1
            horizon = self._horizon(horizon.outlook.with_times(np.append(centres, after)), window)
            cycle = self._fine_cycle(horizon, cycle)
        burns = self._of_allowed_size(horizon, cycle.burns)
        placed = windows.calendar.made_clear([self.motion.burn(time, burns[time]) for time in sorted(burns)])
        ends = (burn.epoch.seconds + windows.calendar.half_duration(burn.size) for burn in placed)
        loads = self._execution.loads(horizon.outlook, burns)
        leaves = boxes_left(horizon.outlook, loads, horizon.later[0] + windows.period)
        length = float(horizon.later[cycle.step] - window)
        return Decision(placed, max(ends, default=window) + windows.review, leaves, length)

    def _horizon(self, outlook: Outlook, window: float) -> Horizon:
        later = self.windows.spread_over(window + self.windows.spacing, outlook.times[-1], _LATER_WINDOWS)
        controls = self.motion.later_controls(later)
        response = self.motion.response(outlook.times, controls.times, controls.directions)
        return Horizon(outlook, window, later, controls, response)

    def _rough_cycle(self, horizon: Horizon, guess: int) -> Cycle:
        """Choose the places of the burns, taking them for exact impulses."""
        controls = self.motion.controls(horizon.window)
        search = self._search(horizon, controls, np.zeros(len(controls)))
        best = self._cycle_at_largest_burns(search, horizon, guess)
        if not search.is_wasteful(best):
            return best
        # Free control's largest burn may be unfit to stand alone: at a node it cannot shift the local time at once.
        cheaper = [(time,) for time in search.times if search.cycle((time,), best.step).cost < best.cost]
        return min([best, *(search.best(times, best.step) for times in cheaper)], key=lambda cycle: cycle.cost)

    def _cycle_at_largest_burns(self, search: CycleSearch, horizon: Horizon, guess: int) -> Cycle:
        """Return the best cycle with one or two burns, at the places of the largest that free control would make."""
        best = search.best((*search.cycle(search.times, 0).burns, search.times[-1])[:1], guess)
        # Another place, or two, may hold for longer.
        longer = search.cycle(search.times, min(best.step + 1 + best.step // 4, len(horizon.later) - 1))
        if longer.step == best.step or math.isinf(longer.cost):
            return best
        places, apart = [*longer.burns][:3], max(self.windows.limits.min_interval, 2 * self.windows.notice)
        pairs = [pair for pair in combinations(places, 2) if abs(pair[0] - pair[1]) > apart]
        tried = [times for times in (*zip(places[:2]), *pairs[:1]) if search.cycle(times, longer.step).cost < math.inf]
        return min([best, *(search.best(times, longer.step) for times in tried)], key=lambda cycle: cycle.cost)

    def _fine_cycle(self, horizon: Horizon, rough: Cycle) -> Cycle:
        """Size the burns at those places, with their durations and their errors."""
        controls = self.motion.controls(horizon.window)
        controls = controls[np.isin(controls.times, [*rough.burns])]
        sizes = np.array([np.linalg.norm(rough.burns[time]) for time in controls.times])
        search = self._search(horizon, controls, sizes, self._execution.variance(horizon.outlook, rough.burns))
        return search.best(search.times, rough.step)

    def _of_allowed_size(self, horizon: Horizon, burns: Burns) -> Burns:
        """Raise the burns that are under the least size to it, or drop them, whichever costs less."""
        least, sizes = self.windows.limits.min_burn_m_s or 0.0, dict(zip(burns, sizes_of(burns), strict=True))
        if all(size >= least for size in sizes.values()):
            return burns
        raised = {time: burns[time] * max(least / size, 1) for time, size in sizes.items()}
        dropped = {time: burns[time] for time, size in sizes.items() if size >= least}
        return min(dropped, raised, key=self._search(horizon, as_controls(burns), sizes_of(raised)).cost_with)

    def _search(self, horizon: Horizon, controls: Controls, sizes: Array, variance: Array | float = 0.0) -> CycleSearch:
        outlook, period = horizon.outlook, self.windows.period
        before, after = (
            affordable(outlook, wanted_margins(outlook, horizon.later[0] + period, v)) for v in (0.0, variance)
        )
        room = 1 - AIMED - outlook.scatter - before - outlook.loads
        room = with_recovery(outlook.times, room, horizon.window + 2 * period) + before - after
        response = self._execution.response(outlook.times, controls, sizes)
        return CycleSearch(horizon, self.windows, room, controls, response, self.price)

    @cached_property
    def _execution(self) -> Execution:
        return Execution(self.motion, self.windows.seconds_per_m_s, self.spreads)


def _span_for(cycle: float) -> float:
    return min(max(_CYCLES * cycle, _SHORTEST_HORIZON), _LONGEST_HORIZON)
