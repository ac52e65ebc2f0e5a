"""This module defines the interface between the flight loop and an engine."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np

from propagators.arrays import Array
from propagators.burns import Burn, Firing, schedule
from propagators.data.weather import SpaceWeather
from propagators.epoch import Epoch
from propagators.spacecraft import Spacecraft
from propagators.state import State
from propagators.trajectory import Trajectory

Progress: TypeAlias = Callable[[Epoch], None]

NO_SAMPLES = np.empty(0)


@dataclass(frozen=True)
class Leg:
    """A leg is one stretch to fly. Every burn must fit inside it. A leg without burns may run backward."""

    start: State
    end: Epoch
    spacecraft: Spacecraft
    burns: tuple[Burn, ...] = ()
    finite_burns: bool = False
    sample_step: float | None = None  # s; None keeps only the ends
    sample_origin: Epoch | None = None  # so that consecutive legs share one grid; by default the start
    find_nodes: bool = True
    find_shadow_edges: bool = False
    commanded: tuple[Firing, ...] = ()  # flown as they stand, in place of `burns`
    weather: SpaceWeather | None = None  # in place of the engine's: the members of a campaign each have their own

    def firings(self) -> list[Firing]:
        """Return the commanded firings or, if there are none, the burns placed in time by the rocket equation."""
        return list(self.commanded) or schedule(self.burns, self.spacecraft, self.start.mass, self.finite_burns)

    def sample_times(self, first: Epoch, last: Epoch) -> Array:
        """Return the grid points strictly between two epochs, in s after `first`, in ascending order."""
        offsets = sample_grid(self, first, last)
        low, high = sorted((0.0, last - first))
        return offsets[(offsets > low + 1e-6) & (offsets < high - 1e-6)]


def sample_grid(leg: Leg, first: Epoch, last: Epoch) -> Array:
    """Return `Leg.sample_times` and any point within 1e-6 s of an end, for an engine that leaves those out itself."""
    if leg.sample_step is None:
        return NO_SAMPLES
    step, phase = float(leg.sample_step), first - (leg.sample_origin or leg.start.epoch)
    low, high = sorted((phase, phase + (last - first)))
    return np.arange(math.floor(low / step) + 1.0, math.ceil(high / step)) * step - phase


class Propagator(Protocol):
    """A propagator is a numerical engine, set up with its forces and data."""

    def propagate(self, legs: Sequence[Leg], progress: Progress | None = None) -> list[Trajectory]:
        """Fly each leg. `progress` is called from time to time with the epoch reached."""

    def describe(self) -> dict[str, Any]:
        """Return the engine's name and settings, for the provenance of a result."""
