"""The programme spreads thrust over segments. The search joins them into arcs, and drops those not worth their price.

Cycles are compared by the rule of `cycle_search`.
"""

import math
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from propagators.arrays import Array, norm
from verify.case.operations_table import Operations
from verify.strategies.optimal.arc_programme import ArcProgramme
from verify.strategies.optimal.burn_programme import Solution
from verify.strategies.optimal.cycle_search import cheapest_step
from verify.strategies.optimal.execution import Burns
from verify.strategies.optimal.firing_times import FiringTimes
from verify.strategies.optimal.thrusters import Thrusters

_BRIDGED = 0.09  # of a revolution between two segments of one thruster that still make one arc
_LEEWAY = 0.05  # of a revolution, by which an arc may move or grow at each end
_DEAREST = 10  # prices of a burn; a cycle that wastes more than that is worse than a shorter one
_MOST_RAISED = 3  # burns that are brought up to the least size; any others are dropped or sized later
_NOTHING = 1e-6  # m/s


class ArcCycle(NamedTuple):
    """A cycle lasts until the later window number `step`. Each of its `arcs` marks the controls that make one burn."""

    step: int
    arcs: list[Array]  # the largest first
    solution: Solution
    cost: float  # in m/s per s


class ArcSearch:
    """The search is among the programme's controls, one for each open segment and direction."""

    def __init__(self, programme: ArcProgramme, times: FiringTimes, thrusters: Thrusters, price: float) -> None:
        self._programme, self._controls, self._price, self._segment = programme, programme.controls, price, times.length
        self._horizon, self._everywhere = programme.horizon, np.ones(len(programme.controls), bool)
        self._thrusters, self._period = thrusters, times.period
        # An arc keeps to one thruster, and to one stretch of open time.
        numbers = thrusters.numbers(self._controls.directions)
        self._tracks = numbers + (numbers.max(initial=0) + 1) * times.stretch_of(self._controls.times)
        self._usual_count = 2 * self._horizon.revolutions
        self._least = np.zeros(len(self._controls))  # what keeps a burn from being smaller than allowed
        self._free = programme.solve(*self._bounds([self._everywhere]), 0)

    def longest_wait(self, rate: float) -> ArcCycle | None:
        """Return the longest cycle without a burn that costs at most `rate`, in m/s per s, if there is one."""
        waits = (self._cycle([], step) for step in range(self._horizon.steps))
        return max(takewhile(lambda wait: wait.cost <= rate, waits), key=lambda wait: wait.step, default=None)

    def best(self, guess: int, limits: Operations) -> ArcCycle:
        """Return the cheapest cycle whose burns keep to the `limits`. The search starts at the step `guess`."""
        anywhere = partial(self._cycle, [self._everywhere], count=self._usual_count)
        spread = cheapest_step(anywhere, guess, self._horizon.steps)
        arcs = self._allowed_arcs(spread, limits)
        best = cycle = self._best_of(arcs, spread.step)
        if math.isinf(best.cost):  # the limits leave too little, so do what they allow
            return self._forced(self._as_burns(self._forced(arcs)))
        misses = 0
        while len(cycle.arcs) > 1 and cycle.cost < math.inf and misses < 2:
            kept = cycle.arcs[: -max(len(cycle.arcs) // (4 + 4 * misses), 1)]
            cycle = self._best_of([next(wide for wide in arcs if wide[arc].all()) for arc in kept], cycle.step)
            best, misses = (cycle, 0) if cycle.cost < best.cost else (best, misses + 1)
        return best

    def burns(self, cycle: ArcCycle) -> Burns:
        """Return a burn at the centroid of each arc."""
        sizes, controls = cycle.solution.sizes[: len(self._controls)], self._controls
        centroids = (self._centroid(arc, cycle.solution) for arc in cycle.arcs)
        # Two thrusters may share a segment, and each burn needs a time of its own.
        times = (time + 1e-3 * row for row, time in enumerate(centroids))
        burns = {time: sizes[arc] @ controls.directions[arc] for time, arc in zip(times, cycle.arcs, strict=True)}
        return {time: delta_v for time, delta_v in burns.items() if norm(delta_v) > _NOTHING}

    def _best_of(self, arcs: list[Array], guess: int) -> ArcCycle:
        """Return the cheapest cycle with a burn in each of some arcs, or in fewer."""
        best = cheapest_step(partial(self._cycle, arcs), guess, guess + 1)
        if self._thrusters.are_fixed or math.isinf(best.cost):
            return best
        return cheapest_step(partial(self._cycle, self._as_burns(best)), best.step, best.step + 1)

    def _forced(self, arcs: list[Array]) -> ArcCycle:
        return self._ranked(0, arcs, self._programme.solve(*self._bounds(arcs), 0))

    def _as_burns(self, cycle: ArcCycle) -> list[Array]:
        """A steered burn holds one direction, so it may not push one way in one segment and another in the next."""
        return cycle.arcs if self._thrusters.are_fixed else [self._narrowed(arc, cycle.solution) for arc in cycle.arcs]

    def _narrowed(self, arc: Array, solution: Solution) -> Array:
        """Return as few of an arc's segments, about its centroid, as its burn needs."""
        controls = self._controls
        duration = solution.sizes[: len(arc)][arc] @ self._thrusters.seconds_per_m_s(controls.directions[arc])
        apart = np.abs(controls.times - self._centroid(arc, solution))
        needed = math.ceil(1.1 * duration / self._segment + 1e-9) * len(self._thrusters.directions)
        return arc & (apart <= np.sort(apart[arc])[:needed].max())

    def _centroid(self, arc: Array, solution: Solution) -> float:
        return float(np.average(self._controls.times[arc], weights=solution.sizes[: len(arc)][arc]))

    def _cycle(self, arcs: list[Array], step: int, count: int | None = None) -> ArcCycle:
        solution = self._programme.solve_like(self._free, *self._bounds(arcs), step, _DEAREST * self._price)
        return self._ranked(step, arcs, solution, count)

    def _ranked(self, step: int, arcs: list[Array], solution: Solution, count: int | None = None) -> ArcCycle:
        sizes = solution.sizes[: len(self._controls)]
        used = sorted((arc for arc in arcs if sizes[arc].sum() > _NOTHING), key=lambda arc: -sizes[arc].sum())
        extra = (count or len(used)) * self._price + solution.cost - self._free.cost
        return ArcCycle(step, used, solution, extra / (self._horizon.later[step] - self._horizon.window))

    def _bounds(self, arcs: list[Array]) -> tuple[Array, Array]:
        allowed = np.any([~self._everywhere, *arcs], axis=0)
        return np.where(allowed, self._least, 0), np.where(allowed, np.inf, 0)

    def _allowed_arcs(self, cycle: ArcCycle, limits: Operations) -> list[Array]:
        """Return the arcs of a cycle. While one is too close to a larger one, or too small, mend that and solve."""
        allowed, times, solution, raised = self._everywhere, self._controls.times, cycle.solution, 0
        least, interval = limits.min_burn_m_s or 0.0, limits.min_interval
        while True:
            arcs = self._ranked(cycle.step, [arc & allowed for arc in self._arcs(solution)], solution).arcs
            sizes, centres = solution.sizes[: len(times)], np.array([self._centroid(arc, solution) for arc in arcs])
            clashes = np.argwhere(np.triu(np.abs(centres[:, None] - centres) < interval - self._segment, 1))
            small = [arc for arc in arcs if sizes[arc].sum() < least - _NOTHING]
            if len(clashes):
                larger, smaller = clashes[0]
                allowed = allowed & (arcs[larger] | ((np.abs(times - centres[larger]) >= interval) & ~arcs[smaller]))
            elif small and raised < _MOST_RAISED:
                arc, directions = small[0], self._controls.directions
                self._least[arc], raised = sizes[arc] * least / sizes[arc].sum(), raised + 1
                allowed = allowed & ~(arc & (directions @ (sizes[arc] @ directions[arc]) < 0))  # or that would undo it
            else:
                return arcs
            solution = self._programme.solve(*self._bounds([allowed]), cycle.step)
            if math.isinf(solution.cost):  # a segment cannot hold the smallest burn
                self._least[:] = 0
                return arcs

    def _arcs(self, solution: Solution) -> list[Array]:
        """Join the segments that a solution uses, and give each arc the controls near it."""
        used, times, arcs = solution.sizes[: len(self._controls)] > _NOTHING, self._controls.times, []
        for track in np.unique(self._tracks[used]):
            own = self._tracks == track
            fired = np.unique(times[own & used])
            for run in np.split(fired, np.flatnonzero(np.diff(fired) > _BRIDGED * self._period) + 1):
                leeway = _LEEWAY * self._period + np.ptp(run) / 2
                arcs.append(own & (times > run[0] - leeway) & (times < run[-1] + leeway))
                own = own & ~arcs[-1]
        return arcs
