"""An orbit file of any type gives one object's states at any time that it covers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagators import Epoch, InputError, States
from propagators.arrays import Array
from propagators.constants import DAY
from propagators.earth import Earth, Frame
from propagators.orekit.element_sets import ElementSets
from propagators.orekit.records import Record

ELEMENT_SET_REACH = 3 * DAY  # either side of its epoch
SAME_INSTANT = 1e-6  # s


@dataclass(frozen=True, eq=False)
class OrbitFile(Record):
    """One object's orbit consists of segments in time order, or of element sets. Each of them is called a piece."""

    kind: str = ""
    name: str = ""

    @property
    def first_epoch(self) -> Epoch:
        """Return the epoch of the first element set, or the start of the first segment."""
        return self.element_sets.epochs[0] if self.element_sets else Epoch.from_seconds(self.segments[0].start)

    @property
    def is_single_state(self) -> bool:
        """Return whether the file holds just one state, as an OPM does."""
        return sum(len(segment.times) for segment in self.segments) == 1

    @cached_property
    def spans(self) -> Array:
        """Return rows of start, end and piece, in time order and without overlap. Of two segments the later counts."""
        if self.element_sets:
            times = self.element_sets.times
            middles = np.r_[-np.inf, (times[:-1] + times[1:]) / 2, np.inf]
            starts = np.maximum(middles[:-1], times - ELEMENT_SET_REACH)
            return np.column_stack([starts, np.minimum(middles[1:], times + ELEMENT_SET_REACH), np.arange(len(times))])
        rows: list[tuple[float, float, int]] = []
        for piece, segment in enumerate(self.segments):
            for start, end in segment.spans():
                if rows and start < rows[-1][1]:
                    before = [(a, min(b, start), p) for a, b, p in rows if a < start]
                    rows = [*before, (start, end, piece), *((max(a, end), b, p) for a, b, p in rows if b > end)]
                else:
                    rows.append((start, end, piece))
        return np.array(rows).reshape(-1, 3)

    def pieces_at(self, times: Array) -> Array:
        """Return the piece that holds at each time, or -1 in a gap. At an impulse it is the one after."""
        if not len(self.spans):
            return np.full(len(times), -1)
        starts, ends, pieces = self.spans.T
        rows = np.searchsorted(starts, times + SAME_INSTANT, side="right") - 1
        return np.where((rows >= 0) & (times <= ends[rows] + SAME_INSTANT), pieces[rows], -1).astype(int)

    def states(self, times: Array, earth: Earth, pieces: Array | None = None) -> States:
        """Return the states in GCRF, at times that the file covers. The mass is NaN."""
        pieces = self.pieces_at(times) if pieces is None else pieces
        assert np.all(pieces >= 0)
        motion = np.empty((2, len(times), 3))
        if self.element_sets and len(times):
            motion[:] = earth.to_gcrf("TEME", times, *self.element_sets.at(times, pieces))
        elif len(times):
            order = np.argsort(pieces, kind="stable")
            for rows in np.split(order, np.flatnonzero(np.diff(pieces[order])) + 1):
                segment = self.segments[pieces[rows[0]]]
                motion[:, rows] = earth.to_gcrf(segment.frame, times[rows], *segment.at(times[rows]))
        return States(times, motion[0], motion[1], np.full(len(times), np.nan))

    def state_at(self, epoch: Epoch | None) -> tuple[Epoch, Frame, Array, Array]:
        """Return a state to start from, in SI and in the file's frame. Without an `epoch` it is the first."""
        if self.element_sets:
            return _from_element_sets(self.element_sets, epoch)
        epoch = epoch or self.first_epoch
        time = epoch.seconds
        for segment in reversed(self.segments):
            rows = np.flatnonzero(np.abs(segment.times - time) <= SAME_INSTANT)
            usable = segment.start - SAME_INSTANT <= time <= segment.end + SAME_INSTANT
            if rows.size and usable and segment.velocity is not None:
                return epoch, segment.frame, segment.position[rows[0]], segment.velocity[rows[0]]
        if self.is_single_state:
            raise InputError(f"its one state is at {self.first_epoch}, not at {epoch}. Remove initial.epoch.")
        if (piece := self.pieces_at(np.array([time]))[0]) < 0:
            last = Epoch.from_seconds(max(segment.end for segment in self.segments))
            if self.first_epoch <= epoch <= last:
                raise InputError(
                    f"its states about {epoch} are too far apart to interpolate. Set another initial.epoch."
                )
            raise InputError(f"it covers {self.first_epoch} to {last}, not {epoch}. Set initial.epoch within that.")
        position, velocity = self.segments[piece].at(np.array([time]))
        return epoch, self.segments[piece].frame, position[0], velocity[0]


def _from_element_sets(sets: ElementSets, epoch: Epoch | None) -> tuple[Epoch, Frame, Array, Array]:
    """Use the newest set that is not later than the epoch, so that no prediction knows the future."""
    if epoch is None and len(sets.epochs) > 1:
        raise InputError(f"it holds {len(sets.epochs)} element sets, up to {sets.epochs[-1]}. Add initial.epoch.")
    epoch = epoch or sets.epochs[0]
    index = max(int(np.searchsorted(sets.times, epoch.seconds + 1e-3)) - 1, 0)
    if not -1e-3 <= epoch - sets.epochs[index] <= ELEMENT_SET_REACH:
        raise InputError(
            f"it has no element set in the {ELEMENT_SET_REACH / DAY:g} days up to {epoch}; there is one at "
            f"{sets.epochs[index]}. Change initial.epoch, or give other elements."
        )
    position, velocity = sets.at(np.array([epoch.seconds]), np.array([index]))
    return epoch, "TEME", position[0], velocity[0]
