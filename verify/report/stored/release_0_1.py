"""Release 0.1 stored neither its plots' histories nor its members' summaries. They are made from its tables."""

import math
import re
from collections.abc import Iterator
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from propagators import Epoch
from propagators.arrays import Array, wrap
from propagators.dates import mjd_of
from verify.case.schema import Case
from verify.comparators.check import Comparison
from verify.comparators.geo_box import half_cone
from verify.inputs.users_text import from_cell
from verify.jobs.campaign.member_budget import MemberBudget
from verify.jobs.campaign.member_summary import Cycles, Excursion, MemberSummary
from verify.jobs.campaign.members import WEATHER_DAY
from verify.verdict.result import Result


class _Boxed(NamedTuple):
    unit: str
    box: str
    half_width: str


_QUANTITIES = {
    "ground_track": _Boxed("km", "ground_track", "half_width_km"),
    "local_time": _Boxed("s", "local_time", "half_width_s"),
    "eccentricity": _Boxed("1", "eccentricity", "half_width"),
    "longitude": _Boxed("deg", "geo_box", "longitude_half_width_deg"),
    "latitude": _Boxed("deg", "geo_box", "latitude_half_width_deg"),
    "half_cone": _Boxed("deg", "geo_box", "half_cone_deg"),
}
_SOURCE = "As stored by release 0.1."


def comparisons_from_tables(result: Result) -> tuple[Comparison, ...]:
    """Return a run's histories at its nodes or samples. The eccentricity is left out, as its centre was not stored."""
    case, comparisons, arrival = result.case, [], _arrival(result)
    for name, elapsed, flown, predicted in _geo_histories(result) if case.is_geo else _node_histories(result):
        (unit, box, _), times = _QUANTITIES[name], case.start.seconds + elapsed
        limits = _half_width(case, name), case.boxes[box].agreement_tolerance
        comparisons.append(Comparison(name, unit, times, flown, predicted, *limits, _SOURCE, case.is_geo, arrival))
    return tuple(comparisons)


def _node_histories(result: Result) -> Iterator[tuple[str, Array, Array, Array]]:
    for name in ("ground_track", "local_time"):
        column, nodes = f"{name}_error_{_QUANTITIES[name].unit}", result.nodes
        if nodes is not None and f"predicted_{column}" in nodes:
            predicted = nodes[f"predicted_{column}"].to_numpy(float)
            flown = nodes[column].to_numpy(float) if column in nodes else predicted  # a plan has no flight
            yield name, nodes["elapsed_s"].to_numpy(float), flown, predicted


def _geo_histories(result: Result) -> Iterator[tuple[str, Array, Array, Array]]:
    box, table = result.case.geo_box, result.prediction if result.job == "plan" else result.trajectory
    if box is None or table is None:
        return
    curves = []
    for prefix in ("", "" if result.job == "plan" else "predicted_"):
        east = wrap(np.asarray(table[f"{prefix}longitude_deg"]) - box.longitude_deg, 360)
        north = np.asarray(table[f"{prefix}latitude_deg"])
        curves.append((east, north, half_cone(east, north)))
    for name, flown, predicted in zip(box.quantities, *curves, strict=True):
        if name != "half_cone" or box.half_cone_deg:
            yield name, np.asarray(table["elapsed_s"]), flown, predicted


def _arrival(result: Result) -> float:
    """Return the time from which the boxes held, which that release kept only in a check's message."""
    said = (re.match(r"Judged from the arrival at (\S+)\.", check.message) for check in result.checks)
    match = next(filter(None, said), None)
    return Epoch.parse(match[1]).seconds if match else -math.inf


def _half_width(case: Case, quantity: str) -> Any:
    _, box, key = _QUANTITIES[quantity]
    return attrgetter(f"{box}.{key}")(case)


def lives_from_table(case: Case, members: pd.DataFrame) -> tuple[list[dict[str, float]], list[MemberSummary]]:
    """Return the draws and the summaries of one cell's rows of members.csv."""
    rows = [{str(key): value for key, value in row.items() if not pd.isna(value)} for row in members.to_dict("records")]
    return list(map(_draws, rows)), [_life(case, row) for row in rows]


def _draws(row: dict[str, Any]) -> dict[str, float]:
    drawn = {name.removeprefix("drawn_"): value for name, value in row.items() if name.startswith("drawn_")}
    if day := drawn.pop("weather_from", None):
        drawn[WEATHER_DAY] = mjd_of(pd.Timestamp(day).date())
    return drawn


def _life(case: Case, row: dict[str, Any]) -> MemberSummary:
    times = {name: Epoch.parse(text).seconds for name, text in row.items() if name.endswith("_epoch")}
    boxes = {}
    for name, (unit, *_) in _QUANTITIES.items():
        if (worst := row.get(f"{name}_worst_{unit}".removesuffix("_1"))) is not None:
            limit = _half_width(case, name)
            left_at = times.get("first_violation_epoch") if worst > limit else None
            boxes[name] = Excursion(worst, limit, unit, times[f"{name}_worst_epoch"], left_at)
    return MemberSummary(
        row["member"],
        row["outcome"],
        from_cell(row.get("reason", "")),
        boxes,
        Cycles(row["cycles"], row["cycles_outside"], None, np.empty(0)),
        row.get("delta_v_m_s", math.nan),
        arrival_time=times.get("arrival_epoch"),
        budget=MemberBudget(spent=np.full((1, 1, 2), math.nan)),
    )
