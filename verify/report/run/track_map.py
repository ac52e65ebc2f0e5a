"""The ground track is drawn in its corridor on a map, with the distances from the reference magnified.

All passes of the run are laid over the revolution of the worst one. Points are longitude + i latitude, in deg.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from propagators.arrays import Array, true_runs, unit, wrap
from propagators.constants import DAY, EARTH_RADIUS
from verify.report import wording
from verify.report.plot_style import FLOWN, GUIDE, LIMIT, WORST, limit_style, styled
from verify.report.run.coastlines import CREDIT, coastlines
from verify.report.run.plots import Plot
from verify.verdict.result import Result

_KM_PER_DEG = math.radians(EARTH_RADIUS) / 1e3
_HALF_MAP = 200  # deg of longitude; a retrograde revolution spans more than 360
# The most that the corridor or the worst error takes on either side, in deg. A wider band would fold near the poles.
_ROOM_AT_THE_NODE, _ROOM_ALL_ROUND = 40, 12
# Arguments of latitude. Each stretch is longer than the step between samples, and is drawn from end to end.
_STRETCH_ENDS, _POINTS_A_STRETCH = np.linspace(-math.pi, math.pi, 25), 8
_ORBIT = np.linspace(_STRETCH_ENDS[:-1], _STRETCH_ENDS[1:], _POINTS_A_STRETCH, axis=1).ravel()
_NEAR_THE_NODE = np.radians(np.linspace(-14, 14, 15))

_ALL_ROUND = "At each stretch of the orbit the band reaches from the leftmost to the rightmost pass. "
_AT_THE_NODE = (
    "The band reaches from the westmost to the eastmost node. Only the equator is judged: "
    "band and corridor are drawn beyond it so that they can be seen. "
)
_GAPS = "Part of the track is missing. "


@dataclass(frozen=True)
class _Revolution:
    """A circular orbit stands for one revolution of the reference, about its ascending node."""

    node_deg: float
    inclination: float  # rad
    days: float  # its length
    magnification: float
    at_all_latitudes: bool  # then errors are to the left of the track, and otherwise to the east

    def track(self, angles: Array) -> Array:
        """Return the points at these arguments of latitude, which are in rad from -pi to pi."""
        east = np.arctan2(math.cos(self.inclination) * np.sin(angles), np.cos(angles)) - self.days * angles
        north = np.arcsin(math.sin(self.inclination) * np.sin(angles))
        return self.node_deg + np.degrees(east) + 1j * np.degrees(north)

    def beside(self, angles: Array, km: Array | float) -> Array:
        """Return the points that stand for errors at these arguments of latitude."""
        ahead = self.track(np.minimum(angles + 0.01, math.pi)) - self.track(np.maximum(angles - 0.01, -math.pi))
        direction = 1j * ahead / np.abs(ahead) if self.at_all_latitudes else 1
        return self.track(angles) + direction * km * self.magnification / _KM_PER_DEG


def track_map(result: Result) -> dict[str, Plot]:
    """Return the map by its title, or nothing unless some of the track was measured against a corridor."""
    box, nodes = result.case.ground_track, result.nodes
    comparison = next((each for each in result._comparisons if each.quantity == "ground_track"), None)
    if not (box and box.half_width_km and comparison) or nodes is None or nodes.empty:
        return {}
    (times, km), width, all_round = comparison.boxed(), box.half_width_km, comparison.continuous
    if np.isnan(km).all():
        return {}
    worst, days = int(np.nanargmax(np.abs(km))), box.repeat_days / box.repeat_revolutions
    node_times = result.case.start.seconds + nodes["elapsed_s"].to_numpy()
    nearest = np.searchsorted((node_times[:-1] + node_times[1:]) / 2, times)
    angles = wrap(math.tau * (times - node_times[nearest]) / (days * DAY))
    node = nodes.iloc[nearest[worst]]
    magnification = _magnification(_ROOM_ALL_ROUND if all_round else _ROOM_AT_THE_NODE, max(width, abs(km[worst])))
    east_deg = np.nan_to_num(node.get("ground_track_error_km", 0.0)) / _KM_PER_DEG
    node_deg = float(wrap(node["longitude_deg"] - east_deg, 360))
    start = result.provenance["initial_state"]
    inclination = math.acos(unit(np.cross(start["position_km"], start["velocity_km_s"]))[2])
    revolution = _Revolution(node_deg, inclination, days, magnification, all_round)

    drawn = _ORBIT if all_round else _NEAR_THE_NODE
    lowest, highest = _envelope(angles, km) if all_round else (np.nanmin(km), np.nanmax(km))
    band = _between(revolution.beside(drawn, lowest), revolution.beside(drawn, highest))
    edges = np.r_[revolution.beside(drawn, -width), np.nan, revolution.beside(drawn, width)]
    passes = f"all {'predicted' if result.job == 'plan' else 'flown'} passes"
    worst_point, size = revolution.beside(angles[[worst]], km[worst]), abs(km[worst])
    marker = WORST | {"color": LIMIT} if size > width else WORST
    traces = [
        _trace(revolution.track(_ORBIT), "reference track", line={"color": GUIDE, "width": 1, "dash": "dash"}),
        _trace(band, passes, fill="toself", opacity=0.6, fillcolor=FLOWN, line={"color": FLOWN, "width": 1}),
        _trace(edges, f"corridor, ±{width:g} km", line=limit_style(2)),
        _trace(worst_point, f"worst, {wording.quantity(size, 'km')}", mode="markers", marker=marker),
    ]
    caption = f"All passes {wording.span(times)} are laid over the revolution of the worst. "
    caption += (_ALL_ROUND if all_round else _AT_THE_NODE) + _GAPS * bool(np.isnan(km).any()) + CREDIT
    return {"The ground track in its corridor": Plot(_on_map(traces, revolution), caption=caption, is_overview=True)}


def _magnification(room_deg: float, km: float) -> float:
    """Return the largest factor of one significant digit that fits a distance into the room, but at least 1."""
    factor = max(room_deg * _KM_PER_DEG / km, 1.0)
    return factor - factor % 10 ** math.floor(math.log10(factor))


def _envelope(angles: Array, km: Array) -> Array:
    """Return rows of the lowest and the highest error in the stretch of each point of `_ORBIT`, or NaN without any."""
    stretches, extremes = _STRETCH_ENDS[1:-1].searchsorted(angles), np.full((2, len(_STRETCH_ENDS) - 1), np.nan)
    np.fmin.at(extremes[0], stretches, km)
    np.fmax.at(extremes[1], stretches, km)
    return extremes.repeat(_POINTS_A_STRETCH, axis=1)


def _between(one: Array, other: Array) -> Array:
    """Return the outline of the area between two curves, in a piece for each part that is known."""
    parts = (slice(*ends) for ends in true_runs(np.isfinite(one)))
    return np.concatenate([np.r_[one[part], other[part][::-1], one[part][0], np.nan] for part in parts])


def _trace(points: Array, name: str, mode: str = "lines", **style: Any) -> go.Scatter:
    x, y = points.real.astype("f4"), points.imag.astype("f4")
    return go.Scatter(x=x, y=y, name=name, mode=mode, hoverinfo="name", **style)


def _on_map(traces: list[go.Scatter], revolution: _Revolution) -> go.Figure:
    """Draw the traces over the coastlines, with the node in the middle, and say by how much they are magnified."""
    coast = (coastlines() + np.array([[-360], [0], [360]])).ravel()
    coast[np.abs(coast.real - revolution.node_deg) > _HALF_MAP] = np.nan
    known = ~np.isnan(coast)
    coast = coast[known | np.roll(known, 1)]  # one NaN makes a gap
    plot = go.Figure([_trace(coast, "coast", line={"color": "#b8bfca", "width": 0.8}, showlegend=False), *traces])
    ticks = np.arange(-420, 421, 60)
    scale = f"<b>Offsets are magnified {revolution.magnification:,.0f} times</b>"
    plot.update_xaxes(title_text=f"longitude (deg east)<br>{scale}", tickvals=ticks, ticktext=wrap(ticks, 360))
    plot.update_yaxes(title_text="latitude (deg)", dtick=30, scaleanchor="x", constrain="domain")
    return styled(plot.update_xaxes(constrain="domain", zeroline=False), 460)
