"""Each manoeuvre of a flight is judged: whether its command gave its burn, and whether it kept to the constraints."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from propagators import Burn, Epoch, FlownBurn, Leg
from propagators.arrays import cross, norm
from propagators.elements import period_of
from propagators.environment import Environment
from verify.case.schema import Case
from verify.comparators.check import Check, judge
from verify.propulsion.attitude import attitude_of
from verify.propulsion.coast import coast, spliced
from verify.propulsion.command_files import command_row
from verify.propulsion.commands import Order, is_manoeuvre
from verify.propulsion.constraints import (
    CONSTRAINTS,
    DURATION,
    IMPULSE,
    Constraint,
    Reading,
    attitude_readings,
    gap_readings,
    size_readings,
)
from verify.propulsion.slots import Booking, Slot, nearest_slot, sight
from verify.propulsion.timeline import Surroundings, Timeline
from verify.simulation.execution_errors import ExecutionErrors
from verify.simulation.flight_record import FlightRecord, FlownLeg
from verify.simulation.setup import Setup

_MOST_SEARCHES = 8


@dataclass(frozen=True, eq=False)
class Manoeuvre:
    """A manoeuvre holds an order and, if the case was judged, what was found."""

    order: Order
    booking: Booking | None = None
    readings: tuple[Reading, ...] = ()
    slot: Slot | None = None
    advice: str = ""

    @property
    def broken(self) -> list[Constraint]:
        """Return the constraints that it breaks. A reading of NaN counts as broken."""
        return [reading.constraint for reading in self.readings if not reading.margin >= 0]

    def to_dict(self) -> dict[str, Any]:
        """Return its entry among a result's commands."""
        entry = command_entry(command_row(self.order), self.order.burn)
        if self.booking:
            first, last = (Epoch.from_seconds(time).iso(3) for time in self.booking.away)
            entry |= {"slew_start_epoch": first, "slew_back_end_epoch": last}
        broken = [f"constraint.{constraint.name}" for constraint in self.broken]
        return entry | {"broken": broken, "free_slot": self.slot and _as_table(self.slot.burn)}


def command_entry(row: dict[str, Any], requested: Burn) -> dict[str, Any]:
    """Return the entry of a command that breaks no constraint, from its row of commands.csv."""
    slews = dict.fromkeys(("slew_start_epoch", "slew_back_end_epoch") if not requested.thruster else ())
    return row | {"requested": _as_table(requested), **slews, "broken": [], "free_slot": None}


def _as_table(burn: Burn) -> dict[str, Any]:
    thruster = {"thruster": burn.thruster} if burn.thruster else {}
    return {"epoch": str(burn.epoch), "frame": burn.frame, "delta_v_m_s": list(burn.delta_v), **thruster}


def measured_manoeuvres(
    setup: Setup, orders: Sequence[Order], flown: Sequence[FlownBurn], advice: bool
) -> list[Manoeuvre]:
    """Measure each order against `[constraints]`. With `advice`, seek a free slot for those that break one."""
    case, environment = setup.case, setup.environment
    if case.constraints is None:
        return list(map(Manoeuvre, orders))
    flown = [done for done in flown if is_manoeuvre(done.commanded)]
    manoeuvres = _measured(case, environment, orders, flown)
    return _advised(case, environment, manoeuvres, flown) if advice else manoeuvres


def check_constraints(case: Case, manoeuvres: Sequence[Manoeuvre]) -> list[Check]:
    """Return a check for each limit of `[constraints]`."""
    limits = [(each, each.limit(case.constraints)) for each in CONSTRAINTS] if case.constraints else []
    return [
        _check(each, limit, manoeuvres) for each, limit in limits if limit is not None and (each.key or manoeuvres[1:])
    ]


