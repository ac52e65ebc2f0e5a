"""The title of a burn list's column tells what it holds, in which unit, and on which time scale."""

import re
from dataclasses import dataclass, replace

from verify.formats.burns.burn_axes import ANY_AXIS, ANY_FRAME
from verify.formats.tables.csv_header import column_names
from verify.inputs.spelling import caseless, folded

COMPONENTS = ("delta_v_x_m_s", "delta_v_y_m_s", "delta_v_z_m_s")
PLANNED = ("planned_delta_a_m", "planned_delta_e", "planned_delta_i_deg")
EXPECTED = ("expected_delta_a_m", "expected_delta_e", "expected_delta_i_deg")
ACHIEVED = ("achieved_delta_a_m", "achieved_delta_e", "achieved_delta_i_deg")
RTN = ("flown_radial_m_s", "flown_along_track_m_s", "flown_normal_m_s")
FIRING = ("start_epoch", "duration_s", "propellant_kg")

REQUIRED = ("epoch", "frame", *COMPONENTS)
# What a run adds is not flown: the next flight works it out anew.
OUTCOMES = (*EXPECTED, *ACHIEVED, "delta_v_m_s", *RTN, *FIRING)
OWN_COLUMNS = (*REQUIRED, *PLANNED, *OUTCOMES, "label", "comment")

TIMES = ("centroid", "start", "end", "time")  # a plain "time" does not say which instant of the burn it is
SPEEDS = {"m/s": 1.0, "km/s": 1e3, "cm/s": 1e-2, "mm/s": 1e-3, "ft/s": 0.3048}
SPANS = {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}

# These patterns are matched against a title's words, in lower case with a space between them.
_SPEEDS = {unit: unit.removesuffix("/s") + r"(?: ?| per |p)s(?:ec)?(?: 1)?" for unit in SPEEDS}
_SPANS = {"s": "s|secs?|seconds?", "ms": "ms|msec", "min": "mins?|minutes?", "h": "h|hrs?|hours?"}
_SCALES = {"UTC": "utcg?|gmt|z", "TAI": "taig?", "GPS": "gps[gt]?", "TT": "tt"}
_FORMAT = r"\b(?:yyyy|mm|dd|ddd|doy|hh|ss|sss|iso|iso8601|8601)\b"

# These are matched against the remaining words, run together.
_OF_A_BURN = "(?:planned|commanded)?(?:burn|man|maneuver|manoeuvre|firing)?"
_WHEN, _DELTA_V = "(?:epoch|time|date|date(?:and)?time|timestamp)", "(?:dv|deltav|delv)"
_INSTANTS = {
    "centroid": "centroid|center|centre|mid|middle|midpoint|midburn",
    "start": "start|begin|ignition|ign|tig",
    "end": "end|stop|cutoff|burnout",
}
_SIZE = "(?:total|magnitude|mag|norm|size)"
_FRAME = f"{_DELTA_V}?(?:ref|reference|coord|coordinate)?frame|coord(?:inate)?sys(?:tem)?"


@dataclass(frozen=True)
class Column:
    title: str
    role: str = ""  # one of TIMES or of OWN_COLUMNS, "duration", "component", "size", "thruster", or empty if unknown
    unit: str = ""  # for a time, its scale
    axis: str = ""
    frame: str = ""
    is_date: bool = False  # its title says so, and another column may then have the time of day
    problem: str = ""


def column_of(title: str, unit_below: str = "") -> Column:
    """Return what a column holds. `unit_below` is its cell in a row of units."""
    (own,) = column_names([title], OWN_COLUMNS)
    if own in ("frame", "label", "comment"):
        return Column(title, own)
    if re.fullmatch(f"{_OF_A_BURN}(?:{_FRAME})", folded(title_words(title))):
        return Column(title, "frame")
    whole = f"{title} ({unit_below})" if unit_below else title
    for text in (whole, f"{own} ({unit_below})"):
        if (column := _understood(whole, text)).role:
            return column
    plain = _understood(whole, re.sub(r"[(\[].*", "", title))
    if plain.role in (*TIMES, "duration", "size") or (plain.axis and re.search(_DELTA_V, folded(title_words(title)))):
        units = ", ".join(_SCALES if plain.role in TIMES else SPANS if plain.role == "duration" else SPEEDS)
        problem = f"{whole[:80]!r} has a unit or a time scale that is not known. Convert the column to one of: {units}."
        return replace(plain, problem=problem)
    # Our other columns have their unit in their name, which a row of units may only repeat.
    is_own = own in OWN_COLUMNS and own.endswith(("_" + title_words(unit_below).replace(" ", "_")).rstrip("_"))
    return Column(whole, own if is_own else "")


