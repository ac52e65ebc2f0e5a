"""What each force does to a near-circular orbit in one revolution: Gauss's equations, summed along the orbit.

Every function returns an array with a row per revolution and the columns of `Change`.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from propagators import Spacecraft
from propagators.arrays import Array, dot, rotate, spin, stack, unit
from propagators.constants import EARTH_RADIUS, EARTH_ROTATION_RATE
from propagators.data.gravity import GravityField
from propagators.elements import orbit_axes
from propagators.environment import Environment
from propagators.sky import celestial_pole, sun_position
from verify.strategies.models.accelerations import harmonics, sunlight, third_bodies, tidal
from verify.strategies.models.density import density
from verify.strategies.models.node_orbits import NodeOrbits
from verify.strategies.models.oblateness import mean_radius, secular_rates

_HIGHEST_DEGREE = 50
_SLOWEST_SCATTER = 120  # revolutions, about eight days


class Change(IntEnum):
    """A and I change by the end of the revolution. MEAN_A and MEAN_I are their changes averaged over it."""

    A = 0
    MEAN_A = 1
    I = 2  # noqa: E741
    MEAN_I = 3
    EX = 4
    EY = 5
    RAAN = 6
    PHASE = 7  # of the mean argument of latitude, apart from what the period does


def gauss(mu: float, a: Any, inclination: Any, argument_of_latitude: Array, delta_v_rtn: Array) -> Array:
    """The changes that small impulses make, to order zero in the eccentricity."""
    radial, along, normal = np.moveaxis(delta_v_rtn, -1, 0) / np.sqrt(mu / a)
    cos_u, sin_u = np.cos(argument_of_latitude), np.sin(argument_of_latitude)
    remaining = 1 - argument_of_latitude / math.tau
    d_a, d_i, d_raan = 2 * a * along, normal * cos_u, normal * sin_u / np.sin(inclination)
    d_ex, d_ey = radial * sin_u + 2 * along * cos_u, 2 * along * sin_u - radial * cos_u
    return stack(
        d_a, d_a * remaining, d_i, d_i * remaining, d_ex, d_ey, d_raan, -2 * radial - np.cos(inclination) * d_raan
    )


def _in_rtn(axes: tuple[Array, Array, Array], vectors: Array) -> Array:
    return stack(*(dot(axis, vectors) for axis in axes))


class GravityChanges:
    """The field beyond J2, as a Fourier series in the longitude of the node.

    Order m of the field gives term m of the series. Summing it node by node yields the daily scatter of the track
    and the resonances alike. The constant term holds the odd zonals' push on the eccentricity.
    """

    def __init__(self, field: GravityField, a: float, inclination: float) -> None:
        degree = min(field.degree, _HIGHEST_DEGREE)
        roots, weights = np.polynomial.legendre.leggauss(2 * degree + 22)
        u = math.pi * (roots + 1)
        node_rate, _, latitude_rate = secular_rates(field, a, inclination)
        count = 2 * min(field.order, degree) + 2
        node = math.tau * np.arange(count)[:, None] / count - (EARTH_ROTATION_RATE - node_rate) / latitude_rate * u
        axes = orbit_axes(inclination, node, u)
        position = axes[0] * mean_radius(field, a, inclination, 0.0, u)[:, None]
        push = _in_rtn(axes, harmonics(field, position, degree, with_j2=False))
        changes = gauss(field.mu, a, inclination, u, push * (math.pi * weights / latitude_rate)[:, None]).sum(axis=1)
        self._series = np.fft.rfft(changes, axis=0)[:-1] * 2 / count
        self._series[0] /= 2
        self._motion, self._node_rate, self._a = float(latitude_rate), float(node_rate), a
        self._tan_i = math.tan(inclination)

    def at(self, longitude: Array) -> Array:
        return _summed(self._series, longitude)

    def scatter(self, longitude: Array, step: float) -> tuple[Array, Array]:
        """How far the field puts nodes from their smooth course, in longitude and in right ascension.

        `step` is the longitude from one node to the next. A resonance too slow to count as scatter is left out.
        """
        turn = np.exp(1j * step * np.arange(len(self._series))) - 1
        quick = np.abs(turn) > math.tau / _SLOWEST_SCATTER
        summed = np.divide(1, turn, out=np.zeros_like(turn), where=quick)  # from changes to what they add up to
        series, period = self._series.T, math.tau / self._motion
        height = (series[Change.A] * summed + series[Change.MEAN_A]) / self._a
        tilt = series[Change.I] * summed + series[Change.MEAN_I]
        delay = 1.5 * period * height + (2 * series[Change.EY] - series[Change.PHASE]) / self._motion
        raan = series[Change.RAAN] + self._node_rate * (delay - period * (3.5 * height + self._tan_i * tilt))
        return _summed((raan - EARTH_ROTATION_RATE * delay) * summed, longitude), _summed(raan * summed, longitude)


def _summed(series: Array, longitude: Array) -> Array:
    return np.real(np.polynomial.polynomial.polyval(np.exp(1j * longitude), series)).T


def slow_changes(environment: Environment, spacecraft: Spacecraft, nodes: NodeOrbits, mass: Array) -> Array:
    """Drag, Sun, Moon, radiation pressure and the motion of the pole, for the revolutions between `nodes`."""
    # These change little from one revolution to the next, so every other one is worked out and the rest lie between.
    count = len(nodes) - 1
    rows = np.append(np.arange(0, count - 1, 2), count - 1)
    orbit, period, mass = nodes[rows][:, None], np.diff(nodes.times)[rows, None], mass[rows, None]
    middle = orbit.times + period / 2
    to_equator = environment.earth.true_equator(middle)
    changes = np.zeros((len(rows), len(Change)))
    for mu, body in third_bodies(environment.forces, middle):
        changes += _third_body(environment.gravity, orbit, period, mu, rotate(to_equator, body))
    if environment.forces.srp:
        sun = rotate(to_equator, sun_position(middle))
        changes += _radiation(environment.gravity, orbit, period, sun, sunlight(spacecraft, mass, sun))
    if environment.forces.drag != "none":
        changes += _drag(environment, spacecraft, orbit, period, mass)
    return _moving_pole(nodes) + np.column_stack([np.interp(np.arange(count), rows, column) for column in changes.T])


def _around(points: int) -> Array:
    return math.tau * (np.arange(points) + 0.5) / points


def drag_changes(environment: Environment, spacecraft: Spacecraft, nodes: NodeOrbits, mass: Array) -> Array:
    """Drag alone, for the revolutions between `nodes`."""
    return _drag(environment, spacecraft, nodes[:-1][:, None], np.diff(nodes.times)[:, None], mass[:, None])


def _drag(environment: Environment, spacecraft: Spacecraft, orbit: NodeOrbits, period: Array, mass: Array) -> Array:
    """In air that turns with the Earth."""
    field = environment.gravity
    a, inclination = orbit.semi_major_axis, orbit.inclination
    u = _around(11 if np.abs(orbit.eccentricity).max() < 0.004 else 33)
    radius = mean_radius(field, a, inclination, orbit.eccentricity, u)
    position = orbit_axes(inclination, orbit.raan, u)[0] * radius[..., None]
    rho = density(environment, orbit.times + period * u / math.tau, position)
    speed, wind = np.sqrt(field.mu * a) / radius, EARTH_ROTATION_RATE * radius
    along, normal = speed - wind * np.cos(inclination), wind * np.sin(inclination) * np.cos(u)
    area_per_mass = spacecraft.drag_coefficient * spacecraft.drag_area / mass
    # The time spent at a point goes as r², and the energy lost there as the speed.
    braking = -0.5 * area_per_mass * rho * np.hypot(along, normal) * period / len(u) * radius / a
    return gauss(field.mu, a, inclination, u, braking[..., None] * stack(0.0, along, normal)).sum(axis=1)


def _third_body(field: GravityField, orbit: NodeOrbits, period: Array, mu: float, body: Array) -> Array:
    u = _around(8)
    axes = orbit_axes(orbit.inclination, orbit.raan, u)
    push = _in_rtn(axes, tidal(mu, body, axes[0] * orbit.semi_major_axis[..., None])) * period[..., None] / len(u)
    changes = gauss(field.mu, orbit.semi_major_axis, orbit.inclination, u, push).sum(axis=1)
    changes[:, [Change.A, Change.MEAN_A]] = 0  # a steady tide does no work over a revolution
    return changes


def _radiation(field: GravityField, orbit: NodeOrbits, period: Array, sun: Array, push: Array) -> Array:
    """Over the arc outside a cylindrical shadow."""
    a, inclination = orbit.semi_major_axis, orbit.inclination
    toward_sun = _in_rtn(orbit_axes(inclination, orbit.raan, 0.0), unit(sun))
    noon, in_plane = (
        np.arctan2(toward_sun[..., 1], toward_sun[..., 0]),
        np.hypot(toward_sun[..., 0], toward_sun[..., 1]),
    )
    half_lit = math.pi - np.arccos(np.minimum(np.sqrt(1 - (EARTH_RADIUS / a) ** 2) / in_plane, 1))
    roots, weights = np.polynomial.legendre.leggauss(8)
    u = noon + half_lit * roots
    delta_v = (
        _in_rtn(orbit_axes(inclination, orbit.raan, u), push) * (half_lit * weights * period / math.tau)[..., None]
    )
    changes = gauss(field.mu, a, inclination, u, delta_v).sum(axis=1)
    # The work done is the force times the step from sunrise to sunset. Both lie on the shadow's edge.
    edges = noon + half_lit * np.array([-1, 1])
    depth = np.sqrt(mean_radius(field, a, inclination, orbit.eccentricity, edges) ** 2 - EARTH_RADIUS**2)
    work = np.sqrt(dot(push, push)) * np.diff(depth) * (half_lit < math.pi)
    changes[:, Change.A] = (2 * a**2 / field.mu * work)[:, 0]
    changes[:, Change.MEAN_A] = changes[:, Change.A] / 2
    return changes


def _moving_pole(nodes: NodeOrbits) -> Array:
    """Precession and nutation tilt the equator under the orbit."""
    d_x, d_y, _ = np.diff(celestial_pole(nodes.times), axis=0).T
    about_node, about_apex, _ = spin(stack(-d_y, d_x, 0.0), -nodes.raan[:-1]).T
    changes = np.zeros((len(nodes) - 1, len(Change)))
    changes[:, Change.I] = -about_node
    changes[:, Change.RAAN] = -about_apex / np.tan(nodes.inclination[:-1])
    changes[:, Change.PHASE] = about_apex / np.sin(nodes.inclination[:-1])
    return changes
