"""The east-west strategy remembers its cycle, for its own next plan and for the north-south strategy."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from propagators import Burn, Epoch
from verify.dynamics.kernels.daily_means import STEP
from verify.plans.interface import Situation
from verify.plans.prediction import Prediction
from verify.strategies.registry import holder


class Cycle(NamedTuple):
    """Times are as in `Epoch.seconds`."""

    start: float  # the first burn
    length: float
    window: tuple[float, float] | None  # for the north-south burn, in s after the start
    eccentricity: complex = 0j  # the vector aimed at for the start


class Expected(NamedTuple):
    """These are a forecast's angles east of the slot until the next plan, kept small for a campaign's thousands."""

    first: float
    east: NDArray[np.float32]

    def at(self, time: float) -> float:
        """Interpolate on the parabola through the nearest three samples, or return NaN outside them."""
        steps = (time - self.first) / STEP
        if not 0 <= steps <= len(self.east) - 1:
            return math.nan
        row = min(max(round(steps), 1), len(self.east) - 2)
        (before, east, after), past = self.east[row - 1 : row + 2].tolist(), steps - row
        return east + past * (after - before + past * (after - 2 * east + before)) / 2


class EastWestMemory(NamedTuple):
    """This is what the east-west strategy keeps from one plan to the next."""

    cycle: Cycle | None
    known: tuple[Burn, ...]  # the manoeuvres to come that it allows for
    expected: Expected  # the latest forecast, whereas the prediction stays until the burns change
    prediction: Prediction
    predicted_until: float
    inclination: float  # that the design leaves room for

    def is_outdated(self, committed: list[Burn], now: Epoch) -> bool:
        """Return whether anyone has since added to the `committed` manoeuvres, or withdrawn one."""
        to_come = [burn for burn in self.known if burn.epoch > now]
        return any(burn not in self.known for burn in committed) or any(burn not in committed for burn in to_come)


def east_west_memory(situation: Situation) -> EastWestMemory | None:
    """Return the memory of the strategy that holds the longitude, once it has planned."""
    east_west = holder(situation.case, "longitude")
    plans = situation.plans_of(east_west.kind()) if east_west else ()
    return plans[-1].plan.memory if plans else None
