"""Each quantity is drawn against its box and its prediction, with the burns marked, over its residuals."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from propagators import Epoch
from propagators.arrays import Array
from verify.comparators.check import Comparison
from verify.comparators.registry import UNSIGNED, title_of
from verify.formats.burns.burn_columns import RTN
from verify.report import wording
from verify.report.plot_style import FLOWN, GUIDE, LIMIT, PREDICTED, WORST, axis_times, limit_style, plot_text, styled
from verify.report.run.burn_tables import LONGEST_LABEL
from verify.report.thinning import bucket_size, thinned
from verify.verdict.result import Result

_MOST_ON_THE_CURVE = 60  # more burns would hide it, so they go below it
_BURN_BUCKETS = 750
_BURN_MARKERS: dict[str, dict[str, object]] = {
    "prograde": {"symbol": "triangle-up", "color": "#067647"},
    "retrograde": {"symbol": "triangle-down", "color": "#c11574"},
    "out-of-plane": {"symbol": "diamond", "color": "#7a5af8"},
    "radial": {"symbol": "square", "color": GUIDE},
}
# A curve that is wide, pale and behind still shows where another runs along it.
_UNDERLAY = {"zorder": -1, "opacity": 0.5, "line": {"width": 5}, "marker": {"size": 11}}
_FARTHEST_COAST = 2  # times the box, or the run's worst error
_MEAN_ELEMENTS = {"mean_semi_major_axis_km": "a (km)", "mean_inclination_deg": "i (deg)", "mean_eccentricity": "e"}
_DAILY_TERMS = "Inclination and eccentricity keep the daily swings that the gravity field gives them."


@dataclass(frozen=True)
class Plot:
    figure: go.Figure
    quantity: str = ""
    caption: str = ""
    is_overview: bool = False  # then it stands at the top of the page


def plots(result: Result) -> dict[str, Plot]:
    """Return plots by title. An acquisition starts so far off that its box is a line, so it gets a close view."""
    made, burns = {}, _burns_by_kind(result)
    for comparison in result._comparisons:
        title, width = title_of(comparison), comparison.half_width
        figure = _figure(result, comparison, burns)
        made[title] = Plot(figure, comparison.quantity, _caption(result, comparison, burns))
        if width and np.isfinite(comparison.applies_from) and np.any(np.abs(comparison.flown) > 5 * width):
            close = go.Figure(figure).update_layout(yaxis_range=[-1.3 * width, 1.3 * width])
            made[f"{title}: close to the box"] = Plot(close)
        if (nodes := comparison.at_nodes) and title_of(nodes) != title:
            made[title_of(nodes)] = Plot(_figure(result, nodes, burns), caption=_caption(result, nodes, burns))
    if result.nodes is not None and len(result.nodes) and _MEAN_ELEMENTS.keys() <= set(result.nodes):
        made["Mean elements at the ascending nodes"] = Plot(_mean_elements(result), caption=_DAILY_TERMS)
    return made


@dataclass(frozen=True)
class _Burns:
    """These manoeuvres, all of one kind, are marked on the plots."""

    kind: str
    times: Array
    labels: list[str]


def _burns_by_kind(result: Result) -> list[_Burns]:
    """Group the manoeuvres by their largest component, and thin each kind by its delta-v if there are many."""
    radial, along, normal = result._manoeuvres[list(RTN)].to_numpy(dtype=float).T
    kinds = np.array(list(_BURN_MARKERS))[np.argmax([along, -along, np.abs(normal), np.abs(radial)], axis=0)]
    groups, marked = result._manoeuvres.groupby(kinds), []
    for kind, group in groups:
        burns = group.iloc[thinned(group["delta_v_m_s"].to_numpy(dtype=float), buckets=_BURN_BUCKETS // len(groups))]
        pairs = zip(burns["delta_v_m_s"], burns["label"], strict=True)
        labels = [plot_text(f"{size:.4g} m/s {wording.clipped(label, LONGEST_LABEL)}".strip()) for size, label in pairs]
        marked.append(_Burns(str(kind), np.array([Epoch.parse(epoch).seconds for epoch in burns["epoch"]]), labels))
    return marked


def _figure(result: Result, comparison: Comparison, burns: list[_Burns]) -> go.Figure:
    times, unit = comparison.times, "eccentricity" if comparison.unit == "1" else comparison.unit
    foreseen = comparison.foreseen
    flown, predicted = result.job != "plan", not np.isnan(foreseen.predicted).all()
    start, end = result.case.start.seconds, result.case.end.seconds
    signs = (1,) if comparison.quantity in UNSIGNED else (1, -1)
    curve = _drawn(comparison.flown if flown else comparison.predicted)
    traces = []
    if flown:
        traces.append(_line(times, curve, "flown", FLOWN))
    if predicted:
        traces.append(_line(foreseen.times, _drawn(foreseen.predicted), "predicted", PREDICTED))
        if flown:
            traces[-1].update(_UNDERLAY)
    if (ahead := _look_ahead(result, comparison)) is not None:
        ahead = _while_in_scale(ahead, curve)
        traces.append(_line(ahead.times, _drawn(ahead.flown), "look-ahead", FLOWN).update(opacity=0.45, mode="lines"))
    last = end if ahead is None else float(ahead.times[-1])
    if (width := comparison.half_width) and comparison.applies_from < end:
        traces.append(_limits(max(comparison.applies_from, start), last, [width * s for s in signs], "box", "solid"))
    traces += _burn_marks(burns, times, curve, min(*signs, 0) * (width or 0.0))
    traces += _marks(result, comparison, "containment", curve)
    span = axis_times(np.array([start, last]) + np.array([-0.01, 0.01]) * max(last - start, 100))
    layout: dict[str, Any] = {
        "xaxis": {"type": "date", "title": {"text": "UTC", "standoff": 4}, "range": span},
        "yaxis": {"title": {"text": unit}},
    }
    if not (flown and predicted):
        return styled(go.Figure(traces, layout), 340).update_layout(showlegend=True)

    times, residuals = foreseen.times, _drawn(foreseen.residuals)
    below = [_line(times, residuals, "flown − predicted", FLOWN).update(showlegend=False)]
    if tolerance := foreseen.tolerance:
        levels = [tolerance] if np.iscomplexobj(comparison.flown) else [tolerance, -tolerance]
        below.append(_limits(start, end, levels, "tolerance", "dash"))
    marks = _marks(result, foreseen, "agreement", residuals)
    below += [mark.update(showlegend=all(mark.name != trace.name for trace in traces)) for mark in marks]
    layout["xaxis"]["anchor"], layout["yaxis"]["domain"] = "y2", [0.37, 1]
    title = "residual" if comparison.unit == "1" else f"residual ({unit})"
    layout["yaxis2"] = {"domain": [0, 0.29], "title": {"text": title}}
    return styled(go.Figure([*traces, *(trace.update(yaxis="y2") for trace in below)], layout), 440)


def _mean_elements(result: Result) -> go.Figure:
    assert result.nodes is not None
    times = result.case.start.seconds + result.nodes["elapsed_s"].to_numpy()
    name, colour = ("predicted", PREDICTED) if result.job == "plan" else ("flown", FLOWN)
    plot = make_subplots(len(_MEAN_ELEMENTS), 1, shared_xaxes=True, vertical_spacing=0.04)
    for row, (column, title) in enumerate(_MEAN_ELEMENTS.items(), 1):
        plot.add_trace(_line(times, result.nodes[column].to_numpy(), name, colour, "f8"), row, 1)
        plot.update_yaxes(title={"text": title, "standoff": 12}, row=row)
    plot.update_xaxes(type="date").update_xaxes(title={"text": "UTC", "standoff": 4}, row=len(_MEAN_ELEMENTS))
    return styled(plot, 440).update_layout(showlegend=False, margin_l=90)


def _look_ahead(result: Result, own: Comparison) -> Comparison | None:
    """Return a quantity's coast after the run, if that is judged or leaves a box."""
    ahead = result.basis.get("look_ahead", {})
    shown = ahead.get("exits") or ("until" in ahead and Epoch.parse(ahead["until"]) > result.case.end)
    alike = (each for each in result._beyond if (each.quantity, each.continuous) == (own.quantity, own.continuous))
    return next((each for each in alike if shown and each.times.size), None)


