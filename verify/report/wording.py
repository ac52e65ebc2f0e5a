"""Numbers and headlines, worded alike on the terminal and in the HTML report."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from propagators import Epoch
from verify.case.requirements import CHECKS
from verify.comparators.check import Check
from verify.flight.result import Result
from verify.formats.burns import RTN
from verify.report.margins import CheckEntry, margin_percent

CHECK_COLUMNS = ("Check", "Result", "Worst", "Limit", "Margin", "Unit", "Worst at (UTC)", "First violation (UTC)")
BURN_COLUMNS = (
    "Epoch (UTC)",
    "Δv R, T, N (m/s)",
    "Duration (s)",
    "Propellant (kg)",
    "Δa (m)",
    "Δe",
    "Δi (deg)",
    "Label",
)
TOTAL_COLUMNS = ("Label", "Count", "Delta-v (m/s)", "Smallest (m/s)", "Largest (m/s)", "Propellant (kg)")
NEGATIVE_SHARE = "A negative share means that the gap widens without that cause."

_MOST_LABELS = 12
_LONGEST_LABEL = 60


def number(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return f"{value + 0.0:.6g}" if isinstance(value, float) else str(value)


def _short(value: float | None) -> str:
    return "–" if value is None or math.isnan(value) else f"{value + 0.0:.{4 if abs(value) < 1e4 else 6}g}"


def quantity(value: float | None, unit: str) -> str:
    text = _short(value)
    return text if text == "–" or unit == "1" else f"{text} {unit}"


def percent(value: float | None) -> str:
    if value is None:
        return "–"
    return f"{value:,.0f} %" if abs(value) >= 100 else f"{value + 0.0:.3g} %"


def counted(count: float, noun: str) -> str:
    return f"{count:,g} {noun}{'s' * (count != 1)}"


def time(epoch: str | None) -> str:
    return epoch[:19].replace("T", " ") if epoch else "–"


def words(name: str) -> str:
    return name.replace("_", " ")


def clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def check_title(name: str) -> str:
    if name in CHECKS:
        return CHECKS[name].title
    return words(name.removeprefix("constraint.")).replace(".", ": ").capitalize()


def standing(check: CheckEntry) -> str:
    """A check's worst value against its limit."""
    title, value, limit = check_title(check["name"]), check["value"], quantity(check["limit"], check["unit"])
    if not check["passed"] and margin_percent(check) is None and (check["margin"] is None or check["margin"] >= 0):
        return f"{title}: evidence is missing"
    bound = "at least" if check["limit_is_minimum"] else "at most"
    return f"{title}: {quantity(value, check['unit'])}, against {bound} {limit}"


def not_made(result: Result, name: str) -> str:
    """Why a requirement lacks one of its checks."""
    if result.verdict is None:
        return f"{name} was not checked: `{result.job}` gives no verdict."
    other_job = " Only `run` judges commands, promises and each burn's effect." * (result.job == "assess")
    return f"{name} was not checked. It needs {CHECKS[name].needs}.{other_job}"


def check_row(check: Check) -> list[str]:
    epochs = [epoch.iso(0) if epoch else "–" for epoch in (check.worst_epoch, check.first_violation_epoch)]
    figures = [_short(value) for value in (check.value, check.limit, check.margin)]
    return [check.name, "pass" if check.passed else "FAIL", *figures, check.unit, *epochs]


def burn_rows(result: Result, most: int) -> list[list[str]]:
    """A row for each of the first manoeuvres. Attitude-control impulses are left to burns.csv."""
    return [_burn_row(burn) for burn in result._manoeuvres.head(most).to_dict("records")]


def _burn_row(burn: dict[Any, Any]) -> list[str]:
    changes = []
    for name, decimals in (("delta_a_m", 3), ("delta_e", 10), ("delta_i_deg", 7)):
        planned, achieved = (round(burn[f"{which}_{name}"], decimals) for which in ("expected", "achieved"))
        changes.append(_short(planned) if math.isnan(achieved) else f"{_short(achieved)} ({_short(planned)})")
    delta_v = ", ".join(_short(round(burn[name], 7)) for name in RTN)
    epoch = Epoch.parse(burn["epoch"]).iso(0)
    label = clipped(burn["label"], _LONGEST_LABEL)
    return [epoch, delta_v, _short(burn["duration_s"]), _short(burn["propellant_kg"]), *changes, label]


