"""A flight is set against the boxes and the predictions of its case, and against its other limits."""

from collections.abc import Sequence

from propagators import Trajectory
from verify.case.schema import Case
from verify.comparators.burn_effects import BurnEffect, check_effects
from verify.comparators.check import Check, Comparison
from verify.comparators.evidence import Evidence
from verify.comparators.operations import check_operations
from verify.comparators.promises import check_promises
from verify.comparators.registry import compare_boxes
from verify.simulation.flight_record import FlightRecord
from verify.simulation.setup import Setup


def compare(setup: Setup, trajectory: Trajectory, record: FlightRecord) -> list[Comparison]:
    """Compare a trajectory with every box, and with the predictions of the record."""
    flown = trajectory.samples, trajectory.nodes
    return compare_boxes(Evidence(setup.case, setup.environment, *flown, record.predictions, record.arrival))


def flight_checks(
    case: Case,
    trajectory: Trajectory,
    record: FlightRecord,
    comparisons: Sequence[Comparison],
    effects: Sequence[BurnEffect],
) -> list[Check]:
    """Return the checks on the boxes, the burns' effects, the promises and `[operations]`."""
    checks = [check for comparison in comparisons for check in comparison.checks()]
    checks += check_effects(effects, case.burn_effects.tolerance_percent) if case.burn_effects else []
    checks += check_promises(case.promises, record.accounts(), trajectory, case.end) if case.promises else []
    return checks + check_operations(case.operations, trajectory.burns)