def check_commands(setup: Setup, record: FlightRecord) -> list[Check]:
    """Check the size, direction and centroid that each command gives against the requested ones."""
    case, orders, flown = setup.case, record.orders, _without_noise(setup, record)
    assert case.propulsion
    table, times = case.propulsion, np.array([done.commanded.epoch.seconds for done in flown])
    size, direction, centroid = np.array([_misses(done) for done in flown]).reshape(-1, 3).T
    # No command can do better than one pulse, so a small burn has that for its limit.
    limits = [max(table.delta_v_tolerance_percent, _one_pulse_percent(order)) for order in orders]
    worst = int(np.argmax(np.abs(size) / limits)) if flown else 0
    limit = limits[worst] if flown else table.delta_v_tolerance_percent
    checks = [
        judge("burn_size.agreement", times, size / limits * limit, limit, "%"),
        judge("burn_direction.agreement", times, direction, table.direction_tolerance_deg, "deg"),
        judge("burn_centroid.agreement", times, centroid, table.centroid_tolerance_s, "s"),
    ]
    message = "" if flown else "No manoeuvre was flown, so there is nothing to judge."
    if silent := [done.commanded.epoch.iso(0) for done in flown if not done.pushes]:
        message = f"No thruster fires for the burn at {silent[0]}: it is under half a pulse, or the tank is empty."
    return [replace(check, message=message) for check in checks]


def _without_noise(setup: Setup, record: FlightRecord) -> list[FlownBurn]:
    """Return the flown manoeuvres. A command is not at fault for a random error, so those that had one fly again."""
    errors, commander = setup.case.errors, setup.commander
    legs = [flown for flown in record.legs if isinstance(flown, FlownLeg) and flown.leg.commanded and flown.burns]
    if errors.each_burn is None or commander is None:
        return [flown.burns[0] for flown in legs]
    biases, again = ExecutionErrors(errors.model_copy(update={"each_burn": None})), []
    for flown, order in zip(legs, record.orders, strict=True):
        error, start = biases.draw(order.burn), flown.leg.start
        if (ignition := order.command.start + error.delay) < start.epoch:  # the burn before it was late
            start = setup.engine.propagate([Leg(start, ignition, flown.leg.spacecraft)])[0].final
        firing = commander.firing(order, start, error)
        again.append(replace(flown.leg, start=start, end=firing.end, commanded=(firing,)))
    return [flown.burns[0] for flown in setup.engine.propagate(again)]


def _one_pulse_percent(order: Order) -> float:
    return 100 * float(norm(order.thrusting.delta_v)) / max(order.command.pulses, 1) / order.burn.size


def _misses(flown: FlownBurn) -> tuple[float, float, float]:
    """Return the errors of size, direction and centroid, in per cent, deg and s."""
    if not flown.pushes:
        return -100.0, math.nan, math.nan
    burn, wanted = flown.commanded, np.array(flown.commanded.delta_v)
    gained = np.sum([push.delta_v(burn.frame) for push in flown.pushes], axis=0)
    moment = sum(np.trapezoid(push.samples.times - burn.epoch.seconds, push.gained) for push in flown.pushes)
    angle = math.atan2(float(norm(cross(gained, wanted))), gained @ wanted)
    return 100 * (float(norm(gained)) / burn.size - 1), math.degrees(angle), float(moment) / flown.delta_v


def _measured(
    case: Case, environment: Environment, orders: Sequence[Order], flown: Sequence[FlownBurn]
) -> list[Manoeuvre]:
    assert case.constraints
    limits, firings = case.constraints, [(order.command.start.seconds, order.end.seconds) for order in orders]
    pairs = zip(orders, flown, strict=True)
    attitudes = [_attitudes(case, environment, *pair) for pair in pairs if limits.concern_attitude]
    away = [(line.slew_start, line.back) for _, line in attitudes] or firings
    manoeuvres = []
    for row, order in enumerate(orders):
        time = order.burn.epoch.seconds
        readings = [*size_readings(limits, order.thrusting, time), *gap_readings(limits, firings[row], firings[:row])]
        if attitudes:
            readings += attitude_readings(limits, *attitudes[row], away[:row], away[row + 1 :])
        manoeuvres.append(Manoeuvre(order, Booking(time, firings[row], away[row]), tuple(readings)))
    return manoeuvres


