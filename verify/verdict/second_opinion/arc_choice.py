"""Orekit's arcs are placed round the tightest margins, round some of the manoeuvres, and at random."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from propagators import Burn, Epoch
from propagators.arrays import Array, true_runs
from propagators.elements import is_geosynchronous, period_of
from verify.verdict.second_opinion.recorded_flight import RecordedFlight

# In shorter arcs, differences that come and go would hide those that add up. In GEO the Moon's take a fortnight.
_REVOLUTIONS, _REVOLUTIONS_IN_GEO = 7, 14
_MOST_MANOEUVRES = 6
_RANDOM_ARCS = 4


def chosen_arcs(
    flight: RecordedFlight, manoeuvres: Sequence[Burn], tightest: Sequence[Epoch], seed: int
) -> list[tuple[int, int]]:
    """Return the first and the last cut of each arc, in order. No two overlap, and a short flight is covered whole."""
    start, random = flight.whole.samples.state(0), np.random.default_rng(seed)
    length = (_REVOLUTIONS_IN_GEO if is_geosynchronous(start) else _REVOLUTIONS) * period_of(start)
    epochs = [*tightest, *(burn.epoch for burn in _sample(manoeuvres, random))]
    centres = np.r_[[epoch.seconds for epoch in epochs], _spread_over(flight, length, random)]
    times, last = flight.times, len(flight.times) - 1
    flown = np.zeros(last, bool)  # from each cut to the next
    for centre in centres:
        before, after = times.searchsorted([centre - length / 2, centre + length / 2])
        flown[min(max(before - 1, 0), last - 1) : after] = True
    return [arc for first, end in true_runs(flown).tolist() for arc in _split(times, first, end, length)]


def _sample(manoeuvres: Sequence[Burn], random: np.random.Generator) -> list[Burn]:
    """Return the largest manoeuvre, and a few of the others."""
    by_size = sorted(manoeuvres, key=lambda burn: -burn.size)
    others = by_size[1:]
    return by_size[:1] + [others[row] for row in random.permutation(len(others))[: _MOST_MANOEUVRES - 1]]


def _spread_over(flight: RecordedFlight, length: float, random: np.random.Generator) -> Array:
    """Return the middle of one random arc within each of a few equal parts of the flight."""
    part = flight.duration / _RANDOM_ARCS
    middles = flight.times[0] + part * (np.arange(_RANDOM_ARCS) + 0.5)
    return middles + max(part - length, 0.0) * random.uniform(-0.5, 0.5, _RANDOM_ARCS)


def _split(times: Array, first: int, last: int, length: float) -> list[tuple[int, int]]:
    """Divide a run of arcs that have merged into equal ones again, so that the cores can share it."""
    count = max(math.floor((times[last] - times[first]) / length), 1)
    inner = times.searchsorted(np.linspace(times[first], times[last], count + 1)[1:-1])
    return list(pairwise(sorted({first, *inner.tolist(), last})))
