"""The other engine flies all the recorded burns again, as they came out, and the two flights are compared.

No two engines agree for years without control, so the second starts afresh from the first one's state at intervals.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from propagators import Trajectory
from propagators.arrays import Array
from propagators.constants import DAY
from verify.case.check_names import CROSS_CHECK
from verify.case.schema import Case
from verify.comparators.check import Check
from verify.comparators.engine_agreement import check_geo_agreement, check_node_agreement
from verify.simulation.engines import FAST, REFERENCE
from verify.simulation.flight_record import FlightRecord
from verify.simulation.neighbour_flights import NeighbourFlights
from verify.simulation.setup import Setup
from verify.verdict.judge import in_and_beyond
from verify.verdict.second_opinion.recorded_flight import RecordedFlight, Stretch
from verify.verdict.second_opinion.stretch_flights import fly_in_vacuum, fly_side_by_side, fly_stretch
from verify.verdict.shared_slot import SharedSlot


def require_both_engines(setup: Setup) -> None:
    """Refuse a force that the other engine lacks, before anything is flown."""
    for each in (setup, *setup.flown_neighbours.values()):
        each.new_engine(FAST, each.environment)


def agreement_span(case: Case) -> float:
    """Return for how long the engines must agree without a fresh start, in s."""
    return (90 if case.is_geo else 30) * DAY


def cross_checks(
    setup: Setup, record: FlightRecord, neighbours: NeighbourFlights, around: Array | None = None
) -> tuple[list[Check], float]:
    """Check that the engines agree, and that each box or separation that held also holds in the other engine.

    Given the times `around`, that flies only the stretches in which they lie. The percentage that it flew comes second.
    """
    case, recorded = setup.case, RecordedFlight(record)
    first = recorded.whole
    if recorded.times[0] > case.start.seconds + 1e-3 or (first.final.epoch < case.end and not first.stop):
        raise ValueError("a cross-check needs every leg of the flight")
    stretches, seconds, share = _flown_again(setup, recorded, around)
    checks = agreement_checks(setup, first, stretches, seconds) + _boxes(setup, first, Trajectory.join(seconds), record)
    if case.separation:
        checks += _separation(SharedSlot.of(setup, [first.samples], neighbours), seconds, record)
    return as_cross_checks(checks + early_end(first, seconds)), share


def agreement_checks(
    setup: Setup, first: Trajectory, stretches: Sequence[Stretch], seconds: Sequence[Trajectory]
) -> list[Check]:
    """Check that the second flights of the `stretches` agree with the first flight."""
    earth = setup.environment.earth
    if setup.case.is_geo:
        return check_geo_agreement(first, seconds, earth)
    in_vacuum = [fly_in_vacuum(stretch, setup.fast_engine or setup.engine) for stretch in stretches]
    return check_node_agreement(first, seconds, in_vacuum, earth)


def early_end(first: Trajectory, seconds: Iterable[Trajectory]) -> list[Check]:
    """Return a failed check if a second flight ends early, though the first did not."""
    stop = next((flown.stop for flown in seconds if flown.stop), None)
    if first.stop or not stop:
        return []
    lost = (first.final.epoch - stop.epoch) / DAY
    message = f"In the other engine the flight ends early ({stop.reason})."
    return [Check("survival", False, lost, 0.0, "days", stop.epoch, stop.epoch, message)]


def as_cross_checks(checks: Iterable[Check]) -> list[Check]:
    """Return the checks under the names that set them apart from those of the first flight."""
    return [replace(check, name=CROSS_CHECK + check.name) for check in checks]


def _flown_again(
    setup: Setup, recorded: RecordedFlight, around: Array | None = None
) -> tuple[list[Stretch], list[Trajectory], float]:
    """Return the stretches, their second flights, and the other engine's percentage. The first one flies the rest."""
    cuts = recorded.cuts_every(agreement_span(setup.case))
    stretches, edges = recorded.stretches(cuts), recorded.times[cuts]
    rows = np.arange(len(stretches)) if around is None else np.unique(edges[1:-1].searchsorted(around))
    other = FAST if setup.engine_name == REFERENCE else REFERENCE
    flown = dict(zip(rows, fly_side_by_side(setup, other, [stretches[row] for row in rows]), strict=True))
    seconds = [flown.get(row) or fly_stretch(stretch, setup.engine) for row, stretch in enumerate(stretches)]
    return stretches, seconds, 100.0 if around is None else float(100 * np.diff(edges)[rows].sum() / recorded.duration)


def _separation(slot: SharedSlot, seconds: Sequence[Trajectory], record: FlightRecord) -> list[Check]:
    """Fly the neighbours again too, and check the separations that held."""
    flights = {
        name: FlightRecord(legs=_flown_again(slot.setup.flown_neighbours[name], RecordedFlight(flown))[1])
        for name, flown in slot.flights.items()
    }
    second = SharedSlot.of(slot.setup, [each.samples for each in seconds], flights)
    held, again = (each.checks(record.look_ahead) for each in (slot, second))
    return [check for before, check in zip(held, again, strict=True) if before.passed]


def _boxes(setup: Setup, first: Trajectory, second: Trajectory, record: FlightRecord) -> list[Check]:
    """Check in the second flight the boxes that held in the first. A broken one needs no second opinion."""
    held, again = (in_and_beyond(setup, record, flight) for flight in (first, second))
    return [check for before, check in zip(held, again, strict=True) if before.passed]
