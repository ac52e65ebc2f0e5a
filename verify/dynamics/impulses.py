"""Burns as the drift models see them: a finite burn is a train of small impulses."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from propagators import Burn
from propagators.arrays import Array, rotate_back
from propagators.burns import Firing, frame_axes, schedule
from verify.plan.interface import Situation


@cache
def axes_on_a_circle(frame: str) -> Array:
    """The frame's axes in RTN on a circular orbit, or in GCRF if they are fixed in space."""
    outward, forward, _ = np.eye(3)
    return frame_axes(frame, outward, forward)


def _pieces(firing: Firing, count: int) -> Iterable[tuple[float, float, float]]:
    """The time of each, its share of the delta-v, and the mass left after it."""
    if count <= 1:
        return [(firing.start.seconds + firing.duration / 2, 1.0, firing.mass - firing.propellant)]
    masses = firing.mass - firing.propellant * np.arange(count + 1) / count
    shares = np.log(masses[:-1] / masses[1:])
    times = firing.start.seconds + firing.duration * (np.arange(count) + 0.5) / count
    return zip(times, shares / shares.sum(), masses[1:], strict=True)


@dataclass(frozen=True, eq=False)
class Impulses:
    """In time order, a row each."""

    times: Array
    frames: Array
    delta_v: Array
    steered: Array  # part of a finite burn, whose direction turns with the frame while it fires
    masses: Array  # before the first, and after each

    @classmethod
    def of(cls, situation: Situation, new_burns: Sequence[Burn], since: float, longest: float) -> "Impulses":
        """Of all burns flown or planned that act from the time `since` on, in pieces of at most `longest` seconds."""
        spacecraft, finite = situation.spacecraft, situation.case.burn_model == "finite"
        past: list[Burn] = []
        for burn in reversed(situation.past_burns) if since < situation.epoch.seconds else ():
            past.insert(0, burn)
            if burn.epoch.seconds < since:  # it may still be firing then, but no earlier one
                break
        spent = sum(burn.size for burn in past)
        mass = situation.state.mass * math.exp(spent / spacecraft.exhaust_speed)
        rows = []
        for firing in schedule([*past, *situation.committed_burns, *new_burns], spacecraft, mass, finite):
            for time, share, left in _pieces(firing, math.ceil(firing.duration / longest)):
                if time >= since - 1e-6:
                    rows.append(
                        (time, firing.burn.frame, share * np.array(firing.burn.delta_v), firing.duration > 0, left)
                    )
                else:
                    mass = left
        times, frames, delta_v, steered, masses = (np.array([row[k] for row in rows]) for k in range(5))
        return cls(times, frames, delta_v.reshape(-1, 3), steered.astype(bool), np.append(mass, masses))

    def mass_at(self, times: Array) -> Array:
        return self.masses[np.searchsorted(self.times, times, side="right")]

    def vectors(self, rows: slice, position: Array, velocity: Array) -> Array:
        """The delta-v of some rows in GCRF, given the GCRF state just before each."""
        vectors = self._along_axes(rows, position, velocity)
        # Aiming at the mid-burn velocity keeps a steered normal burn from adding energy.
        return self._along_axes(rows, position, velocity + self.steered[rows, None] * vectors / 2)

    def _along_axes(self, rows: slice, position: Array, velocity: Array) -> Array:
        vectors, frames = np.zeros_like(position), self.frames[rows]
        for frame in set(frames):
            chosen = frames == frame
            vectors[chosen] = rotate_back(
                frame_axes(frame, position[chosen], velocity[chosen]), self.delta_v[rows][chosen]
            )
        return vectors
