"""The planner sees any orbit as a free motion, plus offsets that are linear in the burns.

Each box is a set of flat faces. The load on a face is 0 at the centre of the box, and 1 on the face.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.interpolate import make_interp_spline

from propagators import Burn
from propagators.arrays import Array

_SIDES = 16


@dataclass(frozen=True, eq=False)
class Outlook:
    """An outlook is the motion without further burns, at ascending `times`."""

    times: Array
    loads: Array  # [time, face], without what no burn can steer
    scatter: Array  # [face]: the most that this adds to a load
    faces: Array  # [face, offset]: the load for a unit of each offset
    boxes: Array  # [face]: the quantity that it bounds
    deviations: Array  # [time, offset]: the standard deviations of the forecast
    worst: Array  # [time, offset]: what a rare event adds, such as a storm
    is_soft: Array | bool = False  # [face]: whether it is the strategy's own bound on a daily mean, which is not judged

    def __getitem__(self, rows: Array) -> "Outlook":
        kept = {name: getattr(self, name)[rows] for name in ("times", "loads", "deviations", "worst")}
        return replace(self, **kept)

    def loads_at(self, times: Array) -> Array:
        """Return the loads at other times, read along straight lines."""
        return make_interp_spline(self.times, self.loads, k=1)(times)

    def with_times(self, more: Array) -> "Outlook":
        """Return the outlook with more times among its own, read along straight lines."""
        times = np.union1d(self.times, more)
        loads, deviations, worst = (
            make_interp_spline(self.times, values, k=1)(times) for values in (self.loads, self.deviations, self.worst)
        )
        return replace(self, times=times, loads=loads, deviations=deviations, worst=worst)


@dataclass(frozen=True, eq=False)
class Controls:
    """Each control is a burn of 1 m/s that the planner may scale. Those at the same time add up to one burn."""

    times: Array
    directions: Array  # [control, axis] in RTN
    costs: Array  # 1, or a little more to break a tie

    @classmethod
    def at_each(cls, times: Array, directions: Array) -> "Controls":
        """Return a control in each direction at each time."""
        count = len(times) * len(directions)
        return cls(times.repeat(len(directions)), np.tile(directions, (len(times), 1)), np.ones(count))

    def __add__(self, other: "Controls") -> "Controls":
        return Controls(*(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)))

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: Array | slice) -> "Controls":
        return Controls(self.times[rows], self.directions[rows], self.costs[rows])


class Motion(Protocol):
    """A motion is one kind of orbit in one situation, as the planner needs it."""

    period: float  # of one revolution, in s
    longest_cycle: float  # that it plans for, in s
    foresight: float  # how far beyond the next cycles a burn now still matters, in s
    boxes_from: float  # the time from which the boxes are to hold
    directions: Array  # [direction, axis] in RTN, that a steered thruster may take

    def outlook(self, until: float, others: Sequence[Burn]) -> Outlook:
        """Return the motion up to the time `until`, with no burns to come but the `others`."""

    def later_controls(self, starts: Array) -> Controls:
        """Return a few burns for each of some later revolutions, where they only stand for what is still to do."""

    def response(self, times: Array, fired: Array, directions: Array) -> Array:
        """Return the offsets, indexed [time, offset, impulse], of impulses of 1 m/s at the times `fired`."""

    def element_changes(self, fired: Array, directions: Array) -> Array:
        """Return what those impulses do to some elements that otherwise stand still, indexed [element, impulse]."""

    def offsets_of_elements(self, times: Array) -> Array:
        """Return the offsets for a unit of each of those elements, indexed [time, offset, element]."""

    def positions(self, times: Array) -> Array:
        """Return roughly where the last outlook has the spacecraft, in GCRF."""

    def burn(self, time: float, delta_v: Array) -> Burn:
        """Return a burn in RTN, labelled with its purpose."""


def level(headings: Array) -> Array:
    """Return directions in RTN, from phasors that are real along the track."""
    return np.column_stack([0 * headings.real, headings.real, headings.imag]).round(12)


def polygon(radius: float) -> Array:
    """Return the faces, indexed [face, component], of a regular polygon inside a circle."""
    angles = np.linspace(0, math.tau, _SIDES, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)]) / (radius * math.cos(math.pi / _SIDES))
