"""The linear programme finds the least delta-v that keeps every load within its room.

It has a row for each time and face, but few of them bind. So rows are added as they are broken, and HiGHS solves
again from where it stood. A row may be overdrawn at a high price, so there is always an answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np
from scipy.ndimage import maximum_filter1d

from propagators.arrays import Array

_OVERDRAFT_PRICE = 100.0  # times the delta-v that would mend a row, were it the only one
_BROKEN = 2e-3  # of a box
_ALL = slice(None)
_NONE = np.empty(0, np.int32)

Rows = Array | slice
Response = Callable[[Rows, Rows], Array]  # of some times to some controls, indexed [time, offset, control]


class Solution(NamedTuple):
    """A solution gives the size of each control, in m/s."""

    sizes: Array
    cost: float  # with the price of what is overdrawn
    excess: Array  # [time]: the most by which a load passes its room


class BurnProgramme:
    """The programme is solved for any bounds on its controls."""

    def __init__(
        self, response: Response, faces: Array, room: Array, costs: Array, levers: Array | None = None, near: int = 3
    ) -> None:
        """`faces` is indexed [face, offset], and `room` [time, face].

        `levers` are the loads for each m/s by which an overdraft on each face is priced. By default each row has that
        of its strongest control. One row often mends its neighbours too, so of `near` times only the worst is added.
        """
        self._response, self._faces, self._room, self._count = response, faces, room, len(costs)
        self._levers, self._near = levers, near
        self._rows, self._overdrafts = np.zeros(room.shape, bool), np.full(len(room), -1)  # the column for each time
        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("threads", 1)
        self._add_columns(costs)

    def limit(self, weights: Array, most: Array) -> None:
        """Keep weighted sums of the first sizes within their `most`. `weights` is indexed [sum, control]."""
        row, column = np.nonzero(weights)
        starts, least = row.searchsorted(np.arange(len(most))).astype(np.int32), np.full(len(most), -np.inf)
        self._highs.addRows(len(most), least, most, len(row), starts, column.astype(np.int32), weights[row, column])

    def solve(self, most: Array, least: Array | None = None, tolerated: Array | float = np.inf) -> Solution:
        """Return the cheapest sizes within these bounds. The cost is infinite if an excess is more than `tolerated`."""
        highs, count, times = self._highs, self._count, np.arange(len(self._room))
        highs.changeColsBounds(
            count, np.arange(count, dtype=np.int32), np.zeros(count) if least is None else least, most
        )
        while True:
            sizes = self._run()
            used = np.flatnonzero(sizes)
            over = self._response(_ALL, used) @ sizes[used] @ self._faces.T - self._room
            faces = over.argmax(axis=1)
            excess, is_row = np.maximum(over[times, faces], 0), self._rows[times, faces]
            if np.any(is_row & (excess > tolerated)):
                return Solution(sizes, np.inf, excess)
            unseen = np.where(is_row, 0, excess)
            if not (broken := (unseen > _BROKEN) & (unseen == maximum_filter1d(unseen, self._near))).any():
                return Solution(sizes, highs.getObjectiveValue(), excess)
            self._add_faces(times[broken], faces[broken])

    def _run(self) -> Array:
        highs = self._highs
        for _ in range(2):
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return np.array(highs.getSolution().col_value[: self._count])
            highs.clearSolver()  # Rows that are nearly alike can spoil the basis that it started from.
        raise RuntimeError("HiGHS found no optimum")

    def _add_columns(self, costs: Array) -> None:
        self._highs.addCols(len(costs), costs, 0 * costs, np.full(len(costs), np.inf), 0, _NONE, _NONE, np.empty(0))

    def _add_faces(self, times: Array, faces: Array) -> None:
        self._rows[times, faces] = True
        new = times[self._overdrafts[times] < 0]
        self._overdrafts[new] = self._highs.getNumCol() + np.arange(len(new))
        self._add_columns(np.full(len(new), _OVERDRAFT_PRICE))
        rows = np.einsum("ro,roc->rc", self._faces[faces], self._response(times, _ALL))
        # In m/s, so that all rows are of one size.
        scale = np.maximum(np.abs(rows).max(axis=1) if self._levers is None else self._levers[faces], _BROKEN)
        matrix = np.zeros((len(times), self._highs.getNumCol()))
        matrix[:, : self._count], matrix[np.arange(len(times)), self._overdrafts[times]] = rows / scale[:, None], -1
        self.limit(matrix, self._room[times, faces] / scale)
