"""The satellite's path is drawn in its box: a GEO box, the cross-section of a tube, or two bands of a low orbit."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from propagators.arrays import Array
from verify.comparators.check import Comparison
from verify.report import wording
from verify.report.plot_style import FLOWN, LIMIT, add_circle, limit_style, plane_plot
from verify.report.run.plots import Plot
from verify.report.thinning import outline
from verify.verdict.result import Result

_LONGEST_PATH = 20_000  # points; a longer line would be a blot


class _Path(NamedTuple):
    """A path has its limits in x and in y, and those of its distance from the centre."""

    times: Array
    x: Array
    y: Array
    titles: tuple[str, str]
    half_widths: tuple[float | None, float | None] = (None, None)
    radius: float | None = None
    circle_name: str = ""
    has_one_unit: bool = True


def box_path(result: Result) -> dict[str, Plot]:
    """Return by its title the plot of the path while the boxes hold, unless a single band says it all."""
    boxed = {each.quantity: each.during(after=each.applies_from - 1e-3) for each in result._comparisons}
    path = _in_a_slot(boxed) or _in_a_tube(boxed) or _between_two_bands(boxed)
    if path is None or not (known := np.flatnonzero(np.isfinite(path.x + path.y))).size:
        return {}
    x, y, (wide, high) = path.x, path.y, path.half_widths
    # Without a common unit, each axis is measured by its own limit.
    scaled = (x, y) if path.has_one_unit else (x / (wide or 1), y / (high or 1))
    rows = outline(*scaled) if (dotted := x.size > _LONGEST_PATH) else np.arange(x.size)
    plot = plane_plot(x[rows], y[rows], *path.titles, square=path.has_one_unit)
    plot.update_traces(name="predicted" if result.job == "plan" else "flown", showlegend=True)
    caption = f"The path is that {wording.span(path.times)}."
    if dotted:
        plot.update_traces(mode="markers", marker={"size": 4, "color": FLOWN})
        caption += " Each place that it visits has a dot, and so have its extremes."
    _add_limits(plot, path)
    sizes = zip((np.abs(x), np.abs(y), np.hypot(x, y)), (wide, high, path.radius), strict=True)
    outside = np.flatnonzero(np.any([size > (limit or np.inf) for size, limit in sizes], axis=0))
    for name, rows, marker in (
        ("outside", outside[outline(*(each[outside] for each in scaled))], {"size": 5, "color": LIMIT}),
        ("start", known[:1], {"size": 10, "color": "white", "line": {"color": "black", "width": 1.5}}),
        ("end", known[-1:], {"size": 10, "color": "black", "symbol": "square", "line": {"color": "white", "width": 1}}),
    ):
        if rows.size:
            plot.add_scatter(x=x[rows], y=y[rows], name=name, mode="markers", marker=marker)
    return {"The satellite in its box": Plot(plot, caption=caption, is_overview=True)}


def _in_a_slot(boxed: dict[str, Comparison]) -> _Path | None:
    if "longitude" not in boxed:
        return None
    east, north, cone = boxed["longitude"], boxed["latitude"], boxed.get("half_cone")
    titles, limits = ("east of the slot (deg)", "latitude (deg)"), (east.half_width, north.half_width)
    return _Path(east.times, east.flown, north.flown, titles, limits, cone.half_width if cone else None, "half cone")


def _in_a_tube(boxed: dict[str, Comparison]) -> _Path | None:
    if (tube := boxed.get("tube")) is None:
        return None
    titles = "left of the reference (m)", "above it (m)"
    return _Path(tube.times, tube.flown.real, tube.flown.imag, titles, radius=tube.half_width, circle_name="tube")


def _between_two_bands(boxed: dict[str, Comparison]) -> _Path | None:
    late, above = boxed.get("local_time"), boxed.get("altitude")
    if not (late and above and late.times.size):
        return None
    titles = "local time, late positive (s)", "altitude above the middle of its band (km)"
    # Each node's local time stands until the next, so that both histories keep their extremes.
    x = late.flown[np.maximum(late.times.searchsorted(above.times, "right") - 1, 0)]
    return _Path(above.times, x, above.flown, titles, (late.half_width, above.half_width), has_one_unit=False)


def _add_limits(plot: go.Figure, path: _Path) -> None:
    wide, high = path.half_widths
    if wide and high:
        corners = np.array([[1, -1, -1, 1, 1], [1, 1, -1, -1, 1]])
        # Plotly leaves room beside markers, but not beside bare lines.
        style = {"mode": "lines+markers", "line": limit_style(), "marker": {"size": 1}}
        plot.add_scatter(x=wide * corners[0], y=high * corners[1], name="box", **style)
    elif wide or high:
        for sign in (-1, 1):
            (plot.add_vline if wide else plot.add_hline)(sign * (wide or high or 0), line=limit_style())
    add_circle(plot, path.radius, path.circle_name)
