"""What an east-west plan remembers, for its own next plan and for the north-south strategy."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from propagators import Burn
from verify.dynamics.geo.daily_means import STEP
from verify.plan.interface import Plan, Situation
from verify.strategies.geo.peers import EAST_WEST


class Cycle(NamedTuple):
    """Times are as in `Epoch.seconds`."""

    start: float  # the first burn
    length: float
    window: tuple[float, float] | None  # for the north-south burn, in s after the start
    eccentricity: complex = 0j  # the vector aimed at for the start


class Expected(NamedTuple):
    """A forecast's angles east of the slot until the next plan. A campaign keeps thousands, so they are small."""

    first: float
    east: NDArray[np.float32]

    def at(self, time: float) -> float:
        """On the parabola through the nearest three samples; NaN outside them."""
        steps = (time - self.first) / STEP
        if not 0 <= steps <= len(self.east) - 1:
            return math.nan
        row = min(max(round(steps), 1), len(self.east) - 2)
        (before, east, after), past = self.east[row - 1 : row + 2].tolist(), steps - row
        return east + past * (after - before + past * (after - 2 * east + before)) / 2


@dataclass(frozen=True)
class EastWestPlan(Plan):
    cycle: Cycle | None = None
    known: tuple[Burn, ...] = ()  # the manoeuvres to come that it allows for
    expected: Expected | None = None  # the latest forecast, whereas `prediction` stays until there are new burns
    predicted_until: float = 0.0


def last_plan(situation: Situation) -> EastWestPlan | None:
    plans = situation.plans_of(EAST_WEST)
    plan = plans[-1].plan if plans else None
    return plan if isinstance(plan, EastWestPlan) else None
