"""Mean elements of a near-circular orbit at its ascending nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from propagators import States
from propagators.arrays import Array, rotate, rotate_back
from propagators.earth import Earth
from propagators.elements import Keplerian
from propagators.environment import Environment
from verify.strategies.models.oblateness import mean_of, osculating, secular_rates


@dataclass(frozen=True, eq=False)
class NodeOrbits:
    """A row per node, on the true equator of date. Only J2's short-period terms are taken out."""

    times: Array
    semi_major_axis: Array
    eccentricity: Array  # e cos ω + i e sin ω
    inclination: Array
    raan: Array

    @classmethod
    def observed(cls, environment: Environment, nodes: States) -> "NodeOrbits":
        to_equator, field = environment.earth.true_equator(nodes.times), environment.gravity
        position, velocity = rotate(to_equator, nodes.position), rotate(to_equator, nodes.velocity)
        seen = Keplerian.from_cartesian(position, velocity, field.mu)
        mean = mean_of(field, seen)
        # Taking out what the way back would add makes this the inverse of `cartesian`.
        a, eccentricity, inclination = _shape(mean) + _shape(seen) - _shape(osculating(field, mean))
        raan = np.unwrap(np.arctan2(position[:, 1], position[:, 0]))
        return cls(nodes.times, a.real, eccentricity, inclination.real, raan)

    @classmethod
    def join(cls, parts: Sequence["NodeOrbits"]) -> "NodeOrbits":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice | Array | tuple[slice, None]) -> "NodeOrbits":
        return NodeOrbits(*(getattr(self, field.name)[rows] for field in fields(self)))

    def longitude(self, earth: Earth) -> Array:
        return self.raan - earth.rotation_angle(self.times)

    def mean_phase(self) -> Array:
        """The mean argument of latitude at which the true one is zero, in rad."""
        return self.eccentricity.imag * (2 - 1.5 * self.eccentricity.real)

    def cartesian(self, environment: Environment, times: Array) -> tuple[Array, Array]:
        """Osculating GCRF position and velocity of each row at a time within a revolution of its node."""
        field, e, elapsed = environment.gravity, np.abs(self.eccentricity), times - self.times
        node_rate, perigee_rate, latitude_rate = secular_rates(field, self.semi_major_axis, self.inclination, e)
        perigee = np.angle(self.eccentricity) + perigee_rate * elapsed
        anomaly = self.mean_phase() + latitude_rate * elapsed - perigee
        mean = Keplerian(self.semi_major_axis, e, self.inclination, self.raan + node_rate * elapsed, perigee, anomaly)
        position, velocity = osculating(field, mean).cartesian(field.mu)
        to_equator = environment.earth.true_equator(times)
        return rotate_back(to_equator, position), rotate_back(to_equator, velocity)


def _shape(orbit: Keplerian) -> Array:
    vector = orbit.eccentricity * np.exp(1j * orbit.argument_of_perigee)
    return np.array([orbit.semi_major_axis, vector, orbit.inclination])
