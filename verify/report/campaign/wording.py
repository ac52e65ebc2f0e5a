"""A campaign's headline and tables are worded alike on the terminal and in the HTML report."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.members import period_days, settings
from verify.jobs.campaign.result import Campaign
from verify.jobs.campaign.statistics import PERCENTILES, bound_text, carries
from verify.report import labels
from verify.report.campaign import premises
from verify.report.run.burn_tables import LONGEST_LABEL
from verify.report.wording import (
    CHECK_COLUMNS,
    beside_the_verdict,
    check_row,
    clipped,
    counted,
    period,
    short,
    year_title,
)
from verify.verdict.purposes import TOTAL

Table = tuple[list[str], list[list[str]]]
_Named = Iterator[tuple[str, dict[str, float]]]  # percentiles, each with its title

_MOST_NUMBERS = 8  # of the members that share a reason
_LONGEST_REASON = 300


def headline(result: Campaign) -> str:
    """State the verdict in one line, with its reason or, for a sweep, the count of cells with each verdict."""
    verdict, cells = result.verdict, result.cells
    if len(cells) == 1:
        text = reason(cells[0]).rstrip(".")
    else:
        verdicts = [cell.judgement[0] for cell in cells]
        counts = ", ".join(f"{verdicts.count(each)} {each}" for each in sorted(set(verdicts)))
        text = f"of {len(cells)} cells, {counts}"
        text += "; no probability is claimed" * (cells[0].settings.per is None)
    expects_a_failure = "fail" in (settings(result.case).expect or [result.case.expect])
    expected = " (not as this case expects)" if result.surprises else " (as this case expects)"
    return f"{verdict.upper()}{expected * expects_a_failure}: {text}"


def reason(cell: Cell) -> str:
    """Give the reason for a cell's verdict, with the lives that stayed inside if it rests on anything else."""
    lives = cell.probabilities.get("lifetime")
    if not lives or cell.settings.per == "lifetime":
        return cell.judgement[1]
    return f"{cell.judgement[1]} Per lifetime, {lives.inside} of {lives.trials} are inside."


def scope(result: Campaign) -> list[tuple[str, str]]:
    """Return what was not judged, and what the verdict rests on, which may differ between the cells."""
    of_cells = premises.rows_across_cells(result.cells, lambda cell: beside_the_verdict(cell.basis, ()))
    return [*beside_the_verdict({}, result.not_judged), *of_cells]


def premise_tables(result: Campaign) -> dict[str, list[tuple[str, str]]]:
    """Return by their headings how the lives differ, and what they all take for granted."""
    dispersions = premises.dispersions(result) or [("None", "Nothing is random.")]
    return {"Dispersions": dispersions, "Assumptions": premises.assumptions(result)}


def introduction(result: Campaign) -> str:
    """Say how many lives were flown, over which period, and with which seed and engine."""
    origin, lives = result.provenance, sum(len(cell.lives) for cell in result.cells)
    text = f"{lives} {'life' if lives == 1 else 'lives'} of {period(result.case)}"
    text += f", seed {origin['seed']}, {origin['engine']['name']} engine."
    resumed = origin["flights_resumed"]
    return f"{text} {counted(resumed, 'flight')} came from saved batches." if resumed else text


def label(cell: Cell) -> str:
    """List the swept values, each under the last part of its key if that tells them apart."""
    texts = {key: each if isinstance(each, str) else json.dumps(each, default=str) for key, each in cell.values.items()}
    ends = [key.rpartition(".")[2] for key in texts]
    names = ends if len(set(ends)) == len(ends) and not {"sigma", "within"} & set(ends) else list(texts)
    return ", ".join(f"{name} = {text}" for name, text in zip(names, texts.values(), strict=True))


def quantity_title(name: str) -> str:
    """Make a title of a name, with its unit in brackets."""
    return "Margin (% of the half width)" if name == "margin_percent" else labels.label(name)


def _by_cell(result: Campaign, header: Sequence[str], rows: Callable[[Cell], Iterable[list[str]]]) -> Table:
    """Return the `rows` of all cells in one table, with the cell's number in front if there is a sweep."""
    swept = bool(result.cells[0].values)
    table = [[str(number)] * swept + row for number, cell in enumerate(result.cells) for row in rows(cell)]
    return ["Cell"] * swept + list(header), table


def verdicts(result: Campaign) -> Table:
    """Tabulate each cell's verdict, the outcomes of its members, their least margin and their delta-v."""

    def rows(cell: Cell) -> Iterator[list[str]]:
        verdict, worst = cell.judgement[0], cell.summary["percentiles"]["margin_percent"]["0"]
        values, counts = [label(cell)] * bool(cell.values), map(str, (len(cell.lives), *cell.outcomes.values()))
        delta_v = [cell.summary["median_delta_v_m_s"], *[cell.samples["delta_v_m_s"].max()] * varied]
        yield [*values, verdict if verdict == "pass" else verdict.upper(), *counts, *map(_or_lost, (worst, *delta_v))]

    varied = any(cell.varied for cell in result.cells)
    header = ["Verdict", "Members", *map(str.capitalize, result.cells[0].outcomes), "Least margin (%)"]
    header += ["Median delta-v (m/s)", "Most (m/s)"] if varied else ["Delta-v (m/s)"]
    return _by_cell(result, ["Values"] * bool(result.cells[0].values) + header, rows)


