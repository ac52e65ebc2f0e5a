"""The papers' own drift model has a constant decay rate and nothing else."""

from collections.abc import Callable, Sequence

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.burns import INERTIAL_FRAMES, axes_on_a_circle
from verify.dynamics.leo.node_fit import HISTORY
from verify.plans.interface import Situation
from verify.strategies.leo.band import Errors
from verify.strategies.leo.cycles import Parabola

Measure = Callable[[Array, Array], Array]  # turns the times and longitudes of all past nodes into errors


def in_rtn(burn: Burn) -> Array:
    """Return a burn in RTN on a circular orbit, or zero for an inertial one: the parabola has no direction in space."""
    return np.array(burn.delta_v) @ axes_on_a_circle(burn.frame) * (burn.frame not in INERTIAL_FRAMES)


class ParabolicDrift:
    """Error and offset are fitted to the last days' nodes. `effect` gives a burn's change of the offset."""

    def __init__(
        self, situation: Situation, measure: Measure, gain: float, decay_rate: float, effect: Callable[[Burn], float]
    ) -> None:
        self._situation, self._effect, nodes = situation, effect, situation.nodes
        longitudes = situation.environment.earth.longitude_latitude(nodes.times, nodes.position)[0]
        measured = Errors(nodes.times, measure(nodes.times, longitudes))
        recent = measured.between(situation.epoch.seconds - HISTORY, np.inf)
        self._decaying, self._steady = Parabola(gain, decay_rate, 0.0), Parabola(gain, 0.0, 0.0)
        self._past = [burn for burn in situation.past_burns if burn.epoch.seconds > recent.times[0]]
        self._origin, self._period = recent.times[-1], float(np.median(np.diff(recent.times)))
        self._line = np.polyfit(recent.times - self._origin, recent.values - self._bends(self._past, recent.times), 1)

    def errors(self, burns: Sequence[Burn], until: float) -> Errors:
        """Return the errors from the last past node to the time `until`, with `burns` on top of the committed ones."""
        times = np.arange(self._origin, until + self._period, self._period)
        every_burn = [*self._past, *self._situation.committed_burns, *burns]
        return Errors(times, np.polyval(self._line, times - self._origin) + self._bends(every_burn, times))

    def _bends(self, burns: Sequence[Burn], times: Array) -> Array:
        """Return how far decay and burns take the error from a straight line."""
        westward = self._decaying.westward(0.0, times - self._origin)
        for burn in burns:
            westward = westward + self._steady.westward(self._effect(burn), np.maximum(times - burn.epoch.seconds, 0))
        return -westward
