"""Runs a case from set-up to result."""

from dataclasses import replace

from propagators import InputError, Trajectory
from propagators.propagator import Progress
from verify.case.schema import Case
from verify.comparators.burn_effects import BurnEffect, check_effects
from verify.comparators.check import Comparison
from verify.comparators.operations import check_operations
from verify.comparators.promises import budget_figures, check_promises
from verify.comparators.survival import cut_short, survival_checks
from verify.jobs import explain as explanation
from verify.simulation.closed_loop import Pilot, fly
from verify.simulation.flight_record import Logbook
from verify.simulation.initial_state import reference_orbit
from verify.simulation.planning_run import rehearse
from verify.simulation.setup import Setup
from verify.verdict import cross_check as second_engine
from verify.verdict import result_tables as tables
from verify.verdict.go_no_go import clear
from verify.verdict.judge import compare
from verify.verdict.provenance import provenance
from verify.verdict.result import Job, Result, plain


def require_something_to_check(case: Case) -> None:
    if not case.boxed_quantities and not case.burn_effects and not case.promises and not case.propulsion:
        raise InputError(
            "there is nothing to check. Add [ground_track], [local_time], [eccentricity], [geo_box] or [burn_effects], "
            "or use `propagate` to fly without a verdict."
        )


def perform(
    job: Job, setup: Setup, progress: Progress | None = None, cross_check: bool = False, explain: bool = False
) -> Result:
    if cross_check:
        second_engine.require_both_engines(setup)
    # Taken first, so that the checksums are of the files as they were read.
    origin = provenance(setup)
    pilot = Pilot(setup, rehearsal=job == "plan")
    if job == "plan":
        rehearse(pilot, progress)
    else:
        fly([pilot], setup.engine, progress)
    result = gather(job, setup, pilot.log, origin)
    if cross_check:
        second_opinion = cut_short(second_engine.cross_check(setup, pilot.log), pilot.log.legs[-1])
        result = replace(result, checks=(*result.checks, *second_opinion))
    if explain:
        result = replace(result, explanation=explanation.explain(setup, pilot.log, result._comparisons))
    return result


def _warn_of_broken_boxes(comparisons: list[Comparison], log: Logbook) -> None:
    """A plan has no verdict, but one that leaves its box even on paper should say so."""
    for check in (check for comparison in comparisons for check in comparison.checks()):
        if check.name.endswith(".containment") and (first := check.first_violation_epoch):
            log.warn(
                f"As planned, {check.name} is broken from {first.iso(0)}: "
                f"{check.value:.3g} against {check.limit:g} {check.unit}."
            )


def gather(job: Job, setup: Setup, log: Logbook, origin: dict[str, object]) -> Result:
    case, environment, earth, flown = setup.case, setup.environment, setup.environment.earth, job != "plan"
    trajectory = Trajectory.join(log.legs)
    comparisons = compare(setup, trajectory, log)
    effects = [BurnEffect.of(burn, environment) for burn in trajectory.burns]
    survival = survival_checks(case, trajectory, log.planned)
    manoeuvres, clearance = clear(case, environment, log.orders, trajectory, judged=job == "run")
    if job == "run":
        checks = [check for comparison in comparisons for check in comparison.checks()]
        checks += check_effects(effects, case.burn_effects.tolerance_percent) if case.burn_effects else []
        checks += check_promises(case.promises, log.accounts(), trajectory, case.end) if case.promises else []
        checks += check_operations(case.operations, trajectory.burns) + clearance
        checks = cut_short(checks, trajectory) + survival
    else:
        checks = [check for check in survival if not check.passed]
    if job == "plan":
        _warn_of_broken_boxes(comparisons, log)
    figures = dict[str, object](log.figures())
    if budgets := budget_figures(log.accounts(), trajectory):
        figures["budget"] = budgets
    if case.initial.on_reference and case.ground_track:
        figures = {"reference_orbit": reference_orbit(case, environment).figures()} | figures
    return Result(
        job,
        case,
        tuple(checks),
        tables.burn_table(effects, flown),
        None if case.is_geo else tables.node_table(case, trajectory.nodes, earth, comparisons, flown),
        tables.prediction_table(case, trajectory, comparisons, log.predictions) if comparisons else None,
        tables.trajectory_dataset(case, trajectory, earth, log.predictions) if flown else None,
        tables.state_entry(trajectory.final, earth) if flown else None,
        plain(figures),
        (*setup.warnings, *log.warnings),
        origin,
        tuple(comparisons),
        tuple(manoeuvre.to_dict() for manoeuvre in manoeuvres),
    )
