"""Two results are set side by side: what came out of each, and what went into them differently."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from verify.inputs.nested import leaves

_TOTALS = ("verdict", "decision", "manoeuvre_count", "total_delta_v_m_s", "total_propellant_kg")
_OF_A_CELL = ("verdict", "members", "median_delta_v_m_s")


def side_by_side(first: Mapping[str, Any], second: Mapping[str, Any]) -> pd.DataFrame:
    """Tabulate the contents of two result.json. What one of them lacks is None."""
    one, other = ({"outcome": dict(_outcome(each))} | flat_origin(each["provenance"]) for each in (first, second))
    rows = {}
    for part in one:
        for name in one[part] | other[part]:
            pair = one[part].get(name), other[part].get(name)
            if pair[0] != pair[1] or (part == "outcome" and pair[0] is not None):
                numbers: list[Any] = [value for value in pair if type(value) in (int, float)]
                rows[part, name] = *pair, numbers[1] - numbers[0] if len(numbers) == 2 else None
    index = pd.MultiIndex.from_tuples(rows, names=["part", "name"])
    return pd.DataFrame(list(rows.values()), index, ["first", "second", "change"], dtype=object)


def _outcome(content: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    yield from ((name, content.get(name)) for name in _TOTALS)
    yield "failed checks", ", ".join(check["name"] for check in content["checks"] if not check["passed"])
    yield "not judged", ", ".join(each["name"] for each in content["not_judged"])
    for number, cell in enumerate(content.get("cells", ())):
        yield from ((f"cells[{number}].{name}", cell[name]) for name in _OF_A_CELL)
    for check in content["checks"]:
        yield f"{check['name']} [{check['unit']}]", check["value"]


def flat_origin(provenance: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return what a result came from, as flat tables of the case, its files, the data, the engine and the versions."""
    origin = {part: dict(_flat(provenance[part])) for part in ("case", "engine", "versions")}
    origin["case"] |= dict(_flat(provenance.get("strategy_objects", {})))
    for part in ("inputs", "data"):
        # The case is compared key by key, so that a comment is no change.
        files = [file for file in provenance[part] if file["set"] != "case"]
        origin[part] = {f"{file['set']} ({file['file']})": file["sha256"][:12] for file in files}
    return origin


def _flat(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield nested values under dotted keys. Of a path only the name is kept, as the rest differs between machines."""
    for key, value in leaves(table):
        if value != {}:
            yield key, Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value
