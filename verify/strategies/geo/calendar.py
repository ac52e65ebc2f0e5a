"""The times and sizes that `[operations]` and the other burns leave open to a manoeuvre."""

import math
from typing import NamedTuple

import numpy as np

from propagators import Epoch
from propagators.arrays import Array
from propagators.constants import DAY
from verify.case.operations_table import Operations
from verify.dynamics.kernels.decorators import compilable
from verify.plan.interface import Situation
from verify.strategies.geo.shared import shared
from verify.strategies.geo.timing import NOTICE, manoeuvres, pace, reach


class Calendar(NamedTuple):
    """In a form that compiled code can take."""

    now: float
    pace: float
    least: float
    most: float
    wait: float  # the longest that the limits can hold up a burn
    busy: Array  # rows of first and last time

    @classmethod
    def of(cls, situation: Situation, wait: float, span: float = 0.0) -> "Calendar":
        """For burns up to `span` from now, and those that the limits put off from there."""
        limits, now, each = situation.case.operations, situation.state.epoch.seconds, pace(situation)
        interval, others = limits.min_interval, manoeuvres(situation.committed_burns)
        for burn in reversed(situation.past_burns):
            if burn.epoch.seconds < now - interval - (DAY if each else NOTICE * 3):
                break
            if not burn.is_attitude_control:
                others.append(burn)
        closed = _closed(limits, now // DAY, (span + 4 * wait) // DAY + 8) if limits.days_without_burns else []
        gaps = [(burn.epoch.seconds, interval + reach(each, burn.size)) for burn in others]
        busy = np.array([(time - gap, time + gap) for time, gap in gaps] + closed).reshape(-1, 2)
        return cls(now, each, limits.min_burn_m_s or 1e-5, limits.max_burn_m_s or math.inf, wait, busy)


def longest_wait(situation: Situation, span: float) -> float:
    """The longest that the limits can hold up a burn within `span` from now, in s."""
    limits, day = situation.case.operations, situation.state.epoch.seconds // DAY
    closed = _closed(limits, day, span // DAY + 1) if limits.days_without_burns else []
    interval = limits.min_interval
    return max([0.0] + [end - start for start, end in closed]) + (2 * interval if interval > DAY / 4 else 0.0)


@shared(objects=1, most=4096)
def _closed(limits: Operations, day: float, days: float) -> list[tuple[float, float]]:
    first = Epoch.from_seconds(day * DAY)
    return [(start.seconds, end.seconds) for start, end in limits.closed_periods(first, first + days * DAY)]


@compilable
def allows(calendar: Calendar, time: float, delta_v: float) -> bool:
    own, busy = reach(calendar.pace, delta_v) + NOTICE, calendar.busy
    for row in range(len(busy)):
        # `made_clear` may yet put it off by its own length.
        if busy[row, 0] - 3 * own < time < busy[row, 1] + 3 * own:
            return False
    return time - own >= calendar.now


@compilable
def nearest_size(calendar: Calendar, delta_v: float) -> float:
    """The allowed burn, or none, that is nearest to a signed delta-v."""
    least, most = calendar.least, calendar.most
    return math.copysign(min(max(abs(delta_v), least), most), delta_v) if abs(delta_v) > least / 2 else 0.0
