"""Some members are chosen for Orekit to fly again, and their second flights are judged."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any, Literal

from verify.case.campaign_table import CampaignTable
from verify.case.check_names import CROSS_CHECK, LOOK_AHEAD
from verify.comparators.check import Check
from verify.jobs.campaign.member_summary import MemberSummary
from verify.jobs.campaign.members import stream
from verify.verdict.basis import Statement

Why = Literal["worst", "random"]

_REPRODUCTION_PERCENT = 0.1  # of the half width, or of a larger error


def chosen(campaign: CampaignTable, lives: Sequence[MemberSummary]) -> dict[int, Why]:
    """Return the members to fly again, and why. A crashed member has no flight to check, and has failed already."""
    flown = [life for life in lives if life.outcome != "crashed"]
    # A lost spacecraft is counted against the campaign whatever Orekit says; a narrow escape is not.
    flown.sort(key=lambda life: (not life.finished, life.least_margin_percent))
    worst, others = flown[: campaign.recheck_worst], flown[campaign.recheck_worst :]
    # Where members failed, a false pass would hide among those that only just held.
    worst += [life for life in others if life.outcome == "inside"][: any(life.outcome == "outside" for life in worst)]
    whys: dict[int, Why] = {life.member: "worst" for life in worst}
    rest = [life.member for life in others if life.member not in whys]
    rest.sort(key=lambda member: stream(campaign.seed, member, "recheck").random())
    return whys | dict.fromkeys(rest[: campaign.recheck_random], "random")


@dataclass(frozen=True)
class Recheck:
    member: int
    why: Why
    checks: tuple[Check, ...]
    orekit_share_percent: float = 100.0  # of the member's flight

    @classmethod
    def from_record(cls, life: MemberSummary, why: Why, record: dict[str, Any]) -> "Recheck":
        """Judge a worker's record of the second flight against the life that the campaign counted."""
        if "error" in record:
            message = f"It could not be flown again: {record['error']}"
            return cls(life.member, why, (Check("cross_check.flown", False, None, 0.0, "", message=message),), 0.0)
        checks = map(Check.from_record, record["checks"])
        return cls(life.member, why, (_reproduction(life, record["worst"]), *checks), record["orekit_share_percent"])

    def to_dict(self) -> dict[str, Any]:
        """Return its entry in result.json."""
        return vars(self) | {"checks": [check.to_dict() for check in self.checks]}


def _reproduction(life: MemberSummary, worst: dict[str, float | None]) -> Check:
    """Check that the second flight, for which Orekit vouches, is the flight that the campaign counted."""
    again = {name: value for name, value in worst.items() if value is not None}
    check = Check("cross_check.reproduction", False, None, _REPRODUCTION_PERCENT, "%")
    counted = {name: (box.worst, box.limit) for name, box in life.excursions.items()}
    counted |= {each.name: (each.value, each.limit) for each in life.separations if each.value is not None}
    if again.keys() != counted.keys():
        return replace(check, message="Flown alone, it is judged on other boxes than in its batch.")
    gaps = [100 * abs(again[name] - value) / max(limit, value) for name, (value, limit) in counted.items()]
    gap = max(gaps, default=0.0)
    message = "Its worst errors when flown alone, against those in its batch."
    if gap > check.limit:
        message += " A strategy must not keep anything on its class or module, nor draw unseeded random numbers."
    return replace(check, passed=gap <= check.limit, value=gap, message=message)


def close_calls(lives: Sequence[MemberSummary], rechecks: Sequence[Recheck]) -> list[int]:
    """Return the members inside and not flown again, whose margin the engines' largest difference would use up."""
    gaps: dict[str, float] = {}
    for recheck in rechecks:
        for check in recheck.checks:
            name, _, question = check.name.removeprefix(CROSS_CHECK).rpartition(".")
            quantity, box, gap = name.removeprefix(LOOK_AHEAD), lives[recheck.member].excursions.get(name), 0.0
            if question == "agreement":
                gap = check.value or 0.0
            elif box and check.value is not None:  # all that is known of eccentricity, which has no such check
                gap = abs(check.value - box.worst)
            gaps[quantity] = max(gaps.get(quantity, 0.0), gap)
    gaps["half_cone"] = math.hypot(gaps.get("longitude", 0.0), gaps.get("latitude", 0.0))
    separation_gap = max((gap for recheck in rechecks for gap in _separation_gaps(lives, recheck)), default=0.0)
    again = {recheck.member for recheck in rechecks}
    return [
        life.member
        for life in lives
        if life.outcome == "inside" and life.member not in again
        if any(
            box.limit - box.worst < gaps.get(name.removeprefix(LOOK_AHEAD), 0.0)
            for name, box in life.excursions.items()
        )
        or any((check.margin or 0.0) < separation_gap for check in life.separations)
    ]


def _separation_gaps(lives: Sequence[MemberSummary], recheck: Recheck) -> list[float]:
    """Return by how much the engines differ in a member's least separations, in km."""
    counted = {CROSS_CHECK + check.name: check.value or 0.0 for check in lives[recheck.member].separations}
    return [abs((check.value or 0.0) - counted[check.name]) for check in recheck.checks if check.name in counted]


def engines_statement(rechecks: Sequence[Recheck]) -> Statement | None:
    """Say how much of how many lives Orekit flew again."""
    if not rechecks:
        return None
    share = fmean(recheck.orekit_share_percent for recheck in rechecks)
    text = f"Orekit flew {len(rechecks)} of the lives again, for {share:.3g} % of their length."
    return {"text": text, "orekit_share_percent": share}


def merged_checks(rechecks: Sequence[Recheck]) -> list[Check]:
    """Return, for each name, the check of the member that did worst."""
    if not any(recheck.why == "worst" for recheck in rechecks):
        return [Check("cross_check.flown", False, None, 0.0, "", message="Orekit has not flown the worst member.")]
    return worst_of_members((recheck.member, recheck.checks) for recheck in rechecks)


def worst_of_members(members: Iterable[tuple[int, Sequence[Check]]]) -> list[Check]:
    """Return for each name the check with the least margin, of members that are given by number."""
    worst: dict[str, tuple[int, Check]] = {}
    for member, check in ((member, check) for member, checks in members for check in checks):
        if check.name not in worst or _rank(check) < _rank(worst[check.name][1]):
            worst[check.name] = member, check
    return [replace(check, message=f"Member {member}. {check.message}".strip()) for member, check in worst.values()]


def _rank(check: Check) -> tuple[bool, float]:
    unmeasured = math.inf if check.passed else 0.0
    return check.passed, unmeasured if check.margin is None else check.margin
