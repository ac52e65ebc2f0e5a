"""A plan may state a promise and an arrival. Strategies write these and comparators read them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from propagators import Burn, Epoch, InputError


@dataclass(frozen=True)
class Promise:
    """A promise makes the claims that `[promises]` judges.

    `cycle` is the shortest and the longest time, in s, from this plan's first burn to the first burn of the strategy's
    next plan that has any. `delta_v` is what the strategy expects to spend from now to the end of the run, in m/s;
    only its first such claim counts. `propellant`, in kg, follows from it by the rocket equation unless it is given.
    `within_cycle` marks a correction that neither ends a cycle nor starts one.
    """

    cycle: tuple[float, float] | None = None
    delta_v: float | None = None
    propellant: float | None = None
    within_cycle: bool = False

    def __post_init__(self) -> None:
        cycle = self.cycle
        if cycle is not None and (np.shape(cycle) != (2,) or not 0 <= cycle[0] <= cycle[1] > 0):
            raise InputError(f"Promise.cycle is {cycle!r}. Give the shortest and the longest time, in s.")


@dataclass(frozen=True)
class Arrival:
    """An acquisition ends at `epoch`, so many `tracks` east of the one that the first node would take."""

    epoch: Epoch
    tracks: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.epoch, Epoch) or self.tracks != int(self.tracks):
            raise InputError(f"{self!r} needs a verify.Epoch and a whole number of tracks.")


@dataclass(frozen=True)
class Budget:
    """A strategy expected to spend `delta_v`, in m/s, and `propellant`, in kg. It then planned the `burns`."""

    delta_v: float
    propellant: float | None
    burns: Sequence[Burn]


@dataclass(frozen=True)
class Account:
    """An account lists one strategy's plans in order: the burns that stood of each, and what it promised."""

    kind: str
    plans: Sequence[tuple[Sequence[Burn], Promise]]

    def budget(self) -> Budget | None:
        """Return the budget of the first promise that has a delta-v, or None without one."""
        for row, (_, promise) in enumerate(self.plans):
            if promise.delta_v is not None:
                planned = [burn for burns, _ in self.plans[row:] for burn in burns]
                return Budget(promise.delta_v, promise.propellant, planned)
        return None

    def cycles(self) -> list[tuple[Epoch, tuple[float, float] | None]]:
        """Return the start of each cycle, which is the first burn of a plan, with its promised range of lengths."""
        starting = ((burns, promise) for burns, promise in self.plans if burns and not promise.within_cycle)
        return [(min(burn.epoch for burn in burns), promise.cycle) for burns, promise in starting]
