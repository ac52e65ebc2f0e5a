"""These statements stand beside a verdict, and say what it rests on. Each has a `text`, and the figures in it."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeAlias

from propagators import Epoch
from propagators.constants import DAY
from propagators.dates import date_of
from verify.case.errors_table import ErrorsTable
from verify.case.forces_table import ForcesTable
from verify.case.schema import CASE_FORMAT, Case
from verify.comparators.check import Comparison
from verify.plans.promise import Arrival
from verify.simulation.look_ahead import LookAhead
from verify.simulation.setup import Setup

Statement: TypeAlias = dict[str, Any]

SHARED_FORECAST = "shared forecast"


def weather_statement(setup: Setup, until: Epoch, dispersed: bool = False) -> Statement | None:
    """Say whether the planner knew the weather that was flown. Without drag there is nothing to say."""
    case, forces, weather = setup.case, setup.environment.forces, setup.environment.weather
    if forces.drag == "none":
        return None
    if forces.drag == "harris-priester" or forces.f107 is not None:
        kind, text = "constant", "The planner knew the flown weather, which the case holds constant."
    elif case.planning.weather == "observed":
        kind = "observed"
        text = 'The planner knew the flown weather (planning.weather = "observed"), as no operator does.'
    elif weather and until.utc_day > weather.last_observed_day and not dispersed:
        kind, last = SHARED_FORECAST, date_of(weather.last_observed_day)
        text = f"The planner knew the flown weather: after {last} both are one smooth forecast, with no storm."
    else:
        kind, text = "forecast", "The planner did not know the flown weather: each plan used only what came before it."
    return {"text": text, "kind": kind, "planner_knew": kind != "forecast"}


def lead_statement(case: Case, comparisons: Sequence[Comparison]) -> Statement | None:
    """Say how far ahead the predictions were really judged, if any was."""
    parts = (part for each in comparisons for part in each.parts)
    leads = {part.quantity: part.lead / DAY for part in parts if part.tolerance and part.lead}
    if not leads:
        return None
    text = f"Predictions were judged {_span(leads.values())} days ahead, on average"
    short = min(leads.values()) < 0.9 * case.planning.lead_days
    return {
        "text": text + f", short of the {case.planning.lead_days:g} that are asked for" * short + ".",
        "days": leads,
    }


def look_ahead_statement(ahead: LookAhead | None, left: Mapping[str, Epoch]) -> Statement | None:
    """Say how long after the last manoeuvre the boxes were judged, and give when any is `left` after the run."""
    figures = {"exits": {quantity: epoch.iso(0) for quantity, epoch in left.items()}}
    if ahead is None:
        text = "Nothing after the run is judged, but a box is left soon after it."
        return {"text": text, **figures} if left else None
    days = (ahead.until - ahead.since) / DAY
    text = f"The boxes are judged {days:.3g} days past the last manoeuvre, to {ahead.until.iso(0)}"
    text += f", when {ahead.strategy} can act again." if ahead.strategy else "."
    for plan in sorted(set(ahead.earlier_ends.values())):
        text += f" Those that {plan.strategy} keeps are judged to {plan.epoch.iso(0)}, when it can act again."
    return {"text": text, "from": ahead.since.iso(0), "until": ahead.until.iso(0), **figures}


def members_look_ahead_statement(case: Case, days: Sequence[float]) -> Statement | None:
    """Say for how many `days` after its last manoeuvre each member of a campaign was judged."""
    if not days:
        return None
    text = f"The boxes are judged {_span(days)} days past each life's last manoeuvre."
    if min(days) < 0.999 * case.operations.look_ahead_days:
        text += " The look-ahead ends at a strategy's next plan, whose burns are not flown."
    return {"text": text, "least_days": min(days), "most_days": max(days)}


def forces_statement(case: Case) -> Statement | None:
    """Name the forces that matter at the orbit's height, and that the case leaves out."""
    own = case.force_model
    usual = case.model_copy(update={"forces": ForcesTable(), "schema_version": CASE_FORMAT}).force_model
    gravity = f"gravity beyond degree {own.gravity_degree} and order {own.gravity_order}"
    left_out = {
        gravity: own.gravity_order < usual.gravity_order,
        "drag": own.drag == "none" != usual.drag,
        "radiation pressure": not own.srp,
        "the Sun's pull": not own.sun,
        "the Moon's pull": not own.moon,
        "the tides": usual.has_tides and not own.has_tides,
    }
    names = [name for name, missing in left_out.items() if missing]
    return {"text": f"The case leaves out {', '.join(names)}."} if names else None


def errors_statement(errors: ErrorsTable) -> Statement | None:
    """Say which errors were flown, since the verdict is about that flight and not one without them."""
    biases = errors.model_dump(exclude_defaults=True, exclude={"seed", "each_burn", "knowledge", "uncertain_start"})
    sentences = []
    if biases:
        sentences.append(f"The flight has the biases {', '.join(f'{key} = {value}' for key, value in biases.items())}.")
    if errors.is_random:
        sentences.append(f"The checks are of one draw of the random errors, with the seed {errors.seed}.")
    return {"text": " ".join(sentences)} if sentences else None


def arrival_statement(case: Case, arrival: Arrival | None) -> Statement | None:
    """Say from when the boxes were judged, unless that is the start."""
    if case.boxes_apply_from == "start" or arrival is None:
        return None
    days, epoch = (arrival.epoch - case.start) / DAY, arrival.epoch.iso(0)
    return {"text": f"The boxes are not judged before {epoch}, {days:.3g} days into the run.", "epoch": epoch}


def stated(**statements: Statement | None) -> dict[str, Statement]:
    """Return the statements that there are, by their subjects."""
    return {subject: statement for subject, statement in statements.items() if statement}


def _span(values: Collection[float]) -> str:
    return " to ".join(dict.fromkeys(f"{extreme(values):.3g}" for extreme in (min, max)))
