"""Orbits from other sources come as tables of states, which are interpolated between their rows."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagators.arrays import Array, norm
from propagators.constants import EARTH_MU
from propagators.earth import Frame

# Interpolation may be off by this share of the orbit's radius: 11 m in a low orbit, 0.0001 deg in GEO.
_ALLOWED_ERROR = 1.5e-6
_LONGEST_STEP = 1 / 8  # of a revolution; more could hide anything, however smooth the two sides look
_HERMITE_POINTS, _LAGRANGE_POINTS = 4, 10
_CHUNK = 20_000


@dataclass(frozen=True, eq=False)
class Segment:
    """A segment holds states with no impulse between them, in SI and time order. `times` are as in `Epoch.seconds`."""

    frame: Frame
    times: Array
    position: Array
    velocity: Array | None
    usable: tuple[float, float] = (-math.inf, math.inf)  # rows outside it serve the interpolation only

    @property
    def start(self) -> float:
        """Return the first usable time, as in `Epoch.seconds`."""
        return max(float(self.times[0]), self.usable[0])

    @property
    def end(self) -> float:
        """Return the last usable time, as in `Epoch.seconds`."""
        return min(float(self.times[-1]), self.usable[1])

    def spans(self) -> list[tuple[float, float]]:
        """Return the first and last time of each stretch in which the rows are close enough to be interpolated."""
        times, rows = self.times, self._windows
        radius = norm(self.position)
        rate = np.sqrt(EARTH_MU / np.minimum(radius[:-1], radius[1:]) ** 3)
        # The remainder of a polynomial through a circular motion, at the middle of each step.
        angles = np.where(rows >= 0, rate[:, None] * np.abs(times[rows] - (times[:-1] + times[1:])[:, None] / 2), 1)
        conditions = 1 if self.velocity is None else 2
        factorials = np.cumprod(np.arange(1.0, 2 * _LAGRANGE_POINTS))
        error = angles.prod(axis=1) ** conditions / factorials[conditions * (rows >= 0).sum(axis=1) - 1]
        good = (error <= _ALLOWED_ERROR) & (rate * np.diff(times) <= math.tau * _LONGEST_STEP)
        edges = times[np.flatnonzero(np.diff(np.r_[0, good, 0]))].reshape(-1, 2)
        return [(a, b) for a, b in np.clip(edges, self.start, self.end).tolist() if a < b]

    def at(self, times: Array) -> tuple[Array, Array]:
        """Interpolate position and velocity by Hermite (degree 7), or by Lagrange (degree 9) without velocities."""
        steps = np.clip(np.searchsorted(self.times, times, side="right") - 1, 0, len(self.times) - 2)
        counts = (self._windows >= 0).sum(axis=1)[steps]
        motion = np.empty((2, len(times), 3))
        for count in np.unique(counts):
            alike = np.flatnonzero(counts == count)
            for part in np.array_split(alike, len(alike) // _CHUNK + 1):
                motion[:, part] = self._polynomial(self._windows[steps[part], :count], times[part])
        return motion[0], motion[1]

    @cached_property
    def _windows(self) -> Array:
        """Return for each step the rows to interpolate from, padded with -1.

        A row that crowds its neighbour, as at the edge of a burn, would magnify the file's rounding, and is left out.
        """
        times, last = self.times, len(self.times) - 1
        left, right, apart = np.arange(last), np.arange(1, last + 1), np.diff(times) / 3
        columns = [left, right]
        for turn in range((_LAGRANGE_POINTS if self.velocity is None else _HERMITE_POINTS) - 2):
            earlier = np.searchsorted(times, times[left] - apart, side="right") - 1
            later = np.searchsorted(times, times[right] + apart)
            go_left = (earlier >= 0) & ((turn % 2 == 0) | (later > last))
            go_right = ~go_left & (later <= last)
            left, right = np.where(go_left, earlier, left), np.where(go_right, later, right)
            columns.append(np.where(go_left, left, np.where(go_right, right, -1)))
        return np.column_stack(columns)

    def _polynomial(self, rows: Array, times: Array) -> tuple[Array, Array]:
        """Interpolate by Newton's divided differences, in which a row with a velocity counts twice."""
        rows = rows if self.velocity is None else np.repeat(rows, 2, axis=1)
        offsets, table = (self.times[rows] - times[:, None])[..., None], self.position[rows]
        for order in range(1, rows.shape[1]):
            widths = offsets[:, order:] - offsets[:, :-order]
            table[:, order:] = (table[:, order:] - table[:, order - 1 : -1]) / np.where(widths == 0, 1, widths)
            if order == 1 and self.velocity is not None:
                table[:, 1::2] = self.velocity[rows[:, 1::2]]
        value, slope = table[:, -1], np.zeros((len(times), 3))
        for column in reversed(range(rows.shape[1] - 1)):
            value, slope = table[:, column] - offsets[:, column] * value, value - offsets[:, column] * slope
        return value, slope