def probabilities(result: Campaign) -> Table:
    """Tabulate the share of lives and of cycles that stay inside, with the confidence bounds and the requirement."""
    header = ["Staying inside", "Inside", "Share (%)", "At least (%)", "At most (%)", "Required (%)"]
    return _by_cell(result, header, _probability_rows)


def _probability_rows(cell: Cell) -> Iterator[list[str]]:
    for per, each in cell.probabilities.items():
        share = short(100 * each.inside / each.trials) if each.trials else "–"
        required = f"{cell.settings.probability_percent:g}" if per == cell.settings.per else "–"
        bounds = bound_text(each.lower, -1), bound_text(each.upper, 1)
        name = "per lifetime" if per == "lifetime" else f"per {_span(cell, per)}, one drawn from each life"
        yield [name, f"{each.inside} of {each.trials}", share, *bounds, required]
    if cell.probabilities and (pooled := cell.summary["all_cycles"]) and pooled["counted"]:
        inside, total = pooled["inside"], pooled["counted"]
        yield ["all cycles pooled", f"{inside} of {total}", bound_text(inside / total, -1), "–", "–", "–"]


def _span(cell: Cell, per: str) -> str:
    return counted(period_days(cell.case), "day") if per == "period" else per


def failing(result: Campaign) -> Table:
    """Tabulate how many members fail each check."""

    def rows(cell: Cell) -> list[list[str]]:
        return [[name, f"{count} of {len(cell.lives)}"] for name, count in cell.failing.items()]

    return _by_cell(result, ["Check of each member", "Failed by"], rows)


def requirements(result: Campaign) -> Table:
    """Tabulate the case's own requirements."""

    def rows(cell: Cell) -> list[list[str]]:
        return [
            [each.id, "met" if each.status == "met" else each.status.upper(), each.text] for each in cell.requirements
        ]

    return _by_cell(result, ["Requirement", "Status", ""], rows)


def _or_lost(value: float) -> str:
    return "lost" if math.isinf(value) else short(value)


def percentiles(result: Campaign) -> Table:
    """Tabulate the percentiles of each quantity that has samples, except delta-v, which is in the `budget`."""

    def rows(cell: Cell) -> _Named:
        for name, found in cell.summary["percentiles"].items():
            if cell.samples[name].size and name != "delta_v_m_s":
                yield quantity_title(name), found

    return _percentile_table(result, "Percentiles", rows)


def budget(result: Campaign, name: str) -> Table:
    """Tabulate the percentiles of "delta_v_m_s" or "propellant_kg": in all, and by purpose and year if several."""

    def parts(cell: Cell, key: str) -> list[dict[str, Any]]:
        several = any(each.summary["lifetime_budget"][key][1:] for each in result.cells)
        return cell.summary["lifetime_budget"][key] if several else []

    def purposes(cell: Cell) -> _Named:
        yield TOTAL, cell.summary["lifetime_budget"]["total"][name]
        for each in parts(cell, "by_purpose"):
            yield clipped(each["purpose"], LONGEST_LABEL), each[name]

    def years(cell: Cell) -> _Named:
        for each in parts(cell, "by_year"):
            yield f"year {year_title(each['year'], each['days'])}", each[name]

    if not any(name in each for cell in result.cells for each in cell.summary["lifetime_budget"]["by_purpose"]):
        return [], []
    header, rows = _percentile_table(result, quantity_title(name), purposes)
    return header, rows + _percentile_table(result, "", years)[1]


def _percentile_table(result: Campaign, title: str, named: Callable[[Cell], _Named]) -> Table:
    """Tabulate the `named` percentiles of each cell, as far as the members can carry them."""

    def rows(cell: Cell) -> list[list[str]]:
        return [[name, *(_or_lost(found[str(percent)]) for percent in shown)] for name, found in named(cell)]

    shown = [percent for percent in PERCENTILES if any(carries(len(cell.lives), percent) for cell in result.cells)]
    names = {0: "Least", 50: "Median", 100: "Most"}
    header = [title, *(names.get(percent, f"{percent} %") for percent in shown)]
    columns, table = _by_cell(result, header, rows)
    # The cells stand side by side under each quantity.
    titles = [row[-len(header)] for row in table]
    return columns, sorted(table, key=lambda row: titles.index(row[-len(header)]))


