"""Osculating states at the nodes become mean elements, without J2's short-period terms."""

import math

import numpy as np

from propagators.arrays import Array
from verify.dynamics.kernels.columns import AXIS, E_COS, E_SIN, INCLINATION, NODE
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.oblateness import Oblate, flattening_term, phasor, short_period, true_anomaly


@compilable
def _on_true_equator(x: float, y: float, z: float, pole: Array) -> tuple[float, float, float]:
    """Turn a GCRF vector by the pole's X, Y and s: IERS Conventions (2010), eq. 5.10."""
    aside, upright = pole[0] * x + pole[1] * y, math.sqrt(1 - pole[0] ** 2 - pole[1] ** 2)
    lean = z + aside / (1 + upright)
    x, y = x - pole[0] * lean, y - pole[1] * lean
    return x - pole[2] * y, y + pole[2] * x, aside + upright * z


@compiled
def fill_mean_elements(field: Oblate, states: Array, table: Array) -> None:
    """Fill `table` with mean elements. A row of `states` has position and velocity in GCRF, and the pole."""
    for row in range(len(table)):
        x, y, z = _on_true_equator(states[row, 0], states[row, 1], states[row, 2], states[row, 6:])
        vx, vy, vz = _on_true_equator(states[row, 3], states[row, 4], states[row, 5], states[row, 6:])
        radius, hx, hy, hz = math.sqrt(x * x + y * y + z * z), y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        momentum = math.sqrt(hx * hx + hy * hy + hz * hz)
        a = 1 / (2 / radius - (vx * vx + vy * vy + vz * vz) / field.mu)
        inclination = math.atan2(math.sqrt(hx * hx + hy * hy), hz)
        e_cos = momentum**2 / (field.mu * radius) - 1
        e_sin = momentum * (x * vx + y * vy + z * vz) / (field.mu * radius)
        e, anomaly = math.sqrt(e_cos**2 + e_sin**2), math.atan2(e_sin, e_cos)
        perigee = math.atan2(z * momentum, y * hx - x * hy) - anomaly
        eta = math.sqrt(1 - e**2)
        mean_anomaly = math.atan2(eta * e_sin, e**2 + e_cos) - eta * e_sin / (1 + e_cos)

        gamma = -flattening_term(field, a) / 2
        mean = short_period(gamma, a, e, inclination, perigee, mean_anomaly, anomaly)
        gamma, anomaly = flattening_term(field, mean[0]) / 2, true_anomaly(mean[1], mean[5])
        back = short_period(gamma, mean[0], mean[1], mean[2], mean[4], mean[5], anomaly)
        # Taking out what the way back would add makes this the inverse of `cartesian`.
        vector = mean[1] * phasor(mean[4]) + e * phasor(perigee) - back[1] * phasor(back[4])
        table[row, AXIS], table[row, INCLINATION] = mean[0] + a - back[0], mean[2] + inclination - back[2]
        table[row, E_COS], table[row, E_SIN], table[row, NODE] = vector.real, vector.imag, math.atan2(y, x)
        if row:
            table[row, NODE] += math.tau * np.rint((table[row - 1, NODE] - table[row, NODE]) / math.tau)
