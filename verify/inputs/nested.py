"""Nested tables, as TOML and JSON give them, are flattened under dotted keys."""

from collections.abc import Iterator, Mapping
from typing import Any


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
