"""Orekit checks a campaign's member on short arcs, and flies more of it only where those leave a doubt."""

from collections.abc import Mapping, Sequence

import numpy as np

from propagators.arrays import Array
from verify.case.check_names import BURNS_AGREE
from verify.comparators.check import Check
from verify.simulation.neighbour_flights import NeighbourFlights
from verify.verdict.second_opinion.arc_check import check_on_arcs
from verify.verdict.second_opinion.cross_check import cross_checks
from verify.verdict.second_opinion.recorded_flight import RecordedFlight


def check_member(
    recorded: RecordedFlight, neighbours: NeighbourFlights, own_checks: Sequence[Check]
) -> tuple[list[Check], float]:
    """Return the checks against Orekit, and the percentage of the flight on which they rest."""
    checks, statement, too_close = check_on_arcs(recorded, neighbours, own_checks)
    if all(check.passed for check in checks):
        return checks, statement["orekit_share_percent"]
    # Single burns can be compared only on the arcs, where both engines come to them from nearly the same state.
    of_burns = [check for check in checks if check.name.endswith(BURNS_AGREE)]
    if not too_close or "separation" in too_close:  # the engines disagree, or a neighbour is involved
        return cross_checks(recorded, neighbours) + of_burns, 100.0
    edges = recorded.times[recorded.cuts_every(recorded.agreement_span)]
    doubtful = np.unique(edges[1:-1].searchsorted(_near_the_edge(recorded, too_close)))
    share = float(100 * np.diff(edges)[doubtful].sum() / recorded.duration)
    return cross_checks(recorded, neighbours, doubtful.tolist()) + of_burns, share


def _near_the_edge(recorded: RecordedFlight, differences: Mapping[str, float]) -> Array:
    """Return the times at which a quantity has less margin than the engines differ by."""
    found = []
    for quantity, comparison in recorded.compared(recorded.whole).items():
        if comparison.half_width and quantity in differences:
            times, errors = comparison.boxed()
            found.append(times[~(np.abs(errors) + differences[quantity] < comparison.half_width)])
    return np.concatenate(found)