def _while_in_scale(ahead: Comparison, curve: Array) -> Comparison:
    """End a coast where it would dwarf the box and the run's own `curve`."""
    scale = np.nanmax(np.abs(curve), initial=ahead.half_width or 0.0)
    far = np.flatnonzero(np.abs(ahead.flown) > _FARTHEST_COAST * scale)
    return ahead.during(until=ahead.times[far[0]]) if far.size else ahead


def with_and_without(result: Result) -> go.Figure:
    """Draw a small panel for each box: the flight and the coast after it, beside a flight without burns."""
    boxed = [each for each in result._comparisons if each.half_width]
    titles = [f"{wording.words(each.quantity).capitalize()} ({each.unit})".removesuffix(" (1)") for each in boxed]
    plot, burns = make_subplots(1, len(boxed), subplot_titles=titles, horizontal_spacing=0.08), _burns_by_kind(result)
    for column, own in enumerate(boxed, 1):
        parts = [each for each in (own, *result._beyond) if each.quantity == own.quantity]
        times = np.concatenate([each.times for each in parts])
        curve = _drawn(np.concatenate([each.flown for each in parts]))
        (free,) = (each for each in result._without_burns if each.quantity == own.quantity)
        levels = [sign * (own.half_width or 0.0) for sign in ((1,) if own.quantity in UNSIGNED else (1, -1))]
        first, last = result.case.start.seconds, max([result.case.end.seconds, *times[-1:]])
        traces = [
            _line(free.times, _drawn(free.flown), "without the burns", PREDICTED).update(_UNDERLAY, mode="lines"),
            _line(times, curve, "with the burns", FLOWN).update(mode="lines"),
            _limits(first, last, levels, "box", "solid"),
            *_burn_marks(burns, times, curve, min(levels)),
        ]
        plot.add_traces([trace.update(showlegend=column == 1, legendgroup=trace.name) for trace in traces], 1, column)
    plot = styled(plot.update_annotations(font_size=11).update_xaxes(type="date", nticks=4, tickformat="%b %d"), 190)
    below = {"y": 0, "yref": "container", "yanchor": "bottom"}
    return plot.update_layout(font_size=10, legend=below, margin={"l": 40, "t": 20, "b": 45})


