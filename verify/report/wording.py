"""Numbers and headlines are worded alike on the terminal and in the HTML report."""

import json
import math
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from propagators import Epoch
from propagators.arrays import Array
from propagators.constants import DAY, JULIAN_YEAR
from verify.case.check_names import CROSS_CHECK, name_in_cross_check
from verify.case.schema import CHECKS, Case
from verify.comparators.check import Check
from verify.report.margins import CheckEntry, lacks_evidence, margin_percent
from verify.verdict.needs import NotJudged
from verify.verdict.result import Result

CHECK_COLUMNS = ("Check", "Result", "Worst", "Limit", "Margin", "Unit", "Worst at (UTC)", "First violation (UTC)")
NEGATIVE_SHARE = "A negative share means that the gap widens without that cause."


def number(value: Any) -> str:
    """Format any value, a float to six significant digits. A dash stands for None and NaN."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return f"{value + 0.0:.6g}" if isinstance(value, float) else str(value)


def short(value: float | None) -> str:
    """Format a number to four significant digits, or to six from 10,000 on. A dash stands for None and NaN."""
    return "–" if value is None or math.isnan(value) else f"{value + 0.0:.{4 if abs(value) < 1e4 else 6}g}"


def quantity(value: float | None, unit: str) -> str:
    """Format a number with its unit, unless it is missing or dimensionless."""
    text = short(value)
    return text if text == "–" or unit == "1" else f"{text} {unit}"


def margin_share(check: CheckEntry) -> str:
    """Say what is left of a check's limit, or by how much it is missed."""
    if (share := margin_percent(check)) is None:
        return "–"
    size = f"{abs(share):,.0f}" if abs(share) >= 100 else f"{abs(share):.3g}"
    return f"{size} % {'to spare' if check['passed'] else 'short' if check['limit_is_minimum'] else 'over'}"


def unbroken(text: str) -> str:
    """Tie each number to the word after it with a no-break space."""
    return re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", text)


def counted(count: float, noun: str) -> str:
    """Put a count before its noun, which takes an "s" unless the count is 1."""
    return f"{count:,.10g} {noun}{'s' * (count != 1)}"


def period(case: Case) -> str:
    """Say how long a case lasts, and from when."""
    return f"{counted(case.duration_days, 'day')} from {case.start.iso(0)} UTC"


def span(times: Array) -> str:
    """Say from when to when some times reach. They are as in `Epoch.seconds`."""
    first, last = (moment(Epoch.from_seconds(time).iso(0)) for time in times[[0, -1]])
    return f"from {first} to {last} UTC"


def year_title(year: int, days: float) -> str:
    """Give the number of a mission year, with its days if it is only part of one."""
    return str(year) if days >= JULIAN_YEAR / DAY else f"{year} ({counted(float(short(days)), 'day')})"


def moment(epoch: str | None) -> str:
    """Cut an ISO epoch to whole seconds, with a space before the time. A dash stands for None."""
    return epoch[:19].replace("T", " ") if epoch else "–"


def words(name: str) -> str:
    """Replace the underscores of a name with spaces."""
    return name.replace("_", " ")


def clipped(text: str, length: int) -> str:
    """Cut a text that is longer than `length` characters, and end it with an ellipsis."""
    return text if len(text) <= length else text[: length - 1] + "…"


def check_title(name: str) -> str:
    """Return the title of a known check, or else make one of its name."""
    if name in CHECKS:
        return CHECKS[name].title
    for known, kind in CHECKS.items():
        if name == CROSS_CHECK + name_in_cross_check(known):
            return f"{kind.title}, in the other engine"
    return words(name.removeprefix("constraint.")).replace(".", ": ").capitalize()


def standing(check: CheckEntry) -> str:
    """Set a check's worst value against its limit, in words."""
    title, value, limit = check_title(check["name"]), check["value"], quantity(check["limit"], check["unit"])
    if lacks_evidence(check):
        return f"{title}: evidence is missing"
    if not check["limit"] and check["message"]:  # such as a re-entry
        return str(check["message"])
    bound = "minimum" if check["limit_is_minimum"] else "limit"
    return f"{title}: {quantity(value, check['unit'])}, {bound} {limit}"


def beside_the_verdict(basis: Mapping[str, Mapping[str, Any]], gaps: Iterable[NotJudged]) -> list[tuple[str, str]]:
    """Return pairs of a subject and a text: what was not judged, and what the verdict rests on."""
    names: dict[str, list[str]] = {}
    for name, reason in gaps:
        names.setdefault(reason, []).append(name)
    unjudged = "; ".join(f"{', '.join(found)} ({reason})" for reason, found in names.items())
    rows = [(subject.replace("_", "-").capitalize(), statement["text"]) for subject, statement in basis.items()]
    return [("Not judged", f"{unjudged}.")] * bool(unjudged) + rows


