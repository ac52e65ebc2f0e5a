"""report.html: one file that opens offline."""

from verify.flight.result import Result
from verify.report import geo_plots, plots
from verify.report.page import render_page


def render(result: Result) -> str:
    figures = plots.figures(result)
    if result.case.is_geo:
        figures |= geo_plots.figures(result)
    return render_page("report.html.jinja", figures, result=result)
