"""Radiation pressure drives the eccentricity round a circle, and the perigee is kept sunward (sections 2.2 and 3.2)."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from propagators import Spacecraft
from propagators.constants import MEAN_SUN_RATE, SOLAR_PRESSURE
from verify.dynamics.kernels.daily_means import Vectors
from verify.dynamics.kernels.impulse_response import GEO_SPEED


def natural_circle(spacecraft: Spacecraft, mass: float) -> float:
    """Return the radius of the circle that radiation pressure makes the eccentricity vector follow in a year."""
    acceleration = SOLAR_PRESSURE * spacecraft.reflectivity_coefficient * spacecraft.srp_area / mass
    return 1.5 * acceleration / (GEO_SPEED * MEAN_SUN_RATE)


def sunward_shift(path: Vectors, middle: complex, sun: float, limit: float, circle: float) -> complex:
    """Return what to add to a cycle's `path` so that its `middle` points at the Sun, as far out as `limit` allows.

    The nearer that is to the natural `circle`, the less is left to correct.
    """
    sunward = cmath.exp(1j * sun)
    about_middle = (path - middle) * sunward.conjugate()
    room = np.sqrt(np.maximum(limit**2 - about_middle.imag**2, 0.0)) - about_middle.real
    return max(room.min(initial=circle), 0.0) * sunward - middle


@dataclass(frozen=True)
class SunPointing:
    """In the steady cycle the perigee starts `angle` behind the Sun and ends as far ahead."""

    start: float  # eccentricity
    angle: float
    correction: float  # length of the change that restores the start

    @classmethod
    def design(cls, circle: float, limit: float, nominal: float, longest: float, rise: float = 0.0) -> "SunPointing":
        """Find the largest start that stays under `limit` to the end of the `longest` cycle.

        `rise` is what the pulses of a north-south burn add to the eccentricity on the way.
        """
        half = MEAN_SUN_RATE * nominal / 2
        path = circle * np.exp(1j * np.array([-half, MEAN_SUN_RATE * longest - half]))
        first = path[0] + sunward_shift(path, circle * math.cos(half), 0.0, limit, circle * math.cos(half))
        start = max(min(abs(first), limit - rise), abs(first.imag))
        angle = math.asin(abs(first.imag) / start) - half if start else 0.0
        return cls(start, angle, abs(cmath.rect(start + rise, angle) - cmath.rect(start, -angle)))

    def burns(self, drift_delta_v: float) -> tuple[float, float]:
        """Return two burns half a day apart, in m/s and positive as the drift needs. The second may be zero."""
        both = max(GEO_SPEED * self.correction / 2, drift_delta_v)
        return (drift_delta_v + both) / 2, (drift_delta_v - both) / 2
