"""Inclination in closed form: what the Sun does to it, what it does to local time, and the burns that change it."""

import math
from typing import Any

import numpy as np

from propagators.constants import DAY, EARTH_ROTATION_RATE, MEAN_SUN_RATE
from propagators.data.gravity import GravityField
from propagators.sky import OBLIQUITY
from verify.dynamics.kernels.oblateness import flattening_term, secular_rates


def solar_drift(motion: Any, inclination: Any, ascending_local_time: Any) -> Any:
    """Secular rate of a sun-synchronous orbit's inclination, in rad/s. The local time is in s after midnight."""
    from_sun = math.tau * ascending_local_time / DAY - math.pi
    return 0.75 * MEAN_SUN_RATE**2 / motion * np.sin(inclination) * math.cos(OBLIQUITY / 2) ** 4 * np.sin(2 * from_sun)


def local_time_gain(inclination: Any) -> Any:
    """How fast local time gets later, in s/s, for each radian above the sun-synchronous inclination."""
    return -MEAN_SUN_RATE * np.tan(inclination) * DAY / math.tau


def arc_efficiency(duration: Any, motion: Any) -> Any:
    """The share of a normal burn centred on the node that goes into the inclination."""
    return np.sinc(duration * motion / math.tau)


def rise_that_holds_the_track(field: GravityField, a: Any, inclination: Any, tilt: Any) -> Any:
    """The osculating change of height, in m, with which a change of inclination leaves the track's drift alone.

    The track repeats while the nodal period keeps its ratio to the nodal day.
    """

    def revolutions_a_day(a: Any, inclination: Any) -> Any:
        node_rate, _, latitude_rate = secular_rates(field, a, inclination)
        return latitude_rate / (EARTH_ROTATION_RATE - node_rate)

    before = revolutions_a_day(a, inclination)
    mean_rise = (before - revolutions_a_day(a, inclination + tilt)) / (revolutions_a_day(a + 1, inclination) - before)
    # At equal energy the mean height depends on the inclination, through J2.
    return mean_rise + 1.5 * flattening_term(field, a) * a * np.sin(2 * inclination) * tilt
