"""A geostationary run has further plots: the box, the drift cycle, both vectors, and the delta-v."""

import math

import erfa
import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from propagators import Epoch
from propagators.arrays import Array
from propagators.constants import DAY
from propagators.epoch import J2000_JD, J2000_MJD, utc_mjd
from verify.case.geo_box_table import GeoBox
from verify.dynamics.kernels.daily_means import STEP, mean_elements, pole_from
from verify.report import wording
from verify.report.plot_style import FLOWN, GUIDE, SERIES, axis_times, limit_style, plot_text, styled
from verify.report.run import burn_tables
from verify.report.thinning import outline, thinned
from verify.verdict.result import Result

_SHORTEST = 3 * DAY  # for daily means
_DESIGN_KEYS = {"switching_boundary_deg", "cycle", "eccentricity_limit"}  # the figures that are drawn
_MOST_ROWS = 4  # of delta-v bars
_ONE_MANOEUVRE = 0.6 * DAY  # burns of one label that are closer than this share a bar


def figures(result: Result) -> dict[str, go.Figure]:
    """Return the plots by their titles. Daily means are drawn only for a run of three days or more."""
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
    # UTC stands in for UT1, which turns the vectors by 0.004 deg at most.
    slot = np.radians(box.longitude_deg) + erfa.era00(J2000_JD, utc_mjd(grid) - J2000_MJD)
    mean, eccentricity = mean_elements(np.radians(east), slot[0])
    mean, pole = np.degrees(mean), pole_from(north, slot + mean)
    first_plans = (plans[0] for plans in wording.figure_tables(result).values() if plans)
    design = next((plan for plan in first_plans if plan.keys() >= _DESIGN_KEYS), {})

    drift = _path(mean, np.gradient(mean, STEP / DAY), "mean longitude from the slot (deg)", "deg/day")
    if design:
        boundary = design["switching_boundary_deg"]
        for level in (boundary, -boundary) if design["cycle"] == "two-sided" else (boundary,):
            drift.add_vline(level, line={"color": GUIDE, "dash": "dash"}, annotation_text="switching boundary")
    circle = _path(eccentricity.real, eccentricity.imag, "e cos ϖ", "e sin ϖ", square=True)
    _add_circle(circle, design.get("eccentricity_limit"), "allocated")
    tilt = _path(pole.real, pole.imag, "i sin Ω (deg)", "−i cos Ω (deg)", square=True)
    _add_circle(tilt, box.latitude_half_width_deg, "box")
    return {
        "Drift against longitude, daily means": drift,
        "Eccentricity vector, daily means": circle,
        "Inclination vector (the orbit's pole), daily means": tilt,
    }


def _box(box: GeoBox, east: Array, north: Array) -> go.Figure:
    rows = outline(east, north)
    plot = _plane(east[rows], north[rows], "east of the slot (deg)", "latitude (deg)", square=True)
    plot.update_traces(mode="markers", marker={"size": 4, "color": FLOWN})
    wide, high = box.longitude_half_width_deg, box.latitude_half_width_deg
    if wide and high:
        corners = np.array([[1, -1, -1, 1, 1], [1, 1, -1, -1, 1]])
        plot.add_scatter(x=wide * corners[0], y=high * corners[1], name="box", mode="lines", line=limit_style())
    elif wide or high:
        for sign in (-1, 1):
            (plot.add_vline if wide else plot.add_hline)(sign * (wide or high or 0), line=limit_style())
    _add_circle(plot, box.half_cone_deg, "half cone")
    return plot


def _path(x: Array, y: Array, x_title: str, y_title: str, square: bool = False) -> go.Figure:
    rows = thinned(x, y, np.hypot(x, y), buckets=3000)
    return _plane(x[rows], y[rows], x_title, y_title, square)


def _plane(x: Array, y: Array, x_title: str, y_title: str, square: bool = False) -> go.Figure:
    line = {"color": FLOWN, "width": 1}
    plot = go.Figure(go.Scatter(x=x.astype("f4"), y=y.astype("f4"), mode="lines", line=line, showlegend=False))
    plot.update_xaxes(title_text=x_title)
    plot.update_yaxes(title_text=y_title, scaleanchor="x" if square else None)
    return styled(plot, 420 if square else 380).update_layout(showlegend=True)


def _add_circle(plot: go.Figure, radius: float | None, name: str) -> None:
    if radius:
        angle, line = np.linspace(0, math.tau, 181), limit_style(dash="dash")
        plot.add_scatter(x=radius * np.cos(angle), y=radius * np.sin(angle), name=name, mode="lines", line=line)


def _delta_v(result: Result) -> go.Figure | None:
    """Draw a row of bars for each purpose, since north-south burns would dwarf the others."""
    groups = burn_tables.by_purpose(result._manoeuvres, _MOST_ROWS)
    if not groups:
        return None
    plot = make_subplots(len(groups), 1, shared_xaxes=True, vertical_spacing=0.06)
    width = 1e3 * max(result.case.duration_days * DAY / 500, min(DAY, result.case.duration_days * DAY / 50))
    for row, (label, group) in enumerate(groups, 1):
        times = np.array([Epoch.parse(epoch).seconds for epoch in group["epoch"]])
        firsts = np.flatnonzero(np.diff(times, prepend=-np.inf) > _ONE_MANOEUVRE)
        sizes = np.add.reduceat(group["delta_v_m_s"].to_numpy(), firsts)
        name = plot_text(f"{label}: the bars add up to {sizes.sum():.4g} m/s")
        marker = {"color": SERIES[row - 1], "line": {"width": 0}}
        plot.add_trace(go.Bar(x=axis_times(times[firsts]), y=sizes, name=name, width=width, marker=marker), row, 1)
    plot.update_yaxes(title_text="m/s").update_xaxes(type="date").update_xaxes(title_text="UTC", row=len(groups), col=1)
    return styled(plot, 120 + 110 * len(groups)).update_layout(barmode="overlay", showlegend=True)