def source(result: Result) -> str:
    """Say what an assessed orbit was taken from."""
    return "modelled between two states" if "orbit" in result.basis else "from an ephemeris"


def not_made(result: Result, name: str) -> str:
    """Say why a requirement lacks one of its checks."""
    if result.verdict is None:
        return f"{name} was not checked: `{result.job}` gives no verdict."
    other_job = " Only `run` judges commands, promises and each burn's effect." * (result.job == "assess")
    return f"{name} was not checked. It needs {CHECKS[name].needs}.{other_job}"


def requested(command: Mapping[str, Any]) -> str:
    """Give the delta-v that a command is meant to deliver, with its frame."""
    burn = command["requested"]
    return f"{', '.join(number(round(part, 6)) for part in burn['delta_v_m_s'])} {burn['frame']}"


def check_row(check: Check) -> list[str]:
    """Return a check's cells under `CHECK_COLUMNS`."""
    epochs = [epoch.iso(0) if epoch else "–" for epoch in (check.worst_epoch, check.first_violation_epoch)]
    figures = [short(value) for value in (check.value, check.limit, check.margin)]
    return [check.name, "pass" if check.passed else "FAIL", *figures, check.unit, *epochs]


def headline(result: Result) -> str:
    """State the verdict in one line with the count of checks, or say why there is none."""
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
    """Return the design figures, as a list of plans for each heading."""
    design = {name: plans for name, plans in result.figures.items() if name not in ("least_delta_v_m_s", "hindsight")}
    return {name: plans if isinstance(plans, list) else [plans] for name, plans in design.items()}


def hindsight(figures: Mapping[str, Any]) -> str:
    """Say how the manoeuvres compare with the least delta-v. The text is empty unless that was asked for."""
    return str(figures["hindsight"]["text"]) if "hindsight" in figures else ""


def gap(entry: Mapping[str, Any]) -> str:
    """Return the heading of one quantity's explanation."""
    size, tolerance = (quantity(entry[key], entry["unit"]) for key in ("gap", "tolerance"))
    allowed = "" if entry["tolerance"] is None else f", against a tolerance of {tolerance}"
    return f"{words(entry['quantity']).capitalize()}: a gap of {size} between flight and prediction{allowed}"


def cause_table(entry: Mapping[str, Any]) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows of one quantity's explanation, with a row for each cause."""
    unit = "" if entry["unit"] == "1" else f" ({entry['unit']})"
    header = ["Cause", "Share of the gap (%)", f"Gap without it{unit}", f"Its own effect{unit}", "Note"]
    rows = []
    for cause in entry["causes"]:
        share = "–" if cause["share_percent"] is None else str(round(cause["share_percent"]))
        rows.append([cause["cause"], share, short(cause["gap_without"]), short(cause["effect"]), cause["note"]])
    return without_empty_last(header, rows)


def without_empty_last(header: Sequence[str], rows: Sequence[list[str]]) -> tuple[list[str], list[list[str]]]:
    """Drop the last column of a table if all of its cells are empty."""
    width = len(header) - (not any(row[-1] for row in rows))
    return list(header[:width]), [row[:width] for row in rows]


def engine(provenance: Mapping[str, Any]) -> str:
    """Name the engine for use in a sentence, with its version if it is Orekit."""
    name, versions = provenance["engine"]["name"], provenance["versions"]
    return f"Orekit {versions['orekit-jpype']}" if name == "orekit" else f"the {name} engine"


def spacecraft(name: str | None, mass_kg: float) -> str:
    """Give a spacecraft's name, if it has one, and its mass."""
    return f"{name}, {mass_kg:g} kg" if name else f"A spacecraft of {mass_kg:g} kg"


def made_today() -> str:
    """Date a page. The result itself has no date, so that the same case always gives the same result.json."""
    return f"This page was made on {time.strftime('%Y-%m-%d %H:%M', time.gmtime())} UTC."


def pairs(table: Mapping[str, Any]) -> str:
    """List each key with its value on one line."""
    return ", ".join(f"{key} {number(value)}" for key, value in table.items())


def settings(value: Any) -> str:
    """Write a table or a value of a case on one line."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {json.dumps(item, ensure_ascii=False)}" for key, item in value.items())
    return json.dumps(value, ensure_ascii=False)


def case_rows(case: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return a row for each key or table of a case. Listed burns have a table of their own, and may be thousands."""
    rows = []
    for key, value in case.items():
        if not isinstance(value, list):
            rows.append((key, settings(value)))
        elif key == "burns" and value:
            rows.append((key, f"{len(value)} listed; they are in result.json"))
        else:
            rows += [(f"{key}[{index}]", settings(item)) for index, item in enumerate(value)]
    return [row for row in rows if row[1]]
