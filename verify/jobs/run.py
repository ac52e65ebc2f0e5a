"""`run`, `plan` and `propagate` take a case from its set-up to its result."""

from dataclasses import replace

from propagators import Epoch, InputError, Trajectory
from propagators.constants import DAY
from propagators.propagator import Progress
from verify.case.schema import ANY_BOX, Case
from verify.comparators.burn_effects import BurnEffect
from verify.comparators.check import Comparison
from verify.comparators.promises import budget_figures, budget_warnings
from verify.comparators.survival import cut_short, survival_checks
from verify.dynamics.leo.repeat_orbit import reference_orbit
from verify.formats.exported_flight import ExportedFlight
from verify.jobs.approval import for_approval
from verify.jobs.explain import ranked_causes
from verify.jobs.hindsight.least_delta_v import hindsight_figures
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.commanding import commanded_firings
from verify.simulation.flight_record import FlightRecord
from verify.simulation.neighbour_flights import NeighbourFlights, fly_neighbours
from verify.simulation.planning_run import planning_run
from verify.simulation.setup import Setup
from verify.verdict.after_the_burn import coasts_beyond, compare_beyond, exits, horizon, look_ahead_checks
from verify.verdict.basis import (
    arrival_statement,
    errors_statement,
    forces_statement,
    lead_statement,
    look_ahead_statement,
    stated,
    weather_statement,
)
from verify.verdict.command_checks import Manoeuvre, measured_manoeuvres
from verify.verdict.go_no_go import has_commands
from verify.verdict.judge import compare, limit_checks, plan_checks
from verify.verdict.needs import aims_not_judged, not_judged
from verify.verdict.provenance import provenance
from verify.verdict.result import Job, Result, plain
from verify.verdict.result_tables import output_samples, tabulated
from verify.verdict.second_opinion.arc_check import check_on_arcs
from verify.verdict.second_opinion.cross_check import cross_checks, require_both_engines
from verify.verdict.second_opinion.recorded_flight import RecordedFlight
from verify.verdict.shared_slot import SharedSlot, last_judged


def require_something_to_check(case: Case) -> None:
    """Refuse a case that has no box, `[burn_effects]`, `[promises]` or `[propulsion]`."""
    if not case.boxed_quantities and not case.burn_effects and not case.promises and not case.propulsion:
        raise InputError(
            f"there is nothing to check. Add {ANY_BOX.replace(' or', ',')} or [burn_effects], "
            "or use `propagate` to fly without a verdict."
        )


def perform(
    job: Job,
    setup: Setup,
    progress: Progress | None = None,
    *,
    cross_check: bool = False,
    explain: bool = False,
    least_delta_v: bool = False,
    quick: bool = False,
) -> Result:
    """Plan the case, fly it unless the job is `plan`, and add what else is asked for."""
    if cross_check:
        require_both_engines(setup)
    # Taken first, so that the checksums are of the files as they were read.
    origin = provenance(setup)
    loop = ClosedLoop(setup, planning_run=job == "plan", looks_ahead=job == "run")
    if job == "plan":
        planning_run(loop, progress)
    else:
        fly([loop], setup.engine, progress)
    neighbours = _fly_neighbours(job, setup, loop.record)
    result = gather(job, setup, loop.record, origin, neighbours)
    if cross_check:
        checks = cross_checks(RecordedFlight(setup, loop.record), neighbours)
        result = replace(result, checks=(*result.checks, *cut_short(checks, loop.record.legs[-1])))
    if quick:
        checks, statement, _ = check_on_arcs(RecordedFlight(setup, loop.record), neighbours, result.checks)
        result = replace(result, checks=(*result.checks, *checks), basis={"engines": statement} | result.basis)
    if explain:
        result = replace(result, explanation=ranked_causes(setup, loop.record, result._comparisons))
    if least_delta_v:
        found = hindsight_figures(setup, Trajectory.join(loop.record.legs), result._comparisons)
        result = replace(result, figures=result.figures | plain(found))
    return result


def _fly_neighbours(job: Job, setup: Setup, record: FlightRecord) -> NeighbourFlights:
    """Fly the neighbours that are cases, for as long as the job follows the case's own satellite."""
    case = setup.case
    if not case.neighbours:
        return {}
    if job == "plan":
        record.warn("A plan leaves out the neighbours. `run` and `propagate` give the separation.")
        return {}
    (flights,) = fly_neighbours([setup], [max(last_judged(case, record), horizon(setup)) if job == "run" else case.end])
    return flights


def _warn_of_broken_boxes(comparisons: list[Comparison], record: FlightRecord) -> None:
    """Warn if a plan, which has no verdict, leaves its box even as predicted."""
    for check in (check for comparison in comparisons for check in comparison.checks()):
        if check.name.endswith(".containment") and (first := check.first_violation_epoch):
            record.warn(
                f"As planned, {check.name} is broken from {first.iso(0)}: "
                f"{check.value:.3g} against {check.limit:g} {check.unit}."
            )


