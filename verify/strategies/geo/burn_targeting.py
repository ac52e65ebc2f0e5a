"""Sizes and times of east-west burns (sections 3.2 and 5).

Each is solved in closed form. Where the solution leaves a choice, of day or of order, the forecast makes it.
"""

import math
from typing import NamedTuple

import numpy as np

from propagators.constants import DAY, EARTH_ROTATION_RATE, MEAN_SUN_RATE
from verify.dynamics.geo.daily_means import SAMPLES_PER_DAY, SIDEREAL_DAY, STEP, TURNS
from verify.dynamics.geo.drift import (
    Drift,
    daily_swing,
    eccentricity_at,
    eccentricity_step,
    mean_at,
    rate_at,
    row_after,
)
from verify.dynamics.geo.slot import DRIFT_PER_DELTA_V, GEO_SPEED
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.gauss_equations import square, turned
from verify.strategies.geo.calendar import Calendar, allows, nearest_size
from verify.strategies.geo.deadband import Rules
from verify.strategies.geo.sun_pointing import sunward_shift
from verify.strategies.geo.switching import AHEAD_OF_BOUNDARY

_HOUR = 3600.0
_NEGLIGIBLE = math.radians(3e-4)  # about the error of a forecast


class Choice(NamedTuple):
    """One or two transverse burns, and the cycle that they serve. A burn of size zero is left out."""

    time: float
    first: float
    second: float
    apart: float
    start: float
    length: float
    eccentricity: complex  # the vector aimed at for the start


Rated = tuple[float, Choice]  # with its excess, which is infinite if nothing is allowed

_NOTHING = math.inf, Choice(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0j)


@compiled
def new_cycle(rules: Rules, calendar: Calendar, drift: Drift, due: float, apart: float, sun: float) -> Rated:
    """The first choice that keeps the error allowances free, or else the one that comes nearest.

    A pair is `apart` s apart. `sun` is the Sun's right ascension in the middle of a nominal cycle.
    """
    now, wait, best = calendar.now, calendar.wait, _NOTHING
    first, last = max(due - DAY - wait, now), max(due, now + DAY / 2) + DAY / 2 + wait
    for shortening in (1.0, 0.9, 0.75, 0.5):
        length = shortening * rules.nominal
        change = _eccentricity_change(rules, drift, due, length, sun + MEAN_SUN_RATE * (length - rules.nominal) / 2)
        aimed = eccentricity_at(drift, due) + change
        # Every half day the slot points along that change, or against it.
        along = (math.atan2(change.imag, change.real) - drift.right_ascension) / EARTH_ROTATION_RATE + drift.first
        halves = (due - along) / (SIDEREAL_DAY / 2)
        nearest = math.floor(halves + 0.5)
        for share in (0.0, 1.0, 0.75, 0.5, 0.25):  # of the change, by a pair; zero stands for a single burn
            for count in range(2 * int((last - first) / (SIDEREAL_DAY / 2)) + 3):
                half = nearest + (count + 1) // 2 * (1 if (count % 2 == 1) == (halves > nearest) else -1)
                time, sign = along + half * SIDEREAL_DAY / 2, 1 - 2 * (half % 2)
                if not first <= time < last:
                    continue
                cycle = Choice(time, 0.0, 0.0, apart, time, length, aimed)
                if share:
                    choice = _pair(rules, calendar, drift, cycle, sign * share * GEO_SPEED * abs(change) / 2)
                else:
                    choice = _single(rules, calendar, drift, cycle, time)
                if share or _is_enough(rules, drift, choice, sign):
                    best = _better(rules, calendar, drift, choice, best)
                    if best[0] < _NEGLIGIBLE:
                        return best
    # The box comes before the eccentricity.
    time = first + _HOUR / 4
    while time < last and best[0] >= _NEGLIGIBLE:
        choice = _single(rules, calendar, drift, Choice(time, 0.0, 0.0, apart, time, rules.nominal, 0j), time)
        best, time = _better(rules, calendar, drift, choice, best), time + _HOUR
    return best


@compiled
def correction(rules: Rules, calendar: Calendar, drift: Drift, cycle: Choice, earliest: float) -> Rated:
    """One burn that restores the end of the cycle, at the hour that makes it and the next manoeuvre cheapest."""
    best = _NOTHING
    if abs(_miss(rules, drift, cycle)[1] * DRIFT_PER_DELTA_V) < _NEGLIGIBLE:
        return best
    last = min(earliest + DAY + calendar.wait, cycle.start + cycle.length - DAY)
    costs = np.empty(max(math.ceil((last - earliest) / (_HOUR / 2)), 0))
    for row in range(len(costs)):
        costs[row] = _cost_with_next(rules, drift, _single(rules, calendar, drift, cycle, earliest + row * _HOUR / 2))
    for _ in range(len(costs)):
        cheapest = 0
        for row in range(len(costs)):
            cheapest = row if costs[row] < costs[cheapest] else cheapest
        choice, costs[cheapest] = _single(rules, calendar, drift, cycle, earliest + cheapest * _HOUR / 2), math.inf
        best = _better(rules, calendar, drift, choice, best)
        if best[0] < _NEGLIGIBLE:
            break
    return best


