"""A campaign's headline and tables, worded alike on the terminal and in the HTML report."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from verify.jobs.campaign.cell import Cell, bound_text
from verify.jobs.campaign.result import Campaign
from verify.jobs.campaign.statistics import PERCENTILES
from verify.report.wording import CHECK_COLUMNS, check_row, clipped, counted, short

Table = tuple[list[str], list[list[str]]]

_UNITS = {"_percent": "% of the half width", "_days": "days", "_m_s": "m/s", "_km": "km", "_deg": "deg", "_s": "s"}
_MOST_NUMBERS = 8  # of the members that share a reason
_LONGEST_REASON = 300


def headline(result: Campaign) -> str:
    verdict, cells = result.verdict, result.cells
    if len(cells) == 1:
        text = cells[0].judgement[1].rstrip(".")
    else:
        verdicts = [cell.judgement[0] for cell in cells]
        counts = ", ".join(f"{verdicts.count(each)} {each}" for each in sorted(set(verdicts)))
        text = f"of {len(cells)} cells, {counts}"
        text += "; no probability is claimed" * (cells[0].settings.per is None)
    expected = {"fail": " (as this case expects)", "pass": " (though this case expects a failure)"}.get(verdict, "")
    return f"{verdict.upper()}{expected * (result.case.expect == 'fail')}: {text}"


def introduction(result: Campaign) -> str:
    case, origin, lives = result.case, result.provenance, sum(len(cell.lives) for cell in result.cells)
    resumed = f" {counted(origin['flights_resumed'], 'flight')} came from saved batches." * bool(
        origin["flights_resumed"]
    )
    return (
        f"{lives} {'life' if lives == 1 else 'lives'} of {counted(case.duration_days, 'day')} "
        f"from {case.start.iso(0)} UTC, seed {origin['seed']}, {origin['engine']['name']} engine.{resumed}"
    )


def label(cell: Cell) -> str:
    """The swept values, under the last part of each key if that tells them apart."""
    texts = {key: each if isinstance(each, str) else json.dumps(each, default=str) for key, each in cell.values.items()}
    ends = [key.rpartition(".")[2] for key in texts]
    names = ends if len(set(ends)) == len(ends) and not {"sigma", "within"} & set(ends) else list(texts)
    return ", ".join(f"{name} = {text}" for name, text in zip(names, texts.values(), strict=True))


def quantity_title(name: str) -> str:
    suffix = next((suffix for suffix in _UNITS if name.endswith(suffix)), "")
    title = name.removesuffix(suffix).replace("_", " ").capitalize().replace("Delta v", "Delta-v")
    return f"{title} ({_UNITS[suffix]})" if suffix else title


def _by_cell(result: Campaign, header: Sequence[str], rows: Sequence[Sequence[list[str]]]) -> Table:
    """The rows of all cells in one table, with the cell's number in front if there is a sweep."""
    swept = bool(result.cells[0].values)
    return ["Cell"] * swept + list(header), [[str(n)] * swept + row for n, own in enumerate(rows) for row in own]


def verdicts(result: Campaign) -> Table:
    def row(cell: Cell) -> list[str]:
        verdict, worst = cell.judgement[0], cell.summary["percentiles"]["margin_percent"]["0"]
        counts = [str(count) for count in (len(cell.lives), *cell.outcomes.values())]
        return [label(cell)] * bool(cell.values) + [
            verdict if verdict == "pass" else verdict.upper(),
            *counts,
            _margin(worst),
        ]

    header = ["Verdict", "Members", *map(str.capitalize, result.cells[0].outcomes), "Least margin (%)"]
    return _by_cell(result, ["Values"] * bool(result.cells[0].values) + header, [[row(cell)] for cell in result.cells])


def probabilities(result: Campaign) -> Table:
    def rows(cell: Cell) -> list[list[str]]:
        found = []
        for per, each in cell.probabilities.items():
            share = short(100 * each.inside / each.trials) if each.trials else "–"
            required = f"{cell.settings.probability_percent:g}" if per == cell.settings.per else "–"
            bounds = bound_text(each.lower, -1), bound_text(each.upper, 1)
            name = "per lifetime" if per == "lifetime" else "per cycle, one of each life"
            found.append([name, f"{each.inside} of {each.trials}", share, *bounds, required])
        if found and (pooled := cell.summary["all_cycles"]) and pooled["counted"]:
            inside, total = pooled["inside"], pooled["counted"]
            found.append(["all cycles pooled", f"{inside} of {total}", bound_text(inside / total, -1), "–", "–", "–"])
        return found

    header = ["Staying inside", "Inside", "Share (%)", "At least (%)", "At most (%)", "Required (%)"]
    return _by_cell(result, header, [rows(cell) for cell in result.cells])


