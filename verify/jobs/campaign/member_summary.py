"""A summary is all that is kept of a member's flight. Its size does not depend on the number of steps."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import numpy as np

from propagators import Epoch
from propagators.arrays import Array
from propagators.constants import DAY
from verify.case.check_names import LOOK_AHEAD
from verify.comparators.check import Check
from verify.jobs.campaign.member_budget import MemberBudget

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

    @classmethod
    def of_periods(cls, length: float, outside: Array, first: float, reached: float, end: float | None) -> "Cycles":
        """Count periods of one `length` in s, from `first` on. The other arguments are those of `of`."""
        count = max(int((reached - first) / length + 1e-9), 0) if math.isfinite(first) else 0
        starts = np.minimum(first + length * np.arange(count + 1), reached) if count else np.empty(0)
        # A stay outside at the very start or end belongs to the period next to it.
        return cls.of(starts.tolist(), np.clip(outside, first + 1e-3, reached - 1e-3), first, reached, end)


@dataclass(frozen=True, eq=False, slots=True)
class MemberSummary:
    """A life is `unfinished` if the spacecraft was lost or evidence is missing, `crashed` if the software gave up."""

    member: int
    outcome: Outcome
    reason: str = ""
    boxes: dict[str, Excursion] = field(default_factory=dict)
    cycles: Cycles = field(default_factory=lambda: Cycles(1, 1, 1.0, np.empty(0)))
    delta_v: float = math.nan
    final_state: list[float] = field(default_factory=list)  # position and velocity at the end of the run
    envelopes: dict[str, Array] = field(default_factory=dict)  # lowest and highest error in each bin, in half widths
    warnings: list[str] = field(default_factory=list)
    arrival_time: float | None = None  # if the boxes hold only from then
    periods: Cycles = field(default_factory=lambda: Cycles(1, 1, 1.0, np.empty(0)))  # cycles of a fixed length
    passed: dict[str, bool] = field(default_factory=dict)  # by the name of each check that was made
    limits: list[Check] = field(default_factory=list)  # those of `limit_checks`, which every life must pass
    beyond: dict[str, Excursion] = field(default_factory=dict)  # as `boxes`, in the look-ahead after the run
    look_ahead_days: float | None = None  # from the last manoeuvre
    budget: MemberBudget = field(default_factory=MemberBudget)
    separations: list[Check] = field(default_factory=list)  # with `[separation]`: in the run, then in the look-ahead

    @property
    def finished(self) -> bool:
        """Return whether the life was flown and judged to its end, inside the boxes or not."""
        return self.outcome in ("inside", "outside")

    @property
    def tank_fell_short(self) -> bool:
        """Return whether the tank ran dry, or the burns as commanded need more than its load."""
        return not self.passed.get("constraint.propellant", True)

    @property
    def budget_is_whole(self) -> bool:
        """Return whether the life flew all the burns that it needed. Weak burns may, though the tank fell short."""
        return self.finished or (self.tank_fell_short and self.budget.reached_the_end)

    @property
    def delta_v_needed(self) -> float:
        """Return the delta-v of the whole life in m/s. One cut short needed more than it flew, and ranks above all."""
        return self.delta_v if self.budget_is_whole else math.inf

    @property
    def margin_percent(self) -> float:
        """Return what is left of the half width in the run's tightest box. An unfinished life is worse than any.

        The look-ahead and the separation count only if broken, so that margins are the boxes' over the stated duration.
        """
        least = self.least_margin_percent
        return least if least < 0 else _margin_percent(self.boxes.values())

    @property
    def least_margin_percent(self) -> float:
        """Return the margin of the run and its look-ahead together, in the boxes and in the separation."""
        if not self.finished:
            return -math.inf
        apart = [100 * (check.margin or 0.0) / check.limit for check in self.separations]
        return min([_margin_percent(self.excursions.values()), *apart])

    @property
    def least_separation(self) -> float | None:
        """Return the least separation in the run, in km, if that was judged."""
        return self.separations[0].value if self.separations else None

    @property
    def excursions(self) -> dict[str, Excursion]:
        """Return those of the run, and those beyond it with the prefix of the look-ahead."""
        return self.boxes | {LOOK_AHEAD + name: box for name, box in self.beyond.items()}

    def to_record(self) -> dict[str, Any]:
        """Return the summary in the types of JSON, with its cycle lengths and envelopes rounded."""
        record = asdict(replace(self, limits=[], separations=[]))
        record["separations"] = [check.to_record() for check in self.separations]
        record["limits"] = [check.to_record() for check in self.limits]
        record["cycles"]["lengths_days"] = self.cycles.lengths_days.round(5).tolist()
        record["periods"]["lengths_days"] = []
        record["budget"]["spent"] = self.budget.spent.tolist()
        return record | {"envelopes": {name: rows.round(4).tolist() for name, rows in self.envelopes.items()}}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "MemberSummary":
        """Rebuild a summary from what `to_record` gave."""
        parts: dict[str, Any] = {
            "boxes": {name: Excursion(**box) for name, box in record["boxes"].items()},
            "beyond": {name: Excursion(**box) for name, box in record["beyond"].items()},
            "cycles": _cycles(record["cycles"]),
            "periods": _cycles(record["periods"]),
            "budget": replace(MemberBudget(**record["budget"]), spent=np.array(record["budget"]["spent"], float)),
            "limits": [Check.from_record(check) for check in record["limits"]],
            "separations": [Check.from_record(check) for check in record["separations"]],
            "envelopes": {name: np.array(rows, np.float32) for name, rows in record["envelopes"].items()},
        }
        return cls(**record | parts)


def _margin_percent(boxes: Iterable[Excursion]) -> float:
    return min(100 * (1 - box.worst / box.limit) for box in boxes)


def _cycles(record: dict[str, Any]) -> Cycles:
    return replace(Cycles(**record), lengths_days=np.array(record["lengths_days"], float))
