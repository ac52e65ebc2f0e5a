"""The orbit around a manoeuvre is flown under J2 alone, which is enough to aim it and to place the Sun and shadow."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.integrate import solve_ivp

from propagators import State
from propagators.arrays import Array, cross, dot, norm, unit
from propagators.elements import period_of
from propagators.environment import Environment

# From an array of times to positions and velocities in GCRF.
Path: TypeAlias = Callable[[Array], tuple[Array, Array]]


def coast(state: State, environment: Environment, before: float, after: float) -> Path:
    """Return the path without thrust, from `before` seconds before the state to `after` seconds after it."""
    field, origin = environment.gravity, state.epoch.seconds
    pole = environment.earth.true_equator(origin)[2]
    j2 = field.j2

    def rates(_: float, motion: Array) -> Array:
        position = motion[:3]
        radius, height = math.sqrt(position @ position), position @ pole
        bulge = 1.5 * j2 * (field.radius / radius) ** 2
        pull = (1 + bulge * (1 - 5 * (height / radius) ** 2)) * position + 2 * bulge * height * pole
        return np.concatenate([motion[3:], -field.mu / radius**3 * pull])

    start = np.concatenate([state.position, state.velocity])
    past, future = (
        solve_ivp(rates, (0.0, end), start, "DOP853", dense_output=True, rtol=1e-9, atol=1e-6).sol
        for end in (-max(before, 1.0), max(after, 1.0))
    )

    def path(times: Array) -> tuple[Array, Array]:
        offsets, motion = times - origin, np.empty((len(times), 6))
        for rows, solution in ((offsets < 0, past), (offsets >= 0, future)):
            if solution and rows.any():
                motion[rows] = solution(offsets[rows]).T
        return motion[:, :3], motion[:, 3:]

    return path


def spliced(earlier: Path, time: float, later: Path) -> Path:
    """Return a path that follows `earlier` before `time`, and `later` from then on."""

    def path(times: Array) -> tuple[Array, Array]:
        first = times < time
        position, velocity = np.empty((2, len(times), 3))
        for rows, part in ((first, earlier), (~first, later)):
            position[rows], velocity[rows] = part(times[rows])
        return position, velocity

    return path


def turns(path: Path, times: Array, environment: Environment) -> Array:
    """Count the revolutions by each of some close times: from node to node, or near the equator against the stars."""
    position, velocity = path(times)
    normal = unit(cross(position, velocity))
    origin = cross(environment.earth.true_equator(times[0])[2], normal)
    if norm(origin[0]) < math.sin(math.radians(1)):
        origin = position[0]
    return np.unwrap(np.arctan2(dot(cross(origin, position), normal), dot(origin, position))) / math.tau


def revolution(state: State, environment: Environment) -> float:
    """Return the time until the spacecraft is at the same place in its orbit again, in s."""
    span = 1.1 * period_of(state, environment.gravity.mu)
    times = state.epoch.seconds + np.linspace(0, span, 400)
    made = turns(coast(state, environment, 0, span), times, environment)
    return float(np.interp(made[0] + 1, made, times) - times[0])
