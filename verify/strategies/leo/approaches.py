"""Which of the cycles to fly from the near edge, and why."""

from typing import Literal

from propagators import InputError
from propagators.constants import DAY
from verify.strategies.leo.cycles import Cycle, Parabola

Approach = Literal["auto", "optimum", "conservative", "relaxed"]


def choose(problem: Parabola, approach: Approach, min_cycle: float, length: float | None = None) -> tuple[Cycle, str]:
    """`min_cycle` is the shortest cycle that operations like, and `length` one that they have chosen, in s."""
    cycle, reason = _asked_for(problem, approach) if approach != "auto" else _best(problem, min_cycle)
    if length is None:
        return cycle, reason
    chosen = problem.of_length(length)
    if chosen.offset <= cycle.offset:
        return chosen, "The case sets cycle_days."
    return cycle, f"A cycle of {length / DAY:g} days would leave the band. {reason}"


def _has_errors(problem: Parabola) -> bool:
    return bool(problem.decay_error or problem.execution_error)


def _degeneracy(problem: Parabola) -> str:
    room = problem.conservative().offset + problem.execution_error
    return (
        f"conservative approach degenerates: the offset that fits the band, {room:.3g} m, is not above twice the "
        f"execution error of {problem.execution_error:.3g} m"
    )


def _asked_for(problem: Parabola, approach: Approach) -> tuple[Cycle, str]:
    if approach == "conservative" and problem.conservative().shortest <= 0:
        raise InputError(f'the {_degeneracy(problem)}. Use approach = "relaxed" or "auto".')
    if approach == "relaxed" and not (_has_errors(problem) and problem.relaxed_applies()):
        raise InputError(
            "the relaxed approach does not apply: with these errors even the highest case turns before it reaches the "
            'far edge. Use approach = "conservative" or "auto".'
        )
    return getattr(problem, approach)(), "The case asks for it."


def _best(problem: Parabola, min_cycle: float) -> tuple[Cycle, str]:
    if not _has_errors(problem):
        return problem.optimum(), "The case allows for no error."
    conservative = problem.conservative()
    if conservative.shortest <= 0:
        return problem.relaxed(), f"The {_degeneracy(problem)}."
    days = f"{conservative.shortest / DAY:.3g} days"
    if conservative.shortest >= min_cycle:
        return conservative, f"It holds the band with forward burns alone, and its shortest cycle is {days}."
    if problem.relaxed_applies():
        return problem.relaxed(), f"The conservative cycle could be as short as {days}, under min_cycle_days."
    return conservative, f"Its shortest cycle of {days} is under min_cycle_days, but the relaxed one does not apply."
