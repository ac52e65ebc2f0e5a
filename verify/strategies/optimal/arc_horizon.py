"""A horizon is what one plan sees: the window to burn in now, the room under each face, and the later windows."""

from dataclasses import dataclass, replace

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.motion import Motion, Outlook

_LATER_WINDOWS, _FAR_WINDOWS, _BRAKING_WINDOWS = 10, 4, 4
_AFTER_ARRIVAL = 24 * DAY
_THINNED = 2  # a far revolution keeps one of so many times


@dataclass(frozen=True, eq=False)
class ArcHorizon:
    """The first window lasts for some `revolutions`. A cycle may end at the first `steps` of the `later` ones."""

    outlook: Outlook
    room: Array  # [time, face]
    window: float
    revolutions: int
    later: Array
    steps: int

    @classmethod
    def of(cls, motion: Motion, windows: BurnWindows, window: float, revolutions: int, span: float) -> "ArcHorizon":
        """Return a horizon with all of each box for its room.

        Beyond the `span`, in s, it sees only a revolution after each of a few far windows.
        """
        period, applies = motion.period, max(window, motion.boxes_from)
        first = window + (revolutions - 1) * period + windows.spacing + _reserve(revolutions) * period
        end = max(applies + (_AFTER_ARRIVAL if applies > first else span), first + 2 * windows.spacing)
        in_the_box = windows.spread_over(max(first, applies), end, _LATER_WINDOWS)
        later = np.sort(np.append(_until_arrival(windows, first, applies), in_the_box))
        later = later[np.diff(later, append=np.inf) > period - 1]  # none overlaps the next
        steps = max(int(later.searchsorted(max(window + motion.longest_cycle, applies), "right")), 1)
        end = max(end, later[-1] + 2 * period)
        far = windows.spread_over(end, end + motion.foresight, _FAR_WINDOWS) if motion.foresight else np.empty(0)
        outlook = motion.outlook(far[-1] + 2 * period if far.size else end, windows.known_burns)
        since, rows = (outlook.times[:, None] - far) / period, np.arange(len(outlook.times))
        is_seen = (outlook.times <= end) | (((since >= 1) & (since < 2)).any(axis=1) & (rows % _THINNED == 0))
        outlook = outlook[is_seen & (outlook.times >= applies)]
        return cls(outlook, 1 - outlook.scatter - outlook.loads, window, revolutions, np.append(later, far), steps)

    def resume_at(self, step: int, period: float) -> float:
        """Return when to plan again, after a cycle that lasts until the later window number `step`."""
        return float(self.later[step]) - _reserve(self.revolutions) * period

    def with_loads(self, loads: Array) -> "ArcHorizon":
        """Return the horizon with another free motion, and the same margins."""
        return replace(self, outlook=replace(self.outlook, loads=loads), room=self.room + self.outlook.loads - loads)


def _reserve(revolutions: int) -> int:
    """Return how many revolutions a plan keeps in hand. Weak thrusters may need them to begin the next."""
    return int(revolutions > 1)


def _until_arrival(windows: BurnWindows, first: float, arrival: float) -> list[float]:
    """Return windows from the time `first` on: all of the last few before the arrival, and some on the way."""
    braking = [arrival]
    while len(braking) <= _BRAKING_WINDOWS and (start := windows.last_before(braking[-1])) >= first:
        braking.append(start)
    if braking[-1] <= first:
        return braking[1:]
    return [*braking[1:], *windows.spread_over(first, braking[-1], _LATER_WINDOWS // 2)]
