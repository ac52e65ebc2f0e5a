"""A linear programme finds the least delta-v of a `Problem`, and its dual proves that no burns need less.

It starts from the flown burns, and grows both ways. Where a box is left it gets a row, which is tangent to the box.
Where the primer vector is longer than 1, so that a burn would save more than it costs, it gets a column. The cost
divided by the longest primer vector is a lower bound at every step, by weak duality.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse

from propagators.arrays import Array, norm, rotate, rotate_back, running_total, unit
from verify.jobs.hindsight.hindsight_problem import Impulses, Problem, blocks_of
from verify.strategies.optimal.highs_solver import Status, new_solver, solved

_GAP = 1e-3  # between the lower bound and the cost of the burns, as a share of that
_BROKEN = 2e-3  # of a box
_ROUNDING = 1e-6  # of the flown delta-v, taken off the bound for the tolerances of HiGHS
_MOST_ROUNDS = 300
_ELEMENTS = 6


class Least(NamedTuple):
    """No burns need less than `delta_v`, in m/s, and these `burns` need about as much."""

    delta_v: float
    burns: Impulses


def least_burns(problem: Problem) -> Least | None:
    """Return the least delta-v, or None if the programme does not settle."""
    return _Programme(problem).solve()


class _Programme:
    """The first columns are the elements at each edge of the blocks of time, and the first rows link those.

    A later row then names only the elements and the burns of one block, which keeps years sparse. Every column is a
    difference from the flight, so all zeros are a solution, and a flown burn may fall to minus its size.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._edges = problem, problem.edges
        self._carried = problem.orbit.carried(self._edges[:-1], self._edges[1:])
        self._tried = self._changes_at(problem.times)
        self._links = (len(self._edges) - 1) * _ELEMENTS
        self._row_times, self._weights = np.empty(0), np.empty((0, _ELEMENTS))
        self._fired, self._directions, self._changes = np.empty(0), np.empty((0, 3)), np.empty((0, _ELEMENTS))
        self._highs = new_solver()
        self._add_elements()
        self._flown = norm(problem.flown.delta_v)
        self._add_burns(problem.flown.times, unit(problem.flown.delta_v), -self._flown)

    def solve(self) -> Least | None:
        spent, bound = float(self._flown.sum()), 0.0
        for _ in range(_MOST_ROUNDS):
            if not (solution := self._run()):
                break
            elements, differences, prices = solution
            cost = spent + float(differences.sum())
            directions, gains, longest = self._primer(prices)
            bound = max(bound, cost / max(longest, 1) - _ROUNDING * spent)
            is_cheapest = cost - bound <= _GAP * cost + 2 * _ROUNDING * spent
            if not self._add_broken_rows(elements, differences) and is_cheapest:
                return Least(bound, self._burns(differences))
            if not is_cheapest:
                best = self._picks(self._problem.times, gains, 1 + _GAP / 2)
                self._add_burns(self._problem.times[best], directions[best], np.zeros(len(best)))
        return None

    def _run(self) -> tuple[Array, Array, Array] | None:
        """Return the differences from the flight of the elements at each edge and of the burns, and the prices."""
        if solved(self._highs) != Status.kOptimal:
            return None
        solution = self._highs.getSolution()
        elements, differences = np.split(np.array(solution.col_value), [self._links + _ELEMENTS])
        return elements.reshape(-1, _ELEMENTS), differences, np.array(solution.row_dual)

    def _primer(self, prices: Array) -> tuple[Array, Array, float]:
        """Return the best direction at each time, what 1 m/s along it saves, and the most that any burn saves."""
        of_links, of_faces = np.split(prices, [self._links])
        at_ends = -rotate_back(self._carried, of_links.reshape(-1, _ELEMENTS))
        passed = _sum_before(self._row_times, of_faces[:, None] * self._weights, "right")
        at_ends += passed(self._edges[1:])

        def costate(times: Array) -> Array:
            return at_ends[blocks_of(self._edges, times)] - passed(times)

        primer, fixed = rotate_back(self._tried, costate(self._problem.times)), self._problem.directions
        if len(fixed):
            directions = fixed[(primer @ fixed.T).argmax(axis=1)]
        else:
            directions = primer / np.maximum(norm(primer), 1e-12)[:, None]
        gains = (primer * directions).sum(axis=1)
        of_columns = (costate(self._fired) * self._changes).sum(axis=1)
        return directions, gains, float(of_columns.max(initial=gains.max()))

    def _add_broken_rows(self, elements: Array, differences: Array) -> bool:
        """Add rows where a box is left, and return whether there was any."""
        passed, count = _sum_before(self._fired, differences[:, None] * self._changes, "left"), len(self._row_times)
        # A burn at an edge between two blocks belongs to the earlier one.
        at_starts = elements[:-1] - passed(np.append(-np.inf, np.nextafter(self._edges[1:-1], np.inf)))
        for times, flown, readings in self._problem.boxes:
            loads = flown + np.einsum("te,te->t", readings, at_starts[blocks_of(self._edges, times)] + passed(times))
            worst = self._picks(times, np.abs(loads), 1 + _BROKEN)
            side = np.abs(loads[worst]) / loads[worst]
            self._add_faces(times[worst], (side[:, None] * readings[worst]).real, 1 - (side * flown[worst]).real)
        return len(self._row_times) > count

    def _burns(self, differences: Array) -> Impulses:
        sizes = differences + np.pad(self._flown, (0, len(differences) - len(self._flown)))
        used = np.flatnonzero(sizes > 0)
        used = used[self._fired[used].argsort()]
        return Impulses(self._fired[used], self._directions[used] * sizes[used, None])

    def _add_elements(self) -> None:
        """Add the elements at each edge. They start as flown, and the kept ones end so."""
        most = np.full((len(self._edges), _ELEMENTS), np.inf)
        most[0], most[-1, self._problem.kept] = 0, 0
        self._highs.addVars(most.size, -most.ravel(), most.ravel())
        blocks, zeros = np.arange(self._links) // _ELEMENTS, np.zeros(self._links)
        before = _in_blocks(self._carried.reshape(-1, _ELEMENTS), blocks, most.size)
        links = sparse.eye_array(self._links, most.size, k=_ELEMENTS) - before
        self._highs.addRows(self._links, zeros, zeros, *_entries(links))

    def _add_burns(self, times: Array, directions: Array, least: Array) -> None:
        changes, blocks = rotate(self._changes_at(times), directions), blocks_of(self._edges, times)
        in_links = _in_blocks(-rotate(self._carried[blocks], changes), blocks, self._links)
        in_faces = self._within_blocks(self._row_times, self._weights, times, changes).T
        costs, most = np.ones(len(times)), np.full(len(times), np.inf)
        self._highs.addCols(len(times), costs, least, most, *_entries(sparse.hstack([in_links, in_faces])))
        self._fired, self._changes = np.append(self._fired, times), np.vstack([self._changes, changes])
        self._directions = np.vstack([self._directions, directions])

    def _add_faces(self, times: Array, weights: Array, room: Array) -> None:
        of_elements = _in_blocks(weights, blocks_of(self._edges, times), self._links + _ELEMENTS)
        rows = sparse.hstack([of_elements, self._within_blocks(times, weights, self._fired, self._changes)])
        self._highs.addRows(len(times), np.full(len(times), -np.inf), room, *_entries(rows))
        self._row_times, self._weights = np.append(self._row_times, times), np.vstack([self._weights, weights])

    def _within_blocks(self, times: Array, weights: Array, fired: Array, changes: Array) -> sparse.coo_array:
        """Return the load on each face, at its time, of each burn that is fired earlier in the same block."""
        faces = _in_blocks(weights, blocks_of(self._edges, times), self._links)
        loads = (faces @ _in_blocks(changes, blocks_of(self._edges, fired), self._links).T).tocoo()
        loads.data *= fired[loads.col] < times[loads.row]
        return loads

    def _changes_at(self, times: Array) -> Array:
        return self._problem.orbit.changes(self._edges[blocks_of(self._edges, times)], times)

    def _picks(self, times: Array, values: Array, above: float) -> Array:
        """Of the values above a level, return the rows of the largest and of the middle one in each block.

        Along the edge of a box the largest lies next to the last pick, and alone would creep a step in each round.
        """
        rows = np.flatnonzero(values > above)
        parts = np.split(rows, times[rows].searchsorted(self._edges[1:-1]))
        picks = {part[row] for part in parts if len(part) for row in (int(values[part].argmax()), len(part) // 2)}
        return np.array(sorted(picks), int)


def _sum_before(times: Array, values: Array, side: Literal["left", "right"]) -> Callable[[Array], Array]:
    """Return a function for the sum of the values before any time. On the right `side`, that time counts too."""
    order = times.argsort()
    ascending, totals = times[order], running_total(values[order])
    return lambda later: totals[ascending.searchsorted(later, side)]


def _in_blocks(values: Array, blocks: Array, width: int) -> sparse.csr_array:
    """Return a matrix with each row of `values` at the place of its block's elements."""
    columns = blocks[:, None] * _ELEMENTS + np.arange(_ELEMENTS)
    starts = _ELEMENTS * np.arange(len(values) + 1)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(values), width))


def _entries(matrix: Any) -> tuple[int, Array, Array, Array]:
    """Return a matrix row by row, as HiGHS takes it."""
    rows = sparse.csr_array(matrix, copy=True)
    rows.eliminate_zeros()
    return rows.nnz, rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
