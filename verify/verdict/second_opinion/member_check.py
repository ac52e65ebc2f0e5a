"""Orekit checks a campaign's member on short arcs, and flies more of it only where those leave a doubt."""

from collections.abc import Mapping, Sequence

import numpy as np

from propagators import Trajectory
from propagators.arrays import Array
from verify.case.check_names import BURNS_AGREE
from verify.comparators.check import Check
from verify.comparators.registry import compare_boxes
from verify.simulation.flight_record import FlightRecord
from verify.simulation.neighbour_flights import NeighbourFlights
from verify.simulation.setup import Setup
from verify.verdict.second_opinion.arc_check import check_on_arcs
from verify.verdict.second_opinion.cross_check import cross_checks


def check_member(
    setup: Setup, record: FlightRecord, neighbours: NeighbourFlights, made: Sequence[Check]
) -> tuple[list[Check], float]:
    """Return the checks against Orekit, and the percentage of the flight on which they rest."""
    checks, statement, too_close = check_on_arcs(setup, record, neighbours, made)
    if all(check.passed for check in checks):
        return checks, statement["orekit_share_percent"]
    # If the engines disagree, or a separation is in doubt, no part of the flight can be spared.
    around = _near_the_edge(setup, record, too_close) if too_close and "separation" not in too_close else None
    of_burns = [check for check in checks if check.name.endswith(BURNS_AGREE)]  # a cross-check does not make it
    checks, share = cross_checks(setup, record, neighbours, around)
    return checks + of_burns, share


def _near_the_edge(setup: Setup, record: FlightRecord, differences: Mapping[str, float]) -> Array:
    """Return the times at which a quantity has less margin than the engines differ by."""
    flight, found = Trajectory.join(record.judged_legs), []
    for comparison in compare_boxes(setup.evidence(flight.samples, flight.nodes, record.arrival)):
        if comparison.half_width and comparison.quantity in differences:
            times, errors = comparison.boxed()
            found.append(times[~(np.abs(errors) + differences[comparison.quantity] < comparison.half_width)])
    return np.concatenate(found)
