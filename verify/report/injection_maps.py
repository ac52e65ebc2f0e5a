"""An injection analysis is shown on the terminal, and written as a dataset, a table and heat maps."""

import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from plotly.subplots import make_subplots
from rich.console import Console

from verify.report.folder import write_files
from verify.report.labels import label
from verify.report.page import render_page
from verify.report.plot_style import plot_text, styled
from verify.report.terminal import print_table, print_warnings

ANALYSIS_FILES = ("sweep.nc", "sweep.csv", "sweep.html")

_MAPS = {
    "duration_days": "Duration (days)",
    "delta_v_m_s": "Delta-v (m/s)",
    "target_tracks_east": "Target node (tracks east)",
    "local_time_drift_s": "Local-time drift (s)",
}
_SIGNED = ("target_tracks_east", "local_time_drift_s")
_NO_PLAN = "#d0d5dd"
_CROSS = {"symbol": "x-thin", "size": 5, "line": {"width": 1, "color": "#344054"}}


def cell_table(analysis: xr.Dataset) -> pd.DataFrame:
    """Return a row for each cell, that is for each injection error, launch date and planner."""
    rows = analysis.to_dataframe(dim_order=list(analysis["reason"].dims)).reset_index()
    rows["launch"] = rows["launch"].dt.strftime("%Y-%m-%dT%H:%M:%S")
    return rows.astype({"burns": "Int64", "target_tracks_east": "Int64"})


def _summary(analysis: xr.Dataset) -> list[list[str]]:
    """Return a header, and a row for each planner."""

    def span(values: pd.Series) -> str:
        return "–" if values.isna().all() else f"{values.min():.4g} to {values.max():.4g}"

    rows = [["Planner", "Plans", _MAPS["duration_days"], _MAPS["delta_v_m_s"], "No plan, by limit"]]
    for planner, cells in cell_table(analysis).groupby("planner", sort=False):
        limits = cells["limit"][cells["limit"] != ""].value_counts()
        plans, refused = len(cells) - limits.sum(), ", ".join(f"{key}: {count}" for key, count in limits.items())
        spans = span(cells["duration_days"]), span(cells["delta_v_m_s"])
        rows.append([str(planner), f"{plans} of {len(cells)}", *spans, refused or "–"])
    return rows


def _heat_map(analysis: xr.Dataset, name: str) -> go.Figure:
    """Draw a panel for each planner, on one colour scale. A cell without a plan is grey and crossed, and says why."""
    planners, key = list(analysis["planner"].values), str(analysis[name].dims[0])
    plot = make_subplots(1, len(planners), shared_yaxes=True, subplot_titles=planners, horizontal_spacing=0.015)
    dates, errors = np.datetime_as_string(analysis["launch"].values, "D"), analysis[key].values
    hover = f"%{{x}}, %{{y:.6g}} {analysis[key].units}<br>%{{z:.4g}}<extra></extra>"
    map_style = {"coloraxis": "coloraxis", "hovertemplate": hover, "hoverongaps": False}
    for column, planner in enumerate(planners, 1):
        cells, panel = analysis.sel(planner=planner), {"row": 1, "col": column}
        plot.add_heatmap(x=dates, y=errors, z=cells[name].values, **map_style, **panel)
        rows, columns = np.nonzero(cells["reason"].values != "")
        reasons = ["<br>".join(map(plot_text, textwrap.wrap(why, 50))) for why in cells["reason"].values[rows, columns]]
        x, y = dates[columns], errors[rows]
        plot.add_scatter(x=x, y=y, mode="markers", marker=_CROSS, text=reasons, hoverinfo="text", **panel)
    scale = {"colorscale": "RdYlBu", "cmid": 0} if name in _SIGNED else {"colorscale": "Viridis"}
    half_step = np.ptp(errors) / (len(errors) - 1) / 2 if np.ptp(errors) else 0.5
    plot.update_xaxes(type="category", nticks=5, showgrid=False, range=[-0.5, len(dates) - 0.5], tickangle=-40)
    plot.update_yaxes(showgrid=False, zeroline=False, range=[errors.min() - half_step, errors.max() + half_step])
    plot.update_yaxes(title_text=label(key), col=1).update_annotations(font_size=14)
    return styled(plot, 380).update_layout(plot_bgcolor=_NO_PLAN, showlegend=False, coloraxis=scale)


def print_analysis(console: Console, analysis: xr.Dataset) -> None:
    """Print a row for each planner, and the warnings."""
    header, *rows = _summary(analysis)
    print_table(console, header, rows)
    print_warnings(console, analysis.attrs["warnings"].splitlines())


def write_analysis(analysis: xr.Dataset, folder: Path) -> None:
    """Write the dataset, the table of its cells and the page of heat maps, all or none."""
    charts, cells = {title: _heat_map(analysis, name) for name, title in _MAPS.items()}, cell_table(analysis)
    refused = cells[cells["reason"] != ""][[*analysis["reason"].dims, "reason"]].round(6)
    values = {"attrs": analysis.attrs, "summary": _summary(analysis), "refused": refused, "launches": cells["launch"]}
    page = render_page("injection_analysis.html.jinja", charts, **values)
    write_files(folder, ANALYSIS_FILES, zip(ANALYSIS_FILES, (analysis, cells, page), strict=True))