@compilable
def _eccentricity_change(rules: Rules, drift: Drift, start: float, length: float, sun: float) -> complex:
    path = drift.eccentricity[
        row_after(drift, start) : row_after(drift, start + length * rules.longest / rules.nominal)
    ]
    middle = (eccentricity_at(drift, start) + eccentricity_at(drift, start + length)) * 0.5
    sun += math.pi if rules.circle < 0 else 0.0
    return sunward_shift(path, middle, sun, rules.eccentricity_limit, abs(rules.circle))


@compilable
def _is_enough(rules: Rules, drift: Drift, single: Choice, sign: int) -> bool:
    """Whether one burn moves the eccentricity the right way, and far enough to last the cycle."""
    step, path = eccentricity_step(drift, single.time, single.first, 0.0), drift.eccentricity
    for row in range(row_after(drift, single.start), row_after(drift, single.start + rules.longest)):
        if square(path[row] + step) > rules.eccentricity_limit**2:
            return False
    return sign * single.first >= 0


@compilable
def _miss(rules: Rules, drift: Drift, cycle: Choice) -> tuple[float, float]:
    """When the cycle should end, and the sum of delta-v times time left that takes it to its aim then."""
    end = cycle.start + cycle.length + AHEAD_OF_BOUNDARY
    return end, (rules.aim - mean_at(drift, end)) / DRIFT_PER_DELTA_V


@compilable
def _single(rules: Rules, calendar: Calendar, drift: Drift, cycle: Choice, time: float) -> Choice:
    end, miss = _miss(rules, drift, cycle)
    size = nearest_size(calendar, miss / (end - time))
    return Choice(time, size, 0.0, cycle.apart, cycle.start, cycle.length, cycle.eccentricity)


@compilable
def _pair(rules: Rules, calendar: Calendar, drift: Drift, cycle: Choice, difference: float) -> Choice:
    """On opposite sides of the orbit: their sum sets the drift, and their `difference` the eccentricity."""
    end, miss = _miss(rules, drift, cycle)
    left = end - cycle.start
    second = nearest_size(calendar, (miss - difference * left) / (2 * left - cycle.apart))
    first = nearest_size(calendar, (miss - second * (left - cycle.apart)) / left)
    return Choice(cycle.start, first, second, cycle.apart, cycle.start, cycle.length, cycle.eccentricity)


@compilable
def _better(rules: Rules, calendar: Calendar, drift: Drift, choice: Choice, best: Rated) -> Rated:
    for time, size in ((choice.time, choice.first), (choice.time + choice.apart, choice.second)):
        if size and not allows(calendar, time, size):
            return best
    to_beat = max(best[0] - _NEGLIGIBLE, _NEGLIGIBLE)
    excess = _excess(rules, drift, choice, calendar.now, to_beat)
    return (excess, choice) if excess < to_beat else best


@compilable
def _excess(rules: Rules, drift: Drift, choice: Choice, now: float, to_beat: float) -> float:
    """How far, and for how long, the longitude reaches into the allowances for errors; or more than `to_beat`."""
    row, last = row_after(drift, now), row_after(drift, choice.start + choice.length)
    count, east, side, since = last - row, drift.east, rules.side or 1, max(choice.start, now)
    worst, total, shift, rate, swing = 0.0, 0.0, 0.0, 0.0, 0j
    burns = (
        (choice.time, choice.first),
        (choice.time + choice.apart, choice.second),
        (choice.start + choice.length, 0.0),
    )
    for time, size in burns:
        until = min(row_after(drift, time), last)
        while row < until:
            toward = side * (east[row] + shift + rate * row + (swing * TURNS[row % SAMPLES_PER_DAY]).imag)
            # An error of drift tells at the far edge. At the near one it only moves the next manoeuvre.
            spread = rules.drift_spread * min(max(drift.first + row * STEP - since, 0.0), choice.length / 2)
            excess = max(toward + rules.near_error, rules.far_error + spread - toward) - rules.half_width
            if excess > 0:
                worst, total = max(worst, excess), total + excess
                if worst >= to_beat:
                    return worst
            row += 1
        shift += DRIFT_PER_DELTA_V * size * (drift.first - time)
        rate += DRIFT_PER_DELTA_V * size * STEP
        swing += daily_swing(drift, time, size, 0.0)
    return worst + total / max(count, 1)


@compilable
def _cost_with_next(rules: Rules, drift: Drift, single: Choice) -> float:
    end = single.start + single.length
    turn = (rate_at(drift, end) + rules.side * rules.nominal_rate) / DRIFT_PER_DELTA_V + single.first
    reached = eccentricity_at(drift, end) + eccentricity_step(drift, single.time, single.first, 0.0)
    target = single.eccentricity * turned(MEAN_SUN_RATE * single.length)
    return abs(single.first) + max(abs(turn), GEO_SPEED * math.sqrt(square(target - reached)) / 2)
