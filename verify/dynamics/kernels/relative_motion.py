"""A navigation error is put into a state, and into the past nodes that go with it.

An error is six lengths: of the semi-major axis, along the track, and the eccentricity and inclination vectors times
the radius, on axes through the spacecraft. It moves by the equations of Clohessy and Wiltshire.
"""

import math

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_MU
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.gauss_equations import Triple


@compilable
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compilable
def _local(r: Array, v: Array) -> tuple[float, float, float, Triple, Triple, Triple]:
    """Return the radius, the radial and the level speed, and the radial, along-track and normal axes."""
    radius = math.sqrt(r[0] ** 2 + r[1] ** 2 + r[2] ** 2)
    x, y, z = r[0] / radius, r[1] / radius, r[2] / radius
    climb = x * v[0] + y * v[1] + z * v[2]
    tx, ty, tz = v[0] - climb * x, v[1] - climb * y, v[2] - climb * z
    speed = math.sqrt(tx**2 + ty**2 + tz**2)
    tx, ty, tz = tx / speed, ty / speed, tz / speed
    return radius, climb, speed, (x, y, z), (tx, ty, tz), (y * tz - z * ty, z * tx - x * tz, x * ty - y * tx)


@compiled
def move_state(position: Array, velocity: Array, error: Array) -> None:
    """Add the error in place. The state is turned, not shifted, so that kilometres along the track add no energy."""
    height, ahead, perigee_here, perigee_ahead, aside, tilt = error
    radius, climb, speed, up, along, normal = _local(position, velocity)
    forward, sideways, rolled = (ahead - 2 * perigee_ahead) / radius, aside / radius, tilt / radius
    a = 1 / (2 / radius - (climb**2 + speed**2) / EARTH_MU) + height
    radius, climb = radius + height - perigee_here, climb - speed / radius * perigee_ahead
    speed = math.sqrt(max(EARTH_MU * (2 / radius - 1 / a) - climb**2, 0.0))
    backward = forward + sideways * rolled
    up_length, along_length = math.sqrt(1 + forward**2 + sideways**2), math.sqrt(1 + backward**2 + rolled**2)
    for axis in range(3):
        new_up = (up[axis] + forward * along[axis] + sideways * normal[axis]) / up_length
        new_along = (along[axis] - backward * up[axis] + rolled * normal[axis]) / along_length
        position[axis], velocity[axis] = radius * new_up, climb * new_up + speed * new_along


@compiled
def move_nodes(times: Array, position: Array, velocity: Array, now: Array, error: Array) -> None:
    """Move nodes in place to where and when the wrong orbit had them. `now` is time, position and velocity."""
    height, ahead, perigee_here, perigee_ahead, aside, tilt = error
    radius, climb, speed, here, onward, _ = _local(now[1:4], now[4:7])
    rate = math.sqrt(EARTH_MU * (2 / radius - (climb**2 + speed**2) / EARTH_MU) ** 3)
    # Every node lies at one angle from the spacecraft.
    latest = _local(position[-1], velocity[-1])[3]
    cos, sin = _dot(here, latest), _dot(onward, latest)
    perigee_at_node = perigee_here * cos + perigee_ahead * sin
    perigee_past_node = perigee_ahead * cos - perigee_here * sin
    for row in range(len(times)):
        radius, climb, speed, up, along, normal = _local(position[row], velocity[row])
        swing = -(aside * cos + tilt * sin) / radius / math.sqrt(normal[0] ** 2 + normal[1] ** 2)
        forward = (ahead - 2 * perigee_past_node - 1.5 * height * rate * (times[row] - now[0])) / radius
        times[row] -= (forward - swing * normal[2]) / rate
        climb, rolled = climb - rate * perigee_past_node, speed * (tilt * cos - aside * sin) / radius
        speed, radius = speed * (1 + (perigee_at_node - height / 2) / radius), radius + height - perigee_at_node
        for axis in range(3):
            position[row, axis] = radius * up[axis]
            velocity[row, axis] = climb * up[axis] + speed * along[axis] + rolled * normal[axis]
        for vectors in (position, velocity):
            x, y = vectors[row, 0], vectors[row, 1]
            vectors[row, 0] = x * np.cos(swing) - y * np.sin(swing)
            vectors[row, 1] = x * np.sin(swing) + y * np.cos(swing)
