"""The continuous planners thrust at no more than the daily limit.

This is a linear programme whose optimum is known in closed form. The moment is least when the forward thrust comes as
early as it can and the backward thrust as late, and greatest the other way round; all between can be reached.
"""

import math
from typing import Any

import numpy as np

from propagators.arrays import Array, running_total
from verify.strategies.acquisition.problem import ROUNDING, Problem, Schedule

_SCAN_STEP = 900.0  # s between the arrival times that are tried before one is refined
_REFINEMENTS = 3  # each by a factor of 100


def plan_continuous(problem: Problem) -> Schedule | None:
    """Return the best schedule, or None if none keeps to the limits. The problem must have a window."""
    thruster = _Thruster(problem)
    first, last = problem.windows[0, 0], problem.windows[-1, 1]
    scan = np.linspace(first, last, math.ceil((last - first) / _SCAN_STEP) + 2)
    if not thruster.arrives(scan, math.inf).any():
        return None
    waste = math.inf if problem.least_time else thruster.least_waste(scan)
    for _ in range(_REFINEMENTS + 1):
        row = int(np.argmax(thruster.arrives(scan, waste)))
        scan = np.linspace(scan[max(row - 1, 0)], scan[row], 101)
    return thruster.schedule(float(scan[-1]), waste)


class _Thruster:
    """Time is counted as the delta-v that could have been spent since the earliest burn, so closed periods drop out."""

    def __init__(self, problem: Problem) -> None:
        self._problem, (self._starts, self._ends) = problem, problem.windows.T
        amounts = (self._ends - self._starts) * problem.acceleration
        self._before = running_total(amounts)
        self._moments = running_total(amounts * (self._starts + self._ends) / 2)

    def arrives(self, arrival: Array, waste: float) -> Array:
        """Return whether a target can be reached by each of these times."""
        _, forward, backward = shares = self._shares(arrival, waste)
        first, last = self._problem.targets_within(*self._moment_range(arrival, *shares))
        return (np.minimum(forward, backward) >= -1e-12) & (first <= last)

    def least_waste(self, scan: Array) -> float:
        """Return the least waste, in m/s, with which a target can be reached by any of these times."""
        if self.arrives(scan, 0.0).any():
            return 0.0
        low, high = 0.0, float(self._before[-1])
        while high - low > ROUNDING:
            arrives = self.arrives(scan, middle := (low + high) / 2)
            low, high, scan = (low, middle, scan[arrives]) if arrives.any() else (middle, high, scan)
        return high

    def schedule(self, arrival: float, waste: float) -> Schedule:
        """Blend the two extreme profiles so as to meet the target. At an optimum it is nearly always one alone."""
        problem = self._problem
        available, forward, backward = shares = self._shares(arrival, waste)
        low, high = self._moment_range(arrival, *shares)
        target = int(problem.targets_within(low, high)[0])
        share = np.clip(np.round((target * problem.moment_step - low) / max(high - low, 1e-9), 5), 0, 1)
        cuts = [0, forward, backward, available - forward, available - backward, available, *self._before]
        edges = np.unique(np.clip(cuts, 0, available))
        middle, amounts = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        lowest = 1.0 * (middle < forward) - (middle > available - backward)
        highest = 1.0 * (middle > available - forward) - (middle < backward)
        delta_v = amounts * ((1 - share) * lowest + share * highest)
        used = np.abs(delta_v) > ROUNDING
        times, half = self._time(middle[used])[1], amounts[used] / problem.acceleration / 2
        return Schedule(times - half, times + half, delta_v[used], arrival, target)

    def _shares(self, arrival: Any, waste: float) -> tuple[Any, Any, Any]:
        """Return the delta-v that the time allows, and the most that may be spent forward and backward."""
        problem = self._problem
        net = problem.demand(arrival)[0]
        available = np.interp(arrival, problem.windows.ravel(), np.repeat(self._before, 2)[1:-1])
        total = np.minimum(np.minimum(available, problem.budget - problem.spent), np.abs(net) + waste)
        return available, (total + net) / 2, (total - net) / 2

    def _moment_range(self, arrival: Any, available: Any, forward: Any, backward: Any) -> tuple[Any, Any]:
        """Return the least and greatest moment about the arrival, less that of target 0."""
        net, moment = self._problem.demand(arrival)
        whole, origin = self._moment(available), net * arrival + moment
        low = self._moment(forward) - (whole - self._moment(available - backward))
        high = (whole - self._moment(available - forward)) - self._moment(backward)
        return low - origin, high - origin

    def _time(self, spent: Any) -> tuple[Any, Any]:
        """Return the window and the time at which so much has been spent at the full rate."""
        window = np.clip(np.searchsorted(self._before, spent) - 1, 0, len(self._starts) - 1)
        return window, self._starts[window] + (spent - self._before[window]) / self._problem.acceleration

    def _moment(self, spent: Any) -> Any:
        window, time = self._time(spent)
        return self._moments[window] + (spent - self._before[window]) * (self._starts[window] + time) / 2
