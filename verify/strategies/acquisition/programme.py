"""A mixed-integer programme picks burns from a set of slots, and sizes them.

Some slots are fixed in time. The others slide together by a delay d, which adds the product d L to the moment, with L
their net delta-v. For 0 ≤ d ≤ width that product is any number between 0 and width × L, which is linear once the sign
of L is a variable. The least d is the least ratio of two linear forms, found by Dinkelbach's iteration.
"""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.acquisition.problem import ROUNDING, Problem, Schedule
from verify.strategies.acquisition.reachability import Span

SAME_TIME = 1e-4  # s

_SETTLED = 1.0  # s by which the arrival may still move when the iteration stops
_MOST_ITERATIONS = 8
_STANDARD_OUTPUT = 1
# Weights of the objective, in which the delay counts in m/s × days.
_FIRST_OF_ALL, _BEFORE_DELAY, _TIE_DELTA_V, _TIE_BURNS = 1e3, 1e2, 1e-3, 1e-4

# On problems this small, HiGHS's heuristics take longer than its search.
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")
_OPTIONS = {"mip_rel_gap": 0.0} | {f"mip_heuristic_run_{name}": False for name in _HEURISTICS}

_PER_SLOT = ("forward", "backward", "fires", "is_forward", "is_first")
_SLIDING = ("slid_forward", "slid_backward", "shift_forward", "shift_backward", "slides_forward")
_SINGLE = ("target", *_SLIDING, "starts_forward")
_MISSES = ("net_over", "net_under", "moment_over", "moment_under")
_WHOLE = ("fires", "is_forward", "target", "slides_forward", "starts_forward")

_Constraints = list[tuple[float, Array, float]]  # lower bound, rows of coefficients, upper bound


@dataclass(frozen=True, eq=False)
class Slots:
    """Slots are the times at which a burn may be made, in order. The last one is the touch-up."""

    times: Array
    slides: Array
    width: float

    def at(self, delay: float) -> Array:
        """Return the times when the sliding slots are `delay` s late."""
        return self.times + delay * self.slides


