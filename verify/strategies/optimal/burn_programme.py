"""The linear programme finds the least delta-v that keeps every load within its room.

It has a row for each time and face, but few of them bind. So rows are added as they are broken, and HiGHS solves
again from where it stood. A row may be overdrawn at a high price, so there is always an answer.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from propagators.arrays import Array
from verify.strategies.optimal.highs_solver import Status, new_solver, solved
from verify.strategies.optimal.linear_loads import LinearLoads

BROKEN = 2e-3  # of a box

_OVERDRAFT_PRICE = 100.0  # times the delta-v that would mend a row, were it the only one
_NONE = np.empty(0, np.int32)


class Solution(NamedTuple):
    """A solution gives the size of each control, in m/s."""

    sizes: Array
    cost: float  # with the price of what is overdrawn
    excess: Array  # [time, group]: the most by which a load passes its room


class RowGeneration(NamedTuple):
    """These say which rows are added, and what it costs to overdraw them."""

    near: int = 3  # times, of which only the worst gets a row, since that often mends its neighbours too
    broken: Array | float = BROKEN  # [time, 1]: the excess that is let pass
    groups: Array | int = 0  # [face]: the number of its group; a group has one excess and one overdraft at each time
    load_per_m_s: Array | None = None  # [face]: this prices an overdraft; by default the row's largest
    urgency: Array | float = 1.0  # [time]: a factor on that price


class BurnProgramme:
    """The programme is solved for any bounds on its controls. `has_row` is indexed [time, face], as `room` is."""

    def __init__(self, loads: LinearLoads, room: Array, costs: Array, rules: RowGeneration) -> None:
        self._loads, self._room, self._count, self._rules = loads, room, len(costs), rules
        self._groups = groups = np.broadcast_to(rules.groups, room.shape[1])
        self._members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
        self.has_row = np.zeros(room.shape, bool)
        self._overdrafts = np.full((len(room), len(self._members)), -1)  # the column of each, once it has one
        # The rows come scaled and the costs break ties, so HiGHS need do neither before each solve.
        self._highs = new_solver(simplex_scale_strategy=0, dual_simplex_cost_perturbation_multiplier=0.0)
        links = loads.links()
        self._add_columns(costs, 0.0)
        self._add_columns(np.zeros(len(links)), -np.inf)
        self._add_rows(links, np.zeros(len(links)), np.zeros(len(links)))

    def limit(self, weights: Array, most: Array) -> None:
        """Keep weighted sums of the first sizes within their `most`. `weights` is indexed [sum, control]."""
        self._add_rows(weights, np.full(len(most), -np.inf), most)

    def add_faces(self, times: Array, faces: Array) -> None:
        """Add the rows for some pairs of the numbers of a time and of a face."""
        self.has_row[times, faces] = True
        pairs = times, self._groups[faces]
        new_times, new_groups = np.unique(np.array(pairs)[:, self._overdrafts[pairs] < 0], axis=1)
        self._overdrafts[new_times, new_groups] = self._highs.getNumCol() + np.arange(len(new_times))
        self._add_columns(np.broadcast_to(_OVERDRAFT_PRICE * self._rules.urgency, len(self._room))[new_times], 0.0)
        rows, load_per_m_s = self._loads.rows(times, faces), self._rules.load_per_m_s
        # In m/s, so that all rows are of one size.
        scale = np.maximum(np.abs(rows).max(axis=1) if load_per_m_s is None else load_per_m_s[faces], BROKEN)
        matrix = np.zeros((len(times), self._highs.getNumCol()))
        matrix[:, : rows.shape[1]], matrix[np.arange(len(times)), self._overdrafts[pairs]] = rows / scale[:, None], -1
        self.limit(matrix, self._room[times, faces] / scale)

    def solve(
        self, most: Array, least: Array | None = None, tolerated: Array | float = np.inf, ceiling: float = np.inf
    ) -> Solution:
        """Return the cheapest sizes within these bounds.

        The cost is infinite if an excess is more than `tolerated`, or if it would be above the `ceiling`.
        """
        highs, count, rules, times = self._highs, self._count, self._rules, np.arange(len(self._room))[:, None]
        highs.setOptionValue("objective_bound", ceiling)
        highs.changeColsBounds(
            count, np.arange(count, dtype=np.int32), np.zeros(count) if least is None else least, most
        )
        while self._is_solved():
            sizes = np.array(highs.getSolution().col_value[:count])
            over = self._loads.of(sizes) - self._room
            faces = np.column_stack([own[over[:, own].argmax(axis=1)] for own in self._members])
            excess, is_row = np.maximum(over[times, faces], 0), self.has_row[times, faces]
            if np.any(is_row & (excess > tolerated)):
                return Solution(sizes, np.inf, excess)
            unseen = np.where(is_row, 0, excess)
            broken = (unseen > rules.broken) & (unseen == maximum_filter1d(unseen, rules.near, axis=0))
            if not broken.any():
                return Solution(sizes, highs.getObjectiveValue(), excess)
            self.add_faces(broken.nonzero()[0], faces[broken])
        return Solution(np.zeros(count), np.inf, np.full(self._overdrafts.shape, np.inf))

    def _is_solved(self) -> bool:
        """Run HiGHS, and return whether it found an optimum within the bounds and under the ceiling."""
        refusals = Status.kObjectiveBound, Status.kInfeasible
        if (status := solved(self._highs, *refusals)) not in (Status.kOptimal, *refusals):
            raise RuntimeError(f"HiGHS ended with {status}")
        return status == Status.kOptimal

    def _add_columns(self, costs: Array, least: float) -> None:
        lower, upper = np.full(len(costs), least), np.full(len(costs), np.inf)
        self._highs.addCols(len(costs), costs, lower, upper, 0, _NONE, _NONE, np.empty(0))

    def _add_rows(self, matrix: Array, least: Array, most: Array) -> None:
        row, column = np.nonzero(matrix)
        starts = row.searchsorted(np.arange(len(most))).astype(np.int32)
        self._highs.addRows(len(most), least, most, len(row), starts, column.astype(np.int32), matrix[row, column])