def _drawn(values: Array) -> Array:
    """Return real values as they are, and vectors, which are complex, as their lengths."""
    return np.abs(values) if np.iscomplexobj(values) else values


def _line(times: Array, values: Array, name: str, colour: str, precision: str = "f4") -> go.Scatter:
    rows = thinned(values)
    mode = "lines" if len(rows) > 30 else "lines+markers"
    style = {"color": colour, "width": 1.4, "simplify": False}  # Plotly would thin it again, in its own way
    return go.Scatter(x=axis_times(times[rows]), y=values[rows].astype(precision), name=name, mode=mode, line=style)


def _limits(first: float, last: float, levels: list[float], name: str, dash: str) -> go.Scatter:
    x = [*axis_times(np.array([first, last])), None] * len(levels)
    y = [value for level in levels for value in (level, level, None)]
    return go.Scatter(x=x, y=y, name=name, mode="lines", line=limit_style(dash=dash))


def _burn_marks(burns: list[_Burns], times: Array, curve: Array, lowest_limit: float) -> list[go.Scatter]:
    """Mark a few burns on the curve, and many in a row for each kind below it."""
    known, marks = np.isfinite(curve), []
    few = sum(each.times.size for each in burns) <= _MOST_ON_THE_CURVE
    for row, each in enumerate(burns if known.any() else (), 1):
        if few:
            heights = np.interp(each.times, times[known], curve[known])
        else:
            low = min(curve[known].min(), lowest_limit)
            heights = np.full(each.times.size, low - 0.07 * row * (max(curve[known].max(), -lowest_limit) - low))
        marker = _BURN_MARKERS[each.kind] | ({"size": 11, "line": {"color": "white", "width": 1}} if few else {})
        points = {"x": axis_times(each.times), "y": heights.astype("f4"), "text": each.labels}
        marks.append(go.Scatter(**points, name=f"{each.kind} burn", mode="markers", marker=marker, hoverinfo="x+text"))
    return marks


def _marks(result: Result, comparison: Comparison, question: str, values: Array) -> list[go.Scatter]:
    """Mark where a check found its worst value, and where it was first broken."""
    marks, times = [], comparison.times
    checks = replace(comparison, at_nodes=None).checks() if result.verdict else []
    for check in (check for check in checks if check.name.endswith(question)):
        for epoch, label, marker in (
            (check.worst_epoch, "worst", WORST),
            (check.first_violation_epoch, "first violation", {"symbol": "x", "size": 11, "color": LIMIT}),
        ):
            if epoch:
                x, y = axis_times(np.array([epoch.seconds])), [float(np.interp(epoch.seconds, times, values))]
                mark = go.Scatter(x=x, y=y, name=label, legendgroup=label, mode="markers", marker=marker)
                marks.append(mark.update(cliponaxis=False))
    return marks


def _caption(result: Result, comparison: Comparison, burns: list[_Burns]) -> str:
    sentences = [comparison.foreseen.source]
    residuals = _drawn(comparison.foreseen.residuals)
    if result.job != "plan" and (known := residuals[np.isfinite(residuals)]).size:
        sizes = np.abs(known).max(), np.sqrt(np.mean(known**2))
        largest, rms = (wording.quantity(size, comparison.unit) for size in sizes)
        sentences.append(f"Residuals, flown − predicted: largest {largest}, RMS {rms}.")
    if (size := bucket_size(count := comparison.times.size)) > 1:
        stretch = f"{size} ({np.ptp(comparison.times) * size / count / 3600:.2g} h)"
        sentences.append(f"Of {count:,} points, the lowest and the highest of every {stretch} are drawn.")
    if (marked := sum(each.times.size for each in burns)) < (count := len(result._manoeuvres)):
        sentences.append(f"Of {count:,} burns, {marked:,} are marked, with the largest of each stretch.")
    return " ".join(sentences).strip()
