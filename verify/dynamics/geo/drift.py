"""A forecast of the longitude takes further burns by the linear equations of motion about the slot."""

import cmath
import math
from typing import Any, NamedTuple

from propagators.arrays import Array
from propagators.constants import EARTH_ROTATION_RATE
from verify.dynamics.kernels.daily_means import STEP, Vectors, value_at
from verify.dynamics.kernels.impulse_response import GEO_SPEED, add_impulse


def eccentricity_change(radial: float, transverse: float, right_ascension: float) -> complex:
    """Return what an impulse in m/s does to the eccentricity vector (Pocha and Edwards, section 2.3.3)."""
    return complex(2 * transverse, -radial) * cmath.rect(1 / GEO_SPEED, right_ascension)


class Drift(NamedTuple):
    """A drift has histories in rad, east of the slot, with samples `STEP` apart."""

    first: float  # the time of the first sample
    times: Array
    right_ascension: float  # of the slot at the first sample
    east: Array
    mean: Array  # without the daily swing
    eccentricity: Vectors

    def rows(self, after: float, until: float = math.inf) -> slice:
        """Return the samples later than one time, up to another."""
        start, stop = (after - self.first) / STEP + 1, (until - self.first) / STEP + 1
        return slice(int(max(start, 0)), int(min(max(stop, 0), len(self.times))))

    def mean_at(self, time: float) -> float:
        """Return the mean longitude."""
        return value_at(self.mean, (time - self.first) / STEP)

    def rate_at(self, time: float) -> float:
        """Return the rate of the mean longitude, in rad/s."""
        return (self.mean_at(time + STEP) - self.mean_at(time - STEP)) / (2 * STEP)

    def eccentricity_at(self, time: float) -> complex:
        """Return the eccentricity vector."""
        return value_at(self.eccentricity, (time - self.first) / STEP)

    def right_ascension_at(self, time: Any) -> Any:
        """Return where the slot points."""
        return self.right_ascension + EARTH_ROTATION_RATE * (time - self.first)

    def after(self, time: float, transverse: float, radial: float = 0.0) -> "Drift":
        """Return the drift with one more impulse, in m/s."""
        east, mean, eccentricity = self.east.copy(), self.mean.copy(), self.eccentricity.copy()
        add_impulse(self.times, east, mean, time, transverse, radial)
        eccentricity[self.rows(time)] += eccentricity_change(radial, transverse, self.right_ascension_at(time))
        return Drift(self.first, self.times, self.right_ascension, east, mean, eccentricity)
