"""This module solves an acquisition problem, or says which limit stands in the way."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from propagators import InputError
from propagators.constants import DAY, JULIAN_YEAR
from verify.strategies.acquisition.continuous import plan_continuous
from verify.strategies.acquisition.problem import Problem, Schedule, Sizes
from verify.strategies.acquisition.stepwise import plan_stepwise

LONGEST_EXTENSION = JULIAN_YEAR  # how far past the deadline a plan is looked for

_DIGITS = 3  # of a value that would do
_WIDEST = 8  # the factor by which another limit is eased at most


class NoPlan(InputError):
    """`limit` is the key that binds, and `value` the nearest that would do; None if no one limit is to blame."""

    def __init__(self, message: str, limit: str | None = None, value: float | None = None) -> None:
        super().__init__(message)
        self.limit, self.value = limit, value


def optimum(problem: Problem) -> Schedule | None:
    """Return the best schedule by the problem's own planner, or None if none keeps to the limits."""
    if not len(problem.windows):
        return None
    return plan_stepwise(problem) if problem.stepwise else plan_continuous(problem)


def solve(problem: Problem, alternatives: bool = False) -> Schedule:
    """Return the optimum or raise `NoPlan`. With `alternatives` that names every limit whose easing alone would do."""
    if schedule := optimum(problem):
        return schedule
    raise _explain(replace(problem, least_time=True), alternatives)


@dataclass(frozen=True)
class _Limit:
    key: str
    value: float  # in the key's unit, like the next
    loosest: float
    fields: Callable[[float], dict[str, Any]]  # of the problem, for a value of the key
    used: Callable[[Schedule], float] | None = None  # how much of it a schedule takes, where that is plain

    def apply(self, problem: Problem, value: float) -> Problem:
        return replace(problem, **self.fields(value))

    def nearest_that_works(self, problem: Problem) -> float | None:
        """Find the value by bisection on round numbers, so that it has been tried as it is printed."""
        if (found := optimum(self.apply(problem, self.loosest))) is None:
            return None
        fails, works = self.value, self.loosest
        trial = _rounded_up(self.used(found)) if self.used else _between(fails, works)
        while trial != works and trial != fails:
            solvable = optimum(self.apply(problem, trial)) is not None
            # What a plan uses is often the least already, so the next number down is the best second try.
            just_below = solvable and self.used and works == self.loosest
            fails, works = (fails, trial) if solvable else (trial, works)
            trial = _rounded(works - _last_digit(0.9999 * works)) if just_below else _between(fails, works)
        return works

    def advice(self, works: float) -> str:
        extreme = "least" if works > self.value else "most"
        return f"{self.key} is {self.value:.6g}, and the {extreme} that would do is {works:g}"


def _explain(problem: Problem, alternatives: bool) -> NoPlan:
    budget, deadline = _budget(problem), _deadline(problem)
    limits = (*[budget] * math.isfinite(problem.budget), deadline, *_thruster_limits(problem))
    # The cheapest plan shows the least budget at once.
    tried = ((limit, limit.nearest_that_works(replace(problem, least_time=limit is not budget))) for limit in limits)
    if remedies := list(islice(((limit, works) for limit, works in tried if works), None if alternatives else 1)):
        advice = ". Or: ".join(limit.advice(works) for limit, works in remedies)
        return NoPlan(f"no plan keeps to the limits: {advice}.", remedies[0][0].key, remedies[0][1])
    if math.isfinite(problem.budget) and (days := deadline.nearest_that_works(budget.apply(problem, math.inf))):
        works = budget.nearest_that_works(replace(deadline.apply(problem, days), least_time=False))
        if works:
            message = f"no plan keeps to the limits: {deadline.advice(days)}; and then {budget.advice(works)}."
            return NoPlan(message, f"{deadline.key} and {budget.key}")
    return NoPlan(
        "no plan keeps to the limits, and easing any one of them is not enough. Allow more time and larger burns."
    )


def _budget(problem: Problem) -> _Limit:
    key, spent = "delta_v_budget_m_s", problem.spent
    return _Limit(key, problem.budget, math.inf, lambda value: {"budget": value}, lambda found: found.total + spent)


def _deadline(problem: Problem) -> _Limit:
    key, days = "deadline_days", problem.deadline / DAY
    loosest = math.floor((max(problem.deadline, problem.earliest) + LONGEST_EXTENSION) / DAY)
    return _Limit(key, days, loosest, lambda value: {"deadline": value * DAY}, lambda found: found.arrival / DAY)


def _thruster_limits(problem: Problem) -> Iterator[_Limit]:
    if problem.stepwise:
        key, (least, most) = "operations.max_burn_m_s", problem.middle
        yield _Limit(key, most, _rounded(most * _WIDEST), lambda value: {"middle": Sizes(least, value)})
        key, hours = "operations.min_burn_interval_hours", (problem.spacing - problem.leeway) / 3600
        yield _Limit(key, hours, _rounded(hours / _WIDEST), lambda value: {"spacing": value * 3600 + problem.leeway})
    else:
        key, daily = "daily_limit_m_s", problem.acceleration * DAY
        yield _Limit(key, daily, _rounded(daily * _WIDEST**2), lambda value: {"acceleration": value / DAY})


def _last_digit(value: float) -> float:
    return 10.0 ** (math.floor(math.log10(value)) - _DIGITS + 1)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _rounded_up(value: float) -> float:
    step = _last_digit(max(value, 1e-9))
    return _rounded(math.ceil(value / step - 1e-6) * step)


def _between(fails: float, works: float) -> float:
    """Return a round number strictly between the two, or else `works`."""
    middle = _rounded((fails + works) / 2 if math.isfinite(works) else 1.01 * fails)
    return middle if min(fails, works) < middle < max(fails, works) else works
