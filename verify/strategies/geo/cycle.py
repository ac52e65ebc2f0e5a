"""What an east-west plan remembers, for its own next plan and for the north-south strategy."""

from dataclasses import dataclass

from propagators import Burn
from verify.case.prediction import Prediction
from verify.strategies.geo.peers import EAST_WEST
from verify.strategies.seam import Plan, Situation


@dataclass(frozen=True)
class Cycle:
    """Times are as in `Epoch.seconds`."""

    start: float  # the first burn
    length: float
    window: tuple[float, float] | None  # for the north-south burn, in s after the start
    eccentricity: complex = 0j  # the vector aimed at for the start


@dataclass(frozen=True)
class EastWestPlan(Plan):
    cycle: Cycle | None = None
    known: frozenset[Burn] = frozenset()  # the manoeuvres to come that it allows for
    expected: Prediction | None = None  # the latest forecast, whereas `prediction` stays until there are new burns


def last_plan(situation: Situation) -> EastWestPlan | None:
    plans = (made.plan for made in reversed(situation.past_plans) if made.kind == EAST_WEST)
    return next((plan for plan in plans if isinstance(plan, EastWestPlan)), None)
