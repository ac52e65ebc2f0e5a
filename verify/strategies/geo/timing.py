"""When a burn may be made: clear of other burns, inside the run, and within `[operations]`."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from propagators import Burn
from propagators.constants import DAY
from verify.strategies.seam import Situation

NOTICE = 60.0  # s from a plan to its first thrust
_RECENT = 2000  # past burns among which to look for the last manoeuvres


def manoeuvres(burns: Iterable[Burn]) -> list[Burn]:
    return [burn for burn in burns if not burn.is_attitude_control]


def reach(situation: Situation, delta_v: float) -> float:
    """How long before and after its epoch a burn needs the thrusters, with some room, in s."""
    thrust = situation.spacecraft.thrust if situation.case.burn_model == "finite" else None
    return 0.5 + 0.52 * abs(delta_v) * situation.state.mass / (thrust or math.inf)


def made_clear(situation: Situation, burns: Iterable[Burn]) -> list[Burn]:
    """The burns, each put off by the moments it takes not to fire during a committed one or an earlier of these."""
    taken = situation.committed_burns
    times, reaches = [burn.epoch.seconds for burn in taken], [reach(situation, burn.size) for burn in taken]
    placed = []
    for burn in burns:
        time, own = burn.epoch.seconds, reach(situation, burn.size)
        centres, gaps = np.array(times), np.array(reaches) + own
        while (clashes := np.abs(centres - time) < gaps).any():
            time = math.floor((centres + gaps)[clashes].max()) + 1
        delay = time - burn.epoch.seconds
        placed.append(replace(burn, epoch=burn.epoch + delay) if delay else burn)
        times.append(time)
        reaches.append(own)
    return placed


def within_run(situation: Situation, burns: Iterable[Burn]) -> list[Burn]:
    """Plans are made as if the mission went on. Only what ends before the run does is flown."""
    return [burn for burn in burns if situation.case.end - burn.epoch >= reach(situation, burn.size)]


class Calendar:
    """The times that are open to a manoeuvre."""

    def __init__(self, situation: Situation) -> None:
        self._situation, self._limits = situation, situation.case.operations
        self._others = manoeuvres((*situation.past_burns[-_RECENT:], *situation.committed_burns))[-8:]

    def allows(self, time: float, delta_v: float) -> bool:
        situation = self._situation
        own = reach(situation, delta_v) + NOTICE
        # `made_clear` may yet put it off by its own length.
        first, last = time - own, time + 3 * own
        if first < situation.epoch.seconds or self._limits.is_closed(first, last):
            return False
        return all(
            abs(time - other.epoch.seconds) >= self._limits.min_interval + 3 * own + reach(situation, other.size)
            for other in self._others
        )

    def nearest_size(self, delta_v: float) -> float:
        """The allowed burn, or none, that is nearest to a signed delta-v."""
        least, most = self._limits.min_burn_m_s or 1e-5, self._limits.max_burn_m_s or math.inf
        return math.copysign(min(max(abs(delta_v), least), most), delta_v) if abs(delta_v) > least / 2 else 0.0

    def longest_wait(self, span: float) -> float:
        """The longest that the limits can hold up a burn within `span` from now, in s."""
        now = self._situation.epoch
        closed = self._limits.closed_periods(now, now + span) if self._limits.days_without_burns else []
        interval = self._limits.min_interval
        return max((end - start for start, end in closed), default=0.0) + (2 * interval if interval > DAY / 4 else 0.0)
