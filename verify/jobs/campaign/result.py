"""The outcome of a campaign is held as Python objects, and gives the content of result.json."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from propagators import Epoch, InputError
from propagators.dates import date_of
from verify.case.schema import Case
from verify.comparators.check import Check
from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.member_summary import MemberSummary
from verify.jobs.campaign.members import WEATHER_DAY, cell_case, saved_member, settings
from verify.jobs.campaign.statistics import Verdict
from verify.verdict.needs import NotJudged
from verify.verdict.result import json_head, plain

CAMPAIGN_FORMAT = 1

_WORST_FIRST: tuple[Verdict, ...] = ("fail", "too few runs", "unproven", "pass")


@dataclass(frozen=True, eq=False)
class Campaign:
    """A campaign's result holds its cells and their verdicts. `campaign` returns it."""

    case: Case
    """The case, before any sweep."""
    cells: tuple[Cell, ...]
    """One for each combination of a sweep, or else just one. Each has its entry in result.json as `summary`."""
    warnings: tuple[str, ...]
    """What a reader should know, though it changes no verdict."""
    provenance: dict[str, Any]
    """As that of a run."""

    @property
    def verdict(self) -> Verdict:
        """Return the verdict of the worst cell. It does not depend on the case's `expect`."""
        return min((cell.judgement[0] for cell in self.cells), key=_WORST_FIRST.index)

    @property
    def surprises(self) -> list[str]:
        """Say in what the campaign differs from what its case expects. A crash is never the failure that is meant."""
        verdicts, expected = [cell.judgement[0] for cell in self.cells], settings(self.case).expect
        found = []
        if expected is None and self.verdict != self.case.expect:
            found.append(f"the verdict is {self.verdict}, but the case expects {self.case.expect}.")
        for number, (verdict, expect) in enumerate(zip(verdicts, expected or verdicts, strict=True)):
            if verdict != expect:
                found.append(f"the verdict of cell {number} is {verdict}, but it expects {expect}.")
        expected = expected or [self.case.expect] * len(verdicts)
        for cell in (cell for cell, expect in zip(self.cells, expected, strict=True) if expect == "fail"):
            if crashed := [life for life in cell.lives if life.outcome == "crashed"]:
                found.append(f"a failure is expected, but {len(crashed)} members crashed: {crashed[0].reason}")
        return found

    @property
    def not_judged(self) -> tuple[NotJudged, ...]:
        """Return the checks of which the verdict of some cell says nothing."""
        return tuple(dict.fromkeys(each for cell in self.cells for each in cell.not_judged))

    @property
    def checks(self) -> tuple[Check, ...]:
        """Return all checks. In a sweep, each name starts with its cell: `cells[1].probability.per_cycle`."""
        return tuple(
            replace(check, name=f"cells[{number}].{check.name}") if cell.values else check
            for number, cell in enumerate(self.cells)
            for check in cell.checks
        )

    @cached_property
    def members(self) -> pd.DataFrame:
        """Return a row for each life, as in members.csv."""
        return pd.DataFrame(
            {"cell": number, **cell.values, **_row(life, drawn)}
            for number, cell in enumerate(self.cells)
            for life, drawn in zip(cell.lives, cell.draws, strict=True)
        )

    def member(self, number: int, cell: int = 0) -> Case:
        """Return a member as a case of its own, for `run`."""
        if cell not in range(len(self.cells)):
            raise InputError(f"there is no cell {cell}. The cells are numbered from 0 to {len(self.cells) - 1}.")
        values = self.cells[cell].values
        return saved_member(cell_case(self.case._with_its_files(), values), number, cell if values else None)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""
        campaign = self.cells[0].settings
        content = {
            "required": campaign.model_dump(include={"probability_percent", "per", "confidence_percent"}),
            "checks": [check.to_dict() for check in self.checks],
            "not_judged": [each._asdict() for each in self.not_judged],
            "cells": [cell.summary for cell in self.cells],
            "warnings": self.warnings,
            "provenance": self.provenance,
        }
        return plain(json_head("campaign", self.case, self.verdict, CAMPAIGN_FORMAT) | content)

    def __repr__(self) -> str:
        return f"<Campaign {self.case.name}: {self.verdict}, {sum(len(cell.lives) for cell in self.cells)} lives>"


def _row(life: MemberSummary, drawn: dict[str, float]) -> dict[str, Any]:
    row: dict[str, Any] = {"member": life.member, "outcome": life.outcome}
    row["margin_percent"] = life.margin_percent if life.finished else None
    for name, box in life.boxes.items():
        row[f"{name}_worst_{box.unit}".removesuffix("_1")] = box.worst
        row[f"{name}_worst_epoch"] = box.worst_epoch.iso(0)
    if life.separations:
        row["least_separation_km"] = life.least_separation
    times = (box.first_violation_time for box in life.excursions.values())
    violations = [time for time in times if time is not None]
    violations += [epoch.seconds for check in life.separations if (epoch := check.first_violation_epoch)]
    row["first_violation_epoch"] = Epoch.from_seconds(min(violations)).iso(0) if violations else None
    if life.arrival_time is not None:
        row["arrival_epoch"] = Epoch.from_seconds(life.arrival_time).iso(0)
    row |= {"cycles": life.cycles.counted, "cycles_outside": life.cycles.outside, "delta_v_m_s": life.delta_v}
    row["propellant_kg"] = math.nan if math.isnan(life.delta_v) else life.budget.propellant
    row |= {f"drawn_{name}": value for name, value in drawn.items() if name != WEATHER_DAY}
    if WEATHER_DAY in drawn:
        row["drawn_weather_from"] = date_of(drawn[WEATHER_DAY]).isoformat()
    row["failed_checks"] = " ".join(name for name, passed in life.passed.items() if not passed)
    return row | {"reason": life.reason}