def names_a_thruster(title: str) -> bool:
    """Return whether a column's title says that it has the name of each burn's thruster."""
    return bool(re.fullmatch(f"{_OF_A_BURN}thrusters?(?:name|id|used)?", folded(title_words(title))))


def speed_unit(cell: str) -> str:
    """Return the unit of speed that a cell names, or else nothing."""
    return _named(cell, _SPEEDS)


def time_scale(cell: str) -> str:
    """Return the time scale that a cell names, or else nothing."""
    return _named(cell, _SCALES)


def is_unit(cell: str) -> bool:
    """Return whether a cell names a unit of speed or of time, or a time scale."""
    return bool(_named(cell, _SPEEDS | _SPANS | _SCALES))


def title_words(text: str) -> str:
    """Return a title's words in lower case, with a space between them. A minus sign is a word, a hyphen is not."""
    signed = re.sub(r"(?<![^\s(\[])[-−](?=[^\W\d])", "minus ", text[:200])
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", signed)
    return " ".join(re.findall(r"[^\W_]+", re.sub("[δ∆]", "delta", caseless(apart))))


def _named(cell: str, spellings: dict[str, str]) -> str:
    words = title_words(cell)
    return next((name for name, pattern in spellings.items() if re.fullmatch(pattern, words)), "")


def _without(words: str, spellings: dict[str, str]) -> tuple[str, list[str]]:
    """Take the units out of a title's words. Return the rest, run together, and the units."""
    found = []
    for unit, pattern in spellings.items():
        words, count = re.subn(rf"(?:\bin )?\b(?:{pattern})\b", "", words)
        found += [unit] * bool(count)
    return words.replace(" ", ""), found


def _understood(title: str, text: str) -> Column:
    words = title_words(text)
    for read in (_time, _duration, _delta_v):
        column, units = read(title, words)
        if column.role and len(units) > 1:
            return replace(column, problem=f"{title!r} is in both {' and '.join(units)}. Keep the one that is right.")
        if column.role:
            return replace(column, unit="".join(units))
    return Column(title)


def _time(title: str, words: str) -> tuple[Column, list[str]]:
    name, scales = _without(re.sub(_FORMAT, "", words), _SCALES)
    forms = {role: f"{_WHEN}?(?:of)?(?:{instant}){_WHEN}?" for role, instant in _INSTANTS.items()} | {"time": _WHEN}
    role = next((role for role, form in forms.items() if re.fullmatch(f"{_OF_A_BURN}{form}", name)), "")
    if name == "epoch":
        role = "centroid"
    elif not name and scales and not words.startswith("z"):  # a column that is titled UTC
        role = "time"
    return Column(title, role, is_date=name.endswith("date")), scales


def _duration(title: str, words: str) -> tuple[Column, list[str]]:
    if words.startswith("min "):  # a minimum, and no minutes
        return Column(title), []
    name, units = _without(re.sub(r"\bhh? mm ss( s+)?\b", "", words), _SPANS)
    is_duration = re.fullmatch(f"{_OF_A_BURN}(?:duration|dura?)|(?:burn|firing)(?:time|length)|ontime", name)
    return Column(title, "duration" if is_duration else ""), units


def _delta_v(title: str, words: str) -> tuple[Column, list[str]]:
    frame = re.search(rf"\b(?:{ANY_FRAME})\b", words)
    name, units = _without(words.replace(frame[0], "", 1) if frame else words, _SPEEDS)
    if re.fullmatch(f"{_OF_A_BURN}{_SIZE}?{_DELTA_V}{_SIZE}?", name) or (units and re.fullmatch(_SIZE, name)):
        return Column(title, "size"), units
    match = re.fullmatch(f"{_OF_A_BURN}({_DELTA_V})?({ANY_AXIS})({_DELTA_V})?(?:component)?", name)
    # A letter alone, such as N, could be anything.
    if not match or not (match[1] or match[3] or units or len(match[2]) > 1):
        return Column(title), units
    return Column(title, "component", axis=match[2], frame=frame[0].replace(" ", "_") if frame else ""), units