def gather(
    job: Job, setup: Setup, record: FlightRecord, origin: dict[str, object], neighbours: NeighbourFlights | None = None
) -> Result:
    """Judge a recorded flight as far as the job asks, and return its result. `origin` is the provenance."""
    case, environment, flight = setup.case, setup.environment, Trajectory.join(record.legs)
    comparisons = compare(setup, flight, record, modelled=job == "plan")
    effects = [BurnEffect.of(burn, environment) for burn in flight.burns]
    if job == "plan":
        _warn_of_broken_boxes(comparisons, record)
    figures = dict[str, object](record.figures())
    if budgets := budget_figures(record.accounts(), flight):
        figures["budget"] = budgets
        record.warnings += () if flight.stop else budget_warnings(budgets)
    if setup.reference:
        figures = {"reference_track": setup.reference.figures()} | figures
    elif case.initial.on_reference and case.ground_track:
        figures = {"reference_orbit": reference_orbit(case, environment).figures()} | figures
    result = tabulated(job, setup, record, flight, comparisons, effects)
    result = replace(
        result, figures=plain(figures), provenance=origin, _stopped_at=flight.stop.epoch if flight.stop else None
    )
    if case.export:
        samples = None if job == "plan" else output_samples(case, flight)
        commanded = commanded_firings(case, flight.burns, record.orders, case.burn_model == "finite")
        spacecraft, start = case.spacecraft.model_dump(), setup.nominal_start
        result = replace(
            result,
            _exported=ExportedFlight(case.exported_identity, spacecraft, start, flight.burns, samples, commanded),
        )
    if job == "run":
        return _judged(result, setup, record, flight, effects, neighbours or {})
    if job == "propagate" and case.neighbours:
        result = SharedSlot.of(setup, [flight.samples], neighbours or {}).reported_in(result)
    failed = tuple(check for check in survival_checks(case, flight, record.planned) if not check.passed)
    return replace(result, checks=failed, commands=tuple(Manoeuvre(order).to_dict() for order in record.orders))


def _judged(
    result: Result,
    setup: Setup,
    record: FlightRecord,
    flight: Trajectory,
    effects: list[BurnEffect],
    neighbours: NeighbourFlights,
) -> Result:
    """Add the checks of a run, what they leave out and rest on, and what it takes to approve its burns."""
    case, within = setup.case, result._comparisons
    coasts = coasts_beyond(setup, record, flight)
    beyond = compare_beyond(setup, record, flight, coasts)
    slot = SharedSlot.of(setup, [each.samples for each in (flight, *coasts)], neighbours) if case.neighbours else None
    manoeuvres = measured_manoeuvres(setup, record.orders, flight.burns, advice=True)
    checks = [check for comparison in within for check in comparison.checks()]
    checks += look_ahead_checks(record, within, beyond) + plan_checks(setup, record, flight, effects)
    checks += slot.checks(record.look_ahead) if slot else []
    checks += limit_checks(setup, record, flight.burns, manoeuvres)
    checks = cut_short(checks, flight) + survival_checks(case, flight, record.planned)
    unjudged = not_judged(case, "run", {check.name for check in checks}, any(map(is_manoeuvre, record.planned)))
    left, ahead = exits(within, beyond), record.look_ahead
    if slot and coasts and (too_close := slot.first_broken_after_the_run(coasts[-1].final.epoch)):
        left["separation"] = too_close
    result = replace(
        result,
        checks=tuple(checks),
        commands=tuple(manoeuvre.to_dict() for manoeuvre in manoeuvres),
        warnings=(*(_exit_warning(case, *each) for each in left.items()), *result.warnings),
        not_judged=(*unjudged, *aims_not_judged(case, setup.burns)),
        basis=stated(
            weather=weather_statement(setup, max(case.end, ahead.until if ahead else case.end)),
            forces=forces_statement(case),
            errors=errors_statement(case.errors),
            arrival=arrival_statement(case, record.arrival),
            look_ahead=look_ahead_statement(ahead, left),
            lead=lead_statement(case, within),
        ),
        _beyond=tuple(beyond),
    )
    result = slot.reported_in(result) if slot else result
    return for_approval(result, setup, record, flight) if has_commands(case, bool(setup.burns)) else result


def _exit_warning(case: Case, quantity: str, epoch: Epoch) -> str:
    days, noun = (epoch - case.end) / DAY, quantity.replace("_", " ")
    event = "falls below its minimum" if quantity == "separation" else "leaves its box"
    return f"With no further burn the {noun} {event} at {epoch.iso(0)}, {days:.2g} days after the run ends."
