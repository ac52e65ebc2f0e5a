"""Drift of a near-geostationary orbit under triaxiality, radiation pressure, Sun and Moon.

This is perturbation theory by quadrature. The forces along a Keplerian orbit give the changes of the equinoctial
elements, and these give a better orbit to take the forces along. A few rounds settle ten days at once.
"""

import math
from collections.abc import Sequence

import numpy as np

from propagators import Burn, InputError, State, States
from propagators.arrays import Array, cross, dot, norm, rotate, rotate_back, running_total, spin, stack, unit, wrap
from propagators.constants import DAY, EARTH_RADIUS, GEO_RADIUS
from propagators.elements import eccentricity_vector, is_geosynchronous, semi_major_axis
from propagators.sky import sun_position
from verify.dynamics.accelerations import harmonics, sunlight, third_bodies, tidal
from verify.dynamics.impulses import Impulses
from verify.plan.interface import Situation

_STEP = 600.0
_BLOCK = 10 * DAY
_HIGHEST_DEGREE = 6  # each degree is 6.6 times weaker than the last at this height
_SETTLED = 10.0  # m


def equinoctial(position: Array, velocity: Array, mu: float) -> Array:
    """Rows of a, the eccentricity vector, tan(i/2) toward the node, and the mean longitude. Sound at e = i = 0."""
    normal = unit(cross(position, velocity))
    hx, hy = -normal[..., 1] / (1 + normal[..., 2]), normal[..., 0] / (1 + normal[..., 2])
    origin, ahead = _plane_axes(hx, hy)
    vector = eccentricity_vector(position, velocity, mu)
    ex, ey = dot(vector, origin), dot(vector, ahead)
    x, y, radius = dot(position, origin), dot(position, ahead), norm(position)
    # e times the sine and cosine of the true anomaly give the equation of the centre without a perigee.
    e_sin, e_cos, root = (ex * y - ey * x) / radius, (ex * x + ey * y) / radius, np.sqrt(1 - ex**2 - ey**2)
    centre = 2 * np.arctan2(e_sin, 1 + root + e_cos) + root * e_sin / (1 + e_cos)
    return stack(semi_major_axis(position, velocity, mu), ex, ey, hx, hy, np.arctan2(y, x) - centre)


def _plane_axes(hx: Array, hy: Array) -> tuple[Array, Array]:
    """The x and y axes, tilted about the node into the orbit's plane."""
    scale = 1 / (1 + hx**2 + hy**2)
    mixed, difference = 2 * hx * hy * scale, (hx**2 - hy**2) * scale
    return stack(scale + difference, mixed, -2 * hy * scale), stack(mixed, scale - difference, 2 * hx * scale)


def cartesian(elements: Array, mu: float) -> tuple[Array, Array]:
    a, ex, ey, hx, hy, longitude = np.moveaxis(elements, -1, 0)
    eccentric = longitude
    for _ in range(30):
        cos, sin = np.cos(eccentric), np.sin(eccentric)
        e_sin, e_cos = ex * sin - ey * cos, ex * cos + ey * sin
        step = (eccentric - e_sin - longitude) / (1 - e_cos)
        if np.all(np.abs(step) < 1e-12):
            break
        eccentric = eccentric - step
    beta, speed = 1 / (1 + np.sqrt(1 - ex**2 - ey**2)), np.sqrt(mu / a) / (1 - e_cos)
    x, y = a * (cos - ex + beta * ey * e_sin), a * (sin - ey - beta * ex * e_sin)
    vx, vy = speed * (beta * ey * e_cos - sin), speed * (cos - beta * ex * e_cos)
    origin, ahead = _plane_axes(hx, hy)
    return x[..., None] * origin + y[..., None] * ahead, vx[..., None] * origin + vy[..., None] * ahead


def _change(position: Array, velocity: Array, delta_v: Array, mu: float) -> Array:
    """What an impulse does to the elements: Gauss's equations, without truncation."""
    change = equinoctial(position, velocity + delta_v, mu) - equinoctial(position, velocity, mu)
    change[..., 5] = wrap(change[..., 5])
    return change


