"""A real burn lasts a while and comes out wrong. This gives what it does to the loads, and how surely."""

from dataclasses import dataclass, replace

import numpy as np

from propagators.arrays import Array
from verify.plans.error_spreads import ErrorSpreads
from verify.strategies.optimal.motion import Controls, Motion, Outlook

_PIECES = np.array([-3, -1, 1, 3]) / 8  # of a finite burn, as shares of its duration from its centre
_LEAST_SHARE = 0.01  # of a burn's size that is taken as its error, whatever is stated

Burns = dict[float, Array]  # the delta-v in RTN, by the time of its centre


def sizes_of(burns: Burns) -> Array:
    """Return the size of each burn, in m/s."""
    return np.array([np.linalg.norm(delta_v) for delta_v in burns.values()])


def as_controls(burns: Burns) -> Controls:
    """Return a control in the direction of each burn."""
    directions = np.reshape([*burns.values()], (-1, 3)) / sizes_of(burns)[:, None]
    return Controls(np.array([*burns]), directions, np.ones(len(burns)))


@dataclass(frozen=True)
class Execution:
    """Burns last `seconds_per_m_s` for each m/s, and have the errors `spreads`."""

    motion: Motion
    seconds_per_m_s: float
    spreads: ErrorSpreads

    def response(self, times: Array, controls: Controls, sizes: Array) -> Array:
        """Return the response to controls in burns of these sizes. By its middle, a plane burn has moved the node."""
        durations = sizes * self.seconds_per_m_s
        fired = [controls.times + share * durations for share in _PIECES] if durations.any() else [controls.times]
        return np.mean([self.motion.response(times, each, controls.directions) for each in fired], axis=0)

    def element_changes(self, controls: Controls, durations: Array) -> Array:
        """Return what controls that last for these `durations`, in s, do to the elements in the end."""
        fired = (controls.times + share * durations for share in _PIECES)
        return np.mean([self.motion.element_changes(each, controls.directions) for each in fired], axis=0)

    def deviations(self, times: Array, controls: Controls) -> Array:
        """Return the standard deviations of the response to controls, from the errors that grow with their size."""
        fired, places = np.unique(controls.times, return_inverse=True)
        by_axis = np.array([self.motion.response(times, fired, np.tile(axis, (len(fired), 1))) for axis in np.eye(3)])
        squared = np.einsum("atoc,ca->toc", by_axis[..., places], controls.directions) ** 2
        return np.sqrt(self._error_variance(squared, (by_axis**2).sum(axis=0)[..., places]))

    def loads(self, outlook: Outlook, burns: Burns) -> Array:
        """Return the loads with these burns, indexed [time, face]."""
        return outlook.loads + self._effects(outlook, as_controls(burns), sizes_of(burns)).sum(axis=2)

    def variance(self, outlook: Outlook, burns: Burns) -> Array:
        """Return the variance of those loads, from the errors of size and of pointing."""
        spreads, controls, sizes = self.spreads, as_controls(burns), sizes_of(burns)
        squared = self._effects(outlook, controls, sizes) ** 2
        turned = (replace(controls, directions=np.tile(axis, (len(burns), 1))) for axis in np.eye(3))
        on_all_axes = sum(self._effects(outlook, each, sizes) ** 2 for each in turned) if spreads.pointing else 0.0
        return self._error_variance(squared, on_all_axes, spreads.burn_size / sizes).sum(axis=2)

    def _error_variance(self, squared: Array, on_all_axes: Array | float, fixed_share: Array | float = 0.0) -> Array:
        """Return the variance of an effect from its square, and from the sum of its squares for burns along R, T and N.

        `fixed_share` is the error that a burn has whatever its size, as a share of that size.
        """
        of_size = squared * (max(self.spreads.burn_share, _LEAST_SHARE) ** 2 + fixed_share**2)
        return of_size + self.spreads.pointing**2 * np.maximum(on_all_axes - squared, 0)

    def _effects(self, outlook: Outlook, controls: Controls, sizes: Array) -> Array:
        return outlook.faces @ self.response(outlook.times, controls, sizes) * sizes
