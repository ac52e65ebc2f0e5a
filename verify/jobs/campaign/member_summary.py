"""A summary is all that is kept of a member's flight. Its size does not depend on the number of steps."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from propagators import Epoch
from propagators.arrays import Array
from propagators.constants import DAY

Outcome = Literal["inside", "outside", "unfinished", "crashed"]

ENVELOPE_BINS = 100


@dataclass(frozen=True, slots=True)
class Excursion:
    """An excursion is the worst absolute error against one box. Times are as in `Epoch.seconds`."""

    worst: float
    limit: float
    unit: str
    worst_time: float
    first_violation_time: float | None

    @property
    def worst_epoch(self) -> Epoch:
        """Return the epoch of the worst error."""
        return Epoch.from_seconds(self.worst_time)


@dataclass(frozen=True, eq=False)
class Cycles:
    """The stretches before the first manoeuvre and after the last are no whole cycles, and count only if outside."""

    counted: int
    outside: int  # with those never flown
    share_outside: float | None  # by number or by time, whichever is more; None if none was counted
    lengths_days: Array  # of the whole ones

    @classmethod
    def of(cls, starts: list[float], outside: Array, first: float, reached: float, end: float | None) -> "Cycles":
        """Count the cycles between `starts`. `outside` has rows of the first and the last time of each stay outside.

        The box holds from `first`, and the flight got to `reached`. `end` is the time that it fell short of, if it did.
        """
        inner = np.unique([start for start in starts if first <= start <= reached])
        edges = np.concatenate([[min(first, reached)], inner, [reached]])
        lengths, broken = np.diff(edges), np.zeros(len(inner) + 1, bool)
        for earliest, latest in np.searchsorted(inner, outside):
            broken[earliest : latest + 1] = True
        whole, never_flown = lengths[1:-1], 0
        if end is not None:
            broken[-1] = True
            never_flown = max(math.ceil((end - edges[-2]) / whole.mean()) - 1, 0) if whole.size else 0
        counts = broken.copy()
        counts[1:-1] = True
        counted, failed = int(counts.sum()) + never_flown, int(broken.sum()) + never_flown
        if not counted:
            return cls(0, 0, None, whole)
        # By number alone, a satellite that is never brought back would lose just one cycle.
        by_time = float(lengths[broken].sum() / max(lengths[counts].sum(), 1e-9))
        return cls(counted, failed, 1.0 if end is not None else max(failed / counted, by_time), whole / DAY)


@dataclass(frozen=True, eq=False, slots=True)
class MemberSummary:
    """A life is `unfinished` if the spacecraft was lost or evidence is missing, `crashed` if the software gave up."""

    member: int
    outcome: Outcome
    reason: str = ""
    boxes: dict[str, Excursion] = field(default_factory=dict)
    cycles: Cycles = field(default_factory=lambda: Cycles(1, 1, 1.0, np.empty(0)))
    delta_v: float = math.nan
    final_position: list[float] = field(default_factory=list)
    envelopes: dict[str, Array] = field(default_factory=dict)  # lowest and highest error in each bin, in half widths
    warnings: list[str] = field(default_factory=list)
    arrival_time: float | None = None  # if the boxes hold only from then

    @property
    def finished(self) -> bool:
        """Return whether the life was flown and judged to its end, inside the boxes or not."""
        return self.outcome in ("inside", "outside")

    @property
    def margin_percent(self) -> float:
        """Return what is left of the half width in the tightest box. An unfinished life is worse than any."""
        return min(100 * (1 - box.worst / box.limit) for box in self.boxes.values()) if self.finished else -math.inf

    def to_record(self) -> dict[str, Any]:
        """Return the summary in the types of JSON, with its cycle lengths and envelopes rounded."""
        record = asdict(self)
        record["cycles"]["lengths_days"] = self.cycles.lengths_days.round(5).tolist()
        return record | {"envelopes": {name: rows.round(4).tolist() for name, rows in self.envelopes.items()}}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "MemberSummary":
        """Rebuild a summary from what `to_record` gave."""
        cycles = record["cycles"] | {"lengths_days": np.array(record["cycles"]["lengths_days"], float)}
        parts: dict[str, Any] = {
            "boxes": {name: Excursion(**box) for name, box in record["boxes"].items()},
            "cycles": Cycles(**cycles),
            "envelopes": {name: np.array(rows, np.float32) for name, rows in record["envelopes"].items()},
        }
        return cls(**record | parts)
