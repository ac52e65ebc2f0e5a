"""A cell of a campaign holds its lives, and gives the verdict on them."""

from collections import Counter
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np

from propagators import Epoch
from verify.case.campaign_table import CampaignTable
from verify.case.schema import Case
from verify.comparators.check import Check, without_a_pass
from verify.jobs.campaign.cell_budget import cell_budget, median_delta_v
from verify.jobs.campaign.member_summary import MemberSummary, Outcome
from verify.jobs.campaign.members import WEATHER_DAY, cycle_kind, is_random, period_days, settings, stream
from verify.jobs.campaign.rechecks import Recheck, close_calls, engines_statement, merged_checks, worst_of_members
from verify.jobs.campaign.statistics import (
    Probability,
    Verdict,
    bound_text,
    differ,
    life_long_drivers,
    noise_drivers,
    percentiles,
)
from verify.verdict.basis import SHARED_FORECAST, Statement, forces_statement, members_look_ahead_statement, stated
from verify.verdict.needs import NotJudged, not_judged
from verify.verdict.requirements import Finding

_WEEK = 7.0  # days; shorter cycles are so many that each is easily passed


@dataclass(frozen=True, eq=False)
class Cell:
    """A cell is one combination of the swept `values`. A campaign without a sweep has one cell."""

    values: dict[str, Any]
    case: Case
    needs_recheck: bool
    draws: list[dict[str, float]]
    lives: list[MemberSummary]
    without_noise: dict[str, list[MemberSummary]] = field(default_factory=dict)
    rechecks: list[Recheck] = field(default_factory=list)
    weather: Statement | None = None  # whether the planner knew it
    neighbours: Statement | None = None  # where their orbits come from

    @property
    def settings(self) -> CampaignTable:
        """Return the cell's `[campaign]` table."""
        return settings(self.case)

    @cached_property
    def outcomes(self) -> dict[str, int]:
        """Return how many lives had each outcome."""
        counts = Counter(life.outcome for life in self.lives)
        return {outcome: counts[outcome] for outcome in get_args(Outcome)}

    @cached_property
    def varied(self) -> bool:
        """Return whether anything random made the lives differ."""
        return is_random(self.case) and differ(self.lives)

    @cached_property
    def probabilities(self) -> dict[str, Probability]:
        """Return an estimate for each `per`. A life's cycles are correlated, so one random cycle is its only trial."""
        pers = ["lifetime", *["cycle"] * bool(cycle_kind(self.case))]
        pers += ["period"] * ("cycle" in pers or self.settings.per == "period" or bool(self.settings.period_days))
        return {per: self._probability(per) for per in pers} if self.varied else {}

    def _probability(self, per: str, doubted: Collection[int] = ()) -> Probability:
        """Count the trials. The `doubted` members are taken to have left the box once."""
        trials = []
        for life in self.lives:
            doubt, cycles = life.member in doubted, life.cycles if per == "cycle" else life.periods
            if per == "lifetime":
                trials.append(life.outcome == "inside" and not doubt)
            elif cycles.share_outside is not None:
                share = cycles.share_outside + doubt / cycles.counted
                trials.append(stream(self.settings.seed, life.member, per).random() >= share)
            elif doubt:
                trials.append(False)
        return Probability(sum(trials), len(trials), self.settings.confidence_percent / 100)

    @cached_property
    def checks(self) -> list[Check]:
        """Return the check of the probability or of the one flight's boxes, and those of limits and rechecks."""
        checks = self._containment() if self.settings.per is None else [self._probability_check()]
        checks += self._limits
        return checks + (merged_checks(self.rechecks) if self.needs_recheck else [])

    @cached_property
    def _limits(self) -> list[Check]:
        return worst_of_members((life.member, life.limits) for life in self.lives)

    @cached_property
    def failing(self) -> dict[str, int]:
        """Return how many members fail each check that any was given. A crashed one has no checks."""
        counts = Counter[str]()
        for life in self.lives:
            counts.update({name: int(not passed) for name, passed in life.passed.items()})
        return dict(counts)

    @cached_property
    def not_judged(self) -> list[NotJudged]:
        """Return the checks of which the verdict says nothing."""
        # A member that burns makes the look-ahead's checks, unless the case switches them off.
        unwatched = not self.case.operations.look_ahead_days and any(life.delta_v > 0 for life in self.lives)
        return not_judged(self.case, "campaign", self.failing, has_manoeuvres=unwatched) if self.failing else []

    @cached_property
    def basis(self) -> dict[str, Statement]:
        """Return what the verdict rests on."""
        spans = [life.look_ahead_days for life in self.lives if life.look_ahead_days is not None]
        return stated(
            engines=engines_statement(self.rechecks),
            weather=self.weather,
            forces=forces_statement(self.case),
            look_ahead=members_look_ahead_statement(self.case, spans),
            neighbours=self.neighbours,
        )

    @cached_property
    def requirements(self) -> list[Finding]:
        """Judge the requirements. A box or the tank counts as holding if it does so with the required probability."""
        made = list(self.checks)
        for name in self.failing.keys() - {check.name for check in made}:
            if (verdict := self._verdict_on(name)) in ("pass", "fail"):
                made.append(Check(name, verdict == "pass", None, 0.0, ""))
        return [Finding.of(requirement, made) for requirement in self.case.requirements]

    def _verdict_on(self, check: str) -> Verdict:
        """Return the verdict on one of the members' checks, which may hold though the lives as a whole do not."""
        whole, percent = self._on_the_lives()[0], self.settings.probability_percent
        if whole != "pass" and self.varied and percent:
            held = sum(life.passed.get(check, life.finished) for life in self.lives)
            own = Probability(held, len(self.lives), self.settings.confidence_percent / 100).verdict(percent / 100)
            return own if own in ("pass", whole) else "unproven"
        return "pass" if self.settings.per is None and not self.failing[check] else whole

    @cached_property
    def close_calls(self) -> list[int]:
        """Return the members inside that were not flown again, and have less margin than the engines differ by."""
        return close_calls(self.lives, self.rechecks)

    @cached_property
    def judgement(self) -> tuple[Verdict, str]:
        """Return the verdict, and the reason for it."""
        if broken := [check for recheck in self.rechecks for check in recheck.checks if not check.passed]:
            names = ", ".join(dict.fromkeys(check.name for check in broken))
            return "fail", f"Flown again, the members do not bear the campaign out: {names}."
        if broken := [check for check in self._limits if not check.passed]:
            counts = ", ".join(f"{check.name} in {self.failing[check.name]}" for check in broken)
            rule = "Every life must keep to the limits on burns"
            return "fail", f"{rule}, but they are broken: {counts} of {len(self.lives)}."
        verdict, reason = self._on_the_lives()
        if verdict == "pass" and (doubt := self._doubt()):
            return "unproven", f"{reason} But {doubt}."
        return verdict, reason

    def _doubt(self) -> str:
        """Say why lives that would pass prove nothing. The text is empty if they do prove it."""
        if self.needs_recheck and not any(recheck.why == "worst" for recheck in self.rechecks):
            return "Orekit has not flown the worst member: set recheck_worst to 1 or more"
        if self.weather and self.weather["kind"] == SHARED_FORECAST:
            return (
                "past the last observation the planner's forecast is the very weather flown. "
                'Add campaign.dispersions.weather = "future", or accept that with planning.weather = "observed"'
            )
        if open_ones := [finding for finding in self.requirements if finding.status != "met"]:
            return f"the requirement {open_ones[0].id} rests on {open_ones[0].not_made[0]}, which is not judged here"
        return ""

    def _flattered_by_short_cycles(self, required: float) -> bool:
        """Return whether cycles are shorter than a week, and periods fail more often than weekly cycles would."""
        lengths, weeks = self.samples["cycle_days"], max(period_days(self.case) / _WEEK, 1.0)
        return bool(
            lengths.size and np.median(lengths) < _WEEK and self.probabilities["period"].upper < required**weeks
        )

    def _on_the_lives(self) -> tuple[Verdict, str]:
        per, percent = self.settings.per, self.settings.probability_percent
        if per is None or percent is None or not self.varied:
            if failed := next((life for life in self.lives if life.outcome != "inside"), None):
                apart = all(check.passed for check in failed.separations)
                return "fail", failed.reason or ("It leaves the box." if apart else "Two satellites come too close.")
            if per is None:
                return "pass", "Its one flight stays in the box; that proves no probability."
            return "unproven", "Nothing random changes the flight, so it proves no probability."
        found, confidence = self.probabilities[per], self.settings.confidence_percent
        verdict, required = found.verdict(percent / 100), f"{percent:g} % is required"
        with_confidence = f"With {confidence:g} % confidence the probability per {per} is"
        if verdict == "pass":
            reason = f"{with_confidence} at least {bound_text(found.lower, -1)} %; {required}."
            if self._probability(per, set(self.close_calls)).verdict(percent / 100) != "pass":
                return "unproven", f"{reason} But that rests on close calls that Orekit has not flown."
            # Each life weighs the same in the bound, though the hard ones may have most of the cycles.
            pooled = self._pooled_cycles()
            if per == "cycle" and 100 * pooled["inside"] < percent * pooled["counted"]:
                return "unproven", f"{reason} But of all {pooled['counted']} cycles only {pooled['inside']} are inside."
            if per == "cycle" and self._flattered_by_short_cycles(percent / 100):
                periods = self.probabilities["period"]
                inside = f"{periods.inside} of {periods.trials} periods of {period_days(self.case):g} days are inside"
                return "unproven", f'{reason} But the cycles are short, and only {inside}. Judge per = "period".'
            return verdict, reason
        if verdict == "fail":
            return verdict, f"{with_confidence} at most {bound_text(found.upper, 1)} %; {required}."
        if not found.trials:
            return verdict, f"No life has a whole {per}. Raise duration_days, or judge per lifetime."
        counted = f"{found.inside} of {found.trials} trials per {per} are inside"
        return verdict, f"{counted}, and {required}. {self._advice()}"

    @cached_property
    def members_needed(self) -> dict[str, int | None] | None:
        """Return how many members a pass and a verdict would need, or None unless there were too few runs."""
        per, percent = self.settings.per, self.settings.probability_percent
        found = self.probabilities.get(per or "")
        if not (found and found.trials and percent) or found.verdict(percent / 100) != "too few runs":
            return None
        counts = {
            "to_pass_without_more_failures": found.needed_to_pass(percent / 100),
            "to_decide_at_this_rate": found.needed_to_decide(percent / 100),
        }
        return {name: count and -(-count * len(self.lives) // found.trials) for name, count in counts.items()}

    def _advice(self) -> str:
        least, likely = (f"{count}" if count else "over a million" for count in (self.members_needed or {}).values())
        advice = f"A pass needs {least} members if no more fail"
        return f"{advice}." if least == likely else f"{advice}; at this rate of failure a verdict needs {likely}."

    def _probability_check(self) -> Check:
        (verdict, reason), per = self._on_the_lives(), self.settings.per
        found, required = self.probabilities.get(per or ""), self.settings.probability_percent or 0.0
        name, lower = f"probability.per_{per}", 100 * found.lower if found else None
        return Check(name, verdict == "pass", lower, required, "%", message=reason, limit_is_minimum=True)

    def _containment(self) -> list[Check]:
        (life,) = self.lives
        checks = []
        for name, box in life.excursions.items():
            first = None if box.first_violation_time is None else Epoch.from_seconds(box.first_violation_time)
            check = Check(f"{name}.containment", life.finished and first is None, box.worst, box.limit, box.unit)
            checks.append(replace(check, worst_epoch=box.worst_epoch, first_violation_epoch=first, message=life.reason))
        checks += life.separations if life.finished else without_a_pass(life.separations, life.reason)
        return checks or [Check("containment", False, None, 0.0, "", message=life.reason)]

    @cached_property
    def samples(self) -> dict[str, Any]:
        """Return the data for percentiles and histograms. A life cut short is the worst in margin and delta-v."""
        boxes = {name: box for life in self.lives for name, box in life.boxes.items()}
        found: dict[str, Any] = {"margin_percent": [life.margin_percent for life in self.lives]}
        for name, box in boxes.items():
            margins = [box.limit - life.boxes[name].worst if life.finished else -np.inf for life in self.lives]
            found[f"{name}_margin_{box.unit}".removesuffix("_1")] = margins
        if self.case.separation:
            found["least_separation_km"] = [life.least_separation if life.finished else -np.inf for life in self.lives]
        found["cycle_days"] = np.concatenate([life.cycles.lengths_days for life in self.lives])
        found["delta_v_m_s"] = [life.delta_v_needed for life in self.lives]
        return {name: np.array(values) for name, values in found.items()}

    def _pooled_cycles(self) -> dict[str, int]:
        """Count all cycles. A life that ended early may not know its own, so it owes at least the others' median."""
        usual = int(np.median([life.cycles.counted for life in self.lives if life.finished] or [0]))
        return {
            "counted": sum(max(life.cycles.counted, 0 if life.finished else usual) for life in self.lives),
            "inside": sum(life.cycles.counted - life.cycles.outside for life in self.lives),
        }

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Return the cell's entry in result.json."""
        kind = cycle_kind(self.case)
        causes = [{name: value for name, value in each.items() if name != WEATHER_DAY} for each in self.draws]
        return {
            "values": self.values,
            "verdict": self.judgement[0],
            "reason": self.judgement[1],
            "members": len(self.lives),
            "outcomes": self.outcomes,
            "probability": {f"per_{per}": found.to_dict() for per, found in self.probabilities.items()} or None,
            "period_days": period_days(self.case) if "period" in self.probabilities else None,
            "members_needed": self.members_needed,
            "members_failing": self.failing,
            "not_judged": [each._asdict() for each in self.not_judged],
            "requirements": [asdict(finding) for finding in self.requirements],
            "basis": self.basis,
            "all_cycles": {"of": kind, **self._pooled_cycles()} if kind else None,
            "percentiles": {name: percentiles(values, len(self.lives)) for name, values in self.samples.items()},
            "drivers": {
                "per_life": life_long_drivers(causes, self.lives),
                "per_event": noise_drivers(self.lives, self.without_noise),
            },
            "median_delta_v_m_s": median_delta_v(self.lives),
            "lifetime_budget": cell_budget(self.case, causes, self.lives, self.varied),
            "unfinished": [
                {"member": life.member, "outcome": life.outcome, "reason": life.reason}
                for life in self.lives
                if not life.finished
            ],
            "rechecks": [recheck.to_dict() for recheck in self.rechecks],
            "close_calls": self.close_calls,
        }
