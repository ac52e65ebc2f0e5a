"""The further plots of a geostationary run: the box, the drift cycle, both vectors, and the delta-v."""

import math
from typing import Any

import erfa
import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from propagators import Epoch
from propagators.arrays import Array
from propagators.burns import ATTITUDE_LABEL
from propagators.constants import DAY
from propagators.epoch import J2000_JD, J2000_MJD, utc_datetimes, utc_mjd
from verify.case.boxes import GeoBox
from verify.flight.result import Result
from verify.strategies.geo.daily import SAMPLES_PER_DAY, STEP, daily_mean, eccentricity_from, pole_from

_PATH, _LIMIT, _GUIDE = "#0b5cad", "#b42318", "#667085"
_BARS = ("#0b5cad", "#d97706", "#067647", "#7a5af8")
_SHORTEST = 3 * DAY  # for daily means
_MOST_POINTS = 12_000
_ONE_MANOEUVRE = 0.6 * DAY  # burns of one label that are closer than this share a bar


def figures(result: Result) -> dict[str, go.Figure]:
    """By title."""
    box, plots = result.case.geo_box, {}
    offsets = {comparison.quantity: comparison for comparison in result._comparisons}
    if box and offsets["longitude"].times.size > 1:
        times, east, north = offsets["longitude"].times, offsets["longitude"].flown, offsets["latitude"].flown
        plots["The box, seen from the Earth's centre"] = _box(box, east, north)
        if times[-1] - times[0] >= _SHORTEST:
            plots |= _mean_elements(result, box, times, east, north)
    if (bars := _delta_v(result)) is not None:
        plots["Delta-v per cycle"] = bars
    return plots


