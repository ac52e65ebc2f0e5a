"""The programme of one window chooses among burns in it, while coarser ones stand for all that is still to do."""

import math
from dataclasses import dataclass

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.optimal.arc_horizon import ArcHorizon
from verify.strategies.optimal.burn_programme import BROKEN, BurnProgramme, RowGeneration, Solution
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.cycle_search import HELD
from verify.strategies.optimal.execution import Execution
from verify.strategies.optimal.linear_loads import ChainedLoads, LinearLoads
from verify.strategies.optimal.motion import Controls, Motion
from verify.strategies.optimal.safety_margins import RARE
from verify.strategies.optimal.thrusters import Thrusters

_DEFERRAL = 0.98  # the cost of delta-v that is left for later, so that a burn does no more than its cycle needs
_DUTY = 0.8  # of a later window for which the thrusters may fire, so that eclipses and surprises find some left
_ROUGHLY = 0.03  # of a box, to which the loads are kept beyond the longest cycle
_SOFT_URGENCY, _LATER_URGENCY = 0.05, 0.02  # of the price of leaving a box now
_ROWS_AT_ONCE = 40


@dataclass(frozen=True, eq=False)
class _WithErrors:
    """A burn's errors grow with its size, and load both sides of a box until another burn can mend them."""

    exact: ChainedLoads
    faces: Array  # [face, offset], without signs
    errors: Array  # [time, offset, control], for the first times and controls

    def of(self, sizes: Array) -> Array:
        loads, (soon, _, count) = self.exact.of(sizes), self.errors.shape
        loads[:soon] += self.errors @ sizes[:count] @ self.faces.T
        return loads

    def rows(self, times: Array, faces: Array) -> Array:
        rows, is_soon = self.exact.rows(times, faces), times < len(self.errors)
        errors = np.einsum("ro,roc->rc", self.faces[faces[is_soon]], self.errors[times[is_soon]])
        rows[is_soon, : errors.shape[1]] += errors
        return rows

    def links(self) -> Array:
        return self.exact.links()


def peak_loads(motion: Motion, faces: Array, window: float, controls: Controls) -> Array:
    """Return the most by which a m/s of each control moves each face soon after its window, indexed [face, control]."""
    after = window + motion.period * np.linspace(1, 1.5, 7)
    return np.abs(faces @ motion.response(after, controls.times, controls.directions)).max(axis=0)


def _row_generation(horizon: ArcHorizon, motion: Motion, first_later: Controls) -> RowGeneration:
    outlook, times = horizon.outlook, horizon.outlook.times
    is_far = times[:, None] > horizon.later[horizon.steps - 1] + motion.period
    strongest = peak_loads(motion, outlook.faces, horizon.later[0], first_later).max(axis=1)
    yielding = np.where(outlook.is_soft, 1 / _SOFT_URGENCY, 1.0)
    boxes = np.unique(outlook.boxes, return_inverse=True)[1]
    rules = RowGeneration(
        max(len(times) // _ROWS_AT_ONCE, 3), np.where(is_far, _ROUGHLY, BROKEN), boxes, strongest * yielding
    )
    if horizon.revolutions == 1:
        return rules
    # The boxes compete for weak thrusters, so none may be given up today for another's sake later.
    is_later = times > max(horizon.later[0], times[0]) + motion.period
    weakest = np.full(len(strongest), strongest[strongest > 0].min(initial=np.inf))
    return rules._replace(load_per_m_s=weakest * yielding, urgency=np.where(is_later, _LATER_URGENCY, 1.0))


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
        self.horizon, self.controls, self._period = horizon, controls, windows.period
        outlook, motion = horizon.outlook, execution.motion
        later = thrusters.later_controls(motion, horizon.later)
        self._all, self._steps = controls + later, horizon.later.searchsorted(later.times, "right") - 1
        self._exact = ChainedLoads(
            outlook.times,
            outlook.faces @ motion.offsets_of_elements(outlook.times),
            self._all.times,
            execution.element_changes(self._all, np.append(durations, np.zeros(len(later)))),
            np.append((controls.times - horizon.window) // windows.period, horizon.revolutions + self._steps),
        )
        loads: LinearLoads = self._exact
        if horizon.revolutions == 1:  # or else the room allows for the errors already
            blind = outlook.times[outlook.times < windows.chance_to_mend(horizon.window)]
            loads = _WithErrors(self._exact, np.abs(outlook.faces), RARE * execution.deviations(blind, controls))
        self._programme = BurnProgramme(
            loads,
            horizon.room,
            thrusters.costs(self._all.directions) * np.append(controls.costs, _DEFERRAL * later.costs),
            _row_generation(horizon, motion, later[self._steps == 0]),
        )
        self._limit_later_burns(windows, thrusters)

    def start_from(self, other: "ArcProgramme") -> None:
        """Take the rows that a programme for the same times has found."""
        self._programme.add_faces(*np.nonzero(other._programme.has_row))

    def limit(self, rows: Array, most: Array) -> None:
        """Keep sums of the sizes of the first window's controls, with these weights, within their `most`."""
        binding = rows.any(axis=1)
        self._programme.limit(rows[binding], most[binding])

    def solve(self, least: Array, most: Array, step: int) -> Solution:
        """Return the cheapest sizes within bounds on the first window's, with no other until the later one `step`."""
        return self._programme.solve(*self._bounds(least, most, step))

    def solve_like(self, free: Solution, least: Array, most: Array, step: int, extra: float) -> Solution:
        """Do the same, but give an infinite cost unless the solution compares with a `free` one.

        It must hold the boxes as well until that window, and cost at most `extra` m/s more.
        """
        too_late = self.horizon.outlook.times[:, None] > self.horizon.later[step] + self._period
        tolerated = np.where(too_late, np.inf, free.excess + HELD)
        return self._programme.solve(*self._bounds(least, most, step), tolerated, free.cost + extra)

    def loads(self, solution: Solution) -> Array:
        """Return the loads, indexed [time, face], if all of a solution's burns are flown without error."""
        return self.horizon.outlook.loads + self._exact.of(solution.sizes)

    def _bounds(self, least: Array, most: Array, step: int) -> tuple[Array, Array]:
        return np.append(most, np.where(self._steps >= step, np.inf, 0)), np.append(least, np.zeros(len(self._steps)))

    def _limit_later_burns(self, windows: BurnWindows, thrusters: Thrusters) -> None:
        """Give each later window what the thrusters can do until the next."""
        horizon, limits = self.horizon, windows.limits
        spans = np.maximum(np.diff(horizon.later, append=horizon.outlook.times[-1]), windows.spacing)
        groups = np.hstack([np.zeros((len(spans), len(self.controls))), self._steps == np.arange(len(spans))[:, None]])
        duty = _DUTY * min(windows.period / windows.spacing, 3600 * (limits.max_firing_hours_per_day or math.inf) / DAY)
        if (seconds := thrusters.seconds_per_m_s(self._all.directions)).any():
            self._programme.limit(groups * seconds / spans[:, None], np.full(len(spans), duty))
        if limits.max_burn_m_s:
            self._programme.limit(groups, 2 * limits.max_burn_m_s * spans / windows.spacing)
