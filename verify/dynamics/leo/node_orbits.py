"""Mean elements of a near-circular orbit at its ascending nodes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from propagators import States
from propagators.arrays import Array, rotate_back
from propagators.earth import Earth
from propagators.elements import Keplerian
from propagators.environment import Environment
from verify.dynamics.kernels.columns import AXIS, E_COS, E_SIN, INCLINATION, NODE, NODE_COLUMNS, TIME
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.oblateness import (
    Oblate,
    flattening_term,
    osculating,
    phasor,
    secular_rates,
    short_period,
    true_anomaly,
)
from verify.dynamics.leo.sky_table import pole_at


@dataclass(frozen=True, eq=False)
class NodeOrbits:
    """A row per node, on the true equator of date. Only J2's short-period terms are taken out."""

    times: Array
    semi_major_axis: Array
    eccentricity: Array  # e cos ω + i e sin ω
    inclination: Array
    raan: Array

    @classmethod
    def of(cls, table: Array) -> "NodeOrbits":
        """From the node columns of `tables`."""
        eccentricity = table[:, E_COS : E_SIN + 1].view(complex)[:, 0]
        return cls(table[:, TIME], table[:, AXIS], eccentricity, table[:, INCLINATION], table[:, NODE])

    @classmethod
    def observed(cls, environment: Environment, nodes: States) -> "NodeOrbits":
        return cls.of(observed_table(environment, nodes))

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice | Array) -> "NodeOrbits":
        return NodeOrbits(
            self.times[rows],
            self.semi_major_axis[rows],
            self.eccentricity[rows],
            self.inclination[rows],
            self.raan[rows],
        )

    def longitude(self, earth: Earth) -> Array:
        return self.raan - earth.rotation_angle(self.times)

    def cartesian(self, environment: Environment, times: Array) -> tuple[Array, Array]:
        """Osculating GCRF position and velocity of each row at a time within a revolution of its node."""
        field, e, elapsed = environment.gravity, np.abs(self.eccentricity), times - self.times
        node_rate, perigee_rate, latitude_rate = secular_rates(field, self.semi_major_axis, self.inclination, e)
        perigee = np.angle(self.eccentricity) + perigee_rate * elapsed
        anomaly = mean_phase(self.eccentricity) + latitude_rate * elapsed - perigee
        mean = Keplerian(self.semi_major_axis, e, self.inclination, self.raan + node_rate * elapsed, perigee, anomaly)
        position, velocity = osculating(field, mean).cartesian(field.mu)
        to_equator = environment.earth.true_equator(times)
        return rotate_back(to_equator, position), rotate_back(to_equator, velocity)


@compilable
def mean_phase(eccentricity: Any) -> Any:
    """The mean argument of latitude at which the true one is zero, in rad."""
    return eccentricity.imag * (2 - 1.5 * eccentricity.real)


def observed_table(environment: Environment, nodes: States) -> Array:
    table = np.zeros((len(nodes), NODE_COLUMNS))
    table[:, TIME] = nodes.times
    states = np.concatenate([nodes.position, nodes.velocity, pole_at(nodes.times)], axis=1)
    _observe(Oblate.of(environment.gravity), np.ascontiguousarray(states), table)
    return table


@compilable
def _on_true_equator(x: float, y: float, z: float, pole: Array) -> tuple[float, float, float]:
    """From GCRF, by the pole's X, Y and s: IERS Conventions (2010), eq. 5.10."""
    aside, upright = pole[0] * x + pole[1] * y, math.sqrt(1 - pole[0] ** 2 - pole[1] ** 2)
    lean = z + aside / (1 + upright)
    x, y = x - pole[0] * lean, y - pole[1] * lean
    return x - pole[2] * y, y + pole[2] * x, aside + upright * z


@compiled
def _observe(field: Oblate, states: Array, table: Array) -> None:
    """A row of `states` has position and velocity in GCRF, and the pole."""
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
