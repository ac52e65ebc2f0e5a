"""Burns in a low orbit are placed at given arguments of latitude, on revolutions that the calendar leaves free."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from propagators import Burn, Epoch
from propagators.burns import scaled, schedule
from verify.plans.interface import Situation
from verify.strategies.burn_calendar import LONGEST_ARC, BurnCalendar


@dataclass(frozen=True)
class Part:
    """A part is a burn that has its place in the orbit, in rad, but not yet its time. Its epoch is ignored."""

    argument_of_latitude: float
    burn: Burn

    def scaled(self, factor: float) -> "Part":
        """Return a larger or smaller part at the same place."""
        return replace(self, burn=scaled(self.burn, factor))


class BurnPlacement:
    """Burns are timed from one predicted ascending node, from which the others follow by the period."""

    def __init__(self, situation: Situation, node_time: float, period: float, others: Sequence[Burn] = ()) -> None:
        """Keep clear of the burns `others`, besides the committed ones."""
        self._situation, self._node, self._period = situation, node_time, period
        self._limits, self._calendar = situation.case.operations, BurnCalendar(situation, others)

    def duration(self, burn: Burn) -> float:
        """Return how long a burn lasts at the present mass, in s, which is zero for an impulse."""
        situation = self._situation
        if situation.case.burn_model != "finite":
            return 0.0
        return schedule([burn], situation.spacecraft, situation.state.mass, True)[0].duration

    def in_short_arcs(self, part: Part) -> list[Part]:
        """Split a part that would take longer than the longest arc into equal shorter ones."""
        count = max(math.ceil(self.duration(part.burn) / (LONGEST_ARC * self._period)), 1)
        return [part.scaled(1 / count)] * count

    def allowed_sizes(self, parts: Sequence[Part]) -> list[Part]:
        """Split parts above the largest burn into equal ones below it, and raise any under the smallest to it."""
        least, most, sized = self._limits.min_burn_m_s or 0.0, self._limits.max_burn_m_s or math.inf, []
        for part in (part for part in parts if part.burn.size > 0):
            count = max(math.ceil(part.burn.size / most), 1)
            factor = max(1 / count, least / part.burn.size)
            sized += [part if factor == 1 else part.scaled(factor)] * count
        return sized

    def earliest(self, parts: Sequence[Part], not_before: float) -> list[Burn]:
        """Place each part at its first free time after the one before it. Those that miss the run are left out."""
        burns: list[Burn] = []
        time, end = not_before, self._situation.case.end.seconds
        for part in parts:
            at = self._node + part.argument_of_latitude / math.tau * self._period
            time = at + math.ceil((time - at) / self._period) * self._period
            while time <= end and not self._calendar.is_free(round(time), part.burn.size, burns[-1:]):
                time += self._period
            placed = self._calendar.within_run([replace(part.burn, epoch=Epoch.from_seconds(round(time)))])
            if not placed:
                break
            burns += placed
        return burns

    def latest(self, parts: Sequence[Part], deadline: float) -> list[Burn]:
        """Place all parts as late as can be before `deadline`; if they do not all fit, then as early as can be."""
        now = self._situation.epoch.seconds
        for revolutions in range(1, math.ceil((deadline - now) / self._period)):
            burns = self.earliest(parts, deadline - revolutions * self._period)
            if len(burns) == len(parts) and all(burn.epoch.seconds <= deadline for burn in burns):
                return burns
        return self.earliest(parts, now)
