"""A row of a burn list is turned into a burn, in SI, with its epoch at the centroid."""

import math
import re
from dataclasses import dataclass
from typing import Any

from propagators import Burn, Epoch, InputError, Spacecraft
from propagators.burns import with_thruster
from propagators.epoch_text import split_epoch, year_first
from propagators.errors import located
from verify.formats.burns.burn_axes import Vector, on_axes
from verify.formats.burns.burn_columns import PLANNED, SPANS, SPEEDS, TIMES, Column
from verify.formats.burns.burn_layout import Layout
from verify.formats.tables.csv_header import TIME_OF_DAY
from verify.formats.tables.csv_table import Row

_HOURS_MINUTES_SECONDS = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_ROUNDING = 1.0  # s, by which times that a file gives in two ways may differ
_OFF_CENTRE = 0.1  # of the duration; falling mass or thrust moves the centroid less than this from the middle
_SIZE_TOLERANCE = 0.05  # which leaves room for rounding and for the cosine loss of canted thrusters


@dataclass(frozen=True)
class ListedBurn:
    line: int
    burn: Burn
    duration: float = 0.0  # in s, as the file states it
    is_at_middle: bool = False  # the epoch is halfway from start to end, as the file gives no centroid
    is_timed: bool = False  # its thruster fires for the duration, and its delta-v is still to be found from that


def cell_value(row: Row, column: Column, layout: Layout) -> Any:
    """Return what a cell gives, in SI, or None if the burn does not depend on it."""
    title = column.title
    if column.role in TIMES:
        return _instant(row, column, layout)
    if column.role == "duration":
        return _duration(row, column, layout)
    if column.role == "component":
        return row.number(title) * SPEEDS.get(column.unit, math.nan)
    if column.role in (*PLANNED, "size"):
        return row.optional_number(title)
    return row.optional_text(title) if column.role in ("frame", "label", "thruster") else None


def listed_burn(row: Row, values: dict[Column, Any], layout: Layout, spacecraft: Spacecraft) -> ListedBurn:
    """Put a burn together from the values of its cells, and refuse those that contradict each other."""
    given = {column.role: value for column, value in values.items() if value is not None}
    with located(row.place):
        epoch, duration = _centroid_and_duration(given)
        if layout.is_by_thruster:
            frame, delta_v = "RTN", _along_the_thruster(given, duration, layout, spacecraft)
        elif frame := layout.frame(given.get("frame", "")):
            frame, delta_v = on_axes(frame, layout.axes, [values[column] for column in layout.components])
        else:
            raise InputError("frame is missing. Fill it in.")
        delta_a, delta_e, delta_i_deg = map(given.get, PLANNED)
        delta_i = None if delta_i_deg is None else math.radians(delta_i_deg)
        burn = Burn(
            epoch, frame, delta_v, delta_a, delta_e, delta_i, given.get("label", ""), thruster=given.get("thruster", "")
        )
        if "size" in given:
            _require_size(burn, given["size"], layout)
        burn = with_thruster(burn, spacecraft)
    return ListedBurn(row.line, burn, duration, "centroid" not in given, layout.is_by_thruster and duration > 0)


def _along_the_thruster(given: dict[str, Any], duration: float, layout: Layout, spacecraft: Spacecraft) -> Vector:
    if not given.get("thruster"):
        raise InputError("the thruster is missing. Fill it in.")
    if "size" not in given and not duration:
        raise InputError("it has neither a duration nor a delta-v. Fill in one, or remove the row.")
    size = given["size"] * SPEEDS[layout.roles["size"].unit] if "size" in given else 0.0
    if size < 0:
        raise InputError("its delta-v is negative, but a thruster pushes only one way. Name the opposite thruster.")
    return spacecraft.thruster(given["thruster"]).delta_v(size)


def _instant(row: Row, column: Column, layout: Layout) -> Epoch:
    text = row.text(column.title)
    dates = (layout.roles.get(f"{role} date") for role in (column.role, "time", "start"))
    if TIME_OF_DAY.fullmatch(text) and (day := next(filter(None, dates), None)):
        text = f"{row.text(day.title)} {text}"
    scale = column.unit or min(layout.scales, default="")
    with located(f"{row.place}: {column.title}"):
        text = text if row.day_first is None else year_first(text, row.day_first)
        if not scale or (layout.is_own and scale == "UTC") or split_epoch(text).scale == scale:
            return Epoch.parse(text)
        if re.search(r"(utcg?|gmt|tai|gpst?|tt|z)\)?$", text, re.IGNORECASE):
            raise InputError(f"{text!r} is not in {scale}, as the header says. Correct the one that is wrong.")
        return Epoch.parse(f"{text} {scale}")


def _duration(row: Row, column: Column, layout: Layout) -> float | None:
    title, text = column.title, row.cells.get(column.title, "")
    if not column.unit and (clock := _HOURS_MINUTES_SECONDS.fullmatch(text)):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    is_optional = "centroid" in layout.roles
    if is_optional and (not text or (layout.is_own and column.unit == "s" and not row.numbers.value(text) >= 0)):
        return None
    duration = row.number(title) * SPANS.get(column.unit, 0.0)
    if not column.unit and row.number(title):
        raise InputError(f"{row.place}: {title} has no unit. Add the one that it is in to its title, in brackets.")
    if not 0 <= duration < 1e10:
        raise InputError(f"{row.place}: {title} is {text}. Give the time that the burn takes, or 0 for an impulse.")
    return duration


def _centroid_and_duration(given: dict[str, Any]) -> tuple[Epoch, float]:
    centroid: Any = given.get("centroid", given.get("time"))
    start, end, duration = given.get("start"), given.get("end"), given.get("duration")
    if start and end:
        if duration is not None and abs(end - start - duration) > _ROUNDING + 0.01 * duration:
            raise InputError(f"it lasts {duration:g} s, but ends {end - start:g} s after its start. Correct either.")
        duration = end - start
    elif duration is None:
        duration = 2 * (centroid - start if start else end - centroid if end else 0.0)
    if duration < 0:
        raise InputError("its start, centroid and end are not in that order. Correct them, each with its date.")
    middle = start + duration / 2 if start else end + -duration / 2 if end else centroid
    if centroid and abs(centroid - middle) > _ROUNDING + _OFF_CENTRE * duration:
        raise InputError(
            f"its centroid is {centroid}, but the middle of the burn is {middle}. "
            "Correct that, or remove the column if it is not the centroid."
        )
    return centroid or middle, duration


def _require_size(burn: Burn, stated: float, layout: Layout) -> None:
    """Refuse components that do not add up to the stated size, as when they give only the direction."""
    column = layout.roles["size"]
    size = abs(stated) * SPEEDS[column.unit or layout.components[0].unit]
    if abs(size - burn.size) > _SIZE_TOLERANCE * size + 5e-4:
        raise InputError(
            f"{column.title} gives {size:.4g} m/s, but the components give {burn.size:.4g} m/s. "
            "Correct the one that is wrong, or name that column comment if it is not this burn's size."
        )