def by_label(burns: pd.DataFrame, most: int) -> list[tuple[str, pd.DataFrame]]:
    """At most so many groups. Of more labels, the part before the colon counts, and those of least delta-v merge."""
    names = burns["label"]
    if names.nunique() > most:
        names = names.map(lambda label: label.partition(":")[0])
    if names.nunique() > most:
        names = names.where(names.isin(burns.groupby(names)["delta_v_m_s"].sum().nlargest(most - 1).index), "others")
    return [(clipped(str(name), _LONGEST_LABEL) or "no label", part) for name, part in burns.groupby(names, sort=False)]


def burn_totals(result: Result) -> list[list[str]]:
    """A row for each label: the manoeuvres', and then those of attitude control."""
    rows = []
    for burns in (result._manoeuvres, result.burns.drop(result._manoeuvres.index)):
        for label, part in by_label(burns, _MOST_LABELS):
            sizes = part["delta_v_m_s"]
            figures = sizes.sum(), sizes.min(), sizes.max(), part["propellant_kg"].sum()
            rows.append([label, f"{len(part):,}", *map(_short, figures)])
    return rows


def burn_counts(result: Result) -> str:
    text, impulses = counted(len(result._manoeuvres), "manoeuvre"), len(result.burns) - len(result._manoeuvres)
    text += f" and {counted(impulses, 'attitude impulse')}" * bool(impulses)
    return f"{text}, {quantity(result.total_propellant_kg, 'kg')} of propellant" if len(result.burns) else text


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
    if result.verdict == "fail":
        failed = sum(not check.passed for check in result.checks)
        unchecked = sum(finding.status == "not checked" for finding in result.requirements)
        reasons = [f"{failed} of {len(result.checks)} checks failed"] * bool(failed)
        reasons += [f"{counted(unchecked, 'requirement')} not checked"] * bool(unchecked)
        expected = ", as this case expects" * (result.case.expect == "fail" and failed > 0)
        return f"FAIL: {' and '.join(reasons) or 'nothing was checked'}{expected}"
    expected = ", though this case expects a failure" * (result.case.expect == "fail")
    return f"PASS: {len(result.checks)} of {len(result.checks)} checks passed{expected}"


def figure_tables(result: Result) -> dict[str, list[dict[str, Any]]]:
    """The design figures, as a list of plans for each heading."""
    return {name: plans if isinstance(plans, list) else [plans] for name, plans in result.figures.items()}


def gap(entry: Mapping[str, Any]) -> str:
    """The heading of one quantity's explanation."""
    size, tolerance = (quantity(entry[key], entry["unit"]) for key in ("gap", "tolerance"))
    allowed = "" if entry["tolerance"] is None else f", against a tolerance of {tolerance}"
    return f"{words(entry['quantity']).capitalize()}: a gap of {size} between flight and prediction{allowed}"


def cause_table(entry: Mapping[str, Any]) -> tuple[list[str], list[list[str]]]:
    unit = "" if entry["unit"] == "1" else f" ({entry['unit']})"
    header = ["Cause", "Share of the gap (%)", f"Gap without it{unit}", f"Its own effect{unit}", "Note"]
    rows = []
    for cause in entry["causes"]:
        share = "–" if cause["share_percent"] is None else str(round(cause["share_percent"]))
        rows.append([cause["cause"], share, _short(cause["gap_without"]), _short(cause["effect"]), cause["note"]])
    return without_empty_last(header, rows)


def without_empty_last(header: Sequence[str], rows: Sequence[list[str]]) -> tuple[list[str], list[list[str]]]:
    """A table without its last column, if that has nothing to say."""
    width = len(header) - (not any(row[-1] for row in rows))
    return list(header[:width]), [row[:width] for row in rows]


def engine(provenance: Mapping[str, Any]) -> str:
    name, versions = provenance["engine"]["name"], provenance["versions"]
    return f"Orekit {versions['orekit-jpype']}" if name == "orekit" else f"the {name} engine"


def pairs(table: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} {number(value)}" for key, value in table.items())


def settings(value: Any) -> str:
    """A table or a value of a case, on one line."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {json.dumps(item, ensure_ascii=False)}" for key, item in value.items())
    return json.dumps(value, ensure_ascii=False)


def case_rows(case: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A row for each key or table of a case. Listed burns have a table of their own, and may be thousands."""
    rows = []
    for key, value in case.items():
        if not isinstance(value, list):
            rows.append((key, settings(value)))
        elif key == "burns" and value:
            rows.append((key, f"{len(value)} listed; they are in result.json"))
        else:
            rows += [(f"{key}[{index}]", settings(item)) for index, item in enumerate(value)]
    return [row for row in rows if row[1]]
