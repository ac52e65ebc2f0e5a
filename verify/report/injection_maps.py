"""The parametric analyser's files: a dataset, a table and heat maps."""

import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from plotly.subplots import make_subplots

from verify.inputs.users_text import csv_text
from verify.report.folder import require_folder, write_files
from verify.report.page import render_page
from verify.report.plot_style import plot_text, styled

MAPS = {
    "duration_days": "Duration (days)",
    "delta_v_m_s": "Delta-v (m/s)",
    "target_tracks_east": "Target node (tracks east)",
    "local_time_drift_s": "Local-time drift (s)",
}
_FILES = ("sweep.nc", "sweep.csv", "sweep.html")
_SIGNED = ("target_tracks_east", "local_time_drift_s")
_NO_PLAN = "#d0d5dd"


def table(sweep: xr.Dataset) -> pd.DataFrame:
    """A row for each cell."""
    rows = sweep.to_dataframe(dim_order=list(sweep["reason"].dims)).reset_index()
    rows["launch"] = rows["launch"].dt.strftime("%Y-%m-%dT%H:%M:%S")
    return rows.astype({"burns": "Int64", "target_tracks_east": "Int64"})


def summary(sweep: xr.Dataset) -> list[list[str]]:
    """A header, and a row for each planner."""

    def span(values: pd.Series) -> str:
        return "–" if values.isna().all() else f"{values.min():.4g} to {values.max():.4g}"

    rows = [["Planner", "Plans", MAPS["duration_days"], MAPS["delta_v_m_s"], "No plan, by limit"]]
    for planner, cells in table(sweep).groupby("planner", sort=False):
        limits = cells["limit"][cells["limit"] != ""].value_counts()
        plans, refused = len(cells) - limits.sum(), ", ".join(f"{key}: {count}" for key, count in limits.items())
        spans = span(cells["duration_days"]), span(cells["delta_v_m_s"])
        rows.append([str(planner), f"{plans} of {len(cells)}", *spans, refused or "–"])
    return rows


def heat_map(sweep: xr.Dataset, name: str) -> go.Figure:
    """A panel for each planner, on one colour scale. A cell without a plan is grey and crossed, and says why."""
    planners, key = list(sweep["planner"].values), str(sweep[name].dims[0])
    plot = make_subplots(1, len(planners), shared_yaxes=True, subplot_titles=planners, horizontal_spacing=0.015)
    dates, errors = np.datetime_as_string(sweep["launch"].values, "D"), sweep[key].values
    for column, planner in enumerate(planners, 1):
        cells = sweep.sel(planner=planner)
        hover = f"%{{x}}, %{{y:.6g}} {sweep[key].units}<br>%{{z:.4g}}<extra></extra>"
        plot.add_heatmap(
            x=dates,
            y=errors,
            z=cells[name].values,
            coloraxis="coloraxis",
            hovertemplate=hover,
            hoverongaps=False,
            row=1,
            col=column,
        )
        rows, columns = np.nonzero(cells["reason"].values != "")
        reasons = ["<br>".join(map(plot_text, textwrap.wrap(why, 50))) for why in cells["reason"].values[rows, columns]]
        cross = {"symbol": "x-thin", "size": 5, "line": {"width": 1, "color": "#344054"}}
        plot.add_scatter(
            x=dates[columns],
            y=errors[rows],
            mode="markers",
            marker=cross,
            text=reasons,
            hoverinfo="text",
            row=1,
            col=column,
        )
    scale = {"colorscale": "RdYlBu", "cmid": 0} if name in _SIGNED else {"colorscale": "Viridis"}
    half_step = np.ptp(errors) / (len(errors) - 1) / 2 if np.ptp(errors) else 0.5
    plot.update_xaxes(type="category", nticks=5, showgrid=False, range=[-0.5, len(dates) - 0.5], tickangle=-40)
    plot.update_yaxes(showgrid=False, zeroline=False, range=[errors.min() - half_step, errors.max() + half_step])
    plot.update_yaxes(title_text=key, col=1).update_annotations(font_size=14)
    return styled(plot, 380).update_layout(plot_bgcolor=_NO_PLAN, showlegend=False, coloraxis=scale)


def render(sweep: xr.Dataset) -> str:
    charts, cells = {title: heat_map(sweep, name) for name, title in MAPS.items()}, table(sweep)
    refused = cells[cells["reason"] != ""][[*sweep["reason"].dims, "reason"]].round(6)
    return render_page("sweep.html.jinja", charts, attrs=sweep.attrs, summary=summary(sweep), refused=refused)


def require_writable(folder: Path) -> None:
    require_folder(folder, _FILES)


def write_sweep(sweep: xr.Dataset, folder: Path) -> None:
    def write(staging: Path) -> None:
        (staging / "sweep.nc").write_bytes(sweep.to_netcdf(engine="h5netcdf"))
        (staging / "sweep.csv").write_text(csv_text(table(sweep)), encoding="utf-8")
        (staging / "sweep.html").write_text(render(sweep), encoding="utf-8")

    write_files(folder, _FILES, write)
