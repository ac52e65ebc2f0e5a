"""The stepwise planners make burns of limited size and spacing, at any times.

For given sizes the times enter linearly, so at an optimum every burn but one group is pinned: it stands a whole number
of spacings from the edge of a window. The free group is the last one, or the arrival is pinned too. That leaves few
slots, and one mixed-integer programme for each span of arrival times. A quick bound rules out most spans unsolved.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.acquisition.problem import ROUNDING, Problem, Schedule
from verify.strategies.acquisition.programme import SAME_TIME, Slots, best_schedule
from verify.strategies.acquisition.reachability import ReachBound, Span, nets_within

_SPARE_BURNS = 4  # beyond those of full size: calibration, touch-up, and a part burn each way
_SAME_WASTE = 1e-3  # m/s that do not justify a later arrival


def plan_stepwise(problem: Problem) -> Schedule | None:
    """Return the best schedule, or None if none keeps to the limits. The problem must have a window."""
    if problem.least_time:
        return _Search(problem, math.inf).soonest()
    if without_waste := _Search(problem, 0.0).soonest():
        return without_waste
    # A small allowance needs few slots, so the allowance grows only when it has to.
    for burns in (1, 4, 16, math.inf):
        search = _Search(problem, burns * problem.middle.most)
        if (found := search.cheapest()) or search.waste >= problem.budget - problem.spent:
            return found
    return None


class _Search:
    """The search covers the schedules that waste no more than `waste`."""

    def __init__(self, problem: Problem, waste: float) -> None:
        self._problem, self.waste = problem, waste
        self._starts, self._ends = problem.windows.T
        most = self._cap(self._starts[0], self._ends[-1]) / problem.middle.most + _SPARE_BURNS
        self._chain = math.ceil(min(most, (self._ends[-1] - self._starts[0]) / problem.spacing + 1))
        self._soonest_times = self._packed_forward()

    def soonest(self) -> Schedule | None:
        return next(filter(None, (self._best_in(span, self.waste) for span in self._spans())), None)

    def cheapest(self) -> Schedule | None:
        best, least = None, self.waste
        for span in sorted(self._spans(), key=lambda span: (round(span.least_waste / _SAME_WASTE), span.start)):
            allowed = least if best is None else least + (_SAME_WASTE if span.start < best.arrival else -_SAME_WASTE)
            if span.least_waste <= allowed and (found := self._best_in(span, allowed)):
                waste = found.total - self._problem.needed(found.delta_v.sum())
                if waste <= allowed + ROUNDING:
                    best, least = found, min(least, waste)
        return best

    def _cap(self, start: float, end: float) -> float:
        """Return the most delta-v that an arrival between two times may take."""
        return self._problem.most_delta_v(nets_within(self._problem, start, end), self.waste)

    def _best_in(self, span: Span, waste: float) -> Schedule | None:
        problem = self._problem
        sliding = span.start - problem.spacing * np.arange(self._chain)
        found = best_schedule(problem, self._slots(sliding, span.end - span.start, None), waste, span)
        if (found is None or found.arrival > span.start) and (pinned := self._pinned_at(span.start, waste)):
            sooner_will_do = found is None or problem.least_time or pinned.total <= found.total + _SAME_WASTE
            return pinned if sooner_will_do or waste == 0 else found
        return found

    def _pinned_at(self, arrival: float, waste: float) -> Schedule | None:
        """Pack the last burns against the start of a later window, and let an earlier group slide."""
        problem, spacing = self._problem, self._problem.spacing
        packed = np.abs(self._chains(self._starts[1:], 0, self._chain) - arrival) < SAME_TIME
        if not packed.any() or (span := self._bounded(arrival, arrival)) is None:
            return None
        edges = problem.windows.ravel()
        phases = _distinct(np.append((edges[edges <= arrival] - arrival) % spacing, [0, spacing]))
        for early, late in pairwise(phases):
            sliding = np.arange(arrival + early - 2 * spacing, problem.earliest - spacing, -spacing)
            slots = self._slots(sliding, late - early, arrival)
            if found := best_schedule(problem, slots, waste, span):
                return found
        return None

    def _slots(self, sliding: Array, width: float, pinned_arrival: float | None) -> Slots:
        last = sliding[0] if pinned_arrival is None else pinned_arrival
        fixed = [self._chains(self._starts, 0, self._chain), self._chains(self._ends, 1 - self._chain, 1)]
        times = _distinct(np.concatenate(fixed))
        times = times[self._is_open(times) & (times <= last - self._problem.spacing + SAME_TIME)]
        times = times if pinned_arrival is None else np.append(times, pinned_arrival)
        sliding = sliding[self._is_open(sliding + width / 2)]
        every, slides = np.append(times, sliding), np.repeat([0.0, 1.0], [len(times), len(sliding)])
        order = np.argsort(every + slides * width / 2, kind="stable")
        return Slots(every[order], slides[order], width)

    def _spans(self) -> Iterator[Span]:
        """Yield the spans in order. Within one the same slots clash, and drag changes little."""
        chain, days = self._chain, np.arange(self._starts[0], self._ends[-1], DAY)
        marks = [self._chains(self._starts, 0, 2 * chain), self._chains(self._ends, -chain, chain), days]
        cuts = _distinct(np.concatenate(marks))
        for opens, closes in self._problem.windows:
            inside = cuts[(cuts > opens + SAME_TIME) & (cuts < closes - SAME_TIME)]
            # The window's last instant may be the first at which one more burn fits.
            yield from filter(None, (self._bounded(*ends) for ends in pairwise([opens, *inside, closes, closes])))

    def _bounded(self, start: float, end: float) -> Span | None:
        early = self._soonest_times[self._soonest_times <= start + SAME_TIME]
        bound = ReachBound(self._problem, start, end, early, self._packed_backward(end))
        return bound.span(self._cap(start, end), len(early) if len(early) < 2 * self._chain else math.inf)

    def _packed_forward(self) -> Array:
        """Return the soonest that each of the first burns can be."""
        times = [self._starts[0]]
        while len(times) < 2 * self._chain and times[-1] <= self._ends[-1]:
            times.append(self._problem.next_open(times[-1] + self._problem.spacing))
        return np.array(times)

    def _packed_backward(self, arrival: float) -> Array:
        """Return the latest that each of the last burns can be, from the touch-up back."""
        times, spacing = [arrival], self._problem.spacing
        while len(times) < 2 * self._chain and (time := times[-1] - spacing) > self._starts[0] - SAME_TIME:
            window = np.searchsorted(self._starts, time + SAME_TIME) - 1
            times.append(min(time, self._ends[window]))
        return np.array(times)

    def _chains(self, anchors: Array, first: int, stop: int) -> Array:
        return np.add.outer(anchors, self._problem.spacing * np.arange(first, stop)).ravel()

    def _is_open(self, times: Array) -> Array:
        window = np.searchsorted(self._starts, times + SAME_TIME) - 1
        return (window >= 0) & (times <= self._ends[window] + SAME_TIME)


def _distinct(times: Array) -> Array:
    times = np.sort(times)
    return times[np.append(True, np.diff(times) > SAME_TIME)]
