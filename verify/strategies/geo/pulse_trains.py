"""A train of equal thruster pulses is summed in closed form (section 2.3.3)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array
from propagators.constants import EARTH_ROTATION_RATE
from verify.dynamics.geo.drift import eccentricity_change
from verify.dynamics.kernels.daily_means import Vectors

# One impulse overstates what a train of this arc does to e and i by 0.8 %; two or more are far closer.
_ARC_PER_IMPULSE = math.radians(25)


def train_sums(count: ArrayLike, step: float) -> Vectors:
    """Return K1 + i K2 of Table 2, for pulses `step` rad apart."""
    pulses = np.asarray(count)
    return np.sin(pulses * step / 2) / math.sin(step / 2) * np.exp(0.5j * (pulses - 1) * step)


def train_effect(radial: float, transverse: float, count: ArrayLike, spacing: float) -> Vectors:
    """Return A − iB of Table 3, the change of the eccentricity vector by a train from right ascension zero."""
    return eccentricity_change(radial, transverse, 0.0) * train_sums(count, EARTH_ROTATION_RATE * spacing)


def equivalent_offsets(count: int, spacing: float) -> Array:
    """Return the times from a train's middle of a few equal impulses with the centroid and variance of its pulses."""
    impulses = min(math.ceil(count * spacing * EARTH_ROTATION_RATE / _ARC_PER_IMPULSE), count)
    stretch = math.sqrt((count**2 - 1) / (impulses**2 - 1)) if impulses > 1 else 0.0
    return single_offsets(impulses, spacing * stretch)


def single_offsets(count: int, spacing: float) -> Array:
    """Return the time of each pulse from the middle of its train."""
    return (np.arange(count) - (count - 1) / 2) * spacing
