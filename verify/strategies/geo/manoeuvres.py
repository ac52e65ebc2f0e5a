"""Sizes and times of east-west burns (sections 3.2 and 5).

Each is solved in closed form. Where the solution leaves a choice, of day or of order, the forecast makes it.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from propagators.constants import DAY, MEAN_SUN_RATE
from verify.strategies.geo.cycle import Cycle
from verify.strategies.geo.design import Design
from verify.strategies.geo.drift import Drift
from verify.strategies.geo.eccentricity import sunward_shift
from verify.strategies.geo.slot import DRIFT_PER_DELTA_V, GEO_SPEED, SIDEREAL_DAY, Slot
from verify.strategies.geo.switching import AHEAD_OF_BOUNDARY
from verify.strategies.geo.timing import Calendar
from verify.strategies.seam import Situation

_HOUR = 3600.0
_NEGLIGIBLE = math.radians(3e-4)  # about the error of a forecast


@dataclass(frozen=True)
class Manoeuvre:
    burns: tuple[tuple[float, float], ...]  # time and transverse delta-v
    cycle: Cycle
    drift: Drift  # with them


class Targeting:
    def __init__(self, situation: Situation, design: Design) -> None:
        self._design, self._slot, self._calendar = design, Slot.of(situation), Calendar(situation)
        self._now = situation.epoch.seconds
        self.wait = self._calendar.longest_wait(2 * design.cycles.lengths[2])
        half_days = math.ceil((situation.case.operations.min_interval + 600) / (SIDEREAL_DAY / 2)) // 2 * 2 + 1
        self._apart = half_days * SIDEREAL_DAY / 2

    def new_cycle(self, drift: Drift, due: float) -> Manoeuvre | None:
        """The first choice that keeps the error allowances free, or else the one that comes nearest."""
        return self._best(self._cycle_choices(drift, due))

    def correction(self, drift: Drift, cycle: Cycle, earliest: float) -> Manoeuvre | None:
        """One burn that restores the end of the cycle, at the hour that makes it and the next manoeuvre cheapest."""
        if abs(self._miss(drift, cycle)[1] * DRIFT_PER_DELTA_V) < _NEGLIGIBLE:
            return None
        last = min(earliest + DAY + self.wait, cycle.start + cycle.length - DAY)
        choices = [self._single(drift, cycle, time) for time in np.arange(earliest, last, _HOUR / 2)]
        return self._best(sorted((choice for choice in choices if choice), key=self._cost_with_next))

    def _cycle_choices(self, drift: Drift, due: float) -> Iterator[Manoeuvre | None]:
        design = self._design
        first, last = max(due - DAY - self.wait, self._now), max(due, self._now + DAY / 2) + DAY / 2 + self.wait
        for shortening in (1.0, 0.9, 0.75, 0.5):
            length = shortening * design.cycles.lengths[1]
            change = self._eccentricity_change(drift, due, length)
            cycle = Cycle(due, length, design.window, drift.eccentricity_at(due) + change)
            turns = [self._slot.passes(cmath.phase(sign * change), first, last) for sign in (1, -1)]
            starts = [(time, sign) for sign, times in zip((1, -1), turns, strict=True) for time in times]
            starts.sort(key=lambda start: abs(start[0] - due))
            for time, sign in starts:
                single = self._single(drift, replace(cycle, start=time), time)
                if single and self._is_enough(single, sign):
                    yield single
            for share in (1.0, 0.75, 0.5, 0.25):
                for time, sign in starts:
                    yield self._pair(drift, replace(cycle, start=time), sign * share * GEO_SPEED * abs(change) / 2)
        # The box comes before the eccentricity.
        for time in np.arange(first + _HOUR / 4, last, _HOUR):
            yield self._single(drift, Cycle(time, design.cycles.lengths[1], design.window), time)

    def _eccentricity_change(self, drift: Drift, start: float, length: float) -> complex:
        design = self._design
        _, nominal, longest = design.cycles.lengths
        path = drift.eccentricity[drift.between(start, start + length * longest / nominal)]
        middle = (drift.eccentricity_at(start) + drift.eccentricity_at(start + length)) / 2
        sun = float(self._slot.sun(start + length / 2)[0]) + (math.pi if design.circle < 0 else 0.0)
        return sunward_shift(path, middle, sun, design.allocation.eccentricity_limit, abs(design.circle))

    def _is_enough(self, single: Manoeuvre, sign: int) -> bool:
        """Whether one burn moves the eccentricity the right way, and far enough to last the cycle."""
        start, drift = single.cycle.start, single.drift
        path = drift.eccentricity[drift.between(start + 1, start + self._design.cycles.lengths[2])]
        helps = all(sign * size > 0 for _, size in single.burns)
        return helps and bool(np.abs(path).max() <= self._design.allocation.eccentricity_limit)

    def _miss(self, drift: Drift, cycle: Cycle) -> tuple[float, float]:
        """When the cycle should end, and the sum of delta-v times time left that takes it to its aim then."""
        end = cycle.start + cycle.length + AHEAD_OF_BOUNDARY
        return end, (self._design.allocation.aim - drift.mean_at(end)) / DRIFT_PER_DELTA_V

    def _single(self, drift: Drift, cycle: Cycle, time: float) -> Manoeuvre | None:
        end, miss = self._miss(drift, cycle)
        return self._manoeuvre(drift, cycle, [(time, miss / (end - time))])

    def _pair(self, drift: Drift, cycle: Cycle, difference: float) -> Manoeuvre | None:
        """On opposite sides of the orbit: their sum sets the drift, and their `difference` the eccentricity."""
        end, miss = self._miss(drift, cycle)
        left = end - cycle.start
        second = self._calendar.nearest_size((miss - difference * left) / (2 * left - self._apart))
        first = (miss - second * (left - self._apart)) / left
        return self._manoeuvre(drift, cycle, [(cycle.start, first), (cycle.start + self._apart, second)])

    def _manoeuvre(self, drift: Drift, cycle: Cycle, wanted: list[tuple[float, float]]) -> Manoeuvre | None:
        burns = tuple((time, size) for time, exact in wanted if (size := self._calendar.nearest_size(exact)))
        if not all(self._calendar.allows(time, size) for time, size in burns):
            return None
        for time, size in burns:
            drift = drift.after(time, size)
        return Manoeuvre(burns, cycle, drift)

    def _best(self, choices: Iterable[Manoeuvre | None]) -> Manoeuvre | None:
        best, least = None, math.inf
        for choice in filter(None, choices):
            excess = self._excess(choice)
            if excess < _NEGLIGIBLE:
                return choice
            if excess < least - _NEGLIGIBLE:
                best, least = choice, excess
        return best

    def _excess(self, choice: Manoeuvre) -> float:
        """How far, and for how long, the longitude reaches into the allowances for errors."""
        allocation, cycles, cycle = self._design.allocation, self._design.cycles, choice.cycle
        rows = choice.drift.between(self._now, cycle.start + cycle.length)
        toward = (cycles.side or 1) * choice.drift.east[rows]
        # An error of drift tells at the far edge. At the near one it only moves the next manoeuvre.
        since = np.clip(choice.drift.times[rows] - max(cycle.start, self._now), 0.0, cycle.length / 2)
        spread = abs(cycles.side) * (cycles.rates[2] - cycles.rates[1]) * since
        reach = np.maximum(toward + allocation.near_error, allocation.far_error + spread - toward)
        excess = np.maximum(reach - allocation.half_width, 0.0)
        return float(excess.max() + excess.mean())

    def _cost_with_next(self, choice: Manoeuvre) -> float:
        cycle, cycles = choice.cycle, self._design.cycles
        end = cycle.start + cycle.length
        turn = (choice.drift.rate_at(end) + cycles.side * cycles.rates[1]) / DRIFT_PER_DELTA_V
        target = cycle.eccentricity * cmath.exp(1j * MEAN_SUN_RATE * cycle.length)
        following = max(abs(turn), GEO_SPEED * abs(target - choice.drift.eccentricity_at(end)) / 2)
        return sum(abs(size) for _, size in choice.burns) + following
