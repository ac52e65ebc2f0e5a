"""Two engines must fly the same burns alike. The second flight comes in stretches, each from the first's state."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagators import Trajectory
from propagators.arrays import Array, norm, wrap
from propagators.constants import DAY, EARTH_RADIUS
from propagators.earth import Earth
from verify.case.check_names import BURNS_AGREE
from verify.comparators.check import Check, Comparison, judge

_TRACK_KM = 0.05
_SHARE_OF_DRAG = 0.01
_LOCAL_TIME_S = 0.1
_GEO_DEG = 0.001
_BURN_PERCENT = 0.1
_NEAR_END = 60.0  # s; a node this near to the end of a stretch may fall outside it in one engine


def check_node_agreement(
    first: Trajectory, seconds: Sequence[Trajectory], in_vacuum: Sequence[Trajectory], earth: Earth
) -> list[Check]:
    """Check track and local time. The track may differ by a share of drag's effect, which `in_vacuum` shows."""
    tracks, clocks = [], []
    for second, without_drag in zip(seconds, in_vacuum, strict=True):
        times, track, clock = _node_differences(first, second, earth)
        effect = np.nanmax(np.abs(_node_differences(first, without_drag, earth)[1]), initial=0.0)
        if times.size:
            limit = max(_TRACK_KM, _SHARE_OF_DRAG * float(effect))
            tracks.append(judge("ground_track.agreement", times, track, limit, "km"))
            clocks.append(judge("local_time.agreement", times, clock, _LOCAL_TIME_S, "s"))
    if not tracks:
        message = "No ascending node falls within the run, so the engines cannot be compared. Raise duration_days."
        return [Check("ground_track.agreement", False, None, _TRACK_KM, "km", message=message)]
    return [_worst(tracks), _worst(clocks)]


def check_geo_agreement(first: Trajectory, seconds: Sequence[Trajectory], earth: Earth) -> list[Check]:
    """Check longitude and latitude at the samples that both flights have."""
    checks: dict[str, list[Check]] = {"longitude": [], "latitude": []}
    for second in seconds:
        own_rows, other_rows = common_rows(first.samples.times, second.samples.times)
        own, other = first.samples[own_rows], second.samples[other_rows]
        places = [np.degrees(earth.longitude_latitude(samples.times, samples.position)) for samples in (own, other)]
        for name, gap in zip(checks, wrap(places[1] - places[0], 360), strict=True):
            # The first sample is the same by construction, and is no evidence.
            checks[name].append(judge(f"{name}.agreement", own.times[1:], gap[1:], _GEO_DEG, "deg"))
    return [_worst(of_stretches) for of_stretches in checks.values()]


def check_burn_agreement(firsts: Sequence[Trajectory], seconds: Sequence[Trajectory]) -> list[Check]:
    """Check the delta-v and the propellant of every burn in two flights of the same stretches, if there is one."""
    rows = []
    for first, second in zip(firsts, seconds, strict=True):
        for own, other in zip(first.burns, second.burns, strict=False):  # a flight that ends early fails for that
            if other.propellant:
                of_delta_v = float(norm(own.delta_v_rtn - other.delta_v_rtn)) / other.delta_v
                rows.append(
                    (other.start.seconds, 100 * np.abs([of_delta_v, own.propellant / other.propellant - 1]).max())
                )
    if not rows:
        return []
    times, errors = np.array(rows).T
    return [_worst([judge(BURNS_AGREE, times, errors, _BURN_PERCENT, "%")])]


def largest_difference(first: Comparison, second: Comparison) -> float:
    """Return the most by which two flights differ in a quantity. It is infinite if the second lacks a value."""
    if first.continuous:
        own_rows, other_rows = common_rows(first.times, second.times)
    elif len(second.times):
        own_rows = np.arange(len(first.times))
        other_rows = np.searchsorted((second.times[:-1] + second.times[1:]) / 2, first.times)
    else:
        return np.inf
    gaps = np.abs(second.flown[other_rows] - first.flown[own_rows])
    return float(gaps.max()) if gaps.size and np.isfinite(gaps).all() else np.inf


def common_rows(times: Array, other_times: Array) -> tuple[Array, Array]:
    """Return the rows of each at the times that both have, to the millisecond. Engines add samples of their own."""
    _, rows, other_rows = np.intersect1d(np.round(times * 1e3), np.round(other_times * 1e3), return_indices=True)
    return rows, other_rows


def severity(check: Check) -> tuple[bool, float]:
    """Rank a check of agreement: one that fails above any that passes, and then by the difference."""
    return not check.passed, check.value or 0.0


def _node_differences(first: Trajectory, second: Trajectory, earth: Earth) -> tuple[Array, Array, Array]:
    """Return the times of the first flight's nodes in the stretch, and how far off the second's are, in km and s."""
    start, end = second.samples.times[0] + _NEAR_END, second.samples.times[-1] - _NEAR_END
    own = first.nodes[(first.nodes.times > start) & (first.nodes.times < end)]
    # Paired by their count, so that a whole revolution of difference is not taken for none.
    row = int(np.searchsorted(second.nodes.times, own.times[0] - _NEAR_END)) if len(own) else 0
    other = second.nodes[row : row + len(own)]
    track, clock = np.full((2, len(own)), np.nan)
    if count := len(other):
        both = own[:count], other
        longitudes = [earth.longitude_latitude(nodes.times, nodes.position)[0] for nodes in both]
        clocks = [earth.mean_local_time(nodes.times, at) for nodes, at in zip(both, longitudes, strict=True)]
        track[:count] = wrap(longitudes[1] - longitudes[0]) * EARTH_RADIUS / 1e3
        clock[:count] = wrap(clocks[1] - clocks[0], DAY)
    return own.times, track, clock


def _worst(checks: list[Check]) -> Check:
    """Return the largest difference among the stretches that fail, or else among all. Their limits differ."""
    worst = max(checks, key=severity)
    first = next((check.first_violation_epoch for check in checks if check.first_violation_epoch), None)
    return replace(worst, first_violation_epoch=first, message="The two engines, with the same burns.")
