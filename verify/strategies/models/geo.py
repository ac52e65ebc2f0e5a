"""Drift of a near-geostationary orbit under triaxiality, radiation pressure, Sun and Moon.

This is perturbation theory by quadrature. The forces along a Keplerian orbit give the changes of the equinoctial
elements, and these give a better orbit to take the forces along. A few rounds settle ten days at once.
"""

import math
from collections.abc import Sequence

import numpy as np

from propagators import Burn, InputError, State, States
from propagators.arrays import Array, dot, norm, rotate, rotate_back, running_total, spin, stack, unit, wrap
from propagators.constants import DAY, EARTH_RADIUS, GEO_RADIUS
from propagators.elements import Keplerian, is_geosynchronous
from propagators.sky import sun_position
from verify.strategies.models.accelerations import harmonics, sunlight, third_bodies, tidal
from verify.strategies.models.impulses import Impulses
from verify.strategies.seam import Situation

_STEP = 600.0
_BLOCK = 10 * DAY
_HIGHEST_DEGREE = 6  # each degree is 6.6 times weaker than the last at this height
_SETTLED = 10.0  # m


def equinoctial(position: Array, velocity: Array, mu: float) -> Array:
    """Rows of a, the eccentricity vector, tan(i/2) toward the node, and the mean longitude. Sound at e = i = 0."""
    orbit = Keplerian.from_cartesian(position, velocity, mu)
    perigee = orbit.raan + orbit.argument_of_perigee
    apse, tilt = orbit.eccentricity * np.exp(1j * perigee), np.tan(orbit.inclination / 2) * np.exp(1j * orbit.raan)
    return stack(orbit.semi_major_axis, apse.real, apse.imag, tilt.real, tilt.imag, perigee + orbit.mean_anomaly)


def cartesian(elements: Array, mu: float) -> tuple[Array, Array]:
    a, ex, ey, hx, hy, longitude = np.moveaxis(elements, -1, 0)
    perigee, raan, inclination = np.arctan2(ey, ex), np.arctan2(hy, hx), 2 * np.arctan(np.hypot(hx, hy))
    return Keplerian(a, np.hypot(ex, ey), inclination, raan, perigee - raan, longitude - perigee).cartesian(mu)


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
