"""The other engine flies all the recorded burns again, as they came out, and the two flights are compared.

No two engines agree for years without control, so the second starts afresh from the first one's state at intervals.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from propagators import Trajectory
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
from verify.verdict.second_opinion.stretch_flights import fly_in_vacuum, fly_side_by_side
from verify.verdict.shared_slot import SharedSlot


def require_both_engines(setup: Setup) -> None:
    """Refuse a force that the other engine lacks, before anything is flown."""
    for each in (setup, *setup.flown_neighbours.values()):
        each.new_engine(FAST, each.environment)


def agreement_span(case: Case) -> float:
    """Return for how long the engines must agree without a fresh start, in s."""
    return (90 if case.is_geo else 30) * DAY


def cross_checks(setup: Setup, record: FlightRecord, neighbours: NeighbourFlights | None = None) -> list[Check]:
    """Check that the engines agree, and that each box or separation that held also holds in the other engine."""
    case, recorded = setup.case, RecordedFlight(record)
    first = recorded.whole
    if recorded.times[0] > case.start.seconds + 1e-3 or (first.final.epoch < case.end and not first.stop):
        raise ValueError("a cross-check needs every leg of the flight")
    stretches, seconds = _in_the_other_engine(setup, recorded)
    checks = agreement_checks(setup, first, stretches, seconds) + _boxes(setup, first, Trajectory.join(seconds), record)
    if case.separation:
        checks += _separation(SharedSlot.of(setup, [first.samples], neighbours or {}), seconds, record)
    return as_cross_checks(checks + early_end(first, seconds))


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


def _in_the_other_engine(setup: Setup, recorded: RecordedFlight) -> tuple[list[Stretch], list[Trajectory]]:
    stretches = recorded.stretches(recorded.cuts_every(agreement_span(setup.case)))
    return stretches, fly_side_by_side(setup, FAST if setup.engine_name == REFERENCE else REFERENCE, stretches)


def _separation(slot: SharedSlot, seconds: Sequence[Trajectory], record: FlightRecord) -> list[Check]:
    """Fly the neighbours again too, and check the separations that held."""
    flights = {
        name: FlightRecord(legs=_in_the_other_engine(slot.setup.flown_neighbours[name], RecordedFlight(flown))[1])
        for name, flown in slot.flights.items()
    }
    second = SharedSlot.of(slot.setup, [each.samples for each in seconds], flights)
    held, again = (each.checks(record.look_ahead) for each in (slot, second))
    return [check for before, check in zip(held, again, strict=True) if before.passed]


def _boxes(setup: Setup, first: Trajectory, second: Trajectory, record: FlightRecord) -> list[Check]:
    """Check in the second flight the boxes that held in the first. A broken one needs no second opinion."""
    held, again = (in_and_beyond(setup, record, flight) for flight in (first, second))
    return [check for before, check in zip(held, again, strict=True) if before.passed]
