"""A pass is a go only if something that was judged says where each burn should take the orbit."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from propagators import FlownBurn
from propagators.burns import TIMING_SLACK, Firing
from propagators.elements import period_of
from verify.case.schema import BOX_TABLES, Case
from verify.comparators.operations import check_attitude_control
from verify.comparators.registry import SHOWS, shown_axes
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.flight_record import FlightRecord
from verify.simulation.setup import Setup
from verify.verdict.judge import attitude_impulses
from verify.verdict.needs import needed_checks

LONGEST_APPROVAL_DAYS = 31  # a longer run of a strategy is a study, whose later burns depend on the simulated flight

_MAIN_PART = 0.5  # of a burn, along an axis that must be watched
_LONGEST_IMPULSE = 1 / 20  # of a revolution; such an arc loses 0.4 % of an impulse's effect
_AXES = {"R": "radial", "T": "along-track", "N": "out-of-plane"}


def has_commands(case: Case, has_listed_burns: bool) -> bool:
    """Return whether `run` may give commands for the case. That takes thrusters, or a thrust and an Isp."""
    if case.propulsion or case.constraints:
        return True
    plans_a_manoeuvre = case.strategies and case.duration_days <= LONGEST_APPROVAL_DAYS
    has_thrust = case.thrusters or (case.spacecraft.thrust_n and case.spacecraft.isp_s)
    return bool(has_thrust and (has_listed_burns or plans_a_manoeuvre))


def doubts(setup: Setup, record: FlightRecord, flown: Sequence[FlownBurn], firings: Sequence[Firing]) -> list[str]:
    """Return the reasons for which the checks, even if all pass, do not verify the burns."""
    case, found = setup.case, list[str]()
    needed = needed_checks(case, has_manoeuvres=True)
    watched = "".join(axes for name, axes in shown_axes(case).items() if f"{name}.containment" in needed)
    if not case.operations.look_ahead_days:
        found.append("Nothing after the run is judged, since operations.look_ahead_days is 0.")
    found += islice(filter(None, (_unseen(case, done, watched) for done in flown)), 1)
    if case.burn_model == "impulsive":
        found += [f'{text} Set burn_model = "finite".' for text in islice(_lost_in_an_impulse(setup, firings), 1)]
    impulses = check_attitude_control(case.operations, attitude_impulses(setup, record))
    found += [f"Large burns have no command. {check.message}" for check in impulses if not check.passed][:1]
    return found


def _lost_in_an_impulse(setup: Setup, firings: Sequence[Firing]) -> Iterator[str]:
    """Yield what is wrong with the commands' durations, which a flight of impulses cannot show."""
    case, free = setup.case, setup.case.start
    for firing in firings:
        burn = f"The burn at {firing.burn.epoch.iso(0)} was flown as an impulse, but its {firing.duration:.0f} s"
        if firing.duration > _LONGEST_IMPULSE * period_of(setup.start):
            yield f"{burn} are over a twentieth of a revolution."
        if free - firing.start > TIMING_SLACK:
            yield f"{burn} begin before the run starts, or the burn before it ends."
        if case.operations.is_closed(firing.start.seconds, firing.end.seconds):
            yield f"{burn} reach into a day without burns."
        free = firing.end


def _unseen(case: Case, flown: FlownBurn, watched: Collection[str]) -> str:
    """Say which main part of a manoeuvre neither shows in a box nor has a stated aim. The text is empty if none."""
    burn = flown.commanded
    if not is_manoeuvre(burn):
        return ""
    # The planned change of eccentricity has no direction, so the opposite burn would meet it too.
    changes = {"R": None, "T": burn.planned_delta_a, "N": burn.planned_delta_i}
    for (axis, aim), part in zip(changes.items(), flown.delta_v_rtn, strict=True):
        if abs(part) > _MAIN_PART * flown.delta_v and axis not in watched and (aim is None or not case.burn_effects):
            boxes = [name for name, axes in SHOWS.items() if axis in axes and _suits(case, name)]
            remedy = f"Add a box for {' or '.join(boxes).replace('_', ' ')}"
            remedy += ", or its planned change and [burn_effects]" * (axis != "R")
            return f"Nothing says where the {_AXES[axis]} burn at {burn.epoch.iso(0)} should take the orbit. {remedy}."
    return ""


def _suits(case: Case, quantity: str) -> bool:
    return any(quantity in box.quantities and box.geostationary == case.is_geo for box in BOX_TABLES.values())
