"""The parametric analyser's files: a dataset, a table and heat maps."""

import os
import tempfile
import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs
from plotly.subplots import make_subplots

from propagators import InputError

MAPS = {
    "duration_days": "Duration (days)",
    "delta_v_m_s": "Delta-v (m/s)",
    "target_tracks_east": "Target node (tracks east)",
    "local_time_drift_s": "Local-time drift (s)",
}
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
        reasons = ["<br>".join(textwrap.wrap(reason, 50)) for reason in cells["reason"].values[rows, columns]]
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
    margin = {"l": 80, "r": 20, "t": 30, "b": 70}
    return plot.update_layout(
        template="plotly_white", plot_bgcolor=_NO_PLAN, height=380, margin=margin, showlegend=False, coloraxis=scale
    )


def render(sweep: xr.Dataset) -> str:
    templates = Environment(loader=PackageLoader("verify.report", "."), autoescape=True, undefined=StrictUndefined)
    options = {"displaylogo": False, "responsive": True}
    charts = {
        title: heat_map(sweep, name).to_html(full_html=False, include_plotlyjs=False, div_id=name, config=options)
        for name, title in MAPS.items()
    }
    cells = table(sweep)
    refused = cells[cells["reason"] != ""][[*sweep["reason"].dims, "reason"]].round(6)
    return templates.get_template("sweep.html.jinja").render(
        attrs=sweep.attrs, summary=summary(sweep), charts=charts, refused=refused, plotly=get_plotlyjs()
    )


def require_writable(folder: Path) -> None:
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.exists(path))  # noqa: PTH110
    if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to {folder}: {existing} is not a writable folder. Choose another with --out.")


def write_sweep(sweep: xr.Dataset, folder: Path) -> None:
    """Earlier files are replaced only when all the new ones are whole."""
    contents = {
        "sweep.nc": bytes(sweep.to_netcdf(engine="h5netcdf")),
        "sweep.csv": table(sweep).to_csv(index=False).encode(),
        "sweep.html": render(sweep).encode(),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            for name, content in contents.items():
                Path(staging, name).write_bytes(content)
            for name in contents:
                Path(staging, name).replace(folder / name)
    except OSError as error:
        raise InputError(f"cannot write to {folder} ({error.strerror}). Make room, or choose another --out.") from None
