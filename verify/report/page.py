"""Every HTML page is made from the templates, and draws its plots offline."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from verify.report import margins, wording
from verify.report.labels import label

# With these as JSON escapes, no string can end its script element or open a comment in it.
_JSON_IN_HTML = str.maketrans({"<": r"\u003c", ">": r"\u003e", "&": r"\u0026"})


def render_page(template: str, charts: Mapping[str, go.Figure] | None = None, **values: Any) -> str:
    """Fill a template that extends base.html.jinja. There `charts` holds, by title, the HTML of each plot."""
    drawn = {title: _chart(figure) for title, figure in (charts or {}).items()}
    return _templates().get_template(template).render(charts=drawn, plotly=get_plotlyjs() if drawn else "", **values)


@cache
def _templates() -> Environment:
    loader = PackageLoader("verify.report")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, finalize=_code)
    templates.filters["number"] = wording.number
    templates.filters["label"] = label
    templates.globals.update(wording=wording, margins=margins)
    return templates


def _code(value: object) -> object:
    """Set as code what a message has between backticks. The text is escaped first, and a lone backtick is dropped."""
    if isinstance(value, Markup) or not isinstance(value, str):
        return value
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(value))).replace("`", ""))


def _chart(figure: go.Figure) -> Markup:
    """Return an empty element and the figure as JSON, which page.js draws in that element."""
    content = Markup(figure.to_json(engine="json").translate(_JSON_IN_HTML))
    frame = Markup('<div class="plot" style="height: {}px"></div><script type="application/json">{}</script>')
    return frame.format(figure.layout.height or 400, content)
