"""A geostationary run has further plots: the drift cycle, both vectors, and the delta-v."""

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
from verify.report.plot_style import GUIDE, SERIES, add_circle, axis_times, plane_plot, plot_text, styled
from verify.report.run import burn_tables
from verify.report.thinning import thinned
from verify.verdict.result import Result

_SHORTEST = 3 * DAY  # for daily means
_DESIGN_KEYS = {"switching_boundary_deg", "cycle", "eccentricity_limit"}  # the figures that are drawn
_MOST_ROWS = 4  # of delta-v bars
_ONE_MANOEUVRE = 0.6 * DAY  # burns of one label that are closer than this share a bar


def figures(result: Result) -> dict[str, go.Figure]:
    """Return the plots by their titles. Daily means are drawn only for a run of three days or more."""
    box, plots = result.case.geo_box, dict[str, go.Figure]()
    offsets = {comparison.quantity: comparison for comparison in result._comparisons}
    if box and offsets and (times := offsets["longitude"].times).size and times[-1] - times[0] >= _SHORTEST:
        plots |= _mean_elements(result, box, times, offsets["longitude"].flown, offsets["latitude"].flown)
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
    add_circle(circle, design.get("eccentricity_limit"), "allocated")
    tilt = _path(pole.real, pole.imag, "i sin Ω (deg)", "−i cos Ω (deg)", square=True)
    add_circle(tilt, box.latitude_half_width_deg, "box")
    return {
        "Drift against longitude, daily means": drift,
        "Eccentricity vector, daily means": circle,
        "Inclination vector (the orbit's pole), daily means": tilt,
    }


def _path(x: Array, y: Array, x_title: str, y_title: str, square: bool = False) -> go.Figure:
    rows = thinned(x, y, np.hypot(x, y), buckets=3000)
    return plane_plot(x[rows], y[rows], x_title, y_title, square)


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
