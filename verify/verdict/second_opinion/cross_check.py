"""The other engine flies all the recorded burns again, as they came out, and the two flights are compared.

No two engines agree for years without control, so the second starts afresh from the first one's state at intervals.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from propagators import Trajectory
from propagators.constants import DAY
from verify.case.check_names import CROSS_CHECK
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


def cross_checks(
    recorded: RecordedFlight, neighbours: NeighbourFlights, only: Collection[int] | None = None
) -> list[Check]:
    """Check that the engines agree, and that each box or separation that held also holds in the other engine.

    The other engine may be given `only` some of the stretches, by their numbers. The first one then flies the rest.
    """
    setup, record, first = recorded.setup, recorded.record, recorded.whole
    if recorded.times[0] > setup.case.start.seconds + 1e-3 or (first.final.epoch < setup.case.end and not first.stop):
        raise ValueError("a cross-check needs every leg of the flight")
    stretches, seconds = _flown_again(recorded, only)
    checks = agreement_checks(recorded, stretches, seconds) + _boxes(recorded, Trajectory.join(seconds))
    if setup.case.separation:
        checks += _separation(SharedSlot.of(setup, [first.samples], neighbours), seconds, record)
    return as_cross_checks(checks + early_end(first, seconds))


def agreement_checks(
    recorded: RecordedFlight, stretches: Sequence[Stretch], seconds: Sequence[Trajectory]
) -> list[Check]:
    """Check that the second flights of the `stretches` agree with the recorded flight."""
    setup, earth = recorded.setup, recorded.setup.environment.earth
    if setup.case.is_geo:
        return check_geo_agreement(recorded.whole, seconds, earth)
    in_vacuum = [fly_in_vacuum(stretch, setup.fast_engine or setup.engine) for stretch in stretches]
    return check_node_agreement(recorded.whole, seconds, in_vacuum, earth)


def of_a_neighbour(name: str, checks: Iterable[Check]) -> list[Check]:
    """Return those of the checks on a neighbour's flight that failed, marked as its."""
    failed = (check for check in checks if not check.passed)
    return [replace(check, name=f"neighbour.{check.name}", message=f"{name}: {check.message}") for check in failed]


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
    recorded: RecordedFlight, only: Collection[int] | None = None
) -> tuple[list[Stretch], list[Trajectory]]:
    """Return the stretches and their second flights."""
    setup, stretches = recorded.setup, recorded.stretches(recorded.cuts_every(recorded.agreement_span))
    rows, other = range(len(stretches)) if only is None else only, FAST if setup.engine_name == REFERENCE else REFERENCE
    flown = dict(zip(rows, fly_side_by_side(setup, other, [stretches[row] for row in rows]), strict=True))
    return stretches, [flown.get(row) or fly_stretch(stretch, setup.engine) for row, stretch in enumerate(stretches)]


def _separation(slot: SharedSlot, seconds: Sequence[Trajectory], record: FlightRecord) -> list[Check]:
    """Fly the neighbours again too, and check that the engines agree on them, and the separations that held."""
    flights, checks = {}, []
    for name, flown in slot.flights.items():
        neighbour = RecordedFlight(slot.setup.flown_neighbours[name], flown)
        stretches, legs = _flown_again(neighbour)
        flights[name] = FlightRecord(legs=legs)
        checks += of_a_neighbour(name, agreement_checks(neighbour, stretches, legs))
    second = SharedSlot.of(slot.setup, [each.samples for each in seconds], flights)
    return _where_held(*(each.checks(record.look_ahead) for each in (slot, second))) + checks


def _boxes(recorded: RecordedFlight, second: Trajectory) -> list[Check]:
    return _where_held(*(in_and_beyond(recorded.setup, recorded.record, each) for each in (recorded.whole, second)))


def _where_held(first: Sequence[Check], second: Sequence[Check]) -> list[Check]:
    """Return the second flight's checks that the first passed. A broken box needs no second opinion."""
    return [check for before, check in zip(first, second, strict=True) if before.passed]
