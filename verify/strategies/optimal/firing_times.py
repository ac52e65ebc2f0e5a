"""A window is cut into segments in which a thruster may fire, and the chosen burns are fitted into them."""

import math

import numpy as np
from scipy.optimize import isotonic_regression

from propagators.arrays import Array
from propagators.constants import DAY
from verify.dynamics.kernels.impulse_rows import half_duration
from verify.plans.interface import Situation
from verify.propulsion.timeline import sun_clearance
from verify.strategies.burn_calendar import NOTICE, recent_burns
from verify.strategies.optimal.execution import Burns, sizes_of
from verify.strategies.optimal.motion import Controls, Motion
from verify.strategies.optimal.safety_margins import RARE
from verify.strategies.optimal.thrusters import Thrusters

_SEGMENTS = 48
_LOOKS = 8  # at the Sun, in each segment
_FILLED = 0.95  # of a segment, which leaves room between the burns
_SHRINK = 0.95


class FiringTimes:
    """These are the parts of one window that are open to burns. `centres` are those of its open segments."""

    def __init__(self, situation: Situation, motion: Motion, thrusters: Thrusters, window: float) -> None:
        self._thrusters, self._limits = thrusters, situation.case.operations
        self.length = length = motion.period / _SEGMENTS
        starts, pad = window + length * np.arange(_SEGMENTS), NOTICE + RARE * situation.error_spreads.timing
        is_open = np.array([not self._limits.is_closed(start - NOTICE, start + length + NOTICE) for start in starts])
        if not self._limits.burns_in_eclipse:
            times = np.linspace(starts, starts + length, _LOOKS + 1).ravel()
            clearance = sun_clearance(times, motion.positions(times)).reshape(-1, _SEGMENTS)
            is_open &= clearance.min(axis=0) > math.tau * 2 * pad / motion.period
        self.centres = starts[is_open] + length / 2
        edges = np.flatnonzero(np.diff(is_open, prepend=False, append=False))
        self._stretches = window + length * edges.reshape(-1, 2)
        others = [*recent_burns(situation, window - 2 * DAY), *situation.committed_burns]
        spans = np.reshape([(burn.epoch.seconds, thrusters.duration(burn) + 1) for burn in others], (-1, 2))
        self._others = spans[spans[:, 0] < window + motion.period + DAY].T

    def stretch_of(self, times: Array) -> Array:
        """Return the number of the unbroken stretch of open segments that each time lies in."""
        return self._stretches[:, 0].searchsorted(times, "right") - 1

    def segment_limits(self, controls: Controls) -> tuple[Array, Array]:
        """Return rows and bounds that keep controls at the `centres` within their segments and the largest burn."""
        apart, numbers = np.abs(self.centres[:, None] - controls.times), self._thrusters.numbers(controls.directions)
        rows = [(apart == 0) * self._thrusters.seconds_per_m_s(controls.directions) / (_FILLED * self.length)]
        if largest := self._limits.max_burn_m_s:
            near = apart[::2] < _SEGMENTS / 6 * self.length
            rows += [near * (numbers == number) / largest for number in np.unique(numbers)]
        return np.concatenate(rows), np.ones(sum(map(len, rows)))

    def daily_limits(self, controls: Controls, ends: Array) -> tuple[Array, Array]:
        """Return rows and bounds that keep the firing time within its limit. Each control fires until its end."""
        last = np.unique(ends if self._limits.max_firing_hours_per_day else [])
        return (ends <= last[:, None]) * self._thrusters.seconds_per_m_s(controls.directions), self._time_left(last)

    def fitted(self, burns: Burns) -> Burns:
        """Return the burns moved apart and into open time as little as can be, and shortened if they still must be."""
        burns = dict(sorted(burns.items()))
        while burns and (centres := self._placed(burns)) is None:
            smallest = [*burns][sizes_of(burns).argmin()]
            points = {time: 0 * delta_v for time, delta_v in burns.items()}
            if self._placed(points) is None:
                del burns[smallest]
            else:
                burns = {time: _SHRINK * delta_v for time, delta_v in burns.items()}
        return self._within_the_day(dict(zip(centres.tolist(), burns.values(), strict=True))) if burns else {}

    def durations(self, burns: Burns) -> Array:
        """Return how long each burn lasts, in s."""
        return sizes_of(burns) * self._thrusters.seconds_per_m_s(np.reshape([*burns.values()], (-1, 3)))

    def _placed(self, burns: Burns) -> Array | None:
        """Return the nearest centres that keep the burns apart, in order and in their stretches, if there are any."""
        times, halves = np.array([*burns]), half_duration(1.0, self.durations(burns)) + 1
        gaps = np.maximum(halves[:-1] + halves[1:], self._limits.min_interval + 2)
        # Less the gaps before them, the centres need only ascend.
        before, (first, last) = np.append(0, gaps.cumsum()), self._stretches[self.stretch_of(times)].T
        earliest = np.maximum.accumulate(first + halves - before)
        latest = np.minimum.accumulate((last - halves - before)[::-1])[::-1]
        if np.any(earliest > latest):
            return None
        return before + np.clip(isotonic_regression(times - before).x, earliest, latest)

    def _within_the_day(self, burns: Burns) -> Burns:
        """Start each burn late by as much as it would pass the limit on the firing time."""
        if not self._limits.max_firing_hours_per_day:
            return burns
        kept, used = {}, 0.0
        for (time, delta_v), duration in zip(burns.items(), self.durations(burns).tolist(), strict=True):
            end = time + duration / 2
            if (allowed := min(duration, self._time_left(np.array([end - 1]))[0] - used)) > 0:
                kept[end - allowed / 2], used = delta_v * allowed / duration, used + allowed
        return kept

    def _time_left(self, ends: Array) -> Array:
        """Return what earlier plans and the burns of others leave of the firing time, in the days up to the `ends`."""
        centres, durations = self._others
        fired = np.clip(centres + durations / 2 - (ends[:, None] - DAY), 0, durations).sum(axis=1)
        return np.maximum(3600 * (self._limits.max_firing_hours_per_day or 0.0) - fired - 1, 0)
