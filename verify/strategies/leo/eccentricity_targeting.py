"""Where the eccentricity vector should go, and the along-track burns that take it there."""

import math
from collections.abc import Sequence

from propagators import Burn, InputError
from propagators.constants import DAY
from verify.dynamics.leo.model import LeoModel
from verify.dynamics.leo.repeat_orbit import target_eccentricity
from verify.plans.interface import Situation
from verify.strategies.leo.burn_placement import Part
from verify.strategies.leo.frozen import Push


def target_vector(situation: Situation, model: LeoModel) -> complex:
    """Return the eccentricity vector to hold. The orbit is rounded, so that successive plans aim at one point."""
    a, inclination = round(float(model.latest.semi_major_axis[0]), -2), round(float(model.latest.inclination[0]), 4)
    return target_eccentricity(situation.case.eccentricity, situation.environment.gravity, a, inclination)


def way_to_frozen(situation: Situation, model: LeoModel, time: float) -> complex:
    """From the vector at about `time`, averaged over a day to take out the scatter, to where it should be."""
    nodes = model.nodes((), max(time, situation.epoch.seconds) + DAY / 2)
    last_day = nodes.eccentricity[nodes.times.searchsorted(nodes.times[-1] - DAY, "right") :]
    try:
        return target_vector(situation, model) - complex(last_day.sum()) / len(last_day)
    except InputError:
        if situation.case.eccentricity:
            raise
        return 0j  # nothing is frozen here, and nobody asked for it


def along_track_parts(situation: Situation, a: float, pushes: Sequence[Push]) -> list[Part]:
    speed = math.sqrt(situation.environment.gravity.mu / a)
    return [
        Part(
            float(u), Burn(situation.epoch, "RTN", (0.0, delta_v, 0.0), planned_delta_a=float(2 * a * delta_v / speed))
        )
        for u, delta_v in pushes
    ]
