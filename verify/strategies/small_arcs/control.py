"""These equations say what one arc of thrust does, when it is centred on an apsis or a node.

The eccentricity is signed: positive if the arc is centred on the perigee, negative if on the apogee. That turns the
paper's upper and lower signs into one equation. `half_arc` is half the arc's length in mean anomaly; 0 is an impulse.
"""

import math
from typing import Any

import numpy as np


def _sinc(angle: Any) -> Any:
    return np.sinc(angle / math.pi)


def published_arc(motion: Any, e: Any, delta_v: Any, half_arc: Any) -> tuple[Any, Any]:
    """Return the changes of the near and the far apsis, in m, by Liu and Gao's control equations, first order in e."""
    once, twice, stretch = 2 * _sinc(half_arc), 1.5 * e * _sinc(2 * half_arc), np.sqrt((1 + e) / (1 - e))
    near = (2 + 1.5 * e - once - twice) / stretch
    far = (2 - 1.5 * e + once + twice) * stretch
    return delta_v / motion * near, delta_v / motion * far


def gauss_arc(motion: Any, e: Any, delta_v: Any, half_arc: Any) -> tuple[Any, Any]:
    """Return the same changes from Gauss's equations, integrated over the eccentric anomaly, so for any e."""
    anomaly = half_arc = np.maximum(half_arc, 1e-9)
    for _ in range(8):
        anomaly = anomaly - (anomaly - e * np.sin(anomaly) - half_arc) / (1 - e * np.cos(anomaly))
    scale = delta_v * np.sqrt(1 - e**2) / (2 * half_arc * motion)
    d_a = 4 * scale * anomaly
    a_d_e = scale * (4 * np.sin(anomaly) - 3 * e * anomaly - e / 2 * np.sin(2 * anomaly))
    return (1 - e) * d_a - a_d_e, (1 + e) * d_a + a_d_e


def tilt(speed: Any, delta_v: Any, half_arc: Any) -> Any:
    """Return the change of inclination by a normal arc about the ascending node, in rad."""
    return delta_v / speed * _sinc(half_arc)


def yaw_on_inclination(speed: Any, delta_v: Any, yaw: Any) -> Any:
    """Return the largest tilt by a yaw error in a transverse burn, as at a node, in rad. The paper has n² a for n a."""
    return yaw * np.abs(delta_v) / speed


def yaw_on_semi_major_axis(motion: Any, delta_v: Any, yaw: Any) -> Any:
    """Return how far a yaw error changes the semi-major axis in a normal burn. The paper leaves out the duration."""
    return 2 * yaw * np.abs(delta_v) / motion


def hohmann(mu: float, perigee: float, apogee: float, radius: float) -> float:
    """Return the delta-v from an ellipse to a circle by two impulses, the first at the perigee."""

    def speed(here: float, opposite: float) -> float:
        return math.sqrt(2 * mu * opposite / (here * (here + opposite)))

    return abs(speed(perigee, radius) - speed(perigee, apogee)) + abs(speed(radius, radius) - speed(radius, perigee))
