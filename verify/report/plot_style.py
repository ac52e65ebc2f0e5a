"""All plots share this look, and these labels and time axes."""

import html

import numpy as np
import plotly.graph_objects as go

from propagators.arrays import Array
from propagators.epoch import utc_datetimes

FLOWN, PREDICTED, LIMIT, GUIDE = "#0b5cad", "#d97706", "#b42318", "#667085"
SERIES = (FLOWN, PREDICTED, "#067647", "#7a5af8", "#0e9384", GUIDE)
WORST = {"symbol": "circle-open", "size": 11, "color": "black", "line": {"width": 1.5}}

_AXIS = {
    "gridcolor": "#e4e7ec",
    "zerolinecolor": "#d0d5dd",
    "exponentformat": "e",
    "automargin": True,
    "title": {"font": {"size": 12}},
}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#344054"},
        "colorway": SERIES,
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "legend": {"orientation": "h", "x": 0, "y": 1.0, "yanchor": "bottom"},
        "margin": {"l": 70, "r": 15, "t": 30, "b": 45},
    }
)


def styled(plot: go.Figure, height: int) -> go.Figure:
    """Give a plot the common look and a height in pixels, and return it."""
    plot.layout.template = _TEMPLATE
    return plot.update_layout(height=height)


def limit_style(width: float = 1.2, dash: str | None = None) -> dict[str, object]:
    """Return the style of a line that marks a box, a tolerance or another limit."""
    return {"color": LIMIT, "width": width, "dash": dash}


def plot_text(text: object) -> str:
    """Escape a label that holds a user's words, since Plotly would follow their tags and fill in their %{fields}."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("`", "")


def axis_times(times: Array) -> list[str]:
    """Convert times in seconds to UTC, for an axis of dates."""
    return np.datetime_as_string(utc_datetimes(times), "s").tolist()


def plane_plot(x: Array, y: Array, x_title: str, y_title: str, square: bool = False) -> go.Figure:
    """Draw a path in a plane. A `square` one has the same scale on both axes."""
    line = {"color": FLOWN, "width": 1}
    plot = go.Figure(go.Scatter(x=x.astype("f4"), y=y.astype("f4"), mode="lines", line=line, showlegend=False))
    plot.update_xaxes(title_text=x_title)
    plot.update_yaxes(title_text=y_title, scaleanchor="x" if square else None)
    return styled(plot, 420 if square else 380).update_layout(showlegend=True)


def add_circle(plot: go.Figure, radius: float | None, name: str) -> None:
    """Draw a limit about the origin, if there is one."""
    if radius:
        angle, line = np.linspace(0, 2 * np.pi, 181), limit_style(dash="dash")
        plot.add_scatter(x=radius * np.cos(angle), y=radius * np.sin(angle), name=name, mode="lines", line=line)