def _attitudes(case: Case, environment: Environment, order: Order, flown: FlownBurn) -> tuple[Surroundings, Timeline]:
    assert case.constraints
    ignition, cutoff = order.command.start.seconds, order.end.seconds
    span = sight(case, period_of(flown.centroid, environment.gravity.mu)) + cutoff - ignition
    before = coast(flown.centroid, environment, span, 0)
    after = coast(flown.after, environment, cutoff - ignition, span)
    middle = flown.centroid.epoch.seconds
    around = Surroundings(case.constraints, spliced(before, middle, after), middle - span, middle + span)
    return around, around.timeline(ignition, cutoff, attitude_of(order.command.quaternion))


def _advised(
    case: Case, environment: Environment, manoeuvres: list[Manoeuvre], flown: Sequence[FlownBurn]
) -> list[Manoeuvre]:
    """Propose a slot for each that breaks a constraint. Each slot keeps clear of those proposed before it."""
    manoeuvres, bookings = list(manoeuvres), [manoeuvre.booking for manoeuvre in manoeuvres]
    for row in [row for row, manoeuvre in enumerate(manoeuvres) if manoeuvre.broken][:_MOST_SEARCHES]:
        manoeuvre, slot = manoeuvres[row], None
        if {DURATION, IMPULSE} & set(manoeuvre.broken):
            advice = "No other time helps: it must be smaller, or split."
        else:
            others = [booking for index, booking in enumerate(bookings) if booking and index != row]
            slot = nearest_slot(manoeuvre.order, flown[row].centroid, others, case, environment)
            advice = _proposal(manoeuvre.order, slot) if slot else "No free slot was found nearby within the run."
            bookings[row] = slot.booking if slot else bookings[row]
        broken = "; ".join(constraint.title for constraint in manoeuvre.broken)
        advice = f"The burn at {manoeuvre.order.burn.epoch.iso(0)} breaks a limit ({broken}). {advice}"
        manoeuvres[row] = replace(manoeuvre, slot=slot, advice=advice)
    return manoeuvres


def _proposal(order: Order, slot: Slot) -> str:
    shift, delta_v = slot.burn.epoch - order.burn.epoch, ", ".join(f"{part:.6g}" for part in slot.burn.delta_v)
    caveat = "" if slot.same_place else " It is elsewhere in the orbit, so check what it does to the eccentricity."
    return (
        f"The nearest free slot is {slot.burn.epoch.iso(0)}, {abs(shift) / 60:.1f} min "
        f"{'later' if shift > 0 else 'earlier'}, with [{delta_v}] m/s in RTN.{caveat}"
    )


def _check(constraint: Constraint, limit: float, manoeuvres: Sequence[Manoeuvre]) -> Check:
    name = f"constraint.{constraint.name}"
    check = Check(name, True, None, limit, constraint.unit, limit_is_minimum=constraint.is_minimum)
    readings = [each for manoeuvre in manoeuvres for each in manoeuvre.readings if each.constraint is constraint]
    worst = min(readings, key=lambda reading: -math.inf if math.isnan(reading.margin) else reading.margin, default=None)
    if worst is None or worst.margin == math.inf:
        return replace(check, message=constraint.when_idle)
    offenders = [manoeuvre for manoeuvre in manoeuvres if constraint in manoeuvre.broken]
    first = next((Epoch.from_seconds(reading.time) for reading in readings if not reading.margin >= 0), None)
    return replace(
        check,
        passed=not offenders,
        value=worst.value,
        worst_epoch=Epoch.from_seconds(worst.time),
        first_violation_epoch=first,
        message=offenders[0].advice if offenders else "",
    )
