"""A key such as `drag_decay_m_per_day` becomes a label with its unit. A user's strategy may give any key."""

import re

# By the end of the key. One that ends in another comes before it.
_UNITS = {
    "_deg_per_deg_of_yaw": "deg per deg of yaw",
    "_m_per_deg_of_yaw": "m per deg of yaw",
    "_m_per_day_per_m": "m/day per m of height",
    "_m_per_day": "m/day",
    "_deg_per_year": "deg/year",
    "_deg_day2": "deg/day²",
    "_deg_day": "deg/day",
    "_km_s": "km/s",
    "_m_s": "m/s",
    "_percent": "%",
} | {f"_{unit}": unit for unit in ("days", "hours", "deg", "rad", "kg", "km", "m", "s")}
# After one of these, a known ending is only part of some other unit, as in `impulse_n_s`.
_PARTS_OF_UNITS = ("per", "n", "nm", "m", "mm", "cm", "km", "deg", "rad", "g", "kg")

_SPELLINGS = {
    "delta_v": "delta-v",
    "delta_a": "change of a",
    "delta_e": "change of e",
    "delta_i": "change of i",
    "semi_major": "semi-major",
    "along_track": "along-track",
    "chi_square": "chi-square",
    "rms": "RMS",
    "min": "minimum",
    "max": "maximum",
}
# These keys do not explain themselves.
_NAMES = {
    "planned_at": "planned at (UTC)",
    "natural_circle": "radius of the natural eccentricity circle",
    "circle_with_pulses": "radius of that circle with attitude-control pulses",
    "target_tracks_east": "target node (tracks east)",
}


def label(key: str) -> str:
    """Put a key into words, with the unit that ends it in brackets. Any text that is no such key stays as it is.

    >>> label("drag_decay_m_per_day"), label("impulse_n_s"), label("Miss (km)")
    ('Drag decay (m/day)', 'Impulse n s', 'Miss (km)')
    """
    if not re.fullmatch(r"[a-z][a-z0-9_]*", key):
        return key
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    if key.removesuffix(ending).rpartition("_")[2] in _PARTS_OF_UNITS:
        ending = ""
    name = f"_{_NAMES.get(key, key.removesuffix(ending))}_"
    for part, spelling in _SPELLINGS.items():
        name = name.replace(f"_{part}_", f"_{spelling}_")
    name = name.replace("_", " ").strip()
    return name[0].upper() + name[1:] + (f" ({_UNITS[ending]})" if ending else "")
