"""When a burn may be made: clear of other burns, inside the run, and within `[operations]`."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from propagators import Burn, Epoch
from propagators.arrays import Array
from propagators.constants import DAY
from verify.case.operations import Operations
from verify.strategies.geo.compiled import compilable, compiled
from verify.strategies.geo.shared import shared
from verify.strategies.seam import Situation

NOTICE = 60.0  # s from a plan to its first thrust


def manoeuvres(burns: Iterable[Burn]) -> list[Burn]:
    return [burn for burn in burns if not burn.is_attitude_control]


def as_rows(burns: Iterable[Burn]) -> Array:
    """Of time and delta-v."""
    return np.frombuffer(b"".join([burn.packed for burn in burns])).reshape(-1, 4)


def pace(situation: Situation) -> float:
    """How long a burn lasts, in s for each m/s."""
    thrust = situation.spacecraft.thrust if situation.case.burn_model == "finite" else None
    return float(situation.state.mass) / thrust if thrust else 0.0


@compilable
def reach(pace: float, delta_v: float) -> float:
    """How long before and after its epoch a burn needs the thrusters, with some room, in s."""
    return 0.5 + 0.52 * abs(delta_v) * pace


def made_clear(situation: Situation, burns: Sequence[Burn]) -> list[Burn]:
    """The burns, each put off by the moments it takes not to fire during a committed one or an earlier of these."""
    placed, taken = list(burns), situation.committed_burns
    if placed:
        delays = _delays(as_rows((*taken, *placed)), len(taken), pace(situation))
        for row in delays.nonzero()[0].tolist():
            placed[row] = replace(placed[row], epoch=placed[row].epoch + delays[row])
    return placed


@compiled
def _delays(burns: Array, fixed: int, pace: float) -> Array:
    """Of all rows but the first `fixed` ones."""
    times, reaches, delays = np.empty(len(burns)), np.empty(len(burns)), np.empty(len(burns) - fixed)
    for row in range(len(burns)):
        own = reach(pace, math.sqrt(burns[row, 1] ** 2 + burns[row, 2] ** 2 + burns[row, 3] ** 2))
        time, other = burns[row, 0], 0
        while row >= fixed and other < row:
            if abs(times[other] - time) < reaches[other] + own:
                time, other = math.floor(times[other] + reaches[other] + own) + 1.0, 0
            else:
                other += 1
        times[row], reaches[row] = time, own
        if row >= fixed:
            delays[row - fixed] = time - burns[row, 0]
    return delays


def within_run(situation: Situation, burns: Sequence[Burn]) -> list[Burn]:
    """Plans are made as if the mission went on. Only what ends before the run does is flown."""
    end, each = situation.case.end, pace(situation)
    safe = end.nanoseconds - 10**9 * int(DAY)
    return [burn for burn in burns if burn.epoch.nanoseconds < safe or end - burn.epoch >= reach(each, burn.size)]


class Calendar(NamedTuple):
    """The times and sizes that are open to a manoeuvre."""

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
