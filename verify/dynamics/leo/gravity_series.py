"""The gravity field beyond J2 is averaged over a revolution, as a Fourier series in the longitude of the node.

Order m of the field gives term m of the series, as docs/explanation/models.md derives. Summing it node by node yields
the daily scatter of the track and the resonances alike. The constant term holds the odd zonals' push on the
eccentricity.
"""

import math
from functools import cached_property, lru_cache

import numpy as np

from propagators.arrays import Array, dot, stack
from propagators.constants import EARTH_ROTATION_RATE
from propagators.data.gravity import GravityField
from propagators.elements import orbit_axes
from verify.dynamics.accelerations import harmonics
from verify.dynamics.kernels.columns import EX, EY, MEAN_A, MEAN_I, PHASE, RAAN, A, I
from verify.dynamics.kernels.oblateness import mean_radius, phasor, secular_rates
from verify.dynamics.kernels.revolution import gauss, sum_pairs

_HIGHEST_DEGREE = 50
_SLOWEST_SCATTER = 120  # revolutions, about eight days


class GravitySeries:
    """`changes` has a row for each order, and the changes of a revolution as its columns."""

    def __init__(self, field: GravityField, a: float, inclination: float) -> None:
        self._field, self._a, self._inclination = field, a, inclination
        self.changes = _changes(field, round(a, -3), round(inclination, 3))
        self.eccentricity_push = complex(self.changes[0, EX].real, self.changes[0, EY].real)

    def scatter(self, longitude: Array) -> tuple[Array, Array]:
        """Return how far the field puts nodes from their smooth course, in rad of longitude and of right ascension."""
        sums = np.empty((2, len(longitude)))
        sum_pairs(self._scatter_series, longitude, sums)
        return sums[0], sums[1]

    @cached_property
    def largest_scatter(self) -> tuple[float, float]:
        """Return the largest scatter at any longitude."""
        longitude, raan = np.abs(self.scatter(np.linspace(0, math.tau, 360))).max(axis=1)
        return float(longitude), float(raan)

    def element_scatter(self, longitude: Array) -> Array:
        """Return how far the field puts a, i, e cos ω and e sin ω (rows) from their smooth course at each node."""
        series, sums = (
            np.ascontiguousarray(self.changes.T[[A, I, EX, EY]] * self._summed),
            np.empty((4, len(longitude))),
        )
        sum_pairs(series[:2], longitude, sums[:2])
        sum_pairs(series[2:], longitude, sums[2:])
        return sums

    @cached_property
    def _summed(self) -> Array:
        """Return the factors from each order's changes to their sum. A resonance too slow for scatter is left out."""
        node_rate, _, motion = secular_rates(self._field, self._a, self._inclination)
        turn = phasor((node_rate - EARTH_ROTATION_RATE) * (math.tau / motion) * np.arange(len(self.changes))) - 1
        return np.divide(1, turn, out=np.zeros_like(turn), where=np.abs(turn) > math.tau / _SLOWEST_SCATTER)

    @cached_property
    def _scatter_series(self) -> Array:
        node_rate, _, motion = secular_rates(self._field, self._a, self._inclination)
        series, period, summed = self.changes.T, math.tau / motion, self._summed
        height = (series[A] * summed + series[MEAN_A]) / self._a
        tilt = series[I] * summed + series[MEAN_I]
        delay = 1.5 * period * height + (2 * series[EY] - series[PHASE]) / motion
        raan = series[RAAN] + node_rate * (delay - period * (3.5 * height + math.tan(self._inclination) * tilt))
        return np.array([(raan - EARTH_ROTATION_RATE * delay) * summed, raan * summed])


_series = lru_cache(maxsize=1024)(GravitySeries)


def gravity_series(field: GravityField, a: float, inclination: float) -> GravitySeries:
    """Return the series of the orbit rounded, so that the many models of a run or a campaign share it."""
    return _series(field, round(a, -2), round(inclination, 4))


@lru_cache(maxsize=128)
def _changes(field: GravityField, a: float, inclination: float) -> Array:
    degree = min(field.degree, _HIGHEST_DEGREE)
    roots, weights = np.polynomial.legendre.leggauss(2 * degree + 22)
    u = math.pi * (roots + 1)
    node_rate, _, latitude_rate = secular_rates(field, a, inclination)
    count = 2 * min(field.order, degree) + 2
    node = math.tau * np.arange(count)[:, None] / count - (EARTH_ROTATION_RATE - node_rate) / latitude_rate * u
    axes = orbit_axes(inclination, node, u)
    position = axes[0] * mean_radius(field, a, math.sin(inclination), 0j, phasor(u))[:, None]
    push = harmonics(field, position, degree, with_j2=False) * (math.pi * weights / latitude_rate)[:, None]
    changes = stack(*gauss(field.mu, a, inclination, u, *(dot(axis, push) for axis in axes))).sum(axis=1)
    series = np.fft.rfft(changes, axis=0)[:-1] * 2 / count
    series[0] /= 2
    return np.ascontiguousarray(series)