class GeoModel:
    """Predicts the states that follow from a situation and any further burns."""

    def __init__(self, situation: Situation, step: float = _STEP) -> None:
        if not is_geosynchronous(situation.state):
            raise InputError("the GEO drift model needs an orbit near the geostationary one, and this one has left it.")
        self._situation, self._environment, self._step = situation, situation.environment, step

    def states(self, burns: Sequence[Burn], until: float) -> States:
        """At every step and on both sides of each impulse, to the time `until` or until it leaves GEO."""
        state = self._situation.state
        impulses = Impulses.of(self._situation, burns, state.epoch.seconds, self._step)
        parts, used = [States.of(state)], 0
        for end in [*np.arange(state.epoch.seconds + _BLOCK, until - 1, _BLOCK), until]:
            rows = slice(used, int(np.searchsorted(impulses.times, end + 1e-6)))
            with np.errstate(all="ignore"):
                block = self._block(state, end, impulses, rows)
            if block is None:
                break
            parts.append(block[1:])
            state, used = block.state(-1), rows.stop
        return States.join(parts)

    def _block(self, first: State, end: float, impulses: Impulses, rows: slice) -> States | None:
        mu, start = self._environment.gravity.mu, first.epoch.seconds
        grid = np.linspace(start, end, max(math.ceil((end - start) / self._step), 1) + 1)
        kicks = np.clip(impulses.times[rows], start, end)
        places = np.clip(np.searchsorted(grid, kicks), 1, len(grid) - 1)
        times = np.insert(grid, np.repeat(places, 2), np.repeat(kicks, 2))
        before_kicks = places + 2 * np.arange(len(kicks))
        steps, mass = np.diff(times), impulses.masses[rows.start + np.searchsorted(before_kicks, np.arange(len(times)))]
        forces = _Forces(self._situation, times, mass)

        initial, changes = equinoctial(first.position, first.velocity, mu), np.zeros((len(steps), 6))
        previous = np.zeros(3)
        for _ in range(30):
            elements = initial + running_total(changes)
            motion = np.sqrt(mu / elements[:, 0] ** 3)
            elements[:, 5] += running_total(steps * (motion[:-1] + motion[1:]) / 2)
            position, velocity = cartesian(elements, mu)
            if not np.all(np.abs(norm(position) / GEO_RADIUS - 1) < 0.2):
                return None
            if norm(position - previous).max() < _SETTLED:
                return States(times, position, velocity, mass)
            push = forces.at(position) * _STEP
            rates = _change(position, velocity - push / 2, push, mu) / _STEP
            previous, changes = position, (rates[:-1] + rates[1:]) / 2 * steps[:, None]
            if kicks.size:
                at_kicks = position[before_kicks], velocity[before_kicks]
                changes[before_kicks] = _change(*at_kicks, impulses.vectors(rows, *at_kicks), mu)
        return None


class _Forces:
    """The perturbing acceleration at fixed times, with all that does not depend on position worked out once."""

    def __init__(self, situation: Situation, times: Array, mass: Array) -> None:
        environment = situation.environment
        self._field = environment.gravity
        self._to_equator, self._angle = environment.earth.true_equator(times), environment.earth.rotation_angle(times)
        self._bodies = list(third_bodies(environment.forces, times))
        self._sun = sun_position(times)
        self._sunlight = sunlight(situation.spacecraft, mass, self._sun) * environment.forces.srp

    def at(self, position: Array) -> Array:
        fixed = spin(rotate(self._to_equator, position), -self._angle)
        total = rotate_back(self._to_equator, spin(harmonics(self._field, fixed, _HIGHEST_DEGREE), self._angle))
        for mu, body in self._bodies:
            total += tidal(mu, body, position)
        sunward = dot(position, unit(self._sun))
        lit = (sunward > 0) | (dot(position, position) - sunward**2 > EARTH_RADIUS**2)
        return total + self._sunlight * lit[:, None]
