"""All that is kept of a member's flight. Its size does not depend on the number of steps."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from propagators import Epoch
from propagators.arrays import Array
from verify.jobs.campaign.cycle_counts import Cycles

Outcome = Literal["inside", "outside", "unfinished", "crashed"]

ENVELOPE_BINS = 100


@dataclass(frozen=True, slots=True)
class Excursion:
    """The worst absolute error against one box. Times are as in `Epoch.seconds`."""

    worst: float
    limit: float
    unit: str
    worst_time: float
    first_violation_time: float | None

    @property
    def worst_epoch(self) -> Epoch:
        return Epoch.from_seconds(self.worst_time)


@dataclass(frozen=True, eq=False, slots=True)
class MemberSummary:
    """`unfinished`: the spacecraft was lost, or evidence is missing. `crashed`: the software gave up."""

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
        return self.outcome in ("inside", "outside")

    @property
    def margin_percent(self) -> float:
        """What is left of the half width in the tightest box. A life that was not finished is worse than any."""
        return min(100 * (1 - box.worst / box.limit) for box in self.boxes.values()) if self.finished else -math.inf

    def to_record(self) -> dict[str, Any]:
        """In the types of JSON."""
        record = asdict(self)
        record["cycles"]["lengths_days"] = self.cycles.lengths_days.round(5).tolist()
        return record | {"envelopes": {name: rows.round(4).tolist() for name, rows in self.envelopes.items()}}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "MemberSummary":
        cycles = record["cycles"] | {"lengths_days": np.array(record["cycles"]["lengths_days"], float)}
        parts: dict[str, Any] = {
            "boxes": {name: Excursion(**box) for name, box in record["boxes"].items()},
            "cycles": Cycles(**cycles),
            "envelopes": {name: np.array(rows, np.float32) for name, rows in record["envelopes"].items()},
        }
        return cls(**record | parts)
