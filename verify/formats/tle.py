"""A TLE file holds two-line elements, with or without name lines."""

import re
from collections import defaultdict

from propagators import InputError
from propagators.orekit.element_sets import ElementSets
from propagators.orekit.records import Record

# A name or a title has no such run of decimals, so a damaged line is never taken for one.
_ELEMENTS = re.compile(r"[12] +(\d{1,5}|[A-Z]\d{4})[UCS]? |.*\d[.,]\d{4}")


def detects(text: str) -> bool:
    """Return whether any line looks like the first of an element set."""
    return bool(re.search(r"^[^\S\n]*1\s+\w{1,5}[UCS\s]\s.*\d{5}\.\d{4}", text, re.MULTILINE | re.IGNORECASE))


def read(text: str, wanted: str | None) -> list[tuple[str, Record]]:
    """Return records by catalogue number. Only the object that is `wanted`, or the only one, gets its sets."""
    stripped = [line.strip() for line in text.replace("\u00a0", " ").upper().split("\n")]
    lines = [(n, line) for n, line in enumerate(stripped, 1) if _ELEMENTS.match(line) and not line.startswith("#")]
    pairs: dict[str, list[tuple[int, str, str]]] = defaultdict(list)
    for (number, first), (_, second) in zip(lines[::2], [*lines[1::2], (0, "")], strict=False):
        if (first[:2], second[:2]) != ("1 ", "2 "):
            raise InputError(f"line {number} does not start a pair of TLE lines 1 and 2. Complete it, or remove it.")
        pairs[first[2:7].strip().lstrip("0")].append((number, first, second))
    chosen = (wanted or "").upper().lstrip("0")
    return [
        (name, Record(element_sets=ElementSets.from_lines(sets)) if len(pairs) == 1 or name == chosen else Record())
        for name, sets in pairs.items()
    ]
