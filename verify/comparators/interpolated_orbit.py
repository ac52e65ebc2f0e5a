"""A geostationary orbit is read at any time, from a flight's samples or from an orbit file."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from propagators import States
from propagators.arrays import Array, cross, spin
from propagators.constants import EARTH_ROTATION_RATE
from propagators.earth import Earth
from verify.formats.orbit_file import OrbitFile

CORNER = 1e-3  # s that an impulse is taken to last, or the jump from one element set to the next

_FILE_STEP = 600.0  # s; it serves a transfer orbit near its apogee too
_ROTATION = np.array([0.0, 0.0, EARTH_ROTATION_RATE])


@dataclass(frozen=True, eq=False)
class InterpolatedOrbit:
    """Cubics join the samples in axes that turn with the Earth. In inertial ones they would be 30 m off."""

    name: str
    cubics: Any  # SciPy's piecewise polynomial
    gaps: Array  # rows of the start and the end of each time of which nothing is known

    @classmethod
    def of_flight(cls, name: str, samples: States) -> "InterpolatedOrbit":
        """Join the samples of a flight, in which an impulse has two rows with one time."""
        if len(samples) == 1:  # it stopped as it started
            samples = States.join([samples, samples])
        return cls._of(name, samples, samples.times[[0, -1]])

    @classmethod
    def of_file(cls, name: str, orbit: OrbitFile, earth: Earth, first: float, last: float) -> "InterpolatedOrbit":
        """Sample a file between two times. Its own rows are among the samples, since they may show a short burn."""
        spans = np.column_stack([np.clip(orbit.spans[:, :2], first, last), orbit.spans[:, 2]])
        spans, parts = spans[spans[:, 0] < spans[:, 1]], []
        for start, end, piece in spans:
            rows = np.empty(0) if orbit.element_sets else orbit.segments[int(piece)].times
            grid = np.linspace(start, end, math.ceil((end - start) / _FILE_STEP) + 1)
            parts.append(np.union1d(grid, rows[(start < rows) & (rows < end)]))
        pieces = np.repeat(spans[:, 2].astype(int), [len(part) for part in parts])
        return cls._of(name, orbit.states(np.concatenate(parts), earth, pieces), spans[:, :2].ravel())

    @classmethod
    def _of(cls, name: str, samples: States, edges: Array) -> "InterpolatedOrbit":
        """`edges` are the start and the end of each span that the samples cover."""
        # Of the rows at one instant the first and the last are kept, and the first is moved back along its velocity.
        apart = np.diff(samples.times) > 2 * CORNER
        begins, ends = np.r_[True, apart], np.r_[apart, True]
        back, kept = CORNER * ~ends, begins | ends
        times, position = (samples.times - back)[kept], (samples.position - back[:, None] * samples.velocity)[kept]
        velocity, angle = samples.velocity[kept] - cross(_ROTATION, position), -EARTH_ROTATION_RATE * times
        gaps = np.r_[-np.inf, edges, np.inf].reshape(-1, 2)
        gaps = gaps[gaps[:, 1] - gaps[:, 0] > 2 * CORNER]
        return cls.through(name, times, spin(position, angle), spin(velocity, angle), gaps)

    @classmethod
    def through(cls, name: str, times: Array, position: Array, rate: Array, gaps: Array) -> "InterpolatedOrbit":
        """Join positions and their rates, both in the turning axes."""
        from scipy.interpolate import CubicHermiteSpline  # slow to import, and most cases have no neighbour

        return cls(name, CubicHermiteSpline(times, position, rate), gaps)

    @property
    def breaks(self) -> Array:
        """Return the times of the samples, and one time within each gap."""
        return np.r_[self.cubics.x, self.gaps[1:-1].mean(axis=1)]

    def turning(self, times: Array) -> tuple[Array, Array]:
        """Return the position and its rate in the turning axes, in SI. Within a gap the position is NaN."""
        in_gap = np.searchsorted((self.gaps + np.array([CORNER, -CORNER])).ravel(), times) % 2 == 1
        return np.where(in_gap[:, None], np.nan, self.cubics(times)), self.cubics(times, 1)

    def with_inertial_velocity(self, times: Array) -> tuple[Array, Array]:
        """Return the position and the inertial velocity, both along the turning axes."""
        position, rate = self.turning(times)
        return position, rate + cross(_ROTATION, position)

    def in_gcrf(self, times: Array) -> tuple[Array, Array]:
        """Return the position and the velocity in GCRF."""
        position, velocity = self.with_inertial_velocity(times)
        return spin(position, EARTH_ROTATION_RATE * times), spin(velocity, EARTH_ROTATION_RATE * times)
