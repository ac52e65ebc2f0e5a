"""A campaign is read from its folder."""

import gzip
import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from verify.case.schema import Case
from verify.comparators.check import Check
from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.member_summary import MemberSummary
from verify.jobs.campaign.members import swept_case
from verify.jobs.campaign.rechecks import Recheck
from verify.jobs.campaign.result import CAMPAIGN_FORMAT, Campaign
from verify.jobs.campaign.statistics import PERCENTILES, Probability, Verdict, carries
from verify.report.campaign.files import LIVES_FORMAT
from verify.report.run.files import LIVES_FILE
from verify.report.stored.release_0_1 import lives_from_table
from verify.report.stored.stored_folder import MAIN, StoredFolder
from verify.verdict.basis import Statement
from verify.verdict.needs import NotJudged
from verify.verdict.requirements import Finding


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredCell(Cell):
    """A stored cell says what its `entry` in result.json says, whatever today's rules would make of its lives."""

    entry: dict[str, Any]
    stored_checks: list[Check]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Return the entry."""
        return dict(_with_infinities(self.entry, len(self.lives)))

    @cached_property
    def judgement(self) -> tuple[Verdict, str]:
        """Return the stored verdict, and the reason for it."""
        return self.entry["verdict"], self.entry["reason"]

    @cached_property
    def checks(self) -> list[Check]:
        """Return the stored checks."""
        return self.stored_checks

    @cached_property
    def varied(self) -> bool:
        """Return whether anything random made the lives differ."""
        return bool(self.entry["probability"])

    @cached_property
    def probabilities(self) -> dict[str, Probability]:
        """Return the stored estimate for each `per`."""
        stored, confidence = self.entry["probability"] or {}, self.settings.confidence_percent / 100
        return {
            name.removeprefix("per_"): Probability(each["inside"], each["trials"], confidence)
            for name, each in stored.items()
        }

    @cached_property
    def not_judged(self) -> list[NotJudged]:
        """Return the checks of which the stored verdict says nothing."""
        return [NotJudged(**each) for each in self.entry["not_judged"]]

    @cached_property
    def basis(self) -> dict[str, Statement]:
        """Return what the stored verdict rests on."""
        return dict(self.entry["basis"])

    @cached_property
    def requirements(self) -> list[Finding]:
        """Return the requirements as they were judged."""
        return [
            Finding(each["id"], each["text"], each["status"], tuple(each["checks"]), tuple(each["not_made"]))
            for each in self.entry["requirements"]
        ]

    @cached_property
    def close_calls(self) -> list[int]:
        """Return the stored close calls."""
        return list(self.entry["close_calls"])


def read_campaign(folder: StoredFolder) -> Campaign:
    """Return the campaign. It does not need the folder of saved batches."""
    content, cells = folder.content, []
    with folder.reading(MAIN):
        folder.require_format(MAIN, content["schema_version"], CAMPAIGN_FORMAT)
        case = folder.case()
        cases = [swept_case(case, entry["values"]) for entry in content["cells"]]
        flights = _flights_of_0_1(folder, cases) if folder.is_from_release_0_1 else _flights(folder)
        for number, (entry, own, flown) in enumerate(zip(content["cells"], cases, flights, strict=True)):
            prefix = f"cells[{number}]." if entry["values"] else ""
            checks = [each for each in content["checks"] if each["name"].startswith(prefix)]
            cells.append(
                StoredCell(
                    entry["values"],
                    own,
                    bool(entry["rechecks"]),
                    **flown,
                    rechecks=list(map(_recheck, entry["rechecks"])),
                    entry=_as_of_today(entry) if folder.is_from_release_0_1 else entry,
                    stored_checks=[Check.from_record(c | {"name": c["name"].removeprefix(prefix)}) for c in checks],
                )
            )
        campaign = Campaign(case, tuple(cells), folder.warnings(), content["provenance"])
        folder.require_verdict(campaign.verdict)
    return campaign


def _flights(folder: StoredFolder) -> list[dict[str, Any]]:
    """Return for each cell its `draws`, its `lives`, and those flown `without_noise`."""

    def lives(records: list[dict[str, Any]]) -> list[MemberSummary]:
        return list(map(MemberSummary.from_record, records))

    with folder.reading(LIVES_FILE) as file:
        stored = json.loads(gzip.decompress(file.read_bytes()))
        folder.require_format(LIVES_FILE, stored["schema_version"], LIVES_FORMAT)
        return [
            {
                "draws": cell["draws"],
                "lives": lives(cell["lives"]),
                "without_noise": {noise: lives(records) for noise, records in cell["without_noise"].items()},
            }
            for cell in stored["cells"]
        ]


def _flights_of_0_1(folder: StoredFolder, cases: list[Case]) -> list[dict[str, Any]]:
    with folder.reading("members.csv") as file:
        members = pd.read_csv(file)
        found = (lives_from_table(case, members[members["cell"] == number]) for number, case in enumerate(cases))
        return [{"draws": draws, "lives": lives} for draws, lives in found]


def _as_of_today(entry: dict[str, Any]) -> dict[str, Any]:
    """Add to a cell's entry of release 0.1 the keys that it lacks. Of the budget it has only the total delta-v."""
    total = {"delta_v_m_s": entry["percentiles"]["delta_v_m_s"]}
    budget = {"total": total, "by_purpose": [{"purpose": "all"} | total], "by_year": [], "drivers": [], "tank": None}
    empty: dict[str, Any] = {"members_failing": {}, "not_judged": [], "requirements": [], "basis": {}}
    return empty | {"median_delta_v_m_s": total["delta_v_m_s"]["50"], "lifetime_budget": budget} | entry


def _with_infinities(value: Any, members: int, name: str = "") -> Any:
    """JSON has null both for the percentile of a life that was lost and for one that the members cannot carry."""
    if isinstance(value, list):
        return [_with_infinities(item, members) for item in value]
    if not isinstance(value, dict):
        return math.inf if value is None and name == "median_delta_v_m_s" else value
    if list(value) != list(map(str, PERCENTILES)):
        return {key: _with_infinities(item, members, key) for key, item in value.items()}
    lost = math.nan if name == "cycle_days" else math.inf if name in ("delta_v_m_s", "propellant_kg") else -math.inf
    missing = {percent: lost if carries(members, int(percent)) else math.nan for percent in value}
    return missing | {percent: item for percent, item in value.items() if item is not None}


def _recheck(entry: dict[str, Any]) -> Recheck:
    fields: dict[str, Any] = entry | {"checks": tuple(map(Check.from_record, entry["checks"]))}
    return Recheck(**fields)
