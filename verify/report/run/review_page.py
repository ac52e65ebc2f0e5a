"""The page report.html presents one result for review."""

from collections.abc import Sequence
from typing import Any

from verify.report import margins, wording
from verify.report.labels import label
from verify.report.page import render_page
from verify.report.run import budget_rows, burn_tables, geo_plots
from verify.report.run.assumptions import assumptions
from verify.report.run.box_path import box_path
from verify.report.run.plots import Plot, plots
from verify.report.run.separation_plots import separation_plots
from verify.report.run.track_map import track_map
from verify.verdict.result import Result

_MOST_PLANS = 4  # side by side on paper


def all_plots(result: Result) -> dict[str, Plot]:
    """Return every plot of the page by its title, in the page's order."""
    drawn = track_map(result) | box_path(result) | plots(result) | separation_plots(result)
    if result.case.is_geo:
        drawn |= {title: Plot(figure) for title, figure in geo_plots.figures(result).items()}
    return drawn


def render(result: Result) -> str:
    """Return the HTML of the page, which holds its plots and needs no other file."""
    drawn = all_plots(result)
    checks = [check.to_dict() for check in result.checks]
    cited = {name for finding in result.requirements for name in finding.checks}
    return render_page(
        "report.html.jinja",
        {title: plot.figure for title, plot in drawn.items()},
        result=result,
        budget_rows=budget_rows,
        burn_tables=burn_tables,
        plots=drawn,
        plotted={plot.quantity for plot in drawn.values()},
        checks=checks,
        other_checks=[check for check in checks if check["name"] not in cited],
        tightest=_tightest(checks),
        manoeuvres=len(result._manoeuvres),
        figures={name: _figure_table(plans) for name, plans in wording.figure_tables(result).items() if plans},
        assumptions=assumptions(result),
    )


def _tightest(checks: Sequence[margins.CheckEntry]) -> dict[str, margins.CheckEntry]:
    """Find the tightest check and box. Plans often sit on a limit of operations, which says nothing of the box."""
    if (overall := margins.tightest(checks)) is None:
        return {}
    box = margins.tightest([check for check in checks if check["name"].endswith(".containment")])
    return {"Tightest margin": overall} | ({"Tightest box": box} if box and box is not overall else {})


def _figure_table(plans: Sequence[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """Tabulate figures with a column for each plan. Of many plans, show the first, the last and the range of all."""
    keys = dict.fromkeys(key for plan in plans for key in plan)
    values = {key: [plan.get(key) for plan in plans] for key in keys}
    if len(plans) <= _MOST_PLANS:
        header = ["Value"] if len(plans) == 1 else [str(number) for number in range(1, len(plans) + 1)]
    else:
        header = ["First", "Last", f"Lowest of {len(plans):,}", f"Highest of {len(plans):,}"]
        for key, row in values.items():
            numbers = [value for value in row if isinstance(value, int | float) and not isinstance(value, bool)]
            values[key] = [row[0], row[-1], min(numbers, default=None), max(numbers, default=None)]
    return ["Figure", *header], [[label(key), *map(wording.number, row)] for key, row in values.items()]
