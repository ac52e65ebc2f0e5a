"""The linear programme finds the least delta-v that keeps every load within its room.

It has a row for each time and face, but few of them bind. So rows are added as they are broken, and HiGHS solves
again from where it stood. A row may be overdrawn at a high price, so there is always an answer.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.ndimage import maximum_filter1d

from propagators.arrays import Array
from verify.strategies.optimal.linear_loads import LinearLoads

BROKEN = 2e-3  # of a box

_OVERDRAFT_PRICE = 100.0  # times the delta-v that would mend a row, were it the only one
_NONE = np.empty(0, np.int32)


class Solution(NamedTuple):
    """A solution gives the size of each control, in m/s."""

    sizes: Array
    cost: float  # with the price of what is overdrawn
    excess: Array  # [time]: the most by which a load passes its room


class Rowing(NamedTuple):
    """This says which rows are added, and how they are scaled."""

    near: int = 3  # times, of which only the worst gets a row, since that often mends its neighbours too
    broken: Array | float = BROKEN  # the excess that is let pass, for each time
    levers: Array | None = None  # the load for each m/s that prices an overdraft; by default the row's largest


class BurnProgramme:
    """The programme is solved for any bounds on its controls. `has_row` is indexed [time, face], as `room` is."""

    def __init__(self, loads: LinearLoads, room: Array, costs: Array, rowing: Rowing) -> None:
        self._loads, self._room, self._count, self._rowing = loads, room, len(costs), rowing
        self.has_row, self._overdrafts = np.zeros(room.shape, bool), np.full(len(room), -1)  # the column for each time
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex, which restarts cheaply after new rows
        highs.setOptionValue("simplex_scale_strategy", 0)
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
        new = np.unique(times[self._overdrafts[times] < 0])
        self._overdrafts[new] = self._highs.getNumCol() + np.arange(len(new))
        self._add_columns(np.full(len(new), _OVERDRAFT_PRICE), 0.0)
        rows, levers = self._loads.rows(times, faces), self._rowing.levers
        # In m/s, so that all rows are of one size.
        scale = np.maximum(np.abs(rows).max(axis=1) if levers is None else levers[faces], BROKEN)
        matrix = np.zeros((len(times), self._highs.getNumCol()))
        matrix[:, : rows.shape[1]], matrix[np.arange(len(times)), self._overdrafts[times]] = rows / scale[:, None], -1
        self.limit(matrix, self._room[times, faces] / scale)

    def solve(
        self, most: Array, least: Array | None = None, tolerated: Array | float = np.inf, ceiling: float = np.inf
    ) -> Solution:
        """Return the cheapest sizes within these bounds.

        The cost is infinite if an excess is more than `tolerated`, or if it would be above the `ceiling`.
        """
        highs, count, times, (near, allowed, _) = self._highs, self._count, np.arange(len(self._room)), self._rowing
        highs.setOptionValue("objective_bound", ceiling)
        highs.changeColsBounds(
            count, np.arange(count, dtype=np.int32), np.zeros(count) if least is None else least, most
        )
        while self._is_solved():
            sizes = np.array(highs.getSolution().col_value[:count])
            over = self._loads.of(sizes) - self._room
            faces = over.argmax(axis=1)
            excess, is_row = np.maximum(over[times, faces], 0), self.has_row[times, faces]
            if np.any(is_row & (excess > tolerated)):
                return Solution(sizes, np.inf, excess)
            unseen = np.where(is_row, 0, excess)
            if not (broken := (unseen > allowed) & (unseen == maximum_filter1d(unseen, near))).any():
                return Solution(sizes, highs.getObjectiveValue(), excess)
            self.add_faces(times[broken], faces[broken])
        return Solution(np.zeros(count), np.inf, np.full(len(times), np.inf))

    def _is_solved(self) -> bool:
        """Run HiGHS, and return whether it found the optimum under the ceiling."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        for _ in range(2):
            highs.run()
            if (status := highs.getModelStatus()) in (statuses.kOptimal, statuses.kObjectiveBound):
                return status == statuses.kOptimal
            highs.clearSolver()  # Rows that are nearly alike can spoil the basis that it started from.
        raise RuntimeError(f"HiGHS ended with {status}")

    def _add_columns(self, costs: Array, least: float) -> None:
        lower, upper = np.full(len(costs), least), np.full(len(costs), np.inf)
        self._highs.addCols(len(costs), costs, lower, upper, 0, _NONE, _NONE, np.empty(0))

    def _add_rows(self, matrix: Array, least: Array, most: Array) -> None:
        row, column = np.nonzero(matrix)
        starts = row.searchsorted(np.arange(len(most))).astype(np.int32)
        self._highs.addRows(len(most), least, most, len(row), starts, column.astype(np.int32), matrix[row, column])
