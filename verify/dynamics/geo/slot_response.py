"""A small burn changes the later motion about a slot in proportion to its size, by Hill's equations."""

import numpy as np

from propagators.arrays import Array
from verify.dynamics.kernels.impulse_response import GEO_SPEED

# The changes, in rad: of longitude and latitude, of the eccentricity vector, and of the inclination vector i e^(iΩ).
EAST, NORTH, SHAPE_X, SHAPE_Y, TILT_X, TILT_Y = range(6)
OFFSETS = 6


def to_impulses(angles: Array, fired: Array, delta_v: Array, offsets: int = OFFSETS) -> Array:
    """Return the first `offsets`, indexed [angle, offset, impulse], of impulses in RTN and m/s.

    `angles` and `fired` are the spacecraft's mean right ascension, counted on through the revolutions.
    """
    radial, along, normal = delta_v.T / GEO_SPEED
    here, there = np.exp(1j * angles)[:, None], np.exp(1j * fired)
    shape, tilt, since = (2 * along - 1j * radial) * there, normal * there, angles[:, None] - fired
    changes = np.empty((len(angles), offsets, len(fired)))
    changes[:, EAST] = 2 * (here * shape.conj()).imag - 3 * along * since - 2 * radial
    changes[:, NORTH] = (here * tilt.conj()).imag
    changes[:, SHAPE_X:] = np.array([shape.real, shape.imag, tilt.real, tilt.imag])[: offsets - SHAPE_X]
    changes *= (since > 0)[:, None]
    return changes
