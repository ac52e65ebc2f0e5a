"""A window is a revolution in which the planner may burn: one that `[operations]` and the others' burns leave free."""

import math
from functools import cached_property

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.constants import DAY
from verify.dynamics.impulses import seconds_per_m_s
from verify.plans.interface import Situation
from verify.strategies.burn_calendar import LONGEST_ARC, NOTICE, BurnCalendar, manoeuvres

_ONE_OPERATION = DAY  # others' burns closer than this belong together, as an avoidance burn and its return do
_LONGEST_STEP = 3600.0  # s between two windows that are tried


class BurnWindows:
    """A window is named by the time at which it begins."""

    def __init__(
        self, situation: Situation, period: float, review: float, own_last: float, holds_arcs: bool = False
    ) -> None:
        """The planner looks again `review` s after a burn at the earliest. Its last burn was at the time `own_last`.

        A window `holds_arcs` if its burns keep wholly within its open parts, and otherwise only their centres.
        """
        self._situation, self.period, self.review = situation, period, review
        self.calendar, self.limits = BurnCalendar(situation), situation.case.operations
        self.seconds_per_m_s = seconds_per_m_s(situation)
        by_thrust = LONGEST_ARC * period / self.seconds_per_m_s if self.seconds_per_m_s else math.inf
        self.largest_burn = min(self.limits.max_burn_m_s or math.inf, by_thrust)
        overhang = self.largest_burn if self.seconds_per_m_s and not holds_arcs else 0.0
        self.notice = self.calendar.half_duration(overhang) + 2 * NOTICE
        self.time_to_act = 0.0 if holds_arcs else period  # from the start of a window
        self._step = min(period / 2, _LONGEST_STEP)
        # A geostationary window is almost a day long, and must still fit into a single open day.
        self._open_beyond = -self._step if holds_arcs and period > DAY / 2 else self.notice
        self._earliest = max(self.calendar.now + self.notice, own_last + self.limits.min_interval + NOTICE)
        self._taken = self._taken_by_others(own_last)

    @property
    def spacing(self) -> float:
        """Return the least time from one window to that of the next plan, in s."""
        return self.period + max(self.review + self.notice, self.limits.min_interval)

    def first_from(self, time: float) -> float:
        """Return the first window that begins at `time` or later."""
        start = max(time, self._earliest)
        while not self._is_free(start):
            start = next((last for first, last in self._taken if first <= start < last), start + self._step)
        return start

    def last_before(self, deadline: float) -> float:
        """Return the last window that ends by the `deadline`, or else the first of all."""
        first, start = self._first, deadline - self.period
        while start > first and not self._is_free(start):
            start -= self._step
        return max(start, first)

    def spread_over(self, first: float, last: float, count: int) -> Array:
        """Return up to `count` windows, from the time `first` on and spread evenly until `last`."""
        starts = [self.first_from(first)]
        for time in np.linspace(first, last, count, endpoint=False).tolist():
            if time >= starts[-1] + self.period:
                starts.append(self.first_from(time))
        return np.array(starts)

    def free_until(self, window: float) -> float:
        """Return when the time begins that is left to the next manoeuvre of others."""
        return next((first for first, _ in self._taken if first > window), math.inf)

    def chance_to_mend(self, window: float) -> float:
        """Return by when another burn can act on the errors of a window's. The next look follows the last of those."""
        return self.first_from(window + self.spacing) + self.period / 4

    @property
    def known_burns(self) -> list[Burn]:
        """Return the committed burns to allow for.

        A manoeuvre after the first window is not among them. To undo it ahead would defeat an avoidance burn.
        """
        return [b for b in self._situation.committed_burns if b.is_attitude_control or b.epoch.seconds < self._first]

    @property
    def next_surprise(self) -> float:
        """Return the first window after the next manoeuvre that is not among the known burns."""
        return next((last for _, last in self._taken if last > self._first), math.inf)

    @cached_property
    def _first(self) -> float:
        return self.first_from(self._earliest)

    def _is_free(self, start: float) -> bool:
        end = start + self.period
        if any(first < end and start < last for first, last in self._taken):
            return False
        return not self.limits.is_closed(start - self._open_beyond, end + self._open_beyond)

    def _taken_by_others(self, own_last: float) -> list[tuple[float, float]]:
        """Return the spans that are left to the manoeuvres of others, with a revolution on either side."""
        last = next((burn for burn in reversed(self._situation.past_burns) if not burn.is_attitude_control), None)
        past = [last] if last and last.epoch.seconds > own_last + 1 else []
        spans: list[tuple[float, float]] = []
        for burn in (*past, *manoeuvres(self._situation.committed_burns)):
            clear = max(self.period + self.calendar.half_duration(burn.size), self.limits.min_interval) + self.notice
            time = burn.epoch.seconds
            joins = spans and time + clear - spans[-1][1] < _ONE_OPERATION
            spans.append((spans.pop()[0] if joins else time - clear, time + clear))
        return spans
