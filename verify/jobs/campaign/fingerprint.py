"""A fingerprint covers everything that a member's numbers depend on. Saved batches and workers must match it."""

import hashlib
import inspect
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import propagators
from propagators.data_files import checksum
from verify.inputs.nested import leaves
from verify.simulation.setup import Setup
from verify.strategies.strategy_loading import LoadedStrategy
from verify.verdict.provenance import provenance

_DRAWING_KEYS = ("seed", "dispersions", "cycle_of", "period_days")  # the others of [campaign] change no member
_PRESENTING_PACKAGES = ("api", "cli", "report", "suite")


def flight_table(setup: Setup) -> dict[str, Any]:
    """Return the keys of the case, without those of `[campaign]` that change no member's flight."""
    table = setup.case.to_table()
    return table | {"campaign": {key: table["campaign"][key] for key in _DRAWING_KEYS if key in table["campaign"]}}


def fingerprint(setup: Setup) -> dict[str, str]:
    """Return versions, and checksums of code, data and input files, each under a name that a message can use."""
    case, origin = setup.case, provenance(setup)
    found = {f"version of {name}": text for name, text in (origin["versions"] | {"scipy": version("scipy")}).items()}
    found["code of orbit-verify"] = _own_code()
    found |= {f"data file {file['file']}": file["sha256"] for file in origin["data"]}
    folder = case.path.parent if case.path else Path.cwd()
    # Any text of the case may name a file: a user's strategy has keys of its own.
    for text in (value for _, value in leaves(case.to_table()) if isinstance(value, str)):
        if os.path.isfile(folder / text):  # noqa: PTH113 - unlike pathlib, this does not raise on an impossible name
            found[f"input file {text}"] = checksum(folder / text)
    for strategy in setup.strategies:
        if not strategy.built_in:
            sources = _given_sources if strategy.kind in case._origin.given_strategies else _sources
            files = {path for source in sources(strategy, folder) for path in _importable_beside(source)}
            found[f"code of {strategy.kind}"] = _digest(files)
    for name, neighbour in setup.flown_neighbours.items():
        theirs = fingerprint(neighbour).items() - found.items()
        found |= {f"{what} of the neighbour {name}": value for what, value in theirs}
    return found


def _sources(strategy: LoadedStrategy, folder: Path) -> list[Path]:
    """Find the files of `plan`, which may be inherited, and of the class. A module beside the case is not kept."""
    beside = folder.joinpath(*strategy.kind.partition(":")[0].split("."))
    installed = getattr(sys.modules.get(type(strategy.strategy).__module__), "__file__", None)
    own = (beside / "__init__.py", Path(f"{beside}.py"), Path(installed or ""))
    return [*filter(None, [strategy.source]), *[path for path in own if path.is_file()][:1]]


def _given_sources(strategy: LoadedStrategy, folder: Path) -> list[Path]:
    """Find the files of the methods. A notebook has none, and imports from its folder."""
    members = (member for base in type(strategy.strategy).__mro__ for member in vars(base).values())
    files = {Path(member.__globals__.get("__file__", "")) for member in members if inspect.isfunction(member)}
    return [*filter(Path.is_file, files), folder / "__main__.py"]


@cache
def _own_code() -> str:
    """Return a checksum of the code, since a version number alone would miss the edits of a source checkout."""
    roots = [
        Path(propagators.__file__).parent,
        *(path for path in Path(__file__).parents[2].iterdir() if path.name not in _PRESENTING_PACKAGES),
    ]
    return _digest(path for root in roots for pattern in ("*.py", "*.npy") for path in root.rglob(pattern))


def _importable_beside(source: Path) -> Iterator[Path]:
    """Yield the files of a strategy's own package, or else the modules and packages in its folder."""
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
