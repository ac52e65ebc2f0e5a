"""Numbers and headlines, worded alike on the terminal and in the HTML report."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from propagators import Epoch
from verify.comparators.check import Check
from verify.flight.result import Result
from verify.formats.burns import RTN

CHECK_COLUMNS = ("Check", "Result", "Worst", "Limit", "Margin", "Unit", "Worst at (UTC)", "First violation (UTC)")
BURN_COLUMNS = ("Epoch (UTC)", "Δv R, T, N (m/s)", "Duration (s)", "Propellant (kg)", "Δa (m)", "Δe", "Δi (deg)")


def number(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return f"{value + 0.0:.6g}" if isinstance(value, float) else str(value)


def _short(value: float | None) -> str:
    return "–" if value is None or math.isnan(value) else f"{value + 0.0:.{4 if abs(value) < 1e4 else 6}g}"


def check_row(check: Check) -> list[str]:
    epochs = [epoch.iso(0) if epoch else "–" for epoch in (check.worst_epoch, check.first_violation_epoch)]
    figures = [_short(value) for value in (check.value, check.limit, check.margin)]
    return [check.name, "pass" if check.passed else "FAIL", *figures, check.unit, *epochs]


def burn_rows(result: Result) -> list[list[str]]:
    """A row for each manoeuvre. Attitude-control impulses are left to burns.csv."""
    return [_burn_row(burn) for burn in result._manoeuvres.to_dict("records")]


def _burn_row(burn: dict[Any, Any]) -> list[str]:
    changes = []
    for name, decimals in (("delta_a_m", 3), ("delta_e", 10), ("delta_i_deg", 7)):
        planned, achieved = (round(burn[f"{which}_{name}"], decimals) for which in ("expected", "achieved"))
        changes.append(_short(planned) if math.isnan(achieved) else f"{_short(achieved)} ({_short(planned)})")
    delta_v = ", ".join(_short(round(burn[name], 7)) for name in RTN)
    epoch = Epoch.parse(burn["epoch"]).iso(0)
    return [epoch, delta_v, _short(burn["duration_s"]), _short(burn["propellant_kg"]), *changes]


def _total(burns: pd.DataFrame, noun: str) -> str:
    count, delta_v, propellant = len(burns), burns["delta_v_m_s"].sum(), burns["propellant_kg"].sum()
    return f"{count} {noun}{'s' * (count != 1)}, {delta_v:.4g} m/s, {propellant:.4g} kg"


def burn_caption(result: Result) -> str:
    manoeuvres = result._manoeuvres
    caption = _total(manoeuvres, "burn")
    if len(attitude := result.burns.drop(manoeuvres.index)):
        caption += f", and {_total(attitude, 'attitude-control impulse')}"
    return caption if result.job == "plan" or manoeuvres.empty else f"{caption}. Changes are achieved (planned)."


def headline(result: Result) -> str:
    if result.verdict is None and result.checks:
        return "No verdict, but the spacecraft cannot fly this plan"
    if result.verdict is None:
        return "Plan only, not flown: no verdict" if result.job == "plan" else "Flown without a verdict"
    failed = sum(not check.passed for check in result.checks)
    if failed:
        expected = ", as this case expects" * (result.case.expect == "fail")
        return f"FAIL: {failed} of {len(result.checks)} checks failed{expected}"
    expected = ", though this case expects a failure" * (result.case.expect == "fail")
    return f"PASS: {len(result.checks)} of {len(result.checks)} checks passed{expected}"


def figure_tables(result: Result) -> dict[str, list[dict[str, Any]]]:
    """The design figures, as a list of plans for each heading."""
    return {name: plans if isinstance(plans, list) else [plans] for name, plans in result.figures.items()}


def engine(provenance: Mapping[str, Any]) -> str:
    name, versions = provenance["engine"]["name"], provenance["versions"]
    return f"Orekit {versions['orekit-jpype']}" if name == "orekit" else f"the {name} engine"


def pairs(table: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} {number(value)}" for key, value in table.items())


def case_rows(case: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A row for each key or table of a case. Listed burns have a table of their own, and may be thousands."""

    def text(value: Any) -> str:
        if isinstance(value, Mapping):
            return ", ".join(f"{key} = {json.dumps(item, ensure_ascii=False)}" for key, item in value.items())
        return json.dumps(value, ensure_ascii=False)

    rows = []
    for key, value in case.items():
        if not isinstance(value, list):
            rows.append((key, text(value)))
        elif key == "burns" and value:
            rows.append((key, f"{len(value)} listed; they are in result.json"))
        else:
            rows += [(f"{key}[{index}]", text(item)) for index, item in enumerate(value)]
    return [row for row in rows if row[1]]
