"""The other engine flies the recorded burns again, as they came out, and the two flights are compared.

No two engines agree for years without control, so the second starts afresh from the first one's state at intervals.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from propagators import Leg, Propagator, State, Trajectory
from propagators.constants import DAY
from verify.comparators.check import Check
from verify.comparators.engine_agreement import check_geo_agreement, check_node_agreement
from verify.simulation.engines import FAST, REFERENCE
from verify.simulation.flight_record import FlightRecord, FlownLeg
from verify.simulation.neighbour_flights import NeighbourFlights
from verify.simulation.setup import Setup
from verify.verdict.judge import in_and_beyond
from verify.verdict.shared_slot import SharedSlot

_LEO_SPAN, _GEO_SPAN = 30 * DAY, 90 * DAY
_CLEAR_OF_BURNS = 1.0  # s


def require_both_engines(setup: Setup) -> None:
    """Refuse a force that the other engine lacks, before anything is flown."""
    for each in (setup, *setup.flown_neighbours.values()):
        each.new_engine(FAST, each.environment)


def cross_checks(setup: Setup, record: FlightRecord, neighbours: NeighbourFlights | None = None) -> list[Check]:
    """Check that the engines agree, and that each box or separation that held also holds in the other engine."""
    case, environment = setup.case, setup.environment
    legs = [leg for leg in record.judged_legs if isinstance(leg, FlownLeg)]
    first = Trajectory.join(legs)
    if not legs[0].leg.start.epoch == case.start or (first.final.epoch < case.end and not first.stop):
        raise ValueError("a cross-check needs every leg of the flight")
    other = _other_engine(setup)
    stretches = _stretches(legs, _GEO_SPAN if case.is_geo else _LEO_SPAN)
    seconds = [_fly(stretch, other) for stretch in stretches]
    if case.is_geo:
        checks = check_geo_agreement(first, seconds, environment.earth)
    else:
        quick = other if setup.engine_name == REFERENCE else setup.engine
        in_vacuum = [_fly(stretch, quick, with_drag=False) for stretch in stretches]
        checks = check_node_agreement(first, seconds, in_vacuum, environment.earth)
    checks += _boxes(setup, first, Trajectory.join(seconds), record)
    if case.separation:
        checks += _separation(SharedSlot.of(setup, [first.samples], neighbours or {}), seconds, record)
    if not first.stop and (stop := next((flown.stop for flown in seconds if flown.stop), None)):
        lost = (first.final.epoch - stop.epoch) / DAY
        message = f"In the other engine the flight ends early ({stop.reason})."
        checks.append(Check("survival", False, lost, 0.0, "days", stop.epoch, stop.epoch, message))
    return [replace(check, name=f"cross_check.{check.name}") for check in checks]


def _other_engine(setup: Setup) -> Propagator:
    return setup.new_engine(FAST if setup.engine_name == REFERENCE else REFERENCE, setup.environment)


def _separation(slot: SharedSlot, seconds: Sequence[Trajectory], record: FlightRecord) -> list[Check]:
    """Fly the neighbours again too, and check the separations that held."""
    flights = {}
    for name, flown in slot.flights.items():
        engine = _other_engine(slot.setup.flown_neighbours[name])
        stretches = _stretches([leg for leg in flown.judged_legs if isinstance(leg, FlownLeg)], _GEO_SPAN)
        flights[name] = FlightRecord(legs=[_fly(stretch, engine) for stretch in stretches])
    second = SharedSlot.of(slot.setup, [each.samples for each in seconds], flights)
    held, again = (each.checks(record.look_ahead) for each in (slot, second))
    return [check for before, check in zip(held, again, strict=True) if before.passed]


def _fly(stretch: Sequence[Leg], engine: Propagator, with_drag: bool = True) -> Trajectory:
    """Fly consecutive legs without a fresh start."""
    parts: list[Trajectory] = []
    for leg in stretch:
        start = parts[-1].final if parts else leg.start
        spacecraft = leg.spacecraft if with_drag else replace(leg.spacecraft, drag_area=0.0)
        parts += engine.propagate([replace(leg, start=start, spacecraft=spacecraft)])
        if parts[-1].stop:
            break
    return Trajectory.join(parts)


def _boxes(setup: Setup, first: Trajectory, second: Trajectory, record: FlightRecord) -> list[Check]:
    """Check in the second flight the boxes that held in the first. A broken one needs no second opinion."""
    held, again = (in_and_beyond(setup, record, flight) for flight in (first, second))
    return [check for before, check in zip(held, again, strict=True) if before.passed]


def _stretches(legs: Sequence[FlownLeg], span: float) -> list[list[Leg]]:
    stretches: list[list[Leg]] = []
    begun = -math.inf
    for leg in (piece for flown in legs for piece in _pieces(flown, span)):
        if leg.end.seconds > begun + span:
            stretches.append([])
            begun = leg.start.epoch.seconds
        stretches[-1].append(leg)
    return stretches


def _pieces(flown: FlownLeg, span: float) -> Iterator[Leg]:
    """Yield the leg, cut at the first engine's samples so that no piece is much longer than `span`."""
    leg = replace(flown.leg, end=flown.final.epoch) if flown.stop and not flown.leg.burns else flown.leg
    while restart := _restart(flown, leg, span):
        yield replace(leg, end=restart.epoch, burns=tuple(burn for burn in leg.burns if burn.epoch < restart.epoch))
        leg = replace(leg, start=restart, burns=tuple(burn for burn in leg.burns if burn.epoch >= restart.epoch))
    yield leg


def _restart(flown: FlownLeg, leg: Leg, span: float) -> State | None:
    start, times = leg.start.epoch.seconds, flown.samples.times
    if leg.commanded or times[-1] <= start + span:
        return None
    usable = (times > start + _CLEAR_OF_BURNS) & (times < times[-1] - _CLEAR_OF_BURNS)
    for firing in leg.firings():
        usable &= (times < firing.start.seconds - _CLEAR_OF_BURNS) | (times > firing.end.seconds + _CLEAR_OF_BURNS)
    rows = np.flatnonzero(usable)
    if not rows.size:
        return None
    return flown.samples.state(rows[max(int(np.searchsorted(times[rows], start + span, side="right")) - 1, 0)])
