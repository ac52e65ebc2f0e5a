"""A recorded flight is cut into stretches, each of which another engine can fly from the first one's state."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from propagators import Leg, Trajectory
from propagators.arrays import Array
from propagators.constants import DAY
from verify.comparators.check import Comparison
from verify.comparators.registry import compare_boxes
from verify.simulation.flight_record import FlightRecord, FlownLeg
from verify.simulation.setup import Setup

Stretch: TypeAlias = list[Leg]  # consecutive legs, flown without a fresh start

_CLEARANCE = 1.0  # s between a cut and any burn or end of a leg


class RecordedFlight:
    """A flight can be cut at the start of each leg, and at each sample that is clear of the burns.

    `times` has those places in order, and then the end of the flight. A cut is an index into it.
    """

    def __init__(self, setup: Setup, record: FlightRecord) -> None:
        self.setup, self.record = setup, record
        self._legs = [leg for leg in record.judged_legs if isinstance(leg, FlownLeg)]
        self.whole = Trajectory.join(self._legs)
        self._rows = [np.r_[0, _clear_rows(flown)] for flown in self._legs]
        self._first_cuts = np.cumsum([0, *map(len, self._rows)])
        times = [flown.samples.times[rows] for flown, rows in zip(self._legs, self._rows, strict=True)]
        self.times = np.concatenate([*times, self.whole.samples.times[-1:]])

    @property
    def duration(self) -> float:
        """Return the length of the flight, in s."""
        return float(self.times[-1] - self.times[0])

    @property
    def agreement_span(self) -> float:
        """Return for how long the engines must agree without a fresh start, in s."""
        return (90 if self.setup.case.is_geo else 30) * DAY

    def compared(self, flown: Trajectory) -> dict[str, Comparison]:
        """Set this flight, or another engine's version of it, against the boxes. The keys are the quantities."""
        evidence = self.setup.evidence(flown.samples, flown.nodes, self.record.arrival)
        return {comparison.quantity: comparison for comparison in compare_boxes(evidence)}

    def cuts_at(self, times: Array | Sequence[float]) -> list[int]:
        """Return the cuts at both ends of the flight, and the last one up to each of the `times`."""
        inner = np.maximum(self.times.searchsorted(np.add(times, 1e-3), side="right") - 1, 0)
        return sorted({0, *inner.tolist(), len(self.times) - 1})

    def cuts_every(self, span: float) -> list[int]:
        """Return the cuts into stretches of about `span` seconds."""
        return self.cuts_at(np.arange(self.times[0], self.times[-1], span)[1:])

    def stretches(self, cuts: Sequence[int]) -> list[Stretch]:
        """Return the stretches from each cut to the next."""
        return [self.stretch(*ends) for ends in pairwise(cuts)]

    def stretch(self, first: int, last: int) -> Stretch:
        """Return the legs from one cut to a later one, with the burns as they came out."""
        first_leg, last_leg = self._first_cuts.searchsorted([first, last - 1], side="right") - 1
        return [
            self._part(number, first - self._first_cuts[number], last - self._first_cuts[number])
            for number in range(first_leg, last_leg + 1)
        ]

    def _part(self, number: int, first: int, last: int) -> Leg:
        """Return the part of a leg between two cuts, which are counted from its own start."""
        flown, rows = self._legs[number], self._rows[number]
        leg = replace(flown.leg, end=flown.final.epoch) if flown.stop and not flown.leg.burns else flown.leg
        if first > 0:
            start = flown.samples.state(rows[first])
            leg = replace(leg, start=start, burns=tuple(burn for burn in leg.burns if burn.epoch >= start.epoch))
        if last < len(rows):
            end = flown.samples.state(rows[last]).epoch
            leg = replace(leg, end=end, burns=tuple(burn for burn in leg.burns if burn.epoch < end))
        return leg


def _clear_rows(flown: FlownLeg) -> Array:
    """Return the rows of the samples within a leg at which it can be cut. A command is flown whole."""
    times = flown.samples.times
    clear = (times > times[0] + _CLEARANCE) & (times < times[-1] - _CLEARANCE) & (not flown.leg.commanded)
    for firing in flown.leg.firings():
        first, last = times.searchsorted([firing.start.seconds - _CLEARANCE, firing.end.seconds + _CLEARANCE])
        clear[first:last] = False
    return np.flatnonzero(clear)
