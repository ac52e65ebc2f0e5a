"""The mixed-integer programme that picks burns from a set of slots, and sizes them.

Some slots are fixed in time. The others slide together by a delay d, which adds the product d L to the moment, with L
their net delta-v. For 0 ≤ d ≤ width that product is any number between 0 and width × L, which is linear once the sign
of L is a variable. The least d is the least ratio of two linear forms, found by Dinkelbach's iteration.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.acquisition.problem import ROUNDING, Problem, Schedule

SAME_TIME = 1e-4  # s

_SETTLED = 1.0  # s by which the arrival may still move when the iteration stops
_MOST_ITERATIONS = 8
# Weights of the objective, in which the delay counts in m/s × days.
_FIRST_OF_ALL, _BEFORE_DELAY, _TIE_DELTA_V, _TIE_BURNS = 1e3, 1e2, 1e-3, 1e-4

_PER_SLOT = ("forward", "backward", "fires", "is_forward", "is_first")
_SINGLE = ("target", "slid_forward", "slid_backward", "shift_forward", "shift_backward", "slides_forward")
_MISSES = ("net_over", "net_under", "moment_over", "moment_under")
_WHOLE = ("fires", "is_forward", "target", "slides_forward")


@dataclass(frozen=True, eq=False)
class Slots:
    """Times at which a burn may be made, in order. The last one is the touch-up."""

    times: Array
    slides: Array
    width: float

    def at(self, delay: float) -> Array:
        return self.times + delay * self.slides


def best_schedule(problem: Problem, slots: Slots, cap: float, targets: tuple[float, float]) -> Schedule | None:
    """The best use of the slots that spends no more than `cap`."""
    programme = _Programme(problem, slots, cap, targets)
    # Drag makes the demand depend on the delay. Starting from both ends leaves no gap between neighbouring spans.
    ends = {problem.drift.line(slots.at(delay)[-1])[1]: delay for delay in (slots.width, 0.0)}
    for delay in ends.values():
        for _ in range(_MOST_ITERATIONS):
            if (found := programme.solve(delay)) is None:
                break
            schedule, new_delay = found
            if abs(new_delay - delay) < _SETTLED or not slots.slides[-1]:
                return schedule
            delay = new_delay
        else:
            return schedule
    return None


class _Programme:
    def __init__(self, problem: Problem, slots: Slots, cap: float, targets: tuple[float, float]) -> None:
        self._problem, self._slots, self._cap, count = problem, slots, cap, len(slots.times)
        self._days = (slots.times - slots.times[-1]) / DAY
        # Each variable is the rows of the identity that pick it out, so that constraints read as formulas.
        identity = np.eye(len(_PER_SLOT) * count + len(_SINGLE) + len(_MISSES))
        self._x = {name: identity[k * count : (k + 1) * count] for k, name in enumerate(_PER_SLOT)}
        self._x |= {name: identity[len(_PER_SLOT) * count + k][None] for k, name in enumerate(_SINGLE + _MISSES)}
        self._signed, self._size = self._x["forward"] - self._x["backward"], self._x["forward"] + self._x["backward"]
        self._whole = self._ones(*_WHOLE)
        self._bounds = self._variable_bounds(targets)
        self._limits = [*self._size_limits(), *self._spacing(), *self._sliding(), *self._eccentricity()]

    def solve(self, delay: float) -> tuple[Schedule, float] | None:
        """One step of the iteration: the schedule that improves most on `delay`, and its own delay."""
        rows = [*self._limits, *self._arrival(delay)]
        lower, upper = (np.concatenate([np.broadcast_to(row[k], len(row[1])) for row in rows]) for k in (0, 2))
        constraints = LinearConstraint(np.vstack([row[1] for row in rows]), lower, upper)
        result = milp(
            self._objective(delay),
            constraints=constraints,
            integrality=self._whole,
            bounds=self._bounds,
            options={"mip_rel_gap": 0.0},
        )
        return None if result.x is None else self._read(result.x)

    def _ones(self, *names: str) -> Array:
        return np.vstack([self._x[name] for name in names]).sum(axis=0)

    def _variable_bounds(self, targets: tuple[float, float]) -> Bounds:
        problem, ones = self._problem, self._ones
        lower = self._x["fires"][-1] + targets[0] * ones("target")
        upper = np.full(len(lower), np.inf)
        for names, most in (
            (("fires", "is_forward", "is_first", "slides_forward"), 1.0),
            (("target",), targets[1]),
            (("net_over", "net_under"), problem.net_slack),
            (("moment_over", "moment_under"), problem.moment_slack / DAY),
        ):
            upper[ones(*names) > 0] = most
        return Bounds(lower, upper)

    def _size_limits(self) -> list[tuple[float, Array, float]]:
        """The first burn is the calibration and the last the touch-up. A lone burn is both."""
        problem, x, count = self._problem, self._x, len(self._days)
        usual, first = np.tile(problem.middle, (count, 1)), np.tile(problem.calibration, (count, 1))
        usual[-1] = problem.touch_up
        first[-1] = max(first[-1, 0], usual[-1, 0]), min(first[-1, 1], usual[-1, 1])
        least, most = (usual[:, [k]] * (x["fires"] - x["is_first"]) + first[:, [k]] * x["is_first"] for k in (0, 1))
        largest = np.maximum(usual, first)[:, [1]]
        return [
            (0, self._size - least, np.inf),
            (0, most - self._size, np.inf),
            (0, largest * x["is_forward"] - x["forward"], np.inf),
            (0, largest * (x["fires"] - x["is_forward"]) - x["backward"], np.inf),
            (0, x["fires"] - x["is_first"], np.inf),
            (0, np.cumsum(x["is_first"], axis=0) - x["fires"], np.inf),
            (1, self._ones("is_first")[None], 1),
        ]

    def _spacing(self) -> list[tuple[float, Array, float]]:
        """At most one burn in any stretch shorter than the spacing. Which slots clash is the same for all delays."""
        times = self._slots.at(self._slots.width / 2)
        ahead = times[None] - times[:, None]
        clash = (ahead >= 0) & (ahead < self._problem.spacing - SAME_TIME)
        return [(0, clash @ self._x["fires"], 1)]

    def _sliding(self) -> list[tuple[float, Array, float]]:
        x, width = self._x, self._slots.width / DAY
        largest = max(self._problem.calibration.most, self._problem.middle.most, self._problem.touch_up.most)
        most = min(self._cap, largest * self._slots.slides.sum())
        return [
            (0, self._slots.slides @ self._signed - x["slid_forward"] + x["slid_backward"], 0),
            (0, most * x["slides_forward"] - x["slid_forward"], np.inf),
            (0, most * x["slides_forward"] + x["slid_backward"], most),
            (0, width * x["slid_forward"] - x["shift_forward"], np.inf),
            (0, width * x["slid_backward"] - x["shift_backward"], np.inf),
        ]

    def _eccentricity(self) -> list[tuple[float, Array, float]]:
        """Each burn moves the vector in a direction of our choice, so the steps must be able to close a polygon."""
        if self._problem.eccentricity is None:
            return []
        (wanted, miss), total = self._problem.eccentricity, self._size.sum(axis=0)[None]
        return [(wanted - miss, total, np.inf), (-np.inf, 2 * self._size - total, wanted + miss)]

    def _arrival(self, delay: float) -> list[tuple[float, Array, float]]:
        problem, x, arrival = self._problem, self._x, self._slots.at(delay)[-1]
        net, moment = problem.demand(arrival)
        moment = (moment + net * (arrival - self._slots.times[-1])) / DAY
        made = self._days @ self._signed + x["shift_forward"] - x["shift_backward"]
        made = made - problem.moment_step / DAY * x["target"] - x["moment_over"] + x["moment_under"]
        least = problem.least_in_burns(net - problem.net_slack, net + problem.net_slack)  # implied, but it speeds proof
        return [
            (net, self._signed.sum(axis=0) - x["net_over"] + x["net_under"], net),
            (moment, made, moment),
            (min(least, self._cap), self._size.sum(axis=0)[None], self._cap),
        ]

    def _objective(self, delay: float) -> Array:
        ones, thrift = self._ones, _TIE_DELTA_V if self._problem.least_time else _BEFORE_DELAY
        costs = thrift * self._size.sum(axis=0) + _TIE_BURNS * ones("fires") + _FIRST_OF_ALL * ones(*_MISSES)
        if self._slots.slides[-1]:
            costs += ones("shift_forward", "shift_backward") - delay / DAY * ones("slid_forward", "slid_backward")
        return costs

    def _read(self, solution: Array) -> tuple[Schedule, float]:
        problem, slots = self._problem, self._slots
        slid = self._ones("slid_forward", "slid_backward") @ solution
        shift = self._ones("shift_forward", "shift_backward") @ solution
        delay = float(np.clip(DAY * shift / slid, 0, slots.width)) if slid > ROUNDING else 0.0
        fires = self._x["fires"] @ solution > 0.5
        times, delta_v = slots.at(delay)[fires], (self._signed @ solution)[fires]
        # The solver keeps to the limits only within its tolerance.
        sizes = np.abs(delta_v)
        for rows, limits in ((slice(1, -1), problem.middle), (0, problem.calibration), (-1, problem.touch_up)):
            sizes[rows] = np.clip(sizes[rows], *limits)
        target = round(float(self._ones("target") @ solution))
        return Schedule(times, times, np.copysign(sizes, delta_v), float(times[-1]), target), delay
