"""Along-track burns change the height and steer the eccentricity vector to its target.

The closed forms take floats or arrays, in SI. Eccentricity vectors are complex: e cos ω + i e sin ω.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from propagators import Burn, InputError
from propagators.constants import DAY
from verify.dynamics.leo.model import LeoModel
from verify.dynamics.leo.repeat_orbit import target_eccentricity
from verify.plans.interface import Situation
from verify.strategies.leo.burn_placement import Part


class TangentialBurn(NamedTuple):
    """This is an along-track delta-v, in m/s and forward positive, at an argument of latitude in rad."""

    argument_of_latitude: Any
    delta_v: Any


def delta_v_for_rise(a: Any, speed: Any, rise: Any, e_cos_anomaly: Any = 0.0) -> Any:
    """Return Thaichote's eq. 2, with 1 + e cos ν for the printed 1 − e cos ν: a burn at perigee is the cheapest."""
    return rise * speed / (2 * a * (1 + e_cos_anomaly))


def two_burns(a: Any, speed: Any, rise: Any, delta_e: Any) -> tuple[TangentialBurn, TangentialBurn]:
    """Make both changes by burns half an orbit apart: Kuga, Lopes and Rao (1995), eqs. 46 to 48 with Δu = π.

    That costs the least in both of the paper's cases: eq. 51, where the eccentricity comes free, and eq. 53, where the
    burns must oppose each other. With no `delta_e` they are equal halves, which leave the vector where it is.
    """
    toward, size = np.angle(delta_e) % math.tau, np.abs(delta_e)
    first = TangentialBurn(toward, speed / 4 * (rise / a + size))
    return first, TangentialBurn((toward + math.pi) % math.tau, speed / 4 * (rise / a - size))


def single_burn(a: Any, speed: Any, rise: Any, delta_e: Any) -> TangentialBurn:
    """Make the whole rise in one burn, placed where it moves the vector along `delta_e`."""
    return TangentialBurn(np.angle(delta_e * np.sign(rise)) % math.tau, delta_v_for_rise(a, speed, rise))


def target_vector(situation: Situation, model: LeoModel) -> complex:
    """Return the eccentricity vector to hold. The orbit is rounded, so that successive plans aim at one point."""
    a, inclination = round(float(model.latest.semi_major_axis[0]), -2), round(float(model.latest.inclination[0]), 4)
    return target_eccentricity(situation.case.eccentricity, situation.environment.gravity, a, inclination)


def way_to_frozen(situation: Situation, model: LeoModel, time: float) -> complex:
    """Return the change from the vector at about `time`, averaged over a day to take out the scatter, to its target."""
    nodes = model.nodes((), max(time, situation.epoch.seconds) + DAY / 2)
    last_day = nodes.eccentricity[nodes.times.searchsorted(nodes.times[-1] - DAY, "right") :]
    try:
        return target_vector(situation, model) - complex(last_day.sum()) / len(last_day)
    except InputError:
        if situation.case.eccentricity:
            raise
        return 0j  # nothing is frozen here, and nobody asked for it


def along_track_parts(situation: Situation, a: float, burns: Sequence[TangentialBurn]) -> list[Part]:
    """Turn tangential burns into parts, each with the change of semi-major axis that it is meant to make."""
    speed = math.sqrt(situation.environment.gravity.mu / a)
    return [
        Part(float(u), Burn(situation.epoch, "RTN", (0.0, dv, 0.0), planned_delta_a=float(2 * a * dv / speed)))
        for u, dv in burns
    ]
