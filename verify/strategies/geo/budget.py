"""A budget allows for the north-south burns, which over the years lighten the spacecraft for all the others."""

import math
from functools import lru_cache

import numpy as np

from propagators import Forces
from propagators.constants import DAY
from verify.dynamics.geo.pole import secular_rate
from verify.dynamics.kernels.impulse_response import GEO_SPEED
from verify.plans.interface import Situation
from verify.plans.promise import Promise
from verify.strategies.registry import holder


def secular_north_south(situation: Situation) -> float:
    """Return the delta-v against the pole's secular motion to the end of the run, or zero if nobody opposes it."""
    if not holder(situation.case, "latitude"):
        return 0.0
    return _secular_delta_v(situation.environment.forces, situation.epoch.seconds, situation.case.end.seconds)


@lru_cache(maxsize=16)
def _secular_delta_v(forces: Forces, now: float, end: float) -> float:
    times = np.linspace(now, end, math.ceil((end - now) / (30 * DAY)) + 2)
    return float(GEO_SPEED * np.trapezoid(np.abs(secular_rate(forces, times)), times))


def mean_mass_share(situation: Situation, delta_v: float = 0.0) -> float:
    """Return the mean mass over the rest of the run as a share of today's, with `delta_v` besides the north-south."""
    ratio = (delta_v + secular_north_south(situation)) / situation.spacecraft.exhaust_speed
    return -math.expm1(-ratio) / ratio if ratio else 1.0


def promise(situation: Situation, delta_v: float, north_south: bool = False) -> Promise:
    """Return a budget with its propellant. A `north_south` one is in the mean mass already."""
    share = mean_mass_share(situation, 0.0 if north_south else delta_v)
    return Promise(
        delta_v=delta_v, propellant=share * situation.state.mass * delta_v / situation.spacecraft.exhaust_speed
    )
