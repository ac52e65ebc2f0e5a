"""This module gives the parabolic control cycles in closed form, for floats or arrays in SI, and chooses among them.

The equations are those of Kuga, Lopes and Rao (1995) for CBERS, in the words of the ground track: an offset in height
drives the track west, and the decay of that offset brings it back. Local time follows the same law, with the
inclination for the height and the Sun's pull for the drag.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from propagators import InputError
from propagators.constants import DAY

Approach = Literal["auto", "optimum", "conservative", "relaxed"]


@dataclass(frozen=True)
class Cycle:
    """A cycle has an offset to set at an edge, and a shortest and a longest time, in s, until the next burn."""

    approach: str
    offset: Any
    shortest: Any
    longest: Any


@dataclass(frozen=True)
class Parabola:
    """This is a control problem. `gain` is the westward drift for a unit of offset (eq. 5), and `band` the full width.

    `decay_rate` is positive. `decay_error` is the paper's ξ, a fraction; `execution_error` is its ε, an offset.
    """

    gain: Any
    decay_rate: Any
    band: Any
    decay_error: Any = 0.0
    execution_error: Any = 0.0

    @property
    def has_errors(self) -> bool:
        """Return whether ξ or ε is above zero."""
        return bool(self.decay_error or self.execution_error)

    def westward(self, offset: Any, elapsed: Any) -> Any:
        """Return how far west the track has gone, `elapsed` s after it was given `offset` (eq. 7)."""
        return self.gain * elapsed * (offset - self.decay_rate * elapsed / 2)

    def optimum(self) -> Cycle:
        """Return the cycle in which the track just reaches the far edge (eqs. 11 and 12). It allows for no error."""
        offset = np.sqrt(2 * self.decay_rate * self.band / self.gain)
        length = 2 * offset / self.decay_rate
        return Cycle("optimum", offset, length, length)

    def conservative(self) -> Cycle:
        """Return the cycle that just reaches the far edge with the least decay and the largest burn (eqs. 18 and 20).

        It degenerates where the shortest cycle is not positive.
        """
        optimum, xi, epsilon = self.optimum(), self.decay_error, self.execution_error
        shortest = (np.sqrt(1 - xi) - 2 * epsilon / optimum.offset) / (1 + xi) * optimum.longest
        offset = np.sqrt(1 - xi) * optimum.offset - epsilon
        return Cycle("conservative", offset, shortest, optimum.longest / np.sqrt(1 - xi))

    def relaxed(self) -> Cycle:
        """Return the cycle whose lowest case is back at the near edge just when the highest reaches the far one.

        This reconstruction of eqs. 21 to 36 satisfies eqs. 44 and 45. It needs ξ or ε above zero.
        """
        xi, epsilon, width = self.decay_error, self.execution_error, self.band / self.gain
        shortest = width / (epsilon + np.sqrt(epsilon**2 + xi * self.decay_rate * width))
        offset = epsilon + self.decay_rate * (1 + xi) * shortest / 2
        return Cycle("relaxed", offset, shortest, self.conservative().longest)

    def relaxed_applies(self) -> Any:
        """Return whether the highest case is still heading west when it reaches the far edge."""
        cycle = self.relaxed()
        return cycle.offset + self.execution_error >= self.decay_rate * (1 - self.decay_error) * cycle.shortest

    def left_boundary(self) -> Cycle:
        """Return the least retro burn at the far edge that is sure to stop the drift (eqs. 40, 42 as corrected, 43)."""
        optimum, xi = self.optimum(), self.decay_error
        ratio = self.execution_error / optimum.offset
        shortest = (np.sqrt(ratio**2 + (1 + xi) / 4) - ratio) / (1 + xi) * optimum.longest
        return Cycle("left-boundary", -self.execution_error, shortest, optimum.longest / (2 * np.sqrt(1 - xi)))

    def of_length(self, length: Any) -> Cycle:
        """Return a cycle of `length` s: eq. 1 of Aorpimai and Navakitkanok for Thaichote, with the range of eq. 19."""
        offset, xi, epsilon = length / 2 * self.decay_rate, self.decay_error, self.execution_error
        shortest, longest = (2 * (offset + s * epsilon) / (self.decay_rate * (1 - s * xi)) for s in (-1, 1))
        return Cycle("chosen length", offset, shortest, longest)


def choose(problem: Parabola, approach: Approach, min_cycle: float, length: float | None = None) -> tuple[Cycle, str]:
    """Choose the cycle, and say why. Operations want none under `min_cycle`, and may set a `length`; both are in s."""
    cycle, reason = _asked_for(problem, approach) if approach != "auto" else _best(problem, min_cycle)
    if length is None:
        return cycle, reason
    chosen = problem.of_length(length)
    if chosen.offset <= cycle.offset:
        return chosen, "The case sets cycle_days."
    return cycle, f"A cycle of {length / DAY:g} days would leave the band. {reason}"


def _degeneracy(problem: Parabola) -> str:
    room = problem.conservative().offset + problem.execution_error
    return (
        f"conservative approach degenerates: the offset that fits the band, {room:.3g} m, is not above twice the "
        f"execution error of {problem.execution_error:.3g} m"
    )


def _asked_for(problem: Parabola, approach: Approach) -> tuple[Cycle, str]:
    if approach == "conservative" and problem.conservative().shortest <= 0:
        raise InputError(f'the {_degeneracy(problem)}. Use approach = "relaxed" or "auto".')
    if approach == "relaxed" and not (problem.has_errors and problem.relaxed_applies()):
        raise InputError(
            "the relaxed approach does not apply: with these errors even the highest case turns before it reaches the "
            'far edge. Use approach = "conservative" or "auto".'
        )
    return getattr(problem, approach)(), "The case asks for it."


def _best(problem: Parabola, min_cycle: float) -> tuple[Cycle, str]:
    if not problem.has_errors:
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
