"""`run`, `plan` and `propagate` take a case from its set-up to its result."""

from dataclasses import replace

from propagators import InputError, Trajectory
from propagators.propagator import Progress
from verify.case.schema import ANY_BOX, Case
from verify.comparators.burn_effects import BurnEffect
from verify.comparators.check import Comparison
from verify.comparators.promises import budget_figures
from verify.comparators.survival import cut_short, survival_checks
from verify.dynamics.leo.repeat_orbit import reference_orbit
from verify.formats.exported_flight import ExportedFlight
from verify.jobs.explain import ranked_causes
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.flight_record import FlightRecord
from verify.simulation.planning_run import planning_run
from verify.simulation.setup import Setup
from verify.verdict.cross_check import cross_checks, require_both_engines
from verify.verdict.go_no_go import judge_commands
from verify.verdict.judge import compare, flight_checks
from verify.verdict.provenance import provenance
from verify.verdict.result import Job, Result, plain
from verify.verdict.result_tables import output_samples, tabulated


def require_something_to_check(case: Case) -> None:
    """Refuse a case that has no box, `[burn_effects]`, `[promises]` or `[propulsion]`."""
    if not case.boxed_quantities and not case.burn_effects and not case.promises and not case.propulsion:
        raise InputError(
            f"there is nothing to check. Add {ANY_BOX.replace(' or', ',')} or [burn_effects], "
            "or use `propagate` to fly without a verdict."
        )


def perform(
    job: Job, setup: Setup, progress: Progress | None = None, cross_check: bool = False, explain: bool = False
) -> Result:
    """Plan the case, fly it unless the job is `plan`, and add the cross-check and the explanation if asked to."""
    if cross_check:
        require_both_engines(setup)
    # Taken first, so that the checksums are of the files as they were read.
    origin = provenance(setup)
    loop = ClosedLoop(setup, planning_run=job == "plan")
    if job == "plan":
        planning_run(loop, progress)
    else:
        fly([loop], setup.engine, progress)
    result = gather(job, setup, loop.record, origin)
    if cross_check:
        second_opinion = cut_short(cross_checks(setup, loop.record), loop.record.legs[-1])
        result = replace(result, checks=(*result.checks, *second_opinion))
    if explain:
        result = replace(result, explanation=ranked_causes(setup, loop.record, result._comparisons))
    return result


def _warn_of_broken_boxes(comparisons: list[Comparison], record: FlightRecord) -> None:
    """Warn if a plan, which has no verdict, leaves its box even as predicted."""
    for check in (check for comparison in comparisons for check in comparison.checks()):
        if check.name.endswith(".containment") and (first := check.first_violation_epoch):
            record.warn(
                f"As planned, {check.name} is broken from {first.iso(0)}: "
                f"{check.value:.3g} against {check.limit:g} {check.unit}."
            )


def gather(job: Job, setup: Setup, record: FlightRecord, origin: dict[str, object]) -> Result:
    """Judge a recorded flight as far as the job asks, and return its result. `origin` is the provenance."""
    case, environment, trajectory = setup.case, setup.environment, Trajectory.join(record.legs)
    comparisons = compare(setup, trajectory, record)
    effects = [BurnEffect.of(burn, environment) for burn in trajectory.burns]
    survival = survival_checks(case, trajectory, record.planned)
    manoeuvres, of_commands = judge_commands(case, environment, record.orders, trajectory, judged=job == "run")
    if job == "run":
        checks = flight_checks(case, trajectory, record, comparisons, effects) + of_commands
        checks = cut_short(checks, trajectory) + survival
    else:
        checks = [check for check in survival if not check.passed]
    if job == "plan":
        _warn_of_broken_boxes(comparisons, record)
    figures = dict[str, object](record.figures())
    if budgets := budget_figures(record.accounts(), trajectory):
        figures["budget"] = budgets
    if case.initial.on_reference and case.ground_track:
        figures = {"reference_orbit": reference_orbit(case, environment).figures()} | figures
    result = tabulated(job, setup, record, trajectory, comparisons, effects)
    if case.export:
        samples = None if job == "plan" else output_samples(case, trajectory)
        exported = ExportedFlight(case.name, case.spacecraft.model_dump(), setup.start, trajectory.burns, samples)
        result = replace(result, _exported=exported)
    commands = tuple(manoeuvre.to_dict() for manoeuvre in manoeuvres)
    return replace(result, checks=tuple(checks), figures=plain(figures), provenance=origin, commands=commands)
