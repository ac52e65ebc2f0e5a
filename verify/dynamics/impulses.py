"""The models see a burn as one impulse, or a finite burn as a train of small ones."""

import math
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.burns import INERTIAL_FRAMES, Firing, axes_on_a_circle, mean_exhaust_speed, schedule, with_thrust_for
from propagators.earth import Earth
from verify.dynamics.kernels.columns import (
    AXES,
    DELTA_V,
    EQUATOR_AXES,
    FIRED,
    IMPULSE_COLUMNS,
    RADIAL_AXES,
    VELOCITY_AXES,
)
from verify.plans.interface import Situation

_UNSTEERED_IN_RTN = bytearray(np.array([RADIAL_AXES, False], float))  # the columns that follow a packed burn


def seconds_per_m_s(situation: Situation, burn: Burn | None = None) -> float:
    """Return how long a burn lasts for each m/s at the present mass, which is zero for impulses.

    Of several thrusters it takes that of the `burn`, or else the weakest.
    """
    if situation.case.burn_model != "finite":
        return 0.0
    spacecraft = with_thrust_for(burn, situation.spacecraft) if burn else situation.spacecraft.weakest
    return spacecraft.seconds_per_m_s(float(situation.state.mass))


def burn_rows(burns: Sequence[Burn], earth: Earth) -> Array:
    """Return a row with the impulse columns of `columns` for each burn."""
    packed = _UNSTEERED_IN_RTN.join([burn.packed for burn in burns] + [b""])
    rows = np.ndarray((len(burns), IMPULSE_COLUMNS), float, packed)
    for row in [row for row, burn in enumerate(burns) if burn.frame != "RTN"]:
        burn = burns[row]
        delta_v, axes = burn.delta_v @ axes_on_a_circle(burn.frame), RADIAL_AXES
        if burn.frame in INERTIAL_FRAMES:
            delta_v, axes = earth.true_equator(burn.epoch.seconds) @ delta_v, EQUATOR_AXES
        rows[row, DELTA_V:AXES], rows[row, AXES] = delta_v, VELOCITY_AXES if burn.frame in ("TNW", "VNC") else axes
    return rows


class Impulses(NamedTuple):
    """Impulses are rows in time order, with the mass before the first and after each."""

    rows: Array
    masses: Array

    @classmethod
    def of(cls, situation: Situation, new_burns: Sequence[Burn], since: float, longest: float) -> "Impulses":
        """Cut all burns, flown or planned, that act from the time `since` on into pieces of `longest` s at most."""
        spacecraft, finite = situation.spacecraft, situation.case.burn_model == "finite"
        past = _firing_since(situation, since)
        mass = (
            situation.state.mass * math.exp(sum(burn.size for burn in past) / mean_exhaust_speed(past, spacecraft))
            if past
            else situation.state.mass
        )
        firings = schedule([*past, *situation.committed_burns, *new_burns], spacecraft, mass, finite)
        rows, masses = [], [mass]
        for firing, row in zip(
            firings, burn_rows([each.burn for each in firings], situation.environment.earth), strict=True
        ):
            for time, share, left in _pieces(firing, math.ceil(firing.duration / longest)):
                if time >= since - 1e-6:
                    rows.append([time, *share * row[DELTA_V:AXES], row[AXES], firing.duration > 0])
                    masses.append(left)
                else:
                    masses[0] = left
        return cls(np.array(rows, float).reshape(-1, IMPULSE_COLUMNS), np.array(masses, float))

    def mass_at(self, times: Array) -> Array:
        """Return the mass at each time, which at an impulse is that after it."""
        return self.masses[np.searchsorted(self.rows[:, FIRED], times, side="right")]


def _firing_since(situation: Situation, time: float) -> list[Burn]:
    """Return the past burns that may have been on after `time`, in order."""
    duration = 2 * situation.spacecraft.weakest.seconds_per_m_s(situation.state.mass)  # for each m/s, at the very most
    past = reversed(situation.past_burns) if time < situation.epoch.seconds else ()
    return [*takewhile(lambda burn: burn.epoch.seconds + duration * burn.size + 1 > time, past)][::-1]


def _pieces(firing: Firing, count: int) -> Iterable[tuple[float, float, float]]:
    """Return the time of each piece, its share of the delta-v, and the mass left after it."""
    if count <= 1:
        return [(firing.start.seconds + firing.duration / 2, 1.0, firing.mass - firing.propellant)]
    masses = firing.mass - firing.propellant * np.arange(count + 1) / count
    shares = np.log(masses[:-1] / masses[1:])
    times = firing.start.seconds + firing.duration * (np.arange(count) + 0.5) / count
    return zip(times, shares / shares.sum(), masses[1:], strict=True)
