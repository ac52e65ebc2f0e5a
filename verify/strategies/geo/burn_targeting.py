"""East-west burns are sized and timed as in sections 3.2 and 5.

The sum of a cycle's burns sets the drift, so that the cycle ends at the switching boundary. Their difference and their
right ascension set the eccentricity vector, so that the perigee points at the Sun in the middle of the cycle. Both are
solved in closed form. Where that leaves a choice, the options are tried in order of preference on the forecast.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY, EARTH_ROTATION_RATE, MEAN_SUN_RATE
from verify.dynamics.geo.drift import Drift, eccentricity_change
from verify.dynamics.geo.sky_grid import sun_right_ascension
from verify.dynamics.kernels.daily_means import SIDEREAL_DAY
from verify.dynamics.kernels.impulse_response import DRIFT_PER_DELTA_V, GEO_SPEED, excess_over
from verify.strategies.burn_calendar import BurnCalendar
from verify.strategies.geo.design import Design
from verify.strategies.geo.drift_cycle import Cycle
from verify.strategies.geo.inclined_orbit import with_peaks
from verify.strategies.geo.sun_pointing import sunward_shift
from verify.strategies.geo.switching import AHEAD_OF_BOUNDARY

_HOUR, _HALF_ORBIT = 3600.0, SIDEREAL_DAY / 2
_NEGLIGIBLE = math.radians(3e-4)  # about the error of a forecast
_CYCLE_SHARES = (1.0, 0.9, 0.75, 0.5)  # of the nominal length
_ECCENTRICITY_SHARES = (1.0, 0.75, 0.5, 0.25)  # of the wanted change, that a pair of burns makes


class Manoeuvre(NamedTuple):
    """A manoeuvre is up to two transverse burns, each a time and a delta-v, and the cycle that they serve."""

    burns: list[tuple[float, float]]
    cycle: Cycle

    def applied_to(self, drift: Drift) -> Drift:
        """Return a forecast with these burns."""
        for time, delta_v in self.burns:
            drift = drift.after(time, delta_v)
        return drift


class BurnTargeting:
    """This finds manoeuvres for one forecast. The limits of `[operations]` can hold up a burn by `wait` seconds."""

    def __init__(self, design: Design, drift: Drift, calendar: BurnCalendar, wait: float) -> None:
        self._design, self._allocation, self._drift = design, design.allocation, drift
        self._calendar, self._wait = calendar, wait
        _, self._nominal, self._longest = design.cycles.lengths

    def new_cycle(self, due: float) -> Manoeuvre | None:
        """Start a cycle within about a day of `due`. If no option steers the eccentricity, the box comes first."""
        now = self._calendar.now
        first, last = max(due - DAY - self._wait, now), max(due, now + DAY / 2) + DAY / 2 + self._wait
        hours = np.arange(first + _HOUR / 4, last, _HOUR).tolist()
        drift_only = (self._single_burn(Cycle(time, self._nominal, self._design.window), time) for time in hours)
        return self._best_of(chain(self._sun_pointing_options(due, first, last), drift_only))

    def correction(self, cycle: Cycle, earliest: float) -> Manoeuvre | None:
        """Restore the end of a cycle with one burn, at the hour that makes it and the next manoeuvre cheapest."""
        if abs(self._drift_target(cycle)[1] * DRIFT_PER_DELTA_V) < _NEGLIGIBLE:
            return None
        last = min(earliest + DAY + self._wait, cycle.start + cycle.length - DAY)
        times = np.arange(earliest, last, _HOUR / 2)
        # Many hours can cost the same, since the next manoeuvre then takes back what this one adds. The earliest wins.
        cheapest_first = times[self._costs_with_next(cycle, times).round(9).argsort(kind="stable")].tolist()
        best = self._best_of(self._single_burn(cycle, time) for time in cheapest_first)
        return best if best and best.burns else None

    def _sun_pointing_options(self, due: float, first: float, last: float) -> Iterator[Manoeuvre]:
        """Prefer a long cycle, then one burn to two, then more of the eccentricity change, then a time near `due`."""
        sun = sun_right_ascension(due + self._nominal / 2)
        for share in _CYCLE_SHARES:
            length = share * self._nominal
            change = self._sunward_change(due, length, sun + MEAN_SUN_RATE * (length - self._nominal) / 2)
            aimed = self._drift.eccentricity_at(due) + change
            starts = [
                (Cycle(time, length, self._design.window, aimed), sense)
                for time, sense in self._passes(change, due, first, last)
            ]
            for cycle, sense in starts:
                if self._is_enough(single := self._single_burn(cycle, cycle.start), sense):
                    yield single
            for part, (cycle, sense) in product(_ECCENTRICITY_SHARES, starts):
                yield self._two_burns(cycle, sense * part * GEO_SPEED * abs(change) / 2)

    def _sunward_change(self, start: float, length: float, sun: float) -> complex:
        """Return the change of the eccentricity vector that points it at `sun` in the middle of a cycle."""
        drift, circle = self._drift, self._design.circle
        path = drift.eccentricity[drift.rows(start, start + length * self._longest / self._nominal)]
        middle = (drift.eccentricity_at(start) + drift.eccentricity_at(start + length)) / 2
        sun += math.pi if circle < 0 else 0.0  # the pulses outdo the Sun, and turn the circle round
        return sunward_shift(path, middle, sun, self._allocation.eccentricity_limit, abs(circle))

    def _passes(self, change: complex, due: float, first: float, last: float) -> list[tuple[float, int]]:
        """Return the times, nearest to `due` first, at which the slot points along a change (+1) or against it (−1)."""
        along = due + (cmath.phase(change) - self._drift.right_ascension_at(due)) / EARTH_ROTATION_RATE
        halves = range(math.ceil((first - along) / _HALF_ORBIT), math.ceil((last - along) / _HALF_ORBIT))
        passes = [(along + half * _HALF_ORBIT, -1 if half % 2 else 1) for half in halves]
        return sorted(passes, key=lambda each: abs(each[0] - due))

    def _drift_target(self, cycle: Cycle) -> tuple[float, float]:
        """Return when the cycle should end, and the sum of delta-v times time left that takes it to its aim then."""
        end = cycle.start + cycle.length + AHEAD_OF_BOUNDARY
        return end, (self._allocation.aim - self._drift.mean_at(end)) / DRIFT_PER_DELTA_V

    def _single_burn(self, cycle: Cycle, time: float) -> Manoeuvre:
        end, moment = self._drift_target(cycle)
        delta_v = self._calendar.nearest_size(moment / (end - time))
        return Manoeuvre([(time, delta_v)] if delta_v else [], cycle)

    def _two_burns(self, cycle: Cycle, difference: float) -> Manoeuvre:
        """Burn on opposite sides of the orbit, as soon after each other as `[operations]` allows."""
        half_orbits = math.ceil((self._calendar.limits.min_interval + 600) / _HALF_ORBIT) // 2 * 2 + 1
        (end, moment), apart = self._drift_target(cycle), half_orbits * _HALF_ORBIT
        left = end - cycle.start
        second = self._calendar.nearest_size((moment - difference * left) / (2 * left - apart))
        first = self._calendar.nearest_size((moment - second * (left - apart)) / left)
        return Manoeuvre([burn for burn in ((cycle.start, first), (cycle.start + apart, second)) if burn[1]], cycle)

    def _is_enough(self, single: Manoeuvre, sense: int) -> bool:
        """Return whether one burn moves the eccentricity the right way, and far enough to last the longest cycle."""
        drift, start, delta_v = self._drift, single.cycle.start, sum(size for _, size in single.burns)
        if sense * delta_v < 0:
            return False
        path = drift.eccentricity[drift.rows(start, start + self._longest)]
        step = eccentricity_change(0.0, delta_v, drift.right_ascension_at(start))
        return np.abs(path + step).max(initial=0.0) <= self._allocation.eccentricity_limit

    def _costs_with_next(self, cycle: Cycle, times: Array) -> Array:
        """Return the delta-v of a correction at each time, plus that of the manoeuvre that starts the next cycle."""
        drift, cycles, end = self._drift, self._design.cycles, cycle.start + cycle.length
        aimed_at, moment = self._drift_target(cycle)
        delta_v = np.array([self._calendar.nearest_size(size) for size in (moment / (aimed_at - times)).tolist()])
        for_drift = (drift.rate_at(end) + cycles.side * cycles.rates[1]) / DRIFT_PER_DELTA_V + delta_v
        reached = drift.eccentricity_at(end) + 2 * delta_v / GEO_SPEED * np.exp(1j * drift.right_ascension_at(times))
        target = cycle.eccentricity * cmath.exp(1j * MEAN_SUN_RATE * cycle.length)
        return np.abs(delta_v) + np.maximum(np.abs(for_drift), GEO_SPEED * np.abs(target - reached) / 2)

    def _best_of(self, options: Iterable[Manoeuvre]) -> Manoeuvre | None:
        """Return the first allowed option that keeps the error allowances free, or else the one that comes nearest."""
        best, to_beat = None, math.inf
        for option in options:
            if all(self._calendar.is_free(*burn) for burn in option.burns):
                if (intrusion := self._intrusion(option)) < _NEGLIGIBLE:
                    return option
                if intrusion < to_beat:
                    best, to_beat = option, intrusion - _NEGLIGIBLE
        return best

    def _intrusion(self, option: Manoeuvre) -> float:
        """Return how far the longitude reaches into the allowances for errors: its worst, plus its mean over time."""
        allocation, cycles, cycle, now = self._allocation, self._design.cycles, option.cycle, self._calendar.now
        rows = self._drift.rows(now, cycle.start + cycle.length)
        east = option.applied_to(self._drift).east
        toward_burns = (cycles.side or 1) * (with_peaks(east) if allocation.figure_of_eight else east)[rows]
        # An error of drift tells at the far edge. At the near one it only moves the next manoeuvre.
        drifting = np.minimum(np.maximum(self._drift.times[rows] - max(cycle.start, now), 0.0), cycle.length / 2)
        spread = abs(cycles.side) * (cycles.rates[2] - cycles.rates[1])
        far_limit = spread * drifting + (allocation.far_error - allocation.half_width)
        return excess_over(toward_burns, far_limit, allocation.half_width - allocation.near_error)
