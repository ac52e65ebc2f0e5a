"""A small burn changes the later nodes of a near-circular orbit in proportion to its size, by Gauss's equations."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY, EARTH_RADIUS, EARTH_ROTATION_RATE
from verify.dynamics.kernels.oblateness import Oblate, flattening_term, phasor, secular_rates

# The changes at a node, in m: along the equator, of a, and of a times i, e cos ω and e sin ω. Then local time, in s.
EAST, RISE, TILT, SHAPE_X, SHAPE_Y, LATE = range(6)
OFFSETS = 6


@dataclass(frozen=True)
class BurnResponse:
    """The response is that of an orbit with this mean semi-major axis `a`, in m, and `inclination`, in rad."""

    field: Oblate
    a: float
    inclination: float

    @cached_property
    def rates(self) -> Array:
        """Return the rates of the node, the perigee and the argument of latitude, in rad/s."""
        return np.array(secular_rates(self.field, self.a, self.inclination))

    @property
    def period(self) -> float:
        """Return the time from node to node, in s."""
        return math.tau / float(self.rates[2])

    @cached_property
    def rate_changes(self) -> Array:
        """Return how those rates (rows) change with a metre of RISE and of TILT (columns)."""
        a, inclination = self.a + np.array([1.0, 0.0]), self.inclination + np.array([0.0, 1 / self.a])
        return np.array(secular_rates(self.field, a, inclination)) - self.rates[:, None]

    @cached_property
    def drifts(self) -> Array:
        """Return the rates of EAST and LATE (rows) for a metre of RISE and of TILT (columns)."""
        node, _, latitude = self.rate_changes
        return np.array([EARTH_RADIUS * (node + self._turn * latitude), DAY / math.tau * node])

    def to_impulses(self, elapsed: Array, u: Array, along: Array, normal: Array, radial: Array | float = 0.0) -> Array:
        """Return the offsets, indexed [time, offset, impulse], of impulses at the arguments of latitude `u`.

        `elapsed` is indexed [time, impulse], and is negative before an impulse. The components are in m/s.
        """
        first = self.at_once(u, radial, along, normal)
        offsets = np.repeat(first[None], len(elapsed), axis=0)
        shape = (first[SHAPE_X] + 1j * first[SHAPE_Y]) * phasor(self.rates[1] * elapsed)
        east_rate, late_rate = self.drifts @ first[[RISE, TILT]]
        offsets[:, EAST] += east_rate * elapsed + self._east_of_shape * (shape.imag - first[SHAPE_Y])
        offsets[:, SHAPE_X], offsets[:, SHAPE_Y] = shape.real, shape.imag
        offsets[:, LATE] += late_rate * elapsed
        return offsets * (elapsed > 0)[:, None]

    def at_once(self, u: Array, radial: Array | float, along: Array, normal: Array) -> Array:
        """Return the offsets, indexed [offset, impulse], that a node would have right after those impulses."""
        sin_i, cos_i = math.sin(self.inclination), math.cos(self.inclination)
        reach, bulge = math.sqrt(self.a**3 / self.field.mu), flattening_term(self.field, self.a)
        tilt, node = reach * normal * np.cos(u), reach * normal * np.sin(u) / (self.a * sin_i)
        # J2 makes the energy depend on the inclination, which a plane burn changes at constant energy.
        rise = 2 * reach * along - 3 * bulge * sin_i * cos_i * tilt
        shape = reach * (2 * along - 1j * radial) * phasor(u)
        east = EARTH_RADIUS * node * (1 - self._turn * cos_i) + self._east_of_shape * (shape.imag + reach * radial)
        return np.array([east, rise, tilt, shape.real, shape.imag, DAY / math.tau * node])

    def carried_on(self, elapsed: Array) -> Array:
        """Return the matrices that take the offsets at one node to those some time later, or earlier."""
        matrices, turn = np.tile(np.eye(OFFSETS), (len(elapsed), 1, 1)), phasor(self.rates[1] * elapsed)
        matrices[:, [[EAST], [LATE]], [RISE, TILT]] = elapsed[:, None, None] * self.drifts
        matrices[:, SHAPE_X, SHAPE_X], matrices[:, SHAPE_X, SHAPE_Y] = turn.real, -turn.imag
        matrices[:, SHAPE_Y, SHAPE_X], matrices[:, SHAPE_Y, SHAPE_Y] = turn.imag, turn.real
        matrices[:, EAST, SHAPE_X] = self._east_of_shape * turn.imag
        matrices[:, EAST, SHAPE_Y] = self._east_of_shape * (turn.real - 1)
        return matrices

    def to_height(self, rise: Array, summed_rise: Array) -> Array:
        """Return the offsets, indexed [time, offset], of a gradual `rise`. `summed_rise` is its integral, in m s."""
        offsets = np.zeros((len(rise), OFFSETS))
        offsets[:, RISE], offsets[:, [EAST, LATE]] = rise, summed_rise[:, None] * self.drifts[:, 0]
        return offsets

    def to_navigation(self, along_track: float, eccentricity: float, tilt: float) -> Array:
        """Return the standard deviations of the offsets, from those of an orbit solution in m."""
        node, deviations = tilt / (self.a * math.sin(self.inclination)), np.zeros(OFFSETS)
        deviations[EAST] = EARTH_RADIUS * math.hypot(
            node, self._turn * math.hypot(along_track, 2 * eccentricity) / self.a
        )
        deviations[[TILT, SHAPE_X, SHAPE_Y, LATE]] = tilt, eccentricity, eccentricity, DAY / math.tau * node
        return deviations

    @property
    def _east_of_shape(self) -> float:
        """Return how far east a node lies for a metre of SHAPE_Y, which delays it."""
        return -2 * EARTH_RADIUS * self._turn / self.a

    @property
    def _turn(self) -> float:
        """Return how far the Earth turns under the plane for each radian of the orbit."""
        return float((EARTH_ROTATION_RATE - self.rates[0]) / self.rates[2])