def best_schedule(problem: Problem, slots: Slots, waste: float, span: Span) -> Schedule | None:
    """Return the best use of the slots that wastes no more than `waste`, in m/s, or None if there is none."""
    programme = _Programme(problem, slots, waste, span)
    # Drag makes the demand depend on the delay. Starting from both ends leaves no gap between neighbouring spans.
    first, last = (problem.drift.line(slots.at(delay)[-1])[1] for delay in (0.0, slots.width))
    for delay in (0.0,) if first == last else (0.0, slots.width):
        for _ in range(_MOST_ITERATIONS):
            if (solution := programme.solve(delay)) is None:
                break
            schedule, new_delay = programme.read(solution)
            if abs(new_delay - delay) < _SETTLED or not slots.slides[-1]:
                return schedule
            delay = programme.settled(solution)
        else:
            return schedule
    return None


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence standard output, which is for the result: HiGHS now and then prints a debugging line past Python."""
    with warnings.catch_warnings(), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy hands them on to HiGHS
        output = os.dup(_STANDARD_OUTPUT)
        try:
            os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
            yield
        finally:
            os.dup2(output, _STANDARD_OUTPUT)
            os.close(output)


class _Programme:
    def __init__(self, problem: Problem, slots: Slots, waste: float, span: Span) -> None:
        self._problem, self._slots, self._waste, count = problem, slots, waste, len(slots.times)
        self._days = (slots.times - slots.times[-1]) / DAY
        # Each variable is the rows of the identity that pick it out, so that constraints read as formulas.
        identity = np.eye(len(_PER_SLOT) * count + len(_SINGLE) + len(_MISSES))
        self._x = {name: identity[k * count : (k + 1) * count] for k, name in enumerate(_PER_SLOT)}
        self._x |= {name: identity[len(_PER_SLOT) * count + k][None] for k, name in enumerate(_SINGLE + _MISSES)}
        self._signed, self._size = self._x["forward"] - self._x["backward"], self._x["forward"] + self._x["backward"]
        self._whole = self._ones(*_WHOLE)
        self._bounds, self._span = self._variable_bounds(span), span
        self._limits = self._size_limits() + self._directions() + self._spacing()
        self._limits += self._sliding() + self._eccentricity()

    def settled(self, solution: Array) -> float:
        """Return the delay that the iteration comes to with the same slots and directions, by linear steps alone."""
        delay = self.read(solution)[1]
        for _ in range(_MOST_ITERATIONS):
            if (step := self.solve(delay, like=solution)) is None:
                break
            before, delay = delay, self.read(step)[1]
            if abs(delay - before) < _SETTLED / 10:
                break
        return delay

    def solve(self, delay: float, like: Array | None = None) -> Array | None:
        """Take one step: return the solution that improves most on `delay`, with the whole numbers of `like`."""
        bounds = self._bounds
        if like is not None:
            bounds = Bounds(*(np.where(self._whole, np.round(like), limit) for limit in (bounds.lb, bounds.ub)))
        rows = [*self._limits, *self._arrival(delay)]
        lower, upper = (np.concatenate([np.broadcast_to(row[k], len(row[1])) for row in rows]) for k in (0, 2))
        constraints = LinearConstraint(np.vstack([row[1] for row in rows]), lower, upper)
        costs, whole, options = self._objective(delay), self._whole if like is None else None, cast(Any, dict(_OPTIONS))
        with _quietly():
            return milp(costs, constraints=constraints, integrality=whole, bounds=bounds, options=options).x

    def _ones(self, *names: str) -> Array:
        return np.vstack([self._x[name] for name in names]).sum(axis=0)

    def _variable_bounds(self, span: Span) -> Bounds:
        problem, ones = self._problem, self._ones
        targets, ends_forward = span.targets, self._x["is_forward"][-1]
        lower = self._x["fires"][-1] + targets[0] * ones("target") + (span.touch_up_signs[0] > 0) * ends_forward
        upper = np.full(len(lower), np.inf)
        for names, most in (
            (("fires", "is_forward", "is_first", "slides_forward", "starts_forward"), 1.0),
            (("target",), targets[1]),
            (("net_over", "net_under"), problem.net_slack),
            (("moment_over", "moment_under"), problem.moment_slack / DAY),
        ):
            upper[ones(*names) > 0] = most
        upper[ends_forward > 0] = span.touch_up_signs[1] > 0
        return Bounds(lower, upper)

    def _size_limits(self) -> _Constraints:
        """Limit the sizes. The first burn is the calibration and the last the touch-up; a lone burn is both."""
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

    def _directions(self) -> _Constraints:
        """State what the rest implies, so that the solver settles the first and last burn's directions early on."""
        x, first, last = self._x, self._problem.calibration.least, self._problem.touch_up.least
        forward, backward = (x[name][:-1].sum(axis=0) + first * x["is_first"][-1:] for name in ("forward", "backward"))
        return [
            (-np.inf, x["is_first"] + x["is_forward"] - x["starts_forward"], 1),
            (-np.inf, x["is_first"] - x["is_forward"] + x["starts_forward"], 1),
            (0, forward - first * x["starts_forward"], np.inf),
            (first, backward + first * x["starts_forward"], np.inf),
            (0, x["forward"][-1:] - last * x["is_forward"][-1:], np.inf),
            (last, x["backward"][-1:] + last * x["is_forward"][-1:], np.inf),
        ]

    def _spacing(self) -> _Constraints:
        """Allow one burn at most in any stretch shorter than the spacing. The same slots clash at all delays."""
        times = self._slots.at(self._slots.width / 2)
        ahead = times[None] - times[:, None]
        clash = (ahead >= 0) & (ahead < self._problem.spacing - SAME_TIME)
        return [(0, clash @ self._x["fires"], 1)]

    def _sliding(self) -> _Constraints:
        problem, x, width = self._problem, self._x, self._slots.width / DAY
        largest = max(problem.calibration.most, problem.middle.most, problem.touch_up.most)
        cap = problem.most_delta_v(self._span.net, self._waste)
        most = min(1.5 * cap + largest, largest * self._slots.slides.sum())
        return [
            (0, self._slots.slides @ self._signed - x["slid_forward"] + x["slid_backward"], 0),
            (0, most * x["slides_forward"] - x["slid_forward"], np.inf),
            (0, most * x["slides_forward"] + x["slid_backward"], most),
            (0, width * x["slid_forward"] - x["shift_forward"], np.inf),
            (0, width * x["slid_backward"] - x["shift_backward"], np.inf),
        ]

    def _eccentricity(self) -> _Constraints:
        """Require that the vector's steps can close a polygon, as each burn moves it in a direction of our choice."""
        if self._problem.eccentricity is None:
            return []
        (wanted, miss), total = self._problem.eccentricity, self._size.sum(axis=0)[None]
        return [(wanted - miss, total, np.inf), (-np.inf, 2 * self._size - total, wanted + miss)]

    def _arrival(self, delay: float) -> _Constraints:
        problem, x, arrival = self._problem, self._x, self._slots.at(delay)[-1]
        net, moment = problem.demand(arrival)
        moment = (moment + net * (arrival - self._slots.times[-1])) / DAY
        made = self._days @ self._signed + x["shift_forward"] - x["shift_backward"]
        made = made - problem.moment_step / DAY * x["target"] - x["moment_over"] + x["moment_under"]
        floor = self._span.least_total - abs(net - self._span.net)  # implied, but it speeds the proof
        return [
            (net, self._signed.sum(axis=0) - x["net_over"] + x["net_under"], net),
            (moment, made, moment),
            (floor, self._size.sum(axis=0)[None], problem.most_delta_v(net, self._waste)),
        ]

    def _objective(self, delay: float) -> Array:
        ones, weight = self._ones, _TIE_DELTA_V if self._problem.least_time else _BEFORE_DELAY
        costs = weight * self._size.sum(axis=0) + _TIE_BURNS * ones("fires") + _FIRST_OF_ALL * ones(*_MISSES)
        if self._slots.slides[-1]:
            costs += ones("shift_forward", "shift_backward") - delay / DAY * ones("slid_forward", "slid_backward")
        return costs

    def read(self, solution: Array) -> tuple[Schedule, float]:
        """Return the schedule of a solution, and its delay in s."""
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
