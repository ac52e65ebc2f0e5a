"""A quick bound shows what stepwise burns can reach, for arrivals within a span of time. It never rules out a plan.

For each pair of directions of calibration and touch-up, their least sizes are set aside. The rest is let go anywhere
that burns of full size could be, with no least size, and forward and backward at the same time.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from propagators.arrays import Array, running_total
from verify.strategies.acquisition.problem import ROUNDING, Problem

_STEP = 5e-4  # m/s between the totals that are tried
_MOST_TOTALS = 400
_SAMPLES = np.linspace(0, 1, 33)


@dataclass(frozen=True)
class Span:
    """A span holds arrival times that the bound has left, and what any plan that arrives then must have."""

    start: float
    end: float
    net: float  # at the start, like the least total
    least_total: float
    least_waste: float
    targets: tuple[float, float]
    touch_up_signs: tuple[int, int]  # the lowest and the highest


def nets_within(problem: Problem, start: float, end: float) -> Array:
    """Return the net delta-v for arrivals across a span. The scatter of the nodes keeps it from running one way."""
    return problem.demand(start + (end - start) * _SAMPLES)[0]


class ReachBound:
    """`early` and `late` are the soonest times of the first burns, and the latest of the last ones, backward."""

    def __init__(self, problem: Problem, start: float, end: float, early: Array, late: Array) -> None:
        self._problem, self._start, self._width = problem, start, end - start
        self._early, self._late = early - start, late - start
        self._net, self._moment = map(float, problem.demand(start))
        self._spread = np.abs(nets_within(problem, start, end) - self._net).max() + problem.net_slack

    def span(self, cap: float, burns_fit: float) -> Span | None:
        """Return the span, or None if no plan of at most `burns_fit` burns and `cap` m/s arrives in it."""
        problem, found = self._problem, self._lone_burn(cap)
        if burns_fit >= 2:
            cap = min(cap, problem.calibration.most + (burns_fit - 2) * problem.middle.most + problem.touch_up.most)
            found += [row for signs in product((1, -1), repeat=2) for row in self._several_burns(cap, *signs)]
        if not found:
            return None
        totals, firsts, lasts, signs = np.array(found).T
        waste = max(totals.min() - problem.needed(abs(self._net)) - problem.net_slack, 0.0)
        ends, targets = (self._start, self._start + self._width), (firsts.min(), lasts.max())
        least = max(totals.min() - self._spread, 0.0)
        return Span(*ends, self._net, least, float(waste), targets, (int(signs.min()), int(signs.max())))

    def _lone_burn(self, cap: float) -> list[tuple[float, ...]]:
        problem, net = self._problem, self._net
        least = max(problem.calibration.least, problem.touch_up.least, abs(net) - self._spread)
        most = min(problem.calibration.most, problem.touch_up.most, abs(net) + self._spread, cap + ROUNDING)
        first, last = self._targets(min(net * self._width, 0), max(net * self._width, 0), 0.0)
        signs = [sign for sign in (1, -1) if sign * net + self._spread > 0]
        return [(abs(net), first, last, sign) for sign in signs if least <= most and first <= last]

    def _several_burns(self, cap: float, first_sign: int, last_sign: int) -> list[tuple[float, ...]]:
        """Return a row of the least total, the first and last target in reach, and `last_sign`; or no row."""
        first, last = self._problem.calibration.least, self._problem.touch_up.least
        net = self._net - first_sign * first - last_sign * last
        room = cap - first - last + self._spread + ROUNDING
        if room < abs(net):
            return []
        rest = np.linspace(abs(net), room, min(math.ceil((room - abs(net)) / _STEP) + 2, _MOST_TOTALS))
        forward, backward = (rest + net) / 2, (rest - net) / 2
        low = self._least_moment(first_sign, last_sign, forward, backward)
        high = -self._least_moment(-first_sign, -last_sign, backward, forward)
        firsts, lasts = self._targets(low, high, rest[1] - rest[0])
        if firsts[-1] > lasts[-1]:
            return []
        too_little = rest[max(int(np.argmax(firsts <= lasts)) - 1, 0)]
        return [(first + last + too_little, firsts[-1], lasts[-1], last_sign)]

    def _least_moment(self, first_sign: int, last_sign: int, forward: Array, backward: Array) -> Array:
        """Return the moment with forward burns as early and backward as late as can be, for each total or less."""
        problem, first, last = self._problem, self._problem.calibration, self._problem.touch_up
        early_sizes, late_sizes = (np.full(len(times), problem.middle.most) for times in (self._early, self._late))
        early_sizes[0] = (first.most - first.least) * (first_sign > 0)
        late_sizes[0] = (last.most - last.least) * (last_sign < 0)
        early_sizes[1:], late_sizes[1:] = max(early_sizes[-1], last.most), max(late_sizes[-1], first.most)
        ahead = first_sign * first.least * self._early[0] + _filled(self._early, early_sizes, forward)
        if first_sign < 0:  # it gains by coming late, but then takes all the forward burns with it
            ahead = np.minimum(ahead, (forward - first.least) * (self._width - problem.spacing))
        behind = min(last_sign * last.least * self._width, 0) - _filled(self._late, late_sizes, backward)
        return np.minimum.accumulate(ahead + behind)

    def _targets(self, low: Any, high: Any, step: float) -> tuple[Any, Any]:
        # For the net delta-v moving within the span, and for an extreme that falls between two totals.
        blur = (2 * self._spread + ROUNDING) * (self._width - self._early[0]) + step * self._problem.spacing
        return self._problem.targets_within(low - self._moment - blur, high - self._moment + blur)


def _filled(times: Array, sizes: Array, amounts: Array) -> Array:
    """Return the moment of each amount of delta-v, when burns are filled in order. The last takes whatever is left."""
    sizes = np.append(sizes[:-1], sizes[-1] + amounts[-1])
    return np.interp(amounts, running_total(sizes), running_total(sizes * times))
