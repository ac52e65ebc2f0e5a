"""This is the one judge. Runs, assessments, cross-checks and the members of a campaign all get their checks here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagators import Burn, FlownBurn, Trajectory
from verify.case.check_names import LOOK_AHEAD
from verify.comparators.burn_effects import BurnEffect, check_effects
from verify.comparators.check import Check, Comparison
from verify.comparators.operations import check_attitude_control, check_operations
from verify.comparators.promises import check_promises
from verify.comparators.registry import compare_boxes
from verify.comparators.thruster_limits import check_thrusters
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.flight_record import FlightRecord
from verify.simulation.setup import Setup
from verify.verdict.command_checks import Manoeuvre, check_commands, check_constraints

_WITH_A_BURN = 3600.0  # s


def compare(setup: Setup, trajectory: Trajectory, record: FlightRecord, modelled: bool = False) -> list[Comparison]:
    """Compare a trajectory with every box, and with the predictions of the record. A planning run's is `modelled`."""
    evidence = setup.evidence(trajectory.samples, trajectory.nodes, record.arrival)
    return compare_boxes(replace(evidence, predictions=record.predictions, burns=record.planned, modelled=modelled))


def in_and_beyond(setup: Setup, record: FlightRecord, flight: Trajectory) -> list[Check]:
    """Check the boxes on a flight of the record's `judged_legs`: within the run, and apart from that after its end."""
    end, ahead = setup.case.end, record.look_ahead
    # Without predictions the boxes are sampled as in a campaign's batch, which tells at the edges of each part.
    comparisons = compare_boxes(setup.evidence(flight.samples, flight.nodes, record.arrival))
    checks = [check for each in comparisons for check in each.during(until=end.seconds).containment()]
    parts = [ahead.part_after(end, each) for each in comparisons] if ahead and record.coast else []
    beyond = [check for each in parts for check in each.containment()]
    return checks + [replace(check, name=LOOK_AHEAD + check.name) for check in beyond]


def plan_checks(setup: Setup, record: FlightRecord, flight: Trajectory, effects: Sequence[BurnEffect]) -> list[Check]:
    """Set a flight against what was planned: each burn's effect, the promises, and each command's thrust."""
    case = setup.case
    checks = check_effects(effects, case.burn_effects.tolerance_percent) if case.burn_effects else []
    checks += check_promises(case.promises, record.accounts(), flight, case.end) if case.promises else []
    return checks + (check_commands(setup, record) if case.propulsion else [])


def limit_checks(
    setup: Setup, record: FlightRecord, flown: Sequence[FlownBurn], manoeuvres: Sequence[Manoeuvre]
) -> list[Check]:
    """Check the limits that every flight must keep to: `[operations]`, attitude control and `[constraints]`."""
    limits, constraints = setup.case.operations, setup.case.constraints
    checks = check_operations(limits, flown, constraints.previous_burn_end if constraints else None)
    checks += check_thrusters(setup.case, flown)
    checks += check_attitude_control(limits, _able_to_escape(setup, record))
    return checks + check_constraints(setup.case, manoeuvres)


def attitude_impulses(setup: Setup, record: FlightRecord) -> list[Burn]:
    """Return the burns to which the limits on attitude control apply.

    The default limits spare the impulses of a built-in strategy, whose own keys state their size.
    """
    limits, burns = setup.case.operations, record.planned
    if not limits.limit_attitude_control:
        kinds = {strategy.kind for strategy in setup.strategies if not strategy.built_in}
        burns = [*setup.burns, *(burn for kind in kinds for own, _ in record.account(kind).plans for burn in own)]
    return [burn for burn in burns if burn.is_attitude_control]


def _able_to_escape(setup: Setup, record: FlightRecord) -> list[Burn]:
    """Leave out the impulses that go with a larger manoeuvre, if the case has no limit for them to escape."""
    case, impulses = setup.case, attitude_impulses(setup, record)
    if not impulses or case.operations.limit_attitude_control or case.operations.limit_manoeuvres or case.propulsion:
        return impulses
    times, sizes = np.array([(b.epoch.seconds, b.size) for b in record.planned if is_manoeuvre(b)]).reshape(-1, 2).T
    return [b for b in impulses if not np.any((np.abs(times - b.epoch.seconds) < _WITH_A_BURN) & (sizes > b.size))]
