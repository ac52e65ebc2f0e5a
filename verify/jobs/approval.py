"""To approve burns takes more than a verdict: their commands, their chance, and the orbit without them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from propagators import Epoch, Trajectory
from propagators.constants import DAY
from verify.case.campaign_table import CampaignTable
from verify.case.check_names import CHANCE
from verify.case.schema import Case
from verify.comparators.check import Check, Comparison
from verify.comparators.registry import compare_boxes
from verify.comparators.thruster_limits import broken_limits
from verify.jobs.campaign.batch import batch_size, fly_batch, sparsely_sampled
from verify.jobs.campaign.member_summary import MemberSummary
from verify.jobs.campaign.members import is_random
from verify.jobs.campaign.statistics import Probability, bound_text, differ
from verify.propulsion.command_files import timed_row
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.commanding import commanded_firings
from verify.simulation.engines import FAST
from verify.simulation.flight_record import FlightRecord
from verify.simulation.look_ahead import coasting_leg
from verify.simulation.navigation_errors import unused_start_covariance, with_start_covariance
from verify.simulation.setup import Setup
from verify.verdict.after_the_burn import horizon
from verify.verdict.command_checks import command_entry
from verify.verdict.go_no_go import LONGEST_APPROVAL_DAYS, doubts
from verify.verdict.needs import NotJudged
from verify.verdict.result import Result

MEMBERS = 300  # if none fails they prove 99 %, with a confidence of 95 %


def for_approval(result: Result, setup: Setup, record: FlightRecord, flight: Trajectory) -> Result:
    """Add to a judged run what its go or no-go sheet shows."""
    case = setup.case
    firings = [each for each in commanded_firings(case, flight.burns, record.orders, True) if is_manoeuvre(each.burn)]
    commands = result.commands or tuple(command_entry(timed_row(each), each.burn) for each in firings)
    if not commands:
        return result
    broken = broken_limits(case, flight.burns)
    commands = tuple(
        each | {"broken": each["broken"] + broken.get(firing.burn, [])}
        for each, firing in zip(commands, firings, strict=True)
    )
    reasons = [*doubts(setup, record, flight.burns, firings), *_if_the_strategy_went_on(result, setup, record)]
    result = replace(result, commands=commands, _doubts=tuple(reasons), _without_burns=_without_burns(setup, record))
    dispersed = _with_its_errors(case)
    if not is_random(dispersed) and not unused_start_covariance(case):
        return _with_statement(result, "No random errors of the orbit or the burns were stated, so no chance is given.")
    if obstacle := _why_no_chance(setup):
        gaps, doubt = (*result.not_judged, NotJudged(CHANCE, obstacle)), f"The stated errors are not flown: {obstacle}."
        return replace(result, not_judged=gaps, _doubts=(*reasons, doubt))
    return _with_chance(result, _lives(setup, record, dispersed))


def _if_the_strategy_went_on(result: Result, setup: Setup, record: FlightRecord) -> list[str]:
    """Doubt a look-ahead that a strategy cut short, if a box needs that strategy to act and it then fails to.

    To find that out, the case is flown again in the ensemble engine, with new instances of a user's class.
    """
    case, ahead = setup.case, record.look_ahead
    if not (ahead and ahead.strategies_relied_on) or result.verdict == "fail":
        return []
    until = ahead.since + case.operations.look_ahead_days * DAY
    if not any(Epoch.parse(epoch) < until for epoch in result.basis["look_ahead"]["exits"].values()):
        return []
    relies = f"The boxes hold to {until.iso(0)} only if {' or '.join(ahead.strategies_relied_on)} acts again"
    if setup.fast_engine is None:
        return [f"{relies}, which the ensemble engine cannot try with these forces."]
    operations = case.operations.model_copy(update={"look_ahead_days": 0.0})
    changes = {"duration_days": (until - case.start) / DAY, "operations": operations, "campaign": CampaignTable()}
    (life,) = fly_batch(setup.for_members(sparsely_sampled(case.model_copy(update=changes)), setup.burns), [0])
    return [] if life.outcome == "inside" else [f"{relies}, and flown on it does not keep them. {life.reason}".strip()]


def _without_burns(setup: Setup, record: FlightRecord) -> tuple[Comparison, ...]:
    """Compare with the boxes a flight that has no burn at all."""
    if not setup.case.boxes:
        return ()
    (flown,) = (setup.fast_engine or setup.engine).propagate([coasting_leg(setup, setup.start, horizon(setup))])
    return tuple(compare_boxes(setup.evidence(flown.samples, flown.nodes, record.arrival)))


def _with_its_errors(case: Case) -> Case:
    """Return the case as a cell of a campaign, with every random error that it states."""
    campaign = case.campaign or CampaignTable()
    kept = CampaignTable(seed=campaign.seed, dispersions=campaign.dispersions)
    return sparsely_sampled(with_start_covariance(case).model_copy(update={"campaign": kept}))


def _why_no_chance(setup: Setup) -> str:
    case = setup.case
    if not case.boxes:
        return "the case has no box"
    if reason := unused_start_covariance(case):
        return reason
    if not case.operations.min_chance_percent:
        return "operations.min_chance_percent is 0"
    if case.strategies and case.duration_days > LONGEST_APPROVAL_DAYS:
        return f"strategies fly for over {LONGEST_APPROVAL_DAYS} days, which takes a `campaign`"
    return "" if setup.fast_engine else "the ensemble engine lacks one of the case's forces"


def _lives(setup: Setup, record: FlightRecord, cell: Case) -> list[MemberSummary]:
    """Fly the members. Listed burns fly in their parts and with a steady thrust, since their commands are checked."""
    burns = setup.burns
    if not cell.strategies:
        cell, burns = cell.model_copy(update={"propulsion": None, "constraints": None}), record.planned
    shared, size = setup.for_members(cell, burns), batch_size(cell, FAST)
    return [
        life for first in range(0, MEMBERS, size) for life in fly_batch(shared, range(MEMBERS)[first : first + size])
    ]


def _with_chance(result: Result, lives: Sequence[MemberSummary]) -> Result:
    if not differ(lives):
        return _with_statement(result, "The stated errors do not change the flight, so no chance is given.")
    found = Probability(sum(life.outcome == "inside" for life in lives), len(lives), 0.95)
    held = "the boxes and the separation" if result.case.separation else "the boxes"
    text = (
        f"Under the stated errors {found.inside} of {found.trials} flights in the ensemble engine hold {held}: "
        f"at least {bound_text(found.lower, -1)} %, with 95 % confidence."
    )
    text += _box_exits(lives)
    if lost := [life for life in lives if not life.finished]:
        text += f" {len(lost)} were not finished. The first: {lost[0].reason}"
    required = result.case.operations.min_chance_percent
    check = Check(CHANCE, 100 * found.lower >= required, 100 * found.lower, required, "%", limit_is_minimum=True)
    return _with_statement(replace(result, checks=(*result.checks, check)), text, **found.to_dict())


def _box_exits(lives: Sequence[MemberSummary]) -> str:
    """Say which boxes the flights leave, and from when, so that the user knows which burn to change."""
    exits = defaultdict[str, dict[int, float]](dict)
    for life in lives:
        for quantity, excursion in (*life.boxes.items(), *life.beyond.items()):
            if excursion.first_violation_time is not None:
                exits[quantity].setdefault(life.member, excursion.first_violation_time)
    return "".join(
        f" The {quantity.replace('_', ' ')} leaves its box in {len(times)} of them, "
        f"at the earliest at {Epoch.from_seconds(min(times.values())).iso(0)}."
        for quantity, times in exits.items()
    )


def _with_statement(result: Result, text: str, **figures: Any) -> Result:
    return replace(result, basis=result.basis | {"chance": {"text": text, **figures}})