def _mean_elements(result: Result, box: GeoBox, times: Array, east: Array, north: Array) -> dict[str, go.Figure]:
    grid = np.arange(times[0], times[-1], STEP)
    east, north = np.interp(grid, times, east), np.interp(grid, times, north)
    mean = daily_mean(east)
    # UTC stands in for UT1, which turns the vectors by 0.004 deg at most.
    angle = np.radians(box.longitude_deg + mean) + erfa.era00(J2000_JD, utc_mjd(grid) - J2000_MJD)
    eccentricity, pole = eccentricity_from(np.radians(east - mean), angle), pole_from(north, angle)
    rows = slice(None, None, max(SAMPLES_PER_DAY // 8, math.ceil(len(grid) / _MOST_POINTS)))
    design: dict[str, Any] = next(iter(result.figures.get("geo-east-west", [])), {})

    drift = _plane(mean[rows], np.gradient(mean, STEP / DAY)[rows], "mean longitude from the slot (deg)", "deg/day")
    if "switching_boundary_deg" in design:
        boundary = design["switching_boundary_deg"]
        for level in (boundary, -boundary) if design["cycle"] == "two-sided" else (boundary,):
            drift.add_vline(level, line={"color": _GUIDE, "dash": "dash"}, annotation_text="switching boundary")
    circle = _plane(eccentricity.real[rows], eccentricity.imag[rows], "e cos ϖ", "e sin ϖ", square=True)
    _add_circle(circle, design.get("eccentricity_limit"), "allocated")
    tilt = _plane(pole.real[rows], pole.imag[rows], "i sin Ω (deg)", "−i cos Ω (deg)", square=True)
    _add_circle(tilt, box.latitude_half_width_deg, "box")
    return {
        "Drift against longitude, daily means": drift,
        "Eccentricity vector, daily means": circle,
        "Inclination vector (the orbit's pole), daily means": tilt,
    }


def _box(box: GeoBox, east: Array, north: Array) -> go.Figure:
    rows = _outline(east, north)
    plot = _plane(east[rows], north[rows], "east of the slot (deg)", "latitude (deg)", square=True)
    plot.update_traces(mode="markers", marker={"size": 3, "color": _PATH})
    wide, high = box.longitude_half_width_deg, box.latitude_half_width_deg
    line = {"color": _LIMIT, "width": 1.2}
    if wide and high:
        corners = np.array([[1, -1, -1, 1, 1], [1, 1, -1, -1, 1]])
        plot.add_scatter(x=wide * corners[0], y=high * corners[1], name="box", mode="lines", line=line)
    elif wide or high:
        for sign in (-1, 1):
            (plot.add_vline if wide else plot.add_hline)(sign * (wide or high or 0), line=line)
    _add_circle(plot, box.half_cone_deg, "half cone")
    return plot


def _outline(east: Array, north: Array) -> Array:
    """Rows to draw: one for each cell of a fine grid that the path visits, so that no excursion is hidden."""
    cell = max(np.ptp(east), np.ptp(north), 1e-9) / 150
    return np.unique(np.round(east / cell) * 1e4 + np.round(north / cell), return_index=True)[1]


def _plane(x: Array, y: Array, x_title: str, y_title: str, square: bool = False) -> go.Figure:
    line = {"color": _PATH, "width": 1}
    plot = go.Figure(go.Scatter(x=x.astype("f4"), y=y.astype("f4"), mode="lines", line=line, showlegend=False))
    plot.update_xaxes(title_text=x_title, exponentformat="e")
    plot.update_yaxes(title_text=y_title, exponentformat="e", scaleanchor="x" if square else None)
    return _styled(plot, 480 if square else 400)


def _add_circle(plot: go.Figure, radius: float | None, name: str) -> None:
    if radius:
        angle, line = np.linspace(0, math.tau, 181), {"color": _LIMIT, "width": 1.2, "dash": "dash"}
        plot.add_scatter(x=radius * np.cos(angle), y=radius * np.sin(angle), name=name, mode="lines", line=line)


def _delta_v(result: Result) -> go.Figure | None:
    """A row of bars for each kind of manoeuvre, since north-south burns would dwarf the others."""
    burns = result.burns.loc[[label.partition(":")[0] != ATTITUDE_LABEL for label in result.burns["label"]]]
    if not len(burns):
        return None
    kinds = burns["label"].map(lambda label: label.partition(":")[0] or "listed burns")
    rows = {kind: row for row, kind in enumerate(kinds.unique()[: len(_BARS)], 1)}
    plot = make_subplots(len(rows), 1, shared_xaxes=True, vertical_spacing=0.06)
    width = 1e3 * max(result.case.duration_days * DAY / 500, min(DAY, result.case.duration_days * DAY / 50))
    for index, (label, group) in enumerate(burns.groupby("label", sort=False)):
        times = np.array([Epoch.parse(epoch).seconds for epoch in group["epoch"]])
        firsts = np.flatnonzero(np.diff(times, prepend=-np.inf) > _ONE_MANOEUVRE)
        sizes = np.add.reduceat(group["delta_v_m_s"].to_numpy(), firsts)
        dates = np.datetime_as_string(utc_datetimes(times[firsts]), "s").tolist()
        name, colour = f"{label or 'listed burns'!s}, {sizes.sum():.4g} m/s", _BARS[index % len(_BARS)]
        bars = go.Bar(x=dates, y=sizes, name=name, width=width, marker={"color": colour, "line": {"width": 0}})
        plot.add_trace(bars, rows.get(kinds[group.index[0]], len(rows)), 1)
    plot.update_yaxes(title_text="m/s").update_xaxes(type="date").update_xaxes(title_text="UTC", row=len(rows), col=1)
    return _styled(plot, 140 + 160 * len(rows)).update_layout(barmode="overlay")


def _styled(plot: go.Figure, height: int) -> go.Figure:
    legend, margin = {"orientation": "h", "y": 1.0, "yanchor": "bottom"}, {"l": 80, "r": 20, "t": 30, "b": 45}
    return plot.update_layout(template="plotly_white", height=height, margin=margin, legend=legend, showlegend=True)
