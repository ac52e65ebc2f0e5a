"""The orbit as orbit determination gives it: the true one, plus an error that is itself an orbit.

An error is six lengths: of the semi-major axis, along the track, and the eccentricity and inclination vectors times
the radius, on axes through the spacecraft. It moves by the equations of Clohessy and Wiltshire. Past nodes therefore
agree with the wrong orbit, and no fit to them can average the error away.
"""

import math
from pathlib import Path

import numpy as np

from propagators import State, States
from propagators.arrays import Array, cross, dot, norm, spin, unit
from propagators.burns import frame_axes
from propagators.constants import DAY, EARTH_MU, EARTH_RADIUS
from propagators.elements import semi_major_axis
from propagators.errors import located
from propagators.orekit.covariance import read_covariance
from verify.case.execution import ErrorsTable, Knowledge
from verify.formats.text import read_text

_STREAM = 2  # of the seed's random numbers; burns have another
_TRACKED = 10 * DAY  # older nodes are left as they were flown
_J2 = 1.0826e-3


def error_factor(path: Path) -> Array:
    """The matrix that turns six standard normal numbers into an error with the covariance of an OPM."""
    text = read_text(path)
    with located(path):
        position, velocity, covariance = read_covariance(text)
    radial, along, normal = frame_axes("RTN", position, velocity)
    radius, none = float(norm(position)), np.zeros(3)
    rate = float(velocity @ along) / radius
    # From the energy, J2 included: tracking knows that far better than the position.
    bulge = 1.5 * _J2 * (EARTH_RADIUS / radius) ** 2
    pull = EARTH_MU / radius**2 * (radial * (1 + bulge * (1 - 5 * radial[2] ** 2)) + [0, 0, 2 * bulge * radial[2]])
    height = 2 * semi_major_axis(position, velocity, EARTH_MU) ** 2 / EARTH_MU * np.r_[pull, velocity]
    perigee_ahead = -np.r_[along, radial / rate]
    rows = [
        height,
        np.r_[along, none] + 2 * perigee_ahead,
        height - np.r_[radial, none],
        perigee_ahead,
        np.r_[normal, none],
        np.r_[none, normal / rate],
    ]
    variances, directions = np.linalg.eigh(np.array(rows) @ covariance @ np.array(rows).T)
    # The symmetric root is the same on every machine, whichever signs the eigenvectors get.
    return directions * np.sqrt(np.maximum(variances, 0)) @ directions.T


class Tracking:
    """One spacecraft's orbit solutions, one for each day of the run."""

    def __init__(self, errors: ErrorsTable, factor: Array | None, start: State, days: float) -> None:
        assert errors.knowledge
        normal = np.random.default_rng([errors.seed, _STREAM]).standard_normal((int(days) + 2, 6))
        self._errors = _from_spreads(errors.knowledge, normal, start) if factor is None else normal @ factor.T
        self._start = start.epoch

    def solution(self, state: State, nodes: States) -> tuple[State, States]:
        error = self._errors[int((state.epoch - self._start) / DAY)].tolist()
        return _moved(state, error), _moved_nodes(nodes, state, error) if len(nodes) else nodes


def _from_spreads(table: Knowledge, normal: Array, start: State) -> Array:
    a = float(semi_major_axis(start.position, start.velocity, EARTH_MU))
    degree, rate = math.radians(a), math.sqrt(EARTH_MU / a**3)
    errors = np.zeros_like(normal)
    for spread, columns, length in (
        (table.semi_major_axis_m, [0], 1.0),
        (table.drift_deg_day, [0], degree / DAY / (1.5 * rate)),
        (table.along_track_m, [1], 1.0),
        (table.longitude_deg, [1], degree),
        (table.eccentricity, [2, 3], a),
        (table.inclination_deg, [4, 5], degree),
    ):
        if spread:
            errors[:, columns] = length * spread.at(normal[:, columns])
    return errors


def _moved(state: State, error: list[float]) -> State:
    """In plain floats, since a campaign does this a million times."""
    height, ahead, perigee_here, perigee_ahead, aside, tilt = error
    (x, y, z), (vx, vy, vz) = state.position.tolist(), state.velocity.tolist()
    radius = math.hypot(x, y, z)
    x, y, z = x / radius, y / radius, z / radius
    climb = x * vx + y * vy + z * vz
    speed = math.hypot(tx := vx - climb * x, ty := vy - climb * y, tz := vz - climb * z)
    tx, ty, tz, rate = tx / speed, ty / speed, tz / speed, speed / radius
    axes = (x, y, z), (tx, ty, tz), (y * tz - z * ty, z * tx - x * tz, x * ty - y * tx)

    # Turned rather than shifted, so that kilometres along the track add no energy.
    forward, sideways, rolled = (ahead - 2 * perigee_ahead) / radius, aside / radius, tilt / radius
    up, level = (1.0, forward, sideways), (-forward - sideways * rolled, 1.0, rolled)
    a = 1 / (2 / radius - (climb**2 + speed**2) / EARTH_MU) + height
    distance, climb = radius + height - perigee_here, climb - rate * perigee_ahead
    speed = math.sqrt(max(EARTH_MU * (2 / distance - 1 / a) - climb**2, 0.0)) / math.hypot(*level)
    distance, climb = distance / math.hypot(*up), climb / math.hypot(*up)
    local = [distance * u for u in up], [climb * u + speed * v for u, v in zip(up, level, strict=True)]
    position, velocity = np.dot(local, axes)
    return State(state.epoch, position, velocity, state.mass)


def _moved_nodes(nodes: States, now: State, error: list[float]) -> States:
    """Where and when the wrong orbit crossed the equator."""
    height, ahead, perigee_here, perigee_ahead, aside, tilt = error
    time = now.epoch.seconds
    first = min(int(np.searchsorted(nodes.times, time - _TRACKED)), len(nodes) - 1)
    recent = nodes[first:]
    radius, up = norm(recent.position), unit(recent.position)
    pole = unit(cross(recent.position[-1], recent.velocity[-1]))
    rate = math.sqrt(EARTH_MU / semi_major_axis(now.position, now.velocity, EARTH_MU) ** 3)

    # Every node lies at one angle from the spacecraft.
    here = unit(now.position)
    cos, sin = float(here @ up[-1]), float(cross(here, up[-1]) @ pole)
    perigee_at_node, perigee_past_node = (
        perigee_here * cos + perigee_ahead * sin,
        perigee_ahead * cos - perigee_here * sin,
    )
    swing = -(aside * cos + tilt * sin) / radius / math.hypot(pole[0], pole[1])
    forward = (ahead - 2 * perigee_past_node - 1.5 * height * rate * (recent.times - time)) / radius - swing * pole[2]

    sideways = cross(up, recent.velocity)
    level = recent.velocity - up * dot(up, recent.velocity)[:, None]
    faster, rolled = (perigee_at_node - height / 2) / radius, (tilt * cos - aside * sin) / radius
    velocity = recent.velocity + level * faster[:, None] + sideways * rolled[:, None] - up * rate * perigee_past_node
    position = up * (radius + height - perigee_at_node)[:, None]
    moved = States(recent.times - forward / rate, spin(position, swing), spin(velocity, swing), recent.mass)
    return States.join([nodes[:first], moved[: int(np.searchsorted(moved.times, time, side="right"))]])
