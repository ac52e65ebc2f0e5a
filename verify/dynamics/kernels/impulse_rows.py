"""Burns and impulses are rows with the impulse columns of `columns`, in both models."""

import math

import numpy as np

from propagators.arrays import Array
from verify.dynamics.kernels.columns import AXES, DELTA_V, FIRED, STEERED, VELOCITY_AXES
from verify.dynamics.kernels.decorators import compilable, compiled


@compilable
def size_of(row: Array) -> float:
    """Return the size of the delta-v."""
    return math.sqrt(row[DELTA_V] ** 2 + row[DELTA_V + 1] ** 2 + row[DELTA_V + 2] ** 2)


@compilable
def half_duration(seconds_per_m_s: float, delta_v: float) -> float:
    """Return how long before and after its epoch a burn needs the thrusters, with some room, in s."""
    return 0.5 + 0.52 * abs(delta_v) * seconds_per_m_s


@compilable
def aimed(impulse: Array, climb: float, speed: float) -> tuple[float, float, float]:
    """Return in RTN an impulse that is on the orbit's own axes, given the radial and the along-track speed."""
    radial, along, normal = impulse[DELTA_V], impulse[DELTA_V + 1], impulse[DELTA_V + 2]
    # Aiming at the mid-burn velocity keeps a steered normal burn from adding energy.
    half = impulse[STEERED] / 2
    sideways = complex(speed + half * along, half * normal)
    if impulse[AXES] == VELOCITY_AXES:
        heading = complex(abs(sideways), -climb - half * radial)
        level = complex(radial, along) * heading * (1 / abs(heading))
        radial, along = level.real, level.imag
    level = complex(along, normal) * sideways * (1 / abs(sideways))
    return radial, level.real, level.imag


@compiled
def clearing_delays(burns: Array, fixed: int, seconds_per_m_s: float) -> Array:
    """Return for each row after the first `fixed` ones the delay that takes it clear of all rows before it."""
    times, halves = burns[:, FIRED].copy(), np.empty(len(burns))
    for row in range(len(burns)):
        halves[row], other = half_duration(seconds_per_m_s, size_of(burns[row])), 0
        while row >= fixed and other < row:
            if abs(times[other] - times[row]) < halves[other] + halves[row]:
                times[row], other = math.floor(times[other] + halves[other] + halves[row]) + 1.0, 0
            else:
                other += 1
    return times[fixed:] - burns[fixed:, FIRED]
