"""A segment runs from 0 to 1. Polynomials through its Gauss-Lobatto points give integrals, values and roots."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from propagators.arrays import Array
from propagators.ensemble.kernel_records import Record
from propagators.ensemble.lanes import WIDTH, Lanes, Vectors, compiled, converted, inlined, load, total, vectors

_GOLDEN = (3 - 5**0.5) / 2


@cache
def rule() -> dict[str, Array]:
    """Return the constant fields of the working memory. Row j of `once` and `twice` integrates the basis function j."""
    last = np.eye(WIDTH)[-1]
    slope, x = legendre.legder(last), -np.cos(np.pi * np.arange(WIDTH) / (WIDTH - 1))
    for _ in range(12):
        x[1:-1] -= legendre.legval(x[1:-1], slope) / legendre.legval(x[1:-1], legendre.legder(slope))
    values = legendre.legvander(x, WIDTH - 1).T
    weights = 1 / (WIDTH * (WIDTH - 1) * values[-1] ** 2)
    to_series = values * weights / (values**2 * weights).sum(axis=1, keepdims=True)
    once, twice = (legendre.legval(x, legendre.legint(to_series, times, lbnd=-1, scl=0.5)) for times in (1, 2))
    once[:, 0] = twice[:, 0] = 0
    return {
        "points": (x + 1) / 2,
        "weights": once[:, -1],
        "barycentric": 1 / values[-1],
        "tail": to_series[-2:],
        "once": once,
        "twice": twice,
        "once_by_point": once.T,
        "twice_single": twice,
    }


@compiled
def integral(matrix: Array, values: Array, block: int) -> Vectors:
    """Integrate vectors from the segment's start to each point, with `once` or `twice` of the rule as `matrix`."""
    even = odd = converted(vectors(0.0, 0.0, 0.0), matrix)  # two sums, so that neither waits for its last addition
    for point in range(0, WIDTH, 2):
        even += load(matrix, point, block) * vectors(values[0, point], values[1, point], values[2, point])
        odd += load(matrix, point + 1, block) * vectors(
            values[0, point + 1], values[1, point + 1], values[2, point + 1]
        )
    return even + odd


@inlined
def basis(work: Record, at: float) -> Lanes:
    """Return the weights that interpolate, by the barycentric formula. The tiny term keeps them finite on a point."""
    terms = load(work.barycentric, 0) / (at - load(work.points, 0) + 1e-100)
    return terms * (1.0 / total(terms))


@compiled
def value_at(work: Record, values: Array, at: float) -> float:
    """Interpolate values given at the points to the fraction `at` of the segment."""
    return total(basis(work, at) * load(values, 0))


@compiled
def _root(work: Record, values: Array, a: float, b: float, at_a: float, at_b: float) -> float:
    """Find the root between `a` and `b` by the Anderson-Björck form of the rule of false position."""
    for _ in range(60):
        guess = b - at_b * (b - a) / (at_b - at_a)
        if abs(guess - b) < 1e-11:
            return guess
        value = value_at(work, values, guess)
        if (value < 0) != (at_b < 0):
            a, at_a = b, at_b
        else:
            at_a *= 1 - value / at_b if abs(value) < abs(at_b) else 0.5
        b, at_b = guess, value
    return b


@compiled
def _dip(work: Record, values: Array, low: float, best: float, high: float, at_best: float) -> tuple[float, float]:
    """Find the point nearest zero by golden-section search, and stop as soon as the sign changes."""
    sign = -1.0 if at_best < 0 else 1.0
    while high - low > 1e-6 and sign * at_best >= 0:
        trial = best + _GOLDEN * (high - best if high - best > best - low else low - best)
        value = value_at(work, values, trial)
        if sign * value < sign * at_best:
            best, at_best, trial = trial, value, best
        low, high = (trial, high) if trial < best else (low, trial)
    return best, at_best


@compiled
def find_roots(work: Record, values: Array, count: int) -> int:
    """Put the roots in `work.roots` after the first `count`, in order, and return the new count.

    A pair between two points is found too: the shortest eclipses are such.
    """
    points = work.points
    for k in range(1, WIDTH):
        before, here = values[k - 1], values[k]
        if (before < 0) != (here < 0):
            work.roots[count] = _root(work, values, points[k - 1], points[k], before, here)
            count += 1
        elif k < WIDTH - 1 and abs(here) < abs(before):
            after = values[k + 1]
            if (after < 0) == (here < 0) and abs(here) <= abs(after) and 2 * abs(here) < max(abs(before), abs(after)):
                middle, value = _dip(work, values, points[k - 1], points[k], points[k + 1], here)
                if (value < 0) != (here < 0):
                    work.roots[count] = _root(work, values, points[k - 1], middle, before, value)
                    work.roots[count + 1] = _root(work, values, middle, points[k + 1], value, after)
                    count += 2
    return count
