"""A window is cut into segments in which a thruster may fire, and the chosen burns are fitted into them."""

import math

import numpy as np
from scipy.optimize import isotonic_regression

from propagators.arrays import Array, true_runs
from propagators.constants import DAY
from verify.dynamics.kernels.impulse_rows import half_duration
from verify.plans.interface import Situation
from verify.propulsion.timeline import sun_clearance
from verify.strategies.burn_calendar import NOTICE, recent_burns
from verify.strategies.optimal.execution import Burns, sizes_of
from verify.strategies.optimal.motion import Controls, Motion
from verify.strategies.optimal.safety_margins import RARE
from verify.strategies.optimal.thrusters import Thrusters

_SEGMENTS = 48  # of a revolution, and half as many in a window of several
_LOOKS = 8  # at the Sun, in each segment
_FILLED = 0.95  # of a segment, which leaves room between the burns
_SHRINK = 0.95


class FiringTimes:
    """These are the parts of one window that are open to burns. `centres` are those of its open segments."""

    def __init__(
        self, situation: Situation, motion: Motion, thrusters: Thrusters, window: float, revolutions: int
    ) -> None:
        self._thrusters, self._limits, self.period = thrusters, situation.case.operations, motion.period
        segments = _SEGMENTS // min(revolutions, 2)
        self.length = length = motion.period / segments
        starts, pad = (
            window + length * np.arange(segments * revolutions),
            NOTICE + RARE * situation.error_spreads.timing,
        )
        is_open = np.array([not self._limits.is_closed(start - NOTICE, start + length + NOTICE) for start in starts])
        if not self._limits.burns_in_eclipse:
            times = np.linspace(starts, starts + length, _LOOKS + 1).ravel()
            clearance = sun_clearance(times, motion.positions(times)).reshape(-1, len(starts))
            is_open &= clearance.min(axis=0) > math.tau * pad / motion.period
        self.centres = starts[is_open] + length / 2
        self._stretches = window + length * true_runs(is_open)
        others = [*recent_burns(situation, window - 2 * DAY), *situation.committed_burns]
        self._others = [(burn.epoch.seconds, thrusters.duration(burn)) for burn in others]

    def stretch_of(self, times: Array) -> Array:
        """Return the number of the unbroken stretch of open segments that each time lies in."""
        return self._stretches[:, 0].searchsorted(times, "right") - 1

    def segment_limits(self, controls: Controls) -> tuple[Array, Array]:
        """Return rows and bounds that keep controls at the `centres` within their segments and the largest burn."""
        apart, numbers = np.abs(self.centres[:, None] - controls.times), self._thrusters.numbers(controls.directions)
        rows = [(apart == 0) * self._thrusters.seconds_per_m_s(controls.directions) / (_FILLED * self.length)]
        if largest := self._limits.max_burn_m_s:
            near = apart[::2] < self.period / 6
            rows += [near * (numbers == number) / largest for number in np.unique(numbers)]
        return np.concatenate(rows), np.ones(sum(map(len, rows)))

    def daily_limits(self, controls: Controls, spans: Array) -> tuple[Array, Array]:
        """Return rows and bounds that keep the firing time within its limit. Each control fires over its span, in s."""
        ends = controls.times + spans / 2
        last = np.unique(ends if self._limits.max_firing_hours_per_day else [])[:, None]
        shares = np.clip((ends - (last - DAY)) / (spans + 1), 0, 1) * (ends <= last)
        seconds = shares * self._thrusters.seconds_per_m_s(controls.directions)
        return seconds / 3600, self._time_left(last, self._others) / 3600

    def fitted(self, burns: Burns) -> Burns:
        """Return the burns moved apart and into open time as little as can be, and shortened if they still must be."""
        burns = dict(sorted(burns.items()))
        while burns:
            times, durations = np.array([*burns]), self.durations(burns)
            earliest, latest, wanted = self._leeway(times, durations)
            if not (tight := earliest > latest).any():
                return self._within_the_day(dict(zip(np.clip(wanted, earliest, latest), burns.values(), strict=True)))
            if np.any(np.greater(*self._leeway(times, 0 * durations)[:2])):  # no shortening would make room
                del burns[times[tight][sizes_of(burns)[tight].argmin()]]
            else:
                burns |= {time: _SHRINK * burns[time] for time in times[tight].tolist()}
        return {}

    def durations(self, burns: Burns) -> Array:
        """Return how long each burn lasts, in s."""
        return sizes_of(burns) * self._thrusters.seconds_per_m_s(np.reshape([*burns.values()], (-1, 3)))

    def _leeway(self, times: Array, durations: Array) -> tuple[Array, Array, Array]:
        """Return the earliest and latest centres that the stretches allow, and the nearest that keep burns apart."""
        halves = np.array([half_duration(1.0, each) + 1 for each in durations.tolist()])
        gaps = np.maximum(halves[:-1] + halves[1:], self._limits.min_interval + 2)
        # Less the gaps before them, the centres need only ascend.
        before, (first, last) = np.append(0, gaps.cumsum()), self._stretches[self.stretch_of(times)].T
        earliest = np.maximum.accumulate(first + halves - before)
        latest = np.minimum.accumulate((last - halves - before)[::-1])[::-1]
        return before + earliest, before + latest, before + isotonic_regression(times - before).x

    def _within_the_day(self, burns: Burns) -> Burns:
        """Start each burn late by as much as it would pass the limit on the firing time."""
        if not self._limits.max_firing_hours_per_day:
            return burns
        kept, firings = {}, [*self._others]
        for (time, delta_v), duration in zip(burns.items(), self.durations(burns).tolist(), strict=True):
            end = time + duration / 2
            if (left := self._time_left(np.array([[end]]), firings)[0]) > 0:
                allowed = min(duration, left)
                kept[end - allowed / 2] = delta_v * left / max(duration, left)
                firings.append((end - allowed / 2, allowed))
        return kept

    def _time_left(self, ends: Array, firings: list[tuple[float, float]]) -> Array:
        """Return what `firings`, each a centre and a duration, leave of the firing time up to a column of `ends`.

        Those of the next day count too, since their own days reach back to the end.
        """
        centres, durations = np.reshape(firings, (-1, 2)).T + np.array([[0], [2]])  # for the rounding of epochs
        fired = np.clip(centres + durations / 2 - (ends - DAY), 0, durations) * (centres - durations / 2 < ends + DAY)
        return np.maximum(3600 * (self._limits.max_firing_hours_per_day or 0.0) - fired.sum(axis=1) - 1, 0)
