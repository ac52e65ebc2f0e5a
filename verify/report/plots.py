"""Each quantity against its box and its prediction, with the burns marked."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from propagators import Epoch
from propagators.arrays import Array
from propagators.epoch import utc_datetimes
from verify.comparators.check import Comparison
from verify.flight.result import Result

TITLES = {
    "ground_track": "Ground-track error, east positive",
    "local_time": "Mean local time error, late positive",
    "eccentricity": "Distance of the mean eccentricity vector from its reference",
    "longitude": "Longitude from the slot, east positive",
    "latitude": "Latitude",
    "half_cone": "Angle from the slot",
}
_FLOWN, _PREDICTED, _LIMIT, _BURN = "#0b5cad", "#d97706", "#b42318", "#667085"
_BUCKETS = 2000


def thinned(values: Array) -> Array:
    """Rows to draw: the lowest and highest of each bucket, so that no extreme is hidden."""
    if len(values) <= 2 * _BUCKETS:
        return np.arange(len(values))
    rows = [0, len(values) - 1]
    for bucket in np.array_split(np.arange(len(values)), _BUCKETS):
        part = values[bucket]
        rows += [bucket[0]] if np.isnan(part).all() else [bucket[np.nanargmin(part)], bucket[np.nanargmax(part)]]
    return np.unique(rows)


def _drawn(values: Array) -> Array:
    """A vector is drawn by its length."""
    return np.abs(values) if np.iscomplexobj(values) else values


def _axis_times(times: Array) -> list[str]:
    return np.datetime_as_string(utc_datetimes(times), "s").tolist()


def _line(times: Array, values: Array, name: str, colour: str, dash: str = "solid", **options: Any) -> go.Scatter:
    values = _drawn(values)
    rows = thinned(values)
    mode = "lines" if len(rows) > 30 else "lines+markers"
    style = {"color": colour, "width": 1.5, "dash": dash}
    return go.Scatter(
        x=_axis_times(times[rows]), y=values[rows].astype("f4"), name=name, mode=mode, line=style, **options
    )


def _limits(span: list[str], levels: list[float], name: str, dash: str) -> go.Scatter:
    x, y = [*span, None] * len(levels), [value for level in levels for value in (level, level, None)]
    return go.Scatter(x=x, y=y, name=name, mode="lines", line={"color": _LIMIT, "width": 1.2, "dash": dash})


def figure(result: Result, comparison: Comparison) -> go.Figure:
    flown, times, unit = result.job != "plan", comparison.times, comparison.unit.replace("1", "eccentricity")
    predicted = not np.isnan(comparison.predicted).all()
    residuals = flown and predicted
    plot = make_subplots(
        1 + residuals, 1, shared_xaxes=True, row_heights=[0.7, 0.3][: 1 + residuals], vertical_spacing=0.05
    )
    span = _axis_times(np.array([result.case.start.seconds, result.case.end.seconds]))
    if flown:
        plot.add_trace(_line(times, comparison.flown, "flown", _FLOWN), 1, 1)
    if predicted:
        plot.add_trace(_line(times, comparison.predicted, "predicted", _PREDICTED, "dot" if flown else "solid"), 1, 1)
    if (width := comparison.half_width) and comparison.applies_from < result.case.end.seconds:
        since = _axis_times(np.array([max(comparison.applies_from, result.case.start.seconds)]))
        plot.add_trace(
            _limits(
                since + span[1:],
                [width] if comparison.quantity in ("half_cone", "eccentricity") else [width, -width],
                "box",
                "solid",
            ),
            1,
            1,
        )
    if len(result._manoeuvres) and times.size:
        at = np.array([Epoch.parse(epoch).seconds for epoch in result._manoeuvres["epoch"]])
        heights = np.interp(at, times, _drawn(comparison.flown if flown else comparison.predicted))
        marker = {"symbol": "triangle-up", "size": 11, "color": _BURN, "line": {"color": "white", "width": 1}}
        labels = [f"{size:.4g} m/s" for size in result._manoeuvres["delta_v_m_s"]]
        plot.add_trace(
            go.Scatter(x=_axis_times(at), y=heights, name="burn", mode="markers", marker=marker, text=labels), 1, 1
        )
    if residuals:
        plot.add_trace(
            _line(times, comparison.flown - comparison.predicted, "flown − predicted", _FLOWN, showlegend=False), 2, 1
        )
        if comparison.tolerance:
            plot.add_trace(_limits(span, [comparison.tolerance, -comparison.tolerance], "tolerance", "dash"), 2, 1)
        plot.update_yaxes(title_text=f"flown − predicted<br>({unit})", row=2, col=1)
    plot.update_yaxes(title_text=unit, row=1, col=1)
    plot.update_yaxes(exponentformat="e")
    plot.update_xaxes(type="date")
    plot.update_xaxes(title_text="UTC", row=1 + residuals, col=1)
    legend = {"orientation": "h", "y": 1.0, "yanchor": "bottom"}
    margin = {"l": 80, "r": 20, "t": 30, "b": 45}
    return plot.update_layout(template="plotly_white", height=480 if residuals else 360, margin=margin, legend=legend)


def figures(result: Result) -> dict[str, go.Figure]:
    """By title. An acquisition starts so far off that its box is a line, so it gets a close view too."""
    plots = {}
    for comparison in result._comparisons:
        title, width = TITLES[comparison.quantity], comparison.half_width
        plots[title] = figure(result, comparison)
        if width and np.isfinite(comparison.applies_from) and np.any(np.abs(comparison.flown) > 5 * width):
            close = figure(result, comparison).update_yaxes(range=[-1.3 * width, 1.3 * width], row=1, col=1)
            plots[f"{title}: close to the box"] = close
    return plots
