"""A member's burns are summed by purpose and mission year as they are flown."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from propagators import Burn, Trajectory
from propagators.arrays import Array
from propagators.burns import as_commanded, with_thrust_for
from propagators.constants import JULIAN_YEAR
from verify.case.schema import Case
from verify.plans.promise import Account
from verify.simulation.flight_record import FlownLeg
from verify.verdict.lifetime_budget import year_starts
from verify.verdict.purposes import purpose_of, purposes


@dataclass(frozen=True, eq=False, slots=True)
class MemberBudget:
    """This is what one life spent. Its size does not depend on the number of burns."""

    purposes: list[str] = field(default_factory=list)
    # For each purpose and each year of the run: delta-v in m/s, and propellant in kg.
    spent: Array = field(default_factory=lambda: np.empty(0))
    whole_years: int = 0  # that the flight got through
    merged: bool = False  # whether it had too many purposes to keep them all apart
    reached_the_end: bool = False
    budgeted_and_commanded: dict[str, list[float]] = field(default_factory=dict)  # in m/s, by the strategy's kind

    @property
    def propellant(self) -> float:
        """Return the propellant of all burns, in kg."""
        return float(sum(spent[:, 1].sum() for spent in self.spent))


class BudgetTally:
    """A tally takes in a member's legs one by one."""

    def __init__(self, case: Case) -> None:
        self._start, self._end = case.start, case.end
        self._later_years = [start.nanoseconds for start in year_starts(case.start, case.end)[1:]]
        self._sums = defaultdict[tuple[str, int], list[float]](lambda: [0.0, 0.0])  # by label and year

    def add(self, flown: FlownLeg) -> None:
        """Count the burns of a leg, each in the year for which it was commanded."""
        for burn, delta_v, propellant in _costs(flown):
            sums = self._sums[burn.label, bisect_right(self._later_years, as_commanded(burn).epoch.nanoseconds)]
            sums[0] += delta_v
            sums[1] += propellant

    def budget(self, last: Trajectory, accounts: Sequence[Account]) -> MemberBudget:
        """Return the budget of a flight that ended with the `last` leg."""
        by_label = defaultdict[str, float](float)
        for (label, _), (delta_v, _) in self._sums.items():
            by_label[label] += delta_v
        names = purposes(by_label)
        kept = list(dict.fromkeys(names.values()))
        spent = np.zeros((len(kept), len(self._later_years) + 1, 2))
        for (label, year), sums in self._sums.items():
            spent[kept.index(names[label]), year] += sums
        merged = any(name != purpose_of(label) for label, name in names.items())
        whole_years = int((last.final.epoch - self._start) / JULIAN_YEAR)
        by_kind = {
            account.kind: [budget.delta_v, math.fsum(burn.size for burn in budget.burns)]
            for account in accounts
            if (budget := account.budget())
        }
        reached_the_end = not last.stop and last.final.epoch >= self._end
        return MemberBudget(kept, spent, whole_years, merged, reached_the_end, by_kind)


def _costs(flown: FlownLeg) -> Iterator[tuple[Burn, float, float]]:
    """Yield each burn of a leg as it came out, with its delta-v in m/s and its propellant in kg."""
    leg = flown.leg
    if flown.stop or leg.commanded:
        yield from ((done.burn, done.delta_v, done.propellant) for done in flown.burns)
        return
    # Flown burns are costly to build. Where all went as asked, the rocket equation gives the same.
    mass = leg.start.mass
    for burn in leg.burns:
        propellant = -mass * math.expm1(-burn.size / with_thrust_for(burn, leg.spacecraft).exhaust_speed)
        mass -= propellant
        yield burn, burn.size, propellant
