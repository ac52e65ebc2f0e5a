"""Orbit files of any type, as one kind of object that gives states at any time that it covers."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from propagators import Epoch, InputError, States
from propagators.arrays import Array, norm
from propagators.constants import DAY, EARTH_RADIUS, FARTHEST_APOGEE
from propagators.earth import Earth, Frame
from propagators.ephemeris import Segment
from propagators.errors import located
from propagators.orekit.element_sets import ElementSets
from propagators.orekit.readers import Record, read_message, read_sp3
from verify.formats.detection import count_whole_burns, file_type, messages
from verify.formats.earth_explorer import read_earth_explorer
from verify.formats.text import read_text
from verify.formats.tle import read_tles

ORBIT_TYPES = ("OPM", "OEM", "OMM", "OCM", "TLE", "SP3", "Earth Explorer")
ELEMENT_SET_REACH = 3 * DAY  # either side of its epoch
SAME_INSTANT = 1e-6  # s


@dataclass(frozen=True, eq=False)
class OrbitFile(Record):
    """One object's orbit: segments in time order, or element sets. Each of them is called a piece."""

    kind: str = ""
    name: str = ""

    @property
    def first_epoch(self) -> Epoch:
        return self.element_sets.epochs[0] if self.element_sets else Epoch.from_seconds(self.segments[0].start)

    @property
    def is_single_state(self) -> bool:
        return sum(len(segment.times) for segment in self.segments) == 1

    @cached_property
    def spans(self) -> Array:
        """Rows of start, end and piece, in time order and without overlap. Of two segments the later one counts."""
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
        """The piece that holds at each time, or -1 in a gap. At an impulse it is the one after."""
        if not len(self.spans):
            return np.full(len(times), -1)
        starts, ends, pieces = self.spans.T
        rows = np.searchsorted(starts, times + SAME_INSTANT, side="right") - 1
        return np.where((rows >= 0) & (times <= ends[rows] + SAME_INSTANT), pieces[rows], -1).astype(int)

    def states(self, times: Array, earth: Earth, pieces: Array | None = None) -> States:
        """In GCRF, at times that the file covers. The mass is not known."""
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
        """A state to start from, in the file's frame. Without an `epoch` it is the first."""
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
    """From the newest set that is not later than the epoch, so that no prediction knows the future."""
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


def read_orbit(path: Path, wanted: str | None = None) -> OrbitFile:
    """`wanted` names the object, where the file holds several."""
    text = read_text(path)
    with located(path):
        return _parse(text, wanted)


def read_orbits(paths: Sequence[Path], wanted: str | None = None) -> OrbitFile:
    """Several files of one object, such as daily ones, as one."""
    files = [read_orbit(path, wanted) for path in paths]
    for path, file in zip(paths, files, strict=True):
        if (file.kind, file.name) != (files[0].kind, files[0].name):
            raise InputError(
                f"{path} is {file.kind} of {file.name}, but {paths[0]} is {files[0].kind} of {files[0].name}. "
                "Give files of one type and one object."
            )
    return _joined(files, files[0].kind, files[0].name)


@lru_cache(maxsize=4)
def _parse(text: str, wanted: str | None) -> OrbitFile:
    kind = file_type(text)
    if kind is None or kind not in ORBIT_TYPES:
        what = f"a CCSDS {kind}, which holds no orbit" if kind else "not an orbit file of a known type"
        raise InputError(f"this is {what}. Give one of: {', '.join(ORBIT_TYPES)}.")
    records = _records(kind, text, wanted)
    name = _chosen(list(dict.fromkeys(name for name, _ in records)), wanted)
    chosen = [record for each, record in records if each == name]
    if kind in ("OPM", "OCM") and len(chosen) > 1:
        raise InputError(f"it holds {len(chosen)} {kind}s of {name}. Keep one.")
    for record in chosen:
        for segment in record.segments:
            _require_sound(segment)
    if not any(record.segments or record.element_sets for record in chosen):
        raise InputError(f"it holds no state of {name}. Give a file with its orbit.")
    return _joined(chosen, kind, name)


def _records(kind: str, text: str, wanted: str | None) -> list[tuple[str, Record]]:
    if kind == "SP3":
        return read_sp3(text.lstrip(), wanted)
    if kind == "TLE":
        return read_tles(text, wanted)
    if kind == "Earth Explorer":
        return read_earth_explorer(text)
    records = []
    for message in messages(kind, text):
        expected = count_whole_burns(message) if kind == "OPM" else None
        records += read_message(kind, message)
        if expected is not None and not (last := records[-1][1]).burn_problem and len(last.burns) != expected:
            raise InputError(f"only {len(last.burns)} of its {expected} burns can be read. Give every key a value.")
    return records


def _chosen(names: list[str], wanted: str | None) -> str:
    matches = [name for name in names if wanted is None or name.upper().lstrip("0") == wanted.upper().lstrip("0")]
    if len(matches) == 1:
        return matches[0]
    shown = (difflib.get_close_matches(wanted, names, 8, 0) if wanted else sorted(names)[:8]) + ["..."] * (
        len(names) > 8
    )
    problem = f"it has no object {wanted}" if wanted else f"it holds {len(names)} objects"
    raise InputError(f"{problem}. Name one with the key `object`, or with --object: {', '.join(shown)}.")


def _require_sound(segment: Segment) -> None:
    times, radius = segment.times, norm(segment.position)
    if not times.size or segment.start > segment.end:
        raise InputError("a segment of it has no usable state. Remove that segment.")
    speed = 0 if segment.velocity is None else norm(segment.velocity)
    for bad, problem in (
        (~np.isfinite(radius + speed), "is not a number"),
        (np.diff(times, prepend=-np.inf) <= 0, "is not later than the one before; an impulse needs a new segment"),
        (radius < EARTH_RADIUS - 22e3, "lies inside the Earth, {:.0f} km from its centre"),
        (radius > FARTHEST_APOGEE, "is {:.3g} km from the Earth, which suggests metres for km"),
    ):
        if (rows := np.flatnonzero(bad)).size:
            epoch = Epoch.from_seconds(times[rows[0]])
            raise InputError(f"the state at {epoch} {problem.format(radius[rows[0]] / 1e3)}. Correct the file.")


def _joined(records: Sequence[Record], kind: str, name: str) -> OrbitFile:
    sets = [record.element_sets for record in records if record.element_sets]
    segments = sorted((segment for record in records for segment in record.segments), key=lambda each: each.start)
    return OrbitFile(
        tuple(_continued(segments) if kind == "SP3" else segments),
        ElementSets.join(sets) if sets else None,
        tuple(burn for record in records for burn in record.burns),
        next((record.burn_problem for record in records if record.burn_problem), ""),
        records[0].spacecraft,
        kind,
        name,
    )


def _continued(segments: Sequence[Segment]) -> list[Segment]:
    """A daily SP3 file ends one step before the next begins, which is neither a burn nor a gap."""
    joined = list(segments[:1])
    for segment in segments[1:]:
        last = joined[-1]
        step = np.diff(last.times[-2:]).sum()
        alike = last.frame == segment.frame and (last.velocity is None) == (segment.velocity is None)
        if alike and 0 < segment.start - last.end <= 1.01 * step:
            moving = last.velocity is not None and segment.velocity is not None
            joined[-1] = replace(
                last,
                times=np.r_[last.times, segment.times],
                position=np.r_[last.position, segment.position],
                velocity=np.r_[last.velocity, segment.velocity] if moving else None,
            )
        else:
            joined.append(segment)
    return joined
