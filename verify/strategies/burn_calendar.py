"""The burn calendar says which times and sizes `[operations]` and the other burns leave open to a manoeuvre."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import takewhile
from operator import attrgetter

from propagators import Burn, Epoch
from propagators.constants import DAY
from verify.case.operations_table import Operations
from verify.dynamics.impulses import burn_rows, seconds_per_m_s
from verify.dynamics.kernels.impulse_rows import clearing_delays, half_duration
from verify.plans.interface import Situation

NOTICE = 60.0  # s from a plan to its first thrust, and between two burns
LONGEST_ARC = 1 / 6  # of a revolution, for a burn whose place in the orbit matters; it then loses 4.5 %

_WHEN = attrgetter("epoch.nanoseconds")
_DAY_IN_NS = int(DAY) * 10**9


def manoeuvres(burns: Iterable[Burn]) -> list[Burn]:
    """Return the burns that are not attitude control."""
    return [burn for burn in burns if not burn.is_attitude_control]


def recent_burns(situation: Situation, since: float) -> list[Burn]:
    """Return the manoeuvres that were flown from the time `since` on, the last one first."""
    return manoeuvres(takewhile(lambda burn: burn.epoch.seconds >= since, reversed(situation.past_burns)))


class BurnCalendar:
    """A calendar is made for one situation, and for `others` to keep clear of besides the committed burns.

    A burn that `may_slip` is timed without regard to attitude impulses, and with room to be `made_clear` of them.
    """

    def __init__(self, situation: Situation, others: Sequence[Burn] = (), may_slip: bool = False) -> None:
        self._situation, self._others, self._may_slip = situation, others, may_slip
        self.now, self.limits = situation.state.epoch.seconds, situation.case.operations
        self._least, self._most = self.limits.min_burn_m_s or 1e-5, self.limits.max_burn_m_s or math.inf
        self._seconds_per_m_s = seconds_per_m_s(situation)

    def half_duration(self, delta_v: float) -> float:
        """Return how long before and after its epoch a burn needs the thrusters, in s."""
        return half_duration(self._seconds_per_m_s, delta_v)

    def is_free(self, time: float, delta_v: float, placed: Sequence[Burn] = ()) -> bool:
        """Return whether a burn may be centred on `time`, with the burns `placed` in the calendar too."""
        own, interval = self.half_duration(delta_v) + NOTICE, self.limits.min_interval
        room = 3 * own if self._may_slip else own
        for other in (*self._taken, *placed):
            apart = room + self.half_duration(other.size)
            if abs(time - other.epoch.seconds) < (interval + apart if self._may_slip else max(interval, apart)):
                return False
        return time - own >= self.now and not self.limits.is_closed(time - room, time + room)

    def nearest_size(self, delta_v: float) -> float:
        """Return the allowed burn, or none, that is nearest to a signed delta-v."""
        if self._least <= (size := abs(delta_v)) <= self._most:
            return delta_v
        return math.copysign(min(max(size, self._least), self._most), delta_v) if size > self._least / 2 else 0.0

    def longest_wait(self, span: float) -> float:
        """Return the longest that the limits can hold up a burn within `span` from now, in s."""
        interval, closed = self.limits.min_interval, _longest_closure(self.limits, self.now // DAY, span // DAY + 1)
        return closed + (2 * interval if interval > DAY / 4 else 0.0)

    def made_clear(self, burns: Sequence[Burn]) -> list[Burn]:
        """Put off each burn by the moments it takes not to fire during a committed one, or an earlier of these."""
        placed, committed = list(burns), self._situation.committed_burns
        if placed:
            instants = sorted([burn.epoch.nanoseconds for burn in placed])
            first = bisect_left(committed, instants[0] - _DAY_IN_NS, key=_WHEN)
            last = bisect_left(committed, instants[-1] + _DAY_IN_NS, key=_WHEN)
            taken = committed[first : last + 1]  # the next one may be long enough to reach back
            rows = burn_rows((*taken, *placed), self._situation.environment.earth)
            delays = clearing_delays(rows, len(taken), self._seconds_per_m_s)
            for row in delays.nonzero()[0].tolist():
                placed[row] = replace(placed[row], epoch=placed[row].epoch + delays[row])
        return placed

    def within_run(self, burns: Sequence[Burn]) -> list[Burn]:
        """Return the burns that end before the run does. Plans are made as if the mission went on."""
        end = self._situation.case.end
        return [burn for burn in burns if end - burn.epoch >= self.half_duration(burn.size)]

    @cached_property
    def _taken(self) -> list[Burn]:
        since, committed = self.now - self.limits.min_interval - DAY, self._situation.committed_burns
        recent = recent_burns(self._situation, since)
        return [*recent, *(manoeuvres(committed) if self._may_slip else committed), *self._others]


@lru_cache(maxsize=16384)
def _longest_closure(limits: Operations, day: float, days: float) -> float:
    first = Epoch.from_seconds(day * DAY)
    periods = limits.closed_periods(first, first + days * DAY) if limits.days_without_burns else []
    return max((end - start for start, end in periods), default=0.0)