def tank(result: Campaign) -> Table:
    """Tabulate how many tanks lasted and, if anything random changed the lives, the bounds of that chance."""

    def rows(cell: Cell) -> Iterator[list[str]]:
        if not (found := cell.summary["lifetime_budget"]["tank"]):
            return
        counts = f"{found['lasted']} of {len(cell.lives)}", str(found["fell_short"]), str(found["unknown"])
        bounds = ["–", "–"]
        if chance := found["probability"]:
            lower, upper = chance["lower_bound_percent"] / 100, chance["upper_bound_percent"] / 100
            bounds = [bound_text(lower, -1), bound_text(upper, 1)]
        yield [short(found["load_kg"]), *counts, *bounds]

    return _by_cell(result, ["Tank load (kg)", "Lasted", "Fell short", "Unknown", "At least (%)", "At most (%)"], rows)


def life_long_drivers(result: Campaign) -> Table:
    """Tabulate the rank correlation of the margin with each value that is drawn once a life."""
    return _correlations(result, "Margin is lost by", -1, lambda cell: cell.summary["drivers"]["per_life"])


def delta_v_drivers(result: Campaign) -> Table:
    """Tabulate the rank correlation of delta-v with each value that is drawn once a life."""
    return _correlations(result, "Delta-v is raised by", 1, lambda cell: cell.summary["lifetime_budget"]["drivers"])


def _correlations(result: Campaign, harm: str, sign: int, drivers: Callable[[Cell], list[dict[str, Any]]]) -> Table:
    """Tabulate each cell's `drivers`. A correlation of this `sign` means that high draws do the `harm`."""

    def rows(cell: Cell) -> Iterator[list[str]]:
        for found in drivers(cell):
            high, low = {"value": ("high values", "low values"), "size": ("either sign", "middle values")}[found["by"]]
            correlation = found["correlation"]
            hurts = high if sign * correlation >= 0 else low
            yield [found["source"], f"{correlation:+.2f}", hurts, _yes_or_no(found["significant"])]

    return _by_cell(result, ["Drawn once a life", "Rank correlation", harm, "Beyond chance"], rows)


def noise_drivers(result: Campaign) -> Table:
    """Tabulate the margin that is gained when each random error in turn is switched off."""

    def rows(cell: Cell) -> Iterator[list[str]]:
        for found in cell.summary["drivers"]["per_event"]:
            gain = (short(float(f"{found[key]:.3g}")) for key in ("margin_gain_percent", "standard_error_percent"))
            failures = f"{found['failed_with']} to {found['failed_without']} of {found['members']}"
            yield [f"errors.{found['source']}", " ± ".join(gain), failures, _yes_or_no(found["significant"])]

    return _by_cell(result, ["Switched off", "Margin gained (%)", "Failures go from", "Beyond chance"], rows)


def _yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"


def unfinished(result: Campaign) -> Table:
    """Tabulate the members whose lives were not finished, with a row for each reason."""
    return _by_cell(result, ["Members", "Outcome", "Why, for the first of them"], _unfinished_rows)


def _unfinished_rows(cell: Cell) -> Iterator[list[str]]:
    members = defaultdict(list)
    for life in cell.lives:
        if not life.finished:
            # Reasons that differ only in their epochs and figures are one reason.
            members[life.outcome, re.sub(r"-?[\d.]+", "", life.reason)].append(life)
    for (outcome, _), lives in members.items():
        numbers, more = ", ".join(str(life.member) for life in lives[:_MOST_NUMBERS]), len(lives) - _MOST_NUMBERS
        yield [numbers + f" and {more} more" * (more > 0), outcome, clipped(lives[0].reason, _LONGEST_REASON)]


def worst_members(result: Campaign, count: int) -> Table:
    """Tabulate the `count` finished members of each cell that have the least margin."""

    def rows(cell: Cell) -> Iterator[list[str]]:
        finished = [life for life in cell.lives if life.finished]
        for life in sorted(finished, key=lambda life: life.least_margin_percent)[:count]:
            name, box = max(life.excursions.items(), key=lambda item: item[1].worst / item[1].limit)
            error = f"{short(box.worst)} of {short(box.limit)} {box.unit}".removesuffix(" 1")
            tightest = [(1 - box.worst / box.limit, name, error, box.worst_epoch.iso(0))]
            for check in life.separations:
                if check.margin is not None and check.worst_epoch:
                    apart = f"{short(check.value)} km, minimum {short(check.limit)}"
                    tightest.append((check.margin / check.limit, check.name, apart, check.worst_epoch.iso(0)))
            yield [str(life.member), short(life.least_margin_percent), *min(tightest)[1:]]

    return _by_cell(result, ["Worst members", "Margin (%)", "Box", "Worst error", "At (UTC)"], rows)


def rechecks(result: Campaign) -> Table:
    """Tabulate the checks of each member that Orekit flew again."""

    def rows(cell: Cell) -> list[list[str]]:
        return [[str(each.member), each.why, *check_row(check)[:6]] for each in cell.rechecks for check in each.checks]

    return _by_cell(result, ["Member", "Chosen as", *CHECK_COLUMNS[:6]], rows)


def checks(result: Campaign) -> Table:
    """Tabulate the checks, except those of the probability, which has a table of its own."""
    return list(CHECK_COLUMNS[:6]), [check_row(c)[:6] for c in result.checks if "probability." not in c.name]
