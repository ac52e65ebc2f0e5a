"""A history of errors against a band: where it leaves, which parabola fits it, and how it grazes the far edge.

Errors are signed as for the ground track: a positive offset makes them fall, and decay makes them rise.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from propagators import InputError
from propagators.arrays import Array
from propagators.constants import DAY

_DEFAULT_MARGIN = 0.05  # of the half width


class Errors(NamedTuple):
    """At ascending nodes."""

    times: Array
    values: Array

    def between(self, first: float, last: float) -> "Errors":
        """Never fewer than three nodes, so that a parabola can be fitted."""
        start = min(int(np.searchsorted(self.times, first)), max(len(self.times) - 3, 0))
        rows = slice(start, max(int(np.searchsorted(self.times, last)), start + 3))
        return Errors(self.times[rows], self.values[rows])

    def parabola(self, origin: float, gain: float) -> tuple[float, float, float]:
        """Error and offset at the time `origin`, and the decay rate, of the parabola that fits best."""
        curve, slope, error = np.polyfit(self.times - origin, self.values, 2)
        return float(error), float(-slope / gain), float(2 * curve / gain)

    def scatter(self) -> float:
        """Peak to peak about that parabola."""
        elapsed = self.times - self.times[0]
        return float(np.ptp(self.values - np.polyval(np.polyfit(elapsed, self.values, 2), elapsed)))


@dataclass(frozen=True)
class Exit:
    time: float  # of the last node inside the edge
    period: float
    side: int  # +1 or -1


@dataclass(frozen=True)
class Band:
    """A strategy aims at `edge`. It acts only if the error would pass `limit`, so that a graze costs no burn."""

    edge: float
    limit: float
    revolutions: int  # after which the track is nearly over the same ground again, so that the scatter cancels

    @classmethod
    def within(cls, half_width: float, margin: float | None, period: float, margin_key: str) -> "Band":
        margin = _DEFAULT_MARGIN * half_width if margin is None else margin
        if margin >= half_width:
            raise InputError(f"{margin_key} leaves no band. Keep it under the half width of the box.")
        return cls(half_width - margin, half_width - margin / 2, Fraction(DAY / period).limit_denominator(4).numerator)

    def exit(self, errors: Errors, after: float) -> Exit | None:
        """Where the errors first go beyond the limit, heading out, after the time `after`."""
        ahead = self.revolutions
        times, values = errors.times[:-ahead], errors.values[:-ahead]
        outward = np.sign(values) * (errors.values[ahead:] - values) > 0
        beyond = np.flatnonzero((times > after) & (np.abs(values) > self.limit) & outward)
        if not beyond.size:
            return None
        side = int(np.sign(values[beyond[0]]))
        # The scatter takes single nodes over the edge before the trend gets there.
        outside = side * values[: beyond[0] + 1] > self.edge
        crossings = np.flatnonzero(outside & (times[: len(outside)] > after))
        gaps = np.flatnonzero(np.diff(crossings) > ahead)
        node = max(int(crossings[gaps[-1] + 1 if gaps.size else 0]) - 1, 0)
        return Exit(float(times[node]), float(errors.times[node + 1] - times[node]), side)

    def graze(self, errors: Errors, origin: float, side: int, gain: float) -> tuple[float, float]:
        """The further offset, from the time `origin` on, with which the errors just touch the edge opposite `side`.

        Also when they touch it.
        """
        room = (side * errors.values + self.edge) / (gain * (errors.times - origin))
        return float(side * room.min()), float(errors.times[room.argmin()])
