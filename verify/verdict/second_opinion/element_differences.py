"""A difference between two states is held in elements, so that it can be added to the orbit at another time.

The elements are a, the mean longitude, the eccentricity vector and the inclination vector, in m and rad. Outside GEO
their angles count from the node, which turns: so a difference of inclination stays one, months later.
"""

from dataclasses import replace

import numpy as np

from propagators import State
from propagators.arrays import Array, wrap
from propagators.constants import EARTH_MU
from propagators.elements import Keplerian, is_geosynchronous


def element_difference(state: State, other: State) -> Array:
    """Return the elements of `other` less those of `state`."""
    own, origin = _elements(state)
    found = _elements(other, origin)[0] - own
    found[1] = wrap(found[1])
    return found


def with_elements_changed(state: State, by: Array) -> State:
    """Return the state with an `element_difference` added."""
    own, origin = _elements(state)
    a, longitude, ex, ey, ix, iy = own + by
    perigee, node = np.arctan2(ey, ex), np.arctan2(iy, ix)
    orbit = Keplerian(a, np.hypot(ex, ey), np.hypot(ix, iy), node + origin, perigee - node, longitude - perigee)
    position, velocity = orbit.cartesian(EARTH_MU)
    return replace(state, position=position, velocity=velocity)


def _elements(state: State, origin: float | None = None) -> tuple[Array, float]:
    """Return the elements, and the right ascension from which their angles count."""
    orbit = Keplerian.from_cartesian(state.position, state.velocity, EARTH_MU)
    if origin is None:
        origin = 0.0 if is_geosynchronous(state) else orbit.raan
    node = orbit.raan - origin
    perigee = node + orbit.argument_of_perigee
    e, i = orbit.eccentricity * np.exp(1j * perigee), orbit.inclination * np.exp(1j * node)
    return np.array([orbit.semi_major_axis, perigee + orbit.mean_anomaly, e.real, e.imag, i.real, i.imag]), origin
