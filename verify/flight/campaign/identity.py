"""Everything that a member's numbers depend on. Saved batches and workers must match it."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import propagators
from propagators.data.files import checksum
from verify.flight.campaign.members import as_table
from verify.flight.provenance import provenance
from verify.flight.setup import Setup

_DRAWING_KEYS = ("seed", "dispersions", "cycle_of")  # the other keys of [campaign] change no member's flight
_FLYING_PACKAGES = ("case", "comparators", "flight", "formats", "propulsion", "strategies")


def flight_table(setup: Setup) -> dict[str, Any]:
    table = as_table(setup.case)
    return table | {"campaign": {key: table["campaign"][key] for key in _DRAWING_KEYS if key in table["campaign"]}}


def surroundings(setup: Setup) -> dict[str, str]:
    """Versions, and checksums of code, data and input files, each under a name that a message can use."""
    case, origin = setup.case, provenance(setup)
    found = {f"version of {name}": text for name, text in (origin["versions"] | {"scipy": version("scipy")}).items()}
    found["code of orbit-verify"] = _own_code()
    found |= {f"data file {file['file']}": file["sha256"] for file in origin["data"]}
    folder = case.path.parent if case.path else Path.cwd()
    # Any text of the case may name a file: a user's strategy has keys of its own.
    for text in _texts(as_table(case)):
        if os.path.isfile(folder / text):  # noqa: PTH113 - unlike pathlib, this does not raise on an impossible name
            found[f"input file {text}"] = checksum(folder / text)
    for strategy in setup.strategies:
        if strategy.source:
            found[f"code of {strategy.kind}"] = _digest(_importable_beside(strategy.source))
    return found


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


@cache
def _own_code() -> str:
    """A version number alone would miss the edits of a source checkout."""
    roots = [Path(propagators.__file__).parent, *(Path(__file__).parents[2] / name for name in _FLYING_PACKAGES)]
    return _digest(path for root in roots for path in root.rglob("*.py"))


def _importable_beside(source: Path) -> Iterator[Path]:
    """A strategy's own package, or else the modules and packages in its folder."""
    folder = source.parent
    while (folder.parent / "__init__.py").is_file() and folder != folder.parent:
        folder = folder.parent
    if (folder / "__init__.py").is_file():
        yield from folder.rglob("*.py")
    else:
        yield from folder.glob("*.py")
        yield from (path for marker in folder.glob("*/__init__.py") for path in marker.parent.rglob("*.py"))


def _digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256("".join(sorted(checksum(path) for path in paths if path.is_file())).encode()).hexdigest()
