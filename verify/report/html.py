"""report.html: one file that opens offline."""

import json

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from verify.flight.result import Result
from verify.report import plots, wording

_PLOT_OPTIONS = {"displaylogo": False, "responsive": True}


def render(result: Result) -> str:
    templates = Environment(loader=PackageLoader("verify.report", "."), autoescape=True, undefined=StrictUndefined)
    templates.filters["number"] = wording.number
    charts = {
        plots.TITLES[comparison.quantity]: plots.figure(result, comparison).to_html(
            full_html=False, include_plotlyjs=False, div_id=comparison.quantity, config=_PLOT_OPTIONS
        )
        for comparison in result._comparisons
    }
    return templates.get_template("report.html.jinja").render(
        result=result,
        wording=wording,
        charts=charts,
        plotly=get_plotlyjs() if charts else "",
        case_text=json.dumps(result.provenance["case"], indent=2, ensure_ascii=False),
    )
