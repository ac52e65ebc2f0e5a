"""A shared slot has these plots: the separation, the relative motion, and the vectors of every satellite."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from propagators.arrays import Array, cross, rotate, unit
from propagators.constants import EARTH_MU
from propagators.earth import Earth
from propagators.elements import eccentricity_vector
from verify.comparators.interpolated_orbit import InterpolatedOrbit
from verify.comparators.separation import Separation
from verify.dynamics.kernels.daily_means import SAMPLES_PER_DAY, STEP
from verify.report.plot_style import SERIES, axis_times, limit_style, plot_text, styled
from verify.report.run.plots import Plot
from verify.report.thinning import outline, thinned
from verify.verdict.result import Result

_MOST_DAYS_AS_CURVES = 10  # more would be a blot, so the closest approach of each day is drawn

_SEPARATION = "The least of each day is drawn. "
_ACROSS = "Across the track means radial and normal together. It holds however wrong the longitudes are."
_MOTION = "Each pair's second satellite is seen from its first, which is at the cross. The circle is the minimum."
_VECTORS = "In the true equator of date. A dot marks the last day."


def separation_plots(result: Result) -> dict[str, Plot]:
    """Return the plots by their titles, or none if the result has no neighbours."""
    if not (pairs := result._separations):
        return {}
    limit = result.case.separation.min_km if result.case.separation else None
    daily = result.case.duration_days > _MOST_DAYS_AS_CURVES
    orbits = list(dict.fromkeys(orbit for pair in pairs for orbit in (pair.one, pair.other)))
    return {
        "Separation": Plot(_history(pairs, limit, daily), "separation", _SEPARATION * daily + _ACROSS),
        "Relative motion": Plot(_relative_motion(pairs, limit), caption=_MOTION),
        "Eccentricity and inclination vectors of all satellites, daily means": Plot(
            _vectors(orbits, pairs[0].first, pairs[0].last), caption=_VECTORS
        ),
    }


def _history(pairs: Sequence[Separation], limit: float | None, daily: bool) -> go.Figure:
    plot = make_subplots(2, 1, shared_xaxes=True, vertical_spacing=0.05)
    for pair, colour in zip(pairs, cycle(SERIES)):
        for row, (times, km) in enumerate((pair.distance, pair.across_track), 1):
            rows = _least_of_each_day(times, km) if daily else thinned(km)
            line = {"color": colour, "width": 1.4, "simplify": False}
            x, y, legend = axis_times(times[rows]), km[rows].astype("f4"), _legend(pair.names, row == 1)
            plot.add_scatter(x=x, y=y, mode="lines", line=line, **legend, row=row, col=1)
    if limit:
        ends = axis_times(np.array([pairs[0].first, pairs[0].last]))
        plot.add_scatter(x=ends, y=[limit] * 2, name="minimum", mode="lines", line=limit_style(), row=1, col=1)
    plot.update_yaxes(rangemode="tozero").update_xaxes(type="date").update_xaxes(title_text="UTC", row=2)
    plot.update_yaxes(title_text="distance (km)", row=1).update_yaxes(title_text="across the track (km)", row=2)
    return styled(plot, 460).update_layout(showlegend=True)


def _least_of_each_day(times: Array, km: Array) -> Array:
    """Return the row of the least value in each day from the first time, or of a missing one."""
    days = (times - times[0]) // (STEP * SAMPLES_PER_DAY)
    order = np.lexsort((np.nan_to_num(km, nan=-1.0), days))
    return order[np.diff(days, prepend=-1) > 0]


def _relative_motion(pairs: Sequence[Separation], limit: float | None) -> go.Figure:
    plot = make_subplots(1, 2, horizontal_spacing=0.1)
    for pair, colour in zip(pairs, cycle(SERIES)):
        radial, along, normal = pair.offsets_km(pair.distance.times)
        for column, x in enumerate((along, normal), 1):
            rows, marker = outline(x, radial), {"size": 3, "color": colour, "opacity": 0.6}
            points = {"x": x[rows].astype("f4"), "y": radial[rows].astype("f4"), "mode": "markers", "marker": marker}
            plot.add_scatter(**points, **_legend(pair.names, column == 1), row=1, col=column)
    for column, title in enumerate(("along the track (km)", "normal (km)"), 1):
        marker = {"symbol": "cross-thin", "size": 10, "line": {"color": "black", "width": 1.5}}
        plot.add_scatter(x=[0], y=[0], mode="markers", marker=marker, showlegend=False, row=1, col=column)
        plot.update_xaxes(title_text=title, col=column).update_yaxes(title_text="radial (km)", col=column)
    if limit:
        plot.add_shape(type="circle", x0=-limit, x1=limit, y0=-limit, y1=limit, line=limit_style(), row=1, col=2)
    return _with_square_panels(plot)


def _vectors(orbits: Sequence[InterpolatedOrbit], first: float, last: float) -> go.Figure:
    plot, times = make_subplots(1, 2, horizontal_spacing=0.12), np.arange(first, last, STEP)
    # Whole days only, since part of one keeps the daily terms. A shorter run has one mean.
    width = min(SAMPLES_PER_DAY, len(times))
    times = times[: len(times) // width * width]
    to_equator = Earth.nominal().true_equator(times)
    for orbit, colour in zip(orbits, cycle(SERIES)):
        position, velocity = (rotate(to_equator, vector) for vector in orbit.in_gcrf(times))
        vectors = eccentricity_vector(position, velocity, EARTH_MU), np.degrees(unit(cross(position, velocity)))
        for column, vector in enumerate(vectors, 1):
            x, y, _ = vector.reshape(-1, width, 3).mean(axis=1).T.astype("f4")
            place, legend = {"row": 1, "col": column}, _legend(orbit.name, column == 1)
            plot.add_scatter(x=x, y=y, mode="lines", line={"color": colour, "width": 1}, **legend, **place)
            marker, legend = {"color": colour, "size": 8}, _legend(orbit.name, False)
            plot.add_scatter(x=x[-1:], y=y[-1:], mode="markers", marker=marker, **legend, **place)
    for column, (x_title, y_title) in enumerate((("e cos ϖ", "e sin ϖ"), ("i sin Ω (deg)", "−i cos Ω (deg)")), 1):
        plot.update_xaxes(title_text=x_title, col=column).update_yaxes(title_text=y_title, col=column)
    return _with_square_panels(plot)


def _legend(name: str, shown: bool) -> dict[str, object]:
    return {"name": plot_text(name), "legendgroup": plot_text(name), "showlegend": shown}


def _with_square_panels(plot: go.Figure) -> go.Figure:
    """Give both axes of each of two panels one scale."""
    legend = {"itemsizing": "constant"}
    return styled(plot, 420).update_layout(yaxis_scaleanchor="x", yaxis2_scaleanchor="x2", legend=legend)
