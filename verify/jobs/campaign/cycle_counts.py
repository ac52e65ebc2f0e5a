"""Which of a life's cycles were spent in the box."""

import math
from dataclasses import dataclass

import numpy as np

from propagators import InputError
from propagators.arrays import Array
from propagators.constants import DAY
from verify.case.schema import Case
from verify.jobs.campaign.members import settings
from verify.strategies.registry import holder


def cycle_kind(case: Case) -> str | None:
    """The strategy whose manoeuvres divide a life into cycles."""
    campaign, kinds = settings(case), [table.kind for table in case.strategies]
    if campaign.cycle_of is not None and campaign.cycle_of not in kinds:
        raise InputError(
            f"campaign.cycle_of is {campaign.cycle_of!r}, which is not the kind of any of the case's strategies "
            f"({', '.join(kinds) or 'it has none'}). Correct it, or remove it."
        )
    if campaign.per == "cycle" and not kinds:
        raise InputError('campaign.per is "cycle", but without a strategy there are no cycles. Use "lifetime".')
    usual = holder(case, "ground_track", "longitude")
    return campaign.cycle_of or (usual.kind() if usual else next(iter(kinds), None))


@dataclass(frozen=True, eq=False)
class Cycles:
    """The stretches before the first manoeuvre and after the last are no whole cycles, and count only if outside."""

    counted: int
    outside: int  # with those never flown
    share_outside: float | None  # by number or by time, whichever is more; None if none was counted
    lengths_days: Array  # of the whole ones

    @classmethod
    def of(cls, starts: list[float], outside: Array, first: float, reached: float, end: float | None) -> "Cycles":
        """`outside` has rows of the first and the last time of each stay outside.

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