def _margin(value: float) -> str:
    return "lost" if value == float("-inf") else short(value)


def percentiles(result: Campaign) -> Table:
    def rows(cell: Cell) -> list[list[str]]:
        table = cell.summary["percentiles"].items()
        return [[quantity_title(n), *map(_margin, row.values())] for n, row in table if cell.samples[n].size]

    names = {0: "Least", 50: "Median", 100: "Most"}
    header = ["Percentiles", *(names.get(percent, f"{percent} %") for percent in PERCENTILES)]
    columns, table = _by_cell(result, header, [rows(cell) for cell in result.cells])
    # The cells stand side by side under each quantity.
    titles = [row[-len(header)] for row in table]
    return columns, sorted(table, key=lambda row: titles.index(row[-len(header)]))


def _clear(row: dict[str, Any]) -> str:
    return "yes" if row["significant"] else "no"


def life_long_drivers(result: Campaign) -> Table:
    def row(found: dict[str, Any]) -> list[str]:
        hurts = {"value": ("high values", "low values"), "size": ("either sign", "middle values")}[found["by"]]
        return [found["source"], f"{found['correlation']:+.2f}", hurts[found["correlation"] > 0], _clear(found)]

    rows = [[row(found) for found in cell.summary["drivers"]["per_life"]] for cell in result.cells]
    return _by_cell(result, ["Drawn once a life", "Rank correlation", "Margin is lost by", "Beyond chance"], rows)


def noise_drivers(result: Campaign) -> Table:
    def row(found: dict[str, Any]) -> list[str]:
        gain = " ± ".join(short(float(f"{found[n]:.3g}")) for n in ("margin_gain_percent", "standard_error_percent"))
        failures = f"{found['failed_with']} to {found['failed_without']} of {found['members']}"
        return [f"errors.{found['source']}", gain, failures, _clear(found)]

    rows = [[row(found) for found in cell.summary["drivers"]["per_event"]] for cell in result.cells]
    return _by_cell(result, ["Switched off", "Margin gained (%)", "Failures go from", "Beyond chance"], rows)


def unfinished(result: Campaign) -> Table:
    def rows(cell: Cell) -> list[list[str]]:
        members = defaultdict(list)
        for life in cell.lives:
            if not life.finished:
                # Reasons that differ only in their epochs and figures are one reason.
                members[life.outcome, re.sub(r"-?[\d.]+", "", life.reason)].append(life)
        return [
            [_some([str(life.member) for life in lives]), outcome, clipped(lives[0].reason, _LONGEST_REASON)]
            for (outcome, _), lives in members.items()
        ]

    return _by_cell(result, ["Members", "Outcome", "Why, for the first of them"], [rows(cell) for cell in result.cells])


def _some(numbers: list[str]) -> str:
    more = len(numbers) - _MOST_NUMBERS
    return ", ".join(numbers[:_MOST_NUMBERS]) + f" and {more} more" * (more > 0)


def worst_members(result: Campaign, count: int) -> Table:
    def rows(cell: Cell) -> list[list[str]]:
        found = []
        for life in sorted((life for life in cell.lives if life.finished), key=lambda life: life.margin_percent)[
            :count
        ]:
            name, box = max(life.boxes.items(), key=lambda item: item[1].worst / item[1].limit)
            error = f"{short(box.worst)} of {short(box.limit)} {box.unit}".removesuffix(" 1")
            found.append([str(life.member), short(life.margin_percent), name, error, box.worst_epoch.iso(0)])
        return found

    header = ["Worst members", "Margin (%)", "Box", "Worst error", "At (UTC)"]
    return _by_cell(result, header, [rows(cell) for cell in result.cells])


def rechecks(result: Campaign) -> Table:
    def rows(cell: Cell) -> list[list[str]]:
        return [[str(each.member), each.why, *check_row(check)[:6]] for each in cell.rechecks for check in each.checks]

    return _by_cell(result, ["Member", "Chosen as", *CHECK_COLUMNS[:6]], [rows(cell) for cell in result.cells])


def checks(result: Campaign) -> Table:
    """The probability has a table of its own."""
    return list(CHECK_COLUMNS[:6]), [check_row(c)[:6] for c in result.checks if "probability." not in c.name]
