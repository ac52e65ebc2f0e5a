"""Orbits from other sources come as tables of states, which are interpolated between their rows."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from propagators.arrays import Array, norm, true_runs
from propagators.constants import DAY, EARTH_MU
from propagators.earth import Frame
from propagators.origin import Origin

# Interpolation may be off by this share of the orbit's radius: 11 m in a low orbit, 0.0001 deg in GEO.
ALLOWED_ERROR = 1.5e-6
_LONGEST_STEP = 1 / 8  # of a revolution; more could hide anything, however smooth the two sides look
_HERMITE_POINTS, _LAGRANGE_POINTS = 4, 10
_MOST_CONDITIONS = 16  # of a polynomial for a start
_FURTHER_ROWS = 3  # one change alone may be small by chance
_CHUNK = 20_000
SAME_INSTANT = 1e-6  # s


@dataclass(frozen=True, eq=False)
class Segment:
    """A segment holds states with no impulse between them, in SI and time order. `times` are as in `Epoch.seconds`."""

    frame: Frame
    times: Array
    position: Array
    velocity: Array | None
    usable: tuple[float, float] = (-math.inf, math.inf)  # rows outside it serve the interpolation only
    origin: Origin = field(default_factory=Origin)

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
        good = (error <= ALLOWED_ERROR) & (rate * np.diff(times) <= math.tau * _LONGEST_STEP)
        edges = times[true_runs(good)]
        return [(a, b) for a, b in np.clip(edges, self.start, self.end).tolist() if a < b]

    def covers(self, times: Array) -> Array:
        """Return whether each time is that of a row, or lies within one of the spans."""
        starts, ends = np.reshape(self.spans(), (-1, 2)).T
        return (np.searchsorted(starts, times, "right") > np.searchsorted(ends, times)) | np.isin(times, self.times)

    def split(self, boundaries: Array | None = None) -> list["Segment"]:
        """Cut the segment between two rows with one time, which is how an impulse is written, and at `boundaries`."""
        times = self.times
        # For the last row of each part, the first row of the next. A boundary on a row belongs to both parts.
        cuts = {int(row): int(row) + 1 for row in np.flatnonzero(np.diff(times) == 0)}
        for time in () if boundaries is None else boundaries[(times[0] < boundaries) & (boundaries < times[-1])]:
            row = int(np.searchsorted(times, time + SAME_INSTANT)) - 1
            if row - 1 not in cuts:
                cuts[row] = row if time - times[row] < SAME_INSTANT else row + 1
        if not cuts:
            return [self]
        firsts, lasts = [0, *sorted(cuts.values())], [*sorted(cuts), len(times) - 1]
        parts = [self._rows(slice(first, last + 1)) for first, last in zip(firsts, lasts, strict=True)]
        return [part for part in parts if part.start <= part.end]

    def _rows(self, rows: slice) -> "Segment":
        velocity = None if self.velocity is None else self.velocity[rows]
        return replace(self, times=self.times[rows], position=self.position[rows], velocity=velocity)

    def start_at(self, time: float) -> tuple[Array, Array, float]:
        """Return the best position and velocity to fly from, and about how far off that flight is after a day, in m.

        A flight magnifies an error that is harmless in the table. So the polynomial goes through the number of rows
        at which further rows change the state least, and those changes give the estimate.
        """
        conditions = 1 if self.velocity is None else 2
        step = np.clip(np.searchsorted(self.times, [time], side="right") - 1, 0, len(self.times) - 2)
        rows = self._nearest_rows(step, _MOST_CONDITIONS // conditions)
        counts = range(1, (rows >= 0).sum() + 1)
        states = np.array([self._polynomial(rows[:, :count], np.array([time])) for count in counts])[:, :, 0]
        rate = math.sqrt(EARTH_MU / norm(self.position[step[0]]) ** 3)
        # An error of the speed, or its like in height, makes the orbit drift three times as fast.
        changes = 3 * DAY * norm(np.diff(states, axis=0)) @ [rate, 1]
        if len(states) < _MOST_CONDITIONS // conditions:
            # The table has no more rows. Each change is smaller by about the angle of a step, unless rounding rules.
            angle = rate * np.diff(self.times[rows[0, :2]])[0]
            shrinking = max([angle**conditions, *changes[1:][-1:] / np.maximum(changes[:-1][-1:], 1e-9)])
            changes = np.r_[changes, changes[-1] * shrinking ** np.arange(1, _FURTHER_ROWS + 1)]
        errors = sliding_window_view(changes[1:], _FURTHER_ROWS).sum(axis=1)
        best = int(errors.argmin())
        return states[best + 1, 0], states[best + 1, 1], float(errors[best])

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
        steps = np.arange(len(self.times) - 1)
        return self._nearest_rows(steps, _LAGRANGE_POINTS if self.velocity is None else _HERMITE_POINTS)

    def _nearest_rows(self, steps: Array, count: int) -> Array:
        """Return for each of the steps the `count` rows to interpolate from, padded with -1.

        A row that crowds its neighbour, as at the edge of a burn, would magnify the file's rounding, and is left out.
        """
        times, last = self.times, len(self.times) - 1
        left, right, apart = steps, steps + 1, (times[steps + 1] - times[steps]) / 3
        columns = [left, right]
        for turn in range(count - 2):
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
