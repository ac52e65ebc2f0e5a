"""The programme of one window chooses among burns in it, while coarser ones stand for all that is still to do.

A burn's errors grow with its size. So until they can be mended they count as more offsets, which load every face.
"""

import math
from dataclasses import dataclass

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.optimal.burn_programme import BurnProgramme, Rows, Solution
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.cycle_search import HELD
from verify.strategies.optimal.execution import Execution
from verify.strategies.optimal.motion import Controls, Outlook
from verify.strategies.optimal.safety_margins import RARE
from verify.strategies.optimal.thrusters import Thrusters

_DEFERRAL = 0.98  # the cost of delta-v that is left for later, so that a burn does no more than its cycle needs
_ROWS_AT_ONCE = 12
_DUTY = 0.7  # of a later window for which the thrusters may fire, so that eclipses and surprises find some left


@dataclass(frozen=True, eq=False)
class ArcHorizon:
    """A horizon has the window to burn in now, and the `later` ones. A cycle may end at the first `steps` of them."""

    outlook: Outlook
    room: Array  # [time, face]
    window: float
    later: Array
    steps: int
    later_controls: Controls


class ArcProgramme:
    """The programme is for some `controls` in the first window, which last for `durations`, in s."""

    def __init__(
        self,
        horizon: ArcHorizon,
        windows: BurnWindows,
        thrusters: Thrusters,
        execution: Execution,
        controls: Controls,
        durations: Array,
    ) -> None:
        self.horizon, self.controls, self._execution, self._period = horizon, controls, execution, windows.period
        later, faces = horizon.later_controls, horizon.outlook.faces
        self._all, self._steps = controls + later, horizon.later.searchsorted(later.times, "right") - 1
        self._durations = np.append(durations, np.zeros(len(later)))
        self._mended = np.append(windows.chances_to_mend(controls.times), np.full(len(later), -np.inf))
        costs = thrusters.costs(self._all.directions) * np.append(controls.costs, _DEFERRAL * later.costs)
        after = horizon.window + windows.period * np.linspace(1, 1.5, 7)
        levers = np.abs(faces @ execution.motion.response(after, controls.times, controls.directions)).max(axis=(0, 2))
        near = max(len(horizon.room) // _ROWS_AT_ONCE, 3)
        self._programme = BurnProgramme(
            self._response, np.hstack([faces, np.abs(faces)]), horizon.room, costs, levers, near
        )
        self._limit_later_burns(windows, thrusters)

    def limit(self, rows: Array, most: Array) -> None:
        """Keep sums of the sizes of the first window's controls, with these weights, within their `most`."""
        binding = rows.any(axis=1)
        self._programme.limit(rows[binding], most[binding])

    def solve(self, most: Array, step: int, least: Array | float = 0.0, like: Solution | None = None) -> Solution:
        """Return the cheapest sizes within bounds on the first window's, with no other until the later window `step`.

        The cost is infinite if until then they hold the boxes less well than the solution that they are to be `like`.
        """
        horizon, lower, tolerated = self.horizon, np.zeros(len(self._all)), np.inf
        lower[: len(most)] = least
        if like:
            too_late = horizon.outlook.times > horizon.later[step] + self._period
            tolerated = np.where(too_late, np.inf, like.excess + HELD)
        return self._programme.solve(np.append(most, np.where(self._steps >= step, np.inf, 0)), lower, tolerated)

    def loads(self, solution: Solution) -> Array:
        """Return the loads, indexed [time, face], if all of a solution's burns are flown without error."""
        outlook, used = self.horizon.outlook, np.flatnonzero(solution.sizes)
        effects = self._execution.over_arcs(outlook.times, self._all[used], self._durations[used])
        return outlook.loads + effects @ solution.sizes[used] @ outlook.faces.T

    def _response(self, rows: Rows, columns: Rows) -> Array:
        times, controls, mended = self.horizon.outlook.times[rows], self._all[columns], self._mended[columns]
        effects = self._execution.over_arcs(times, controls, self._durations[columns])
        doubts, first = np.zeros_like(effects), np.isfinite(mended)
        if soon := int(times.searchsorted(mended.max(initial=-np.inf))):
            deviations = self._execution.deviations(times[:soon], controls[first], effects[:soon, :, first])
            doubts[:soon, :, first] = RARE * deviations * (times[:soon, None, None] < mended[first])
        return np.concatenate([effects, doubts], axis=1)

    def _limit_later_burns(self, windows: BurnWindows, thrusters: Thrusters) -> None:
        """Give each later window what the thrusters can do until the next."""
        horizon, limits = self.horizon, windows.limits
        spans = np.maximum(np.diff(horizon.later, append=horizon.outlook.times[-1]), windows.spacing)
        groups = np.hstack([np.zeros((len(spans), len(self.controls))), self._steps == np.arange(len(spans))[:, None]])
        duty = min(_DUTY * windows.period / windows.spacing, 3600 * (limits.max_firing_hours_per_day or math.inf) / DAY)
        if (seconds := thrusters.seconds_per_m_s(self._all.directions)).any():
            self._programme.limit(groups * seconds / spans[:, None], np.full(len(spans), duty))
        if limits.max_burn_m_s:
            self._programme.limit(groups, 2 * limits.max_burn_m_s * spans / windows.spacing)
