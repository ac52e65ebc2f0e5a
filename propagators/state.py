"""A state holds position, velocity and mass, singly or in arrays. It is always in GCRF and SI."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from propagators.arrays import Array
from propagators.epoch import Epoch


@dataclass(frozen=True, eq=False)
class State:
    """A state is osculating and in GCRF, in m, m/s and kg."""

    epoch: Epoch
    position: Array
    velocity: Array
    mass: float


@dataclass(frozen=True, eq=False)
class States:
    """These states are arrays with a row for each state. `times` are as in `Epoch.seconds`."""

    times: Array
    position: Array
    velocity: Array
    mass: Array

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[float]]) -> "States":
        """Build states from rows of eight numbers: time, position, velocity and mass."""
        table = np.array(rows, dtype=float).reshape(-1, 8)
        return cls(table[:, 0], table[:, 1:4], table[:, 4:7], table[:, 7])

    @classmethod
    def of(cls, *states: State) -> "States":
        """Gather single states into arrays, in the order given."""
        return cls.from_rows([(s.epoch.seconds, *s.position, *s.velocity, s.mass) for s in states])

    @classmethod
    def join(cls, parts: Sequence["States"]) -> "States":
        """Concatenate the parts in the order given, without sorting them or dropping repeated rows."""
        parts = parts or [cls.of()]
        return cls(
            np.concatenate([part.times for part in parts]),
            np.concatenate([part.position for part in parts]),
            np.concatenate([part.velocity for part in parts]),
            np.concatenate([part.mass for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: slice | Array) -> "States":
        return States(self.times[rows], self.position[rows], self.velocity[rows], self.mass[rows])

    def state(self, row: int) -> State:
        """Return one row as a `State`, with its epoch rounded to the microsecond."""
        epoch = Epoch.from_seconds(self.times[row])
        return State(epoch, self.position[row], self.velocity[row], float(self.mass[row]))
