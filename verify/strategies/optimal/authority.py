"""Weak thrusters cannot mend a box in one revolution, so they fire in several before the tracking is looked at."""

import math

import numpy as np

from propagators.arrays import Array
from verify.strategies.optimal.arc_programme import peak_loads
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.execution import Execution
from verify.strategies.optimal.motion import Outlook
from verify.strategies.optimal.safety_margins import wanted_margins
from verify.strategies.optimal.thrusters import UNLIMITED, Thrusters

_MOST_REVOLUTIONS = 7
_BLIND = 0.3  # of a box, that the errors may take before the tracking is looked at again
_USUAL_ARC = 1 / 12  # of a revolution, for which they are expected to fire in each


class Authority:
    """The authority is what the thrusters can do from one window on, and how surely."""

    def __init__(self, windows: BurnWindows, thrusters: Thrusters, execution: Execution, window: float) -> None:
        self._windows, self._execution, self._window, self._period = windows, execution, window, windows.period
        self._controls = thrusters.later_controls(execution.motion, np.array([window]))
        self._seconds_per_m_s = thrusters.seconds_per_m_s(self._controls.directions)

    def is_weak(self, outlook: Outlook) -> bool:
        """Return whether a quarter of a revolution's firing cannot move some face by half a box."""
        moved = peak_loads(self._execution.motion, outlook.faces, self._window, self._controls) * self._largest(1 / 4)
        return bool(moved.max(axis=1).min() < 1)

    def revolutions(self, outlook: Outlook) -> int:
        """Return for how many revolutions they may fire on one plan, before its errors grow too large."""
        margins = wanted_margins(outlook, math.inf, self.variance(outlook, _MOST_REVOLUTIONS))
        too_blind = outlook.times[(margins - margins[0]).max(axis=1) > _BLIND]
        end = min(too_blind.min(initial=math.inf) - self._period, self._windows.free_until(self._window))
        return int(np.clip((end - self._window) / self._period, 1, _MOST_REVOLUTIONS))

    def variance(self, outlook: Outlook, revolutions: int) -> Array:
        """Return the variance of the loads from the errors of the usual firing, in each of some revolutions."""
        lead = np.linspace(0, (revolutions + 3) * self._period, 4 * revolutions)
        errors = self._execution.deviations(self._window + lead, self._controls) * self._largest(_USUAL_ARC)
        of_one = np.maximum.accumulate((outlook.faces**2 @ errors**2).max(axis=2))
        since = outlook.times - self._window - self._period * np.arange(revolutions)[:, None]
        return np.column_stack([np.interp(since, lead, each).sum(axis=0) for each in of_one.T])

    def fixed_variance(self, outlook: Outlook, burns: int) -> Array | float:
        """Return the variance of the loads from the errors that some burns have whatever their size."""
        if not (error := self._execution.spreads.burn_size):
            return 0.0
        effects = self._execution.motion.response(outlook.times, self._controls.times, self._controls.directions)
        return burns * error**2 * ((outlook.faces @ effects) ** 2).max(axis=2)

    def _largest(self, arc: float) -> Array:
        """Return the largest burn of each control that lasts no longer than a share of the revolution."""
        limits = self._windows.limits
        duration = min(arc * self._period, 3600 * (limits.max_firing_hours_per_day or math.inf))
        return 1 / np.maximum(self._seconds_per_m_s / duration, 1 / (limits.max_burn_m_s or UNLIMITED))
