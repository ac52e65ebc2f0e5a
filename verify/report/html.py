"""report.html: one file that opens offline."""

import json

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from verify.flight.result import Result
from verify.report import geo_plots, plots, wording

_PLOT_OPTIONS = {"displaylogo": False, "responsive": True}


def render(result: Result) -> str:
    templates = Environment(loader=PackageLoader("verify.report", "."), autoescape=True, undefined=StrictUndefined)
    templates.filters["number"] = wording.number
    figures = plots.figures(result)
    if result.case.is_geo:
        figures |= geo_plots.figures(result)
    charts = {
        title: figure.to_html(full_html=False, include_plotlyjs=False, div_id=f"plot-{index}", config=_PLOT_OPTIONS)
        for index, (title, figure) in enumerate(figures.items())
    }
    return templates.get_template("report.html.jinja").render(
        result=result,
        wording=wording,
        charts=charts,
        plotly=get_plotlyjs() if charts else "",
        case_text=json.dumps(result.provenance["case"], indent=2, ensure_ascii=False),
    )
