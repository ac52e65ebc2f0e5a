"""What each burn did to a, e and i is set against what it was meant to do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from propagators import FlownBurn, State
from propagators.arrays import Array, cross, norm, rotate, unit
from propagators.burns import frame_axes
from propagators.elements import eccentricity_vector, semi_major_axis
from propagators.environment import Environment
from verify.comparators.check import Check, judge

_ROUNDING = 1e-9  # a declared change this small, against the most that the burn could do, means none
_ELEMENTS = ("delta_a", "delta_e", "delta_i")


@dataclass(frozen=True, eq=False)
class BurnEffect:
    """Each array holds the change of a in m, the distance the eccentricity vector moves, and that of i in rad."""

    flown: FlownBurn
    planned: Array
    achieved: Array
    scale: Array  # what a difference is measured against

    @classmethod
    def of(cls, flown: FlownBurn, environment: Environment) -> "BurnEffect":
        """Measure a burn by the osculating orbit after it, against the same flight without it.

        Its planned effect is what it declares, or else what Gauss's equations give for an impulse at its centroid.
        """
        burn, mu = flown.commanded, environment.gravity.mu
        pole = environment.earth.true_equator(burn.epoch.seconds)[2]
        a = abs(float(semi_major_axis(flown.centroid.position, flown.centroid.velocity, mu)))
        utmost = np.array([2 * a, 2, 1]) * max(burn.size, 1e-9) / math.sqrt(mu / a)
        declared = np.array([burn.planned_delta_a, burn.planned_delta_e, burn.planned_delta_i], dtype=float)
        planned = np.where(np.isnan(declared), _gauss(flown, mu, pole), declared)
        (a0, e0, i0), (a1, e1, i1) = (_elements(state, mu, pole) for state in (flown.coasted, flown.after))
        achieved = np.array([a1 - a0, norm(e1 - e0), i1 - i0])
        return cls(flown, planned, achieved, np.where(np.abs(declared) > _ROUNDING * utmost, np.abs(declared), utmost))


def _inclination(momentum: Array, pole: Array) -> float:
    return math.atan2(float(norm(cross(momentum, pole))), momentum @ pole)


def _elements(state: State, mu: float, pole: Array) -> tuple[Array, Array, float]:
    r, v = state.position, state.velocity
    return semi_major_axis(r, v, mu), eccentricity_vector(r, v, mu), _inclination(cross(r, v), pole)


def _gauss(flown: FlownBurn, mu: float, pole: Array) -> Array:
    """Return the changes to first order in the delta-v, in vector form, which holds at e = 0 and i = 0."""
    r, v = flown.centroid.position, flown.centroid.velocity
    delta_v = rotate(frame_axes(flown.commanded.frame, r, v).T, np.array(flown.commanded.delta_v))
    momentum, turn = cross(r, v), cross(r, delta_v)
    d_a = 2 * semi_major_axis(r, v, mu) ** 2 * (v @ delta_v) / mu
    d_e = norm(cross(delta_v, momentum) + cross(v, turn)) / mu
    return np.array([d_a, d_e, _inclination(unit(momentum + turn), pole) - _inclination(momentum, pole)])


def check_effects(effects: Sequence[BurnEffect], tolerance_percent: float) -> list[Check]:
    """Return an agreement check over all burns for each of a, e and i."""
    times = np.array([effect.flown.commanded.epoch.seconds for effect in effects])
    errors = np.array([100 * (effect.achieved - effect.planned) / effect.scale for effect in effects]).reshape(-1, 3)
    message = "" if effects else "No burn was flown, so there is nothing to judge."
    return [
        replace(judge(f"{name}.agreement", times, column, tolerance_percent, "%"), message=message)
        for name, column in zip(_ELEMENTS, errors.T, strict=True)
    ]
