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
        return self.over_arcs(times, controls, sizes * self.seconds_per_m_s)

    def over_arcs(self, times: Array, controls: Controls, durations: Array) -> Array:
        """Return the response to controls that last for these `durations`, in s."""
        response = self.motion.response(times, controls.times, controls.directions)
        if (lasting := durations > 0).any():
            fired = [controls.times[lasting] + share * durations[lasting] for share in _PIECES]
            pieces = [self.motion.response(times, each, controls.directions[lasting]) for each in fired]
            response[:, :, lasting] = np.mean(pieces, axis=0)
        return response

    def deviations(self, times: Array, controls: Controls, response: Array) -> Array:
        """Return the standard deviations of a `response` to controls, from the errors that grow with their size."""
        variance = (max(self.spreads.burn_share, _LEAST_SHARE) * response) ** 2
        if self.spreads.pointing:
            axes = (np.tile(axis, (len(controls), 1)) for axis in np.eye(3))
            sideways = sum(self.motion.response(times, controls.times, axis) ** 2 for axis in axes) - response**2
            variance += self.spreads.pointing**2 * np.maximum(sideways, 0)
        return np.sqrt(variance)

    def loads(self, outlook: Outlook, burns: Burns) -> Array:
        """Return the loads with these burns, indexed [time, face]."""
        return outlook.loads + self._effects(outlook, as_controls(burns), sizes_of(burns)).sum(axis=2)

    def variance(self, outlook: Outlook, burns: Burns) -> Array:
        """Return the variance of those loads, from the errors of size and of pointing."""
        spreads, controls, sizes = self.spreads, as_controls(burns), sizes_of(burns)
        squared = self._effects(outlook, controls, sizes) ** 2
        variance = squared * (max(spreads.burn_share, _LEAST_SHARE) ** 2 + (spreads.burn_size / sizes) ** 2)
        if spreads.pointing:
            turned = (replace(controls, directions=np.tile(axis, (len(burns), 1))) for axis in np.eye(3))
            sideways = sum(self._effects(outlook, each, sizes) ** 2 for each in turned) - squared
            variance += spreads.pointing**2 * np.maximum(sideways, 0)
        return variance.sum(axis=2)

    def _effects(self, outlook: Outlook, controls: Controls, sizes: Array) -> Array:
        return outlook.faces @ self.response(outlook.times, controls, sizes) * sizes
