"""A cycle is one or two burns now, and the time for which they hold every box.

For each length of cycle the programme gives the least delta-v over the whole horizon, with no other burn until the
cycle ends. What that costs above free control, plus the price of the burns, is least per unit of time for the cycle
to fly. This is the rule of Silver and Meal (1973) for lot sizes.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from propagators.arrays import Array
from verify.strategies.optimal.burn_programme import BurnProgramme, RowGeneration, Solution
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.execution import Burns, sizes_of
from verify.strategies.optimal.linear_loads import TabulatedLoads
from verify.strategies.optimal.motion import Controls, Outlook

_DEFERRAL = 1.06  # the cost of delta-v that is left for later, so that a burn does all that it can
HELD = 5e-3  # of a box, by which a longer cycle may pass its room


class Horizon(NamedTuple):
    """A horizon has the window to burn in now, and later ones with the controls that stand for all later burns."""

    outlook: Outlook
    window: float
    later: Array
    later_controls: Controls
    later_response: Array


class Cycle(NamedTuple):
    """A cycle lasts until the later window number `step`. Its largest burn is the first."""

    step: int
    burns: Burns
    cost: float  # in m/s per s


class _Costed(Protocol):
    @property
    def step(self) -> int: ...
    @property
    def cost(self) -> float: ...


_Cycle = TypeVar("_Cycle", bound=_Costed)


def cheapest_step(cycle: Callable[[int], _Cycle], guess: int, steps: int) -> _Cycle:
    """Return the cycle that is cheaper than those a step longer and shorter. The search starts at the step `guess`."""
    cycle = cache(cycle)
    best = cycle(guess)
    while best.step and math.isinf(best.cost):
        best = cycle(best.step - 1)
    for way in (1, -1):
        while 0 <= (step := best.step + way) < steps:
            if (neighbour := cycle(step)).cost >= best.cost:
                break
            best = neighbour
    return best


class CycleSearch:
    """The search is among some controls of the first window. `times` are all of theirs."""

    def __init__(
        self, horizon: Horizon, windows: BurnWindows, room: Array, controls: Controls, response: Array, price: float
    ) -> None:
        """`room` is indexed [time, face], and the `response` to the controls [time, offset, control]."""
        self._horizon, self._controls, self._price, self._period = horizon, controls, price, windows.period
        self.times = tuple(np.unique(controls.times).tolist())
        self._steps = horizon.later.searchsorted(horizon.later_controls.times, "right") - 1
        response = np.concatenate([response, horizon.later_response], axis=2)
        costs = np.append(controls.costs, _DEFERRAL * horizon.later_controls.costs)
        self._programme = BurnProgramme(TabulatedLoads(response, horizon.outlook.faces), room, costs, RowGeneration())
        if math.isfinite(windows.largest_burn):
            spans = np.diff(horizon.later, append=horizon.outlook.times[-1])
            counts = np.append(np.ones(len(self.times)), np.maximum(spans / windows.spacing, 1))
            groups = np.append(np.searchsorted(self.times, controls.times), len(self.times) + self._steps)
            self._programme.limit(groups == np.arange(len(counts))[:, None], counts * windows.largest_burn)
        self._solve = cache(self._solve_afresh)
        self._free = self._solve(self.times, 0)

    def best(self, times: tuple[float, ...], guess: int) -> Cycle:
        """Return the cheapest cycle with burns at these times. The search starts at the step `guess`."""
        return cheapest_step(partial(self.cycle, times), guess, len(self._horizon.later))

    def cycle(self, times: tuple[float, ...], step: int) -> Cycle:
        """Return the cycle of this length, with burns at any of these times.

        Its cost is infinite if it holds the boxes less well than free control does.
        """
        horizon, solution, controls = self._horizon, self._solve(times, step), self._controls
        parts = solution.sizes[: len(controls), None] * controls.directions
        burns = {time: parts[controls.times == time].sum(axis=0) for time in times}
        ranked = sorted(zip(-sizes_of(burns), times, strict=True))
        extra = len(times) * self._price + solution.cost - self._free.cost
        burns = {time: burns[time] for size, time in ranked if size}
        return Cycle(step, burns, extra / (horizon.later[step] - horizon.window))

    def is_wasteful(self, cycle: Cycle) -> bool:
        """Return whether the horizon takes over twice as much delta-v with this cycle as with free control."""
        extra = cycle.cost * (self._horizon.later[cycle.step] - self._horizon.window)
        return bool(extra - len(cycle.burns) * self._price > self._free.cost)

    def cost_with(self, burns: Burns) -> float:
        """Return the least cost over the horizon, if these burns are made now. The search has one control for each."""
        sizes = np.array([np.linalg.norm(burns.get(time, 0.0)) for time in self._controls.times])
        later = np.zeros(len(self._steps))
        return self._programme.solve(np.append(sizes, later + np.inf), np.append(sizes, later)).cost

    def _solve_afresh(self, times: tuple[float, ...], step: int) -> Solution:
        allowed = np.append((self._controls.times[:, None] == times).any(axis=1), self._steps >= step)
        horizon, most = self._horizon, np.where(allowed, np.inf, 0.0)
        if not step:
            return self._programme.solve(most)
        tolerated = self._free.excess + HELD
        tolerated[horizon.outlook.times.searchsorted(horizon.later[step] + self._period) + 1 :] = np.inf
        return self._programme.solve(most, tolerated=tolerated)
