"""Fan charts and histograms of a campaign."""

import math

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb
from plotly.subplots import make_subplots

from propagators.arrays import Array
from verify.comparators.registry import UNSIGNED
from verify.jobs.campaign.cell import Cell
from verify.jobs.campaign.member_summary import ENVELOPE_BINS
from verify.jobs.campaign.result import Campaign
from verify.report.campaign.wording import label, quantity_title
from verify.report.plot_style import FLOWN, LIMIT, SERIES, axis_times, plot_text, styled

MOST_CELLS_DRAWN = len(SERIES)

_BANDS = {100: 0.1, 99: 0.2, 90: 0.3, 50: 0.6}  # the percentile of each edge, and the opacity
_HISTOGRAMS = ("margin_percent", "cycle_days", "delta_v_m_s")
_BARS = 40


def figures(result: Campaign) -> dict[str, go.Figure]:
    """Of a wide sweep, the cells with the least margin."""
    ranked = sorted(result.cells, key=lambda cell: cell.samples["margin_percent"].min())[:MOST_CELLS_DRAWN]
    cells = [cell for cell in result.cells if cell in ranked]
    boxes = dict.fromkeys(name for cell in cells for life in cell.lives for name in life.envelopes)
    charts = {f"{quantity_title(name)}: error against the box": fan(cells, name) for name in boxes}
    if any(cell.varied for cell in cells):
        charts["Distributions"] = histograms(cells)
    return charts


def fan(cells: list[Cell], name: str) -> go.Figure:
    """A panel for each cell. Bands lie between percentiles of the members' lowest and highest errors in each bin."""
    cells = [cell for cell in cells if any(name in life.envelopes for life in cell.lives)]
    columns = min(len(cells), 2)
    rows, titles = math.ceil(len(cells) / columns), [plot_text(label(cell)) for cell in cells]
    plot = make_subplots(rows, columns, shared_yaxes="all", subplot_titles=titles, horizontal_spacing=0.03)
    for index, cell in enumerate(cells):
        place = {"row": index // columns + 1, "col": index % columns + 1}
        lives = [life for life in cell.lives if name in life.envelopes]
        box, edges = (
            lives[0].boxes[name],
            np.linspace(cell.case.start.seconds, cell.case.end.seconds, ENVELOPE_BINS + 1),
        )
        envelopes = np.array([life.envelopes[name] for life in lives]) * box.limit
        seen = np.flatnonzero(np.isfinite(envelopes[:, 0]).any(axis=0))
        lows, highs = envelopes[:, 0, seen], envelopes[:, 1, seen]
        times = axis_times((edges[seen] + edges[seen + 1]) / 2)
        for percent, opacity in _BANDS.items() if len(lives) > 1 else [(100, 0.7)]:
            lower, upper = np.nanpercentile(lows, 100 - percent, axis=0), np.nanpercentile(highs, percent, axis=0)
            title = {100: "all members", 50: "median"}.get(percent, f"{percent} % on each side")
            plot.add_scatter(
                x=[*times, *times[::-1]],
                y=_rounded(np.concatenate([upper, lower[::-1]])),
                mode="lines",
                fill="toself",
                line={"width": 1 if percent == 100 else 0, "color": FLOWN},
                fillcolor="rgba({}, {}, {}, {})".format(*hex_to_rgb(FLOWN), opacity),
                name=title,
                legendgroup=title,
                showlegend=index == 0,
                hoveron="points",
                **place,
            )
        for side in (1,) if name in UNSIGNED else (1, -1):
            line = {"color": LIMIT, "dash": "dash", "width": 1.5}
            shown = {"name": "box", "legendgroup": "box", "showlegend": index == 0 and side == 1}
            plot.add_scatter(
                x=axis_times(edges[[0, -1]]), y=[side * box.limit] * 2, mode="lines", line=line, **shown, **place
            )
        plot.update_yaxes(title_text=box.unit if box.unit != "1" and place["col"] == 1 else None, **place)
    plot = styled(plot.update_annotations(font_size=13), 80 + 230 * rows)
    return plot.update_layout(
        legend={"yref": "container", "y": 1, "yanchor": "top"}, margin_t=55 if any(titles) else 30
    )


def histograms(cells: list[Cell]) -> go.Figure:
    """Binned here, so that the page does not grow with the members."""
    names = [name for name in _HISTOGRAMS if any(np.isfinite(cell.samples[name]).any() for cell in cells)]
    plot = make_subplots(1, max(len(names), 1), horizontal_spacing=0.08)
    for column, name in enumerate(names, 1):
        samples = [cell.samples[name][np.isfinite(cell.samples[name])] for cell in cells]
        edges = np.histogram_bin_edges(np.concatenate(samples).round(9), _BARS)
        # Zero is an edge, so that no bar holds members from both sides of the box.
        width = edges[1] - edges[0]
        edges = width * np.arange(np.floor(edges[0] / width) - 1, np.floor(edges[-1] / width) + 2)
        for cell, values, colour in zip(cells, samples, SERIES, strict=False):
            plot.add_bar(
                x=((edges[:-1] + edges[1:]) / 2).tolist(),
                y=np.histogram(values.round(9), edges)[0].tolist(),
                marker={"color": colour, "opacity": 0.6 if len(cells) > 1 else 0.9},
                name=plot_text(label(cell)),
                legendgroup=colour,
                showlegend=column == 1 and len(cells) > 1,
                row=1,
                col=column,
            )
        plot.update_xaxes(title_text=plot_text(quantity_title(name)), col=column)
        plot.update_yaxes(title_text="Cycles" if name == "cycle_days" else "Members", col=column)
        if name == "margin_percent":
            plot.add_vline(0, line={"color": LIMIT, "dash": "dash", "width": 1.5}, opacity=1, row=1, col=column)
    return styled(plot, 320).update_layout(barmode="overlay", bargap=0.05)


def _rounded(values: Array) -> list[float]:
    return [float(f"{value:.5g}") for value in values]
