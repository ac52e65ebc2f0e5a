"""A small burn changes the later motion about a slot in proportion to its size, by Hill's equations.

It changes six elements once, and the offsets follow from those at any later time. Angles are the spacecraft's mean
right ascension, counted on through the revolutions.
"""

import numpy as np

from propagators.arrays import Array
from verify.dynamics.kernels.impulse_response import GEO_SPEED

# The offsets, in rad: of longitude and latitude, of the eccentricity vector, and of the inclination vector i e^(iΩ).
EAST, NORTH, SHAPE_X, SHAPE_Y, TILT_X, TILT_Y = range(6)
OFFSETS = 6
# The elements are the mean longitude at the angle zero, its drift, and those two vectors, all times the orbit's speed.
MEAN_LONGITUDE, DRIFT = range(2)


def element_changes(angles: Array, delta_v: Array) -> Array:
    """Return the changes of the elements, indexed [element, impulse], by impulses in RTN and m/s."""
    (radial, along, normal), toward = delta_v.T, np.exp(1j * angles)
    shape, tilt = (2 * along - 1j * radial) * toward, normal * toward
    return np.array([3 * along * angles - 2 * radial, -3 * along, shape.real, shape.imag, tilt.real, tilt.imag])


def offsets_of_elements(angles: Array) -> Array:
    """Return the offsets for a unit of each element, indexed [angle, offset, element]."""
    offsets, sine, cosine = np.tile(np.eye(OFFSETS), (len(angles), 1, 1)), np.sin(angles), np.cos(angles)
    offsets[:, EAST, DRIFT], offsets[:, EAST, SHAPE_X], offsets[:, EAST, SHAPE_Y] = angles, 2 * sine, -2 * cosine
    offsets[:, NORTH, DRIFT], offsets[:, NORTH, TILT_X], offsets[:, NORTH, TILT_Y] = 0, sine, -cosine
    return offsets / GEO_SPEED
