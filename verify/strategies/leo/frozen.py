"""Along-track burns that change the height and steer the eccentricity vector. Floats or arrays, in SI.

Eccentricity vectors are complex: e cos ω + i e sin ω.
"""

import math
from typing import Any, NamedTuple

import numpy as np


class Push(NamedTuple):
    """An along-track delta-v at an argument of latitude."""

    argument_of_latitude: Any
    delta_v: Any


def delta_v_for_rise(a: Any, speed: Any, rise: Any, e_cos_anomaly: Any = 0.0) -> Any:
    """Thaichote eq. 2, with 1 + e cos ν for the printed 1 − e cos ν: a burn at perigee is the cheapest."""
    return rise * speed / (2 * a * (1 + e_cos_anomaly))


def two_burns(a: Any, speed: Any, rise: Any, delta_e: Any) -> tuple[Push, Push]:
    """Both changes by burns half an orbit apart: Kuga, Lopes and Rao (1995), eqs. 46 to 48 with Δu = π.

    That costs the least in both of the paper's cases: eq. 51, where the eccentricity comes free, and eq. 53, where the
    burns must oppose each other.
    """
    toward, size = np.angle(delta_e) % math.tau, np.abs(delta_e)
    return Push(toward, speed / 4 * (rise / a + size)), Push(
        (toward + math.pi) % math.tau, speed / 4 * (rise / a - size)
    )


def single_burn(a: Any, speed: Any, rise: Any, delta_e: Any) -> Push:
    """The whole rise in one burn, placed where it moves the vector along `delta_e`."""
    return Push(np.angle(delta_e * np.sign(rise)) % math.tau, delta_v_for_rise(a, speed, rise))


def split_burn(a: Any, speed: Any, rise: Any) -> tuple[Push, Push]:
    """Two equal halves on opposite sides of the orbit, which leave the vector where it is."""
    return two_burns(a, speed, rise, 0j)
