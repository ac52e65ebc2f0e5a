"""The Sun and the Moon move the orbit's pole (Pocha and Edwards, section 4), as docs/explanation/models.md derives.

The pole is X + iY = i (sin Ω − i cos Ω), in rad: the orbit normal seen from the north.
"""

import cmath
import math
from collections.abc import Iterator, Sequence

import erfa
import numpy as np
from numpy.typing import ArrayLike

from propagators import Forces
from propagators.arrays import Array, norm, rotate, running_total, unit
from propagators.constants import (
    ASTRONOMICAL_UNIT,
    DAY,
    EARTH_ROTATION_RATE,
    GEO_RADIUS,
    MEAN_SUN_RATE,
    MOON_MU,
    SUN_MU,
)
from propagators.elements import orbit_axes
from propagators.sky import OBLIQUITY, nominal_equator, terrestrial_days
from verify.dynamics.accelerations import third_bodies
from verify.dynamics.kernels.daily_means import Vectors, value_at
from verify.dynamics.kernels.impulse_response import GEO_SPEED

_MOON_INCLINATION, _MOON_DISTANCE, _MOON_RATE = math.radians(5.145), 384.4e6, math.tau / (27.3217 * DAY)
_STEP = DAY / 4


def pole_change(normal_delta_v: float, right_ascension: float) -> complex:
    """Return what a northward delta-v in m/s does to the pole. At 270 deg it moves the pole toward −X."""
    return -1j * cmath.rect(normal_delta_v / GEO_SPEED, right_ascension)


def _torque(one: Array, other: Array) -> Vectors:
    """Return the way that a body turns the pole over a day, if both vectors point toward it."""
    return -1j * one[..., 2] * (other[..., 0] + 1j * other[..., 1])


def _mean_orbits(forces: Forces, times: ArrayLike) -> Iterator[tuple[float, float, Array, Array]]:
    """Yield for each body on a circle: strength and mean motion in rad/s, its direction, and that 90 deg further on."""
    centuries = terrestrial_days(times) / 36525
    node, from_node = erfa.faom03(centuries), erfa.faf03(centuries)
    sun_longitude = node + from_node - erfa.fad03(centuries)
    to_equator = erfa.rx(-OBLIQUITY, np.eye(3))
    for acts, tide, rate, angles in (
        (forces.sun, SUN_MU / ASTRONOMICAL_UNIT**3, MEAN_SUN_RATE, (0 * node, 0 * node, sun_longitude)),
        (forces.moon, MOON_MU / _MOON_DISTANCE**3, _MOON_RATE, (0 * node + _MOON_INCLINATION, node, from_node)),
    ):
        toward, ahead, _ = orbit_axes(*angles)
        yield acts * 1.5 * tide / EARTH_ROTATION_RATE, rate, rotate(to_equator, toward), rotate(to_equator, ahead)


def secular_rate(forces: Forces, times: ArrayLike) -> Vectors:
    """Return the pole's rate in rad/s, averaged over each body's orbit. It follows the Moon's 18.6-year node."""
    parts = [k * (_torque(b, b) + _torque(c, c)) / 2 for k, _, b, c in _mean_orbits(forces, times)]
    return np.sum(parts, axis=0)


def periodic_offset(forces: Forces, times: ArrayLike) -> Vectors:
    """Return the pole's half-yearly and half-monthly circles about its secular path."""
    parts = [-k * (_torque(b, c) + _torque(c, b)) / (4 * rate) for k, rate, b, c in _mean_orbits(forces, times)]
    return np.sum(parts, axis=0)


class PolePath:
    """A path says how far an uncontrolled pole near the origin has moved since `first`."""

    def __init__(
        self, forces: Forces, first: float, last: float, published: bool, impulses: Sequence[tuple[float, complex]] = ()
    ) -> None:
        """Integrate the path with `impulses`, which are times in order, each with a change of the pole."""
        self.first, self.times = first, np.arange(first, last + _STEP, _STEP)
        times = self.times
        secular, periodic = secular_rate(forces, times), periodic_offset(forces, times)
        if published:
            rates, offsets = secular, periodic
        else:
            # The true Sun and Moon, and the equator's own precession and nutation.
            equator, rates = nominal_equator(times), np.zeros(len(times), complex)
            for mu, position in third_bodies(forces, times):
                toward = rotate(equator, unit(position))
                # The tide's fourth-degree term: the Moon is near enough for it to add 1 % to the budget.
                nearness = 1 + (GEO_RADIUS / norm(position)) ** 2 * (15 - 35 * toward[:, 2] ** 2) / 8
                rates += 1.5 * mu / (EARTH_ROTATION_RATE * norm(position) ** 3) * nearness * _torque(toward, toward)
            offsets = -(equator[:, 2, 0] + 1j * equator[:, 2, 1])
        steps = (rates[:-1] + rates[1:]) / 2 * _STEP
        self.moved = running_total(steps.real) + 1j * running_total(steps.imag) + offsets - offsets[0]
        changed = np.cumsum([0j, *(change for _, change in impulses)])
        self.moved += changed[np.searchsorted([time for time, _ in impulses], times)]
        self._secular, self._periodic = secular, periodic

    def at(self, time: float) -> complex:
        """Return how far the pole has moved."""
        return value_at(self.moved, (time - self.first) / _STEP)

    def secular_rate(self, time: float) -> complex:
        """Return the secular rate, in rad/s."""
        return value_at(self._secular, (time - self.first) / _STEP)

    def periodic_offset(self, time: float) -> complex:
        """Return the offset from the secular path."""
        return value_at(self._periodic, (time - self.first) / _STEP)

    def rows(self, first: float, last: float) -> slice:
        """Return the samples from one time to just beyond another."""
        return slice(math.ceil((first - self.first) / _STEP), math.ceil((last - self.first) / _STEP) + 1)


def equal_inclination_start(periodic: complex, motion: complex) -> complex:
    """Return the start from which a cycle's `motion` ends at the same inclination, with no secular offset in Y."""
    y_start, y_end = periodic.imag, periodic.imag + motion.imag
    along = max(motion.real, 1e-12)
    # In a very short cycle the pole may hardly move along X, and the exact answer would lie far outside the box.
    shift = min(max((y_start**2 - y_end**2) / (2 * along), -along), along)
    return complex(shift - motion.real / 2, y_start)
