"""Nested tables, as TOML and JSON give them, are limited in depth, and read and changed by dotted keys."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from propagators import InputError
from verify.inputs.limits import DEEPEST_NESTING

TOO_DEEP = f"tables and lists are nested more than {DEEPEST_NESTING} deep. Check the dots of keys, and the brackets."


def require_shallow(value: Any, levels: int = DEEPEST_NESTING) -> None:
    """Refuse tables and lists of more than so many levels, on which Python's recursion would run out later."""
    if not isinstance(value, dict | list | tuple):
        return
    if not levels:
        raise InputError(TOO_DEEP)
    for item in value.values() if isinstance(value, dict) else value:
        require_shallow(item, levels - 1)


def leaves(table: Mapping[str, Any], prefix: str = "", into_lists: bool = True) -> Iterator[tuple[str, Any]]:
    """Yield each value with its whole key. A list of numbers is one value, and so is an empty table.

    >>> dict(leaves({"burns": [{"delta_v_m_s": [0, 1, 0]}], "forces": {"srp": False}}))
    {'burns[0].delta_v_m_s': [0, 1, 0], 'forces.srp': False}
    """
    for name, value in table.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{key}.", into_lists)
        elif into_lists and isinstance(value, list) and not all(isinstance(item, int | float) for item in value):
            yield from leaves({f"[{index}]": item for index, item in enumerate(value)}, key)
        else:
            yield key, value


def put(table: dict[str, Any], key: str, value: Any) -> None:
    """Set the value of a whole key such as "burns[0].label". None removes the key."""
    place: Any = table
    try:
        *path, last = (int(number) if number else name for number, name in re.findall(r"\[(-?\d+)\]|(\w+)", key))
        for part in path:
            if value is None and isinstance(part, str) and part not in place:
                return
            place = place.setdefault(part, {}) if isinstance(part, str) else place[part]
        if isinstance(last, int) != isinstance(place, list):
            raise TypeError
        place[last] = value
        if value is None:
            del place[last]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(f"the case has no place for {key}. Lists count from 0, and must be in the case.") from None


def merged(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return a table with the changes. A table among them changes only the keys that it has, and None removes one.

    >>> merged({"box": {"width": 1, "tolerance": 2}, "days": 3}, {"box": {"tolerance": None}, "days": 4})
    {'box': {'width': 1}, 'days': 4}
    """
    result = dict(table)
    for key, value in changes.items():
        own = result.get(key)
        result[key] = merged(own if isinstance(own, dict) else {}, value) if isinstance(value, dict) else value
    return {key: value for key, value in result.items() if value is not None}
