"""A case is found by its path or its shipped name, and read."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from propagators import InputError
from propagators.errors import located
from verify.case.schema import Case
from verify.case.shipped_cases import shipped_cases
from verify.inputs.limits import LARGEST_CASE_MB
from verify.inputs.spelling import did_you_mean, spelled
from verify.inputs.text import read_text
from verify.inputs.toml_text import parse_toml


def load_case(source: str | os.PathLike[str] | Mapping[str, Any]) -> Case:
    """Read a case: a TOML file, the name of a shipped case, or a mapping with the same keys.

    A mapping may also hold NumPy numbers, arrays and dates, `Burn` objects among its burns, and classes or objects
    among its strategies. Raises `InputError` with the file, the key and the remedy.
    """
    if isinstance(source, Mapping):
        return Case.from_table(dict(source))
    path = _find(os.fspath(source))
    text = read_text(path, LARGEST_CASE_MB)
    with located(path):
        return Case.from_table(parse_toml(text), path.absolute())


def _find(source: str) -> Path:
    if os.path.isfile(source):  # noqa: PTH113 - unlike pathlib, this does not raise on an impossible name
        return Path(source)
    shipped = shipped_cases()
    name = spelled(source.replace("\\", "/").removesuffix(".toml"), shipped)
    if name in shipped:
        return shipped[name]
    try:
        beside = [str(path) for path in Path(source).parent.glob("*.toml") if path.is_file()]
    except (OSError, ValueError):
        beside = []
    hint = did_you_mean(source, beside) or did_you_mean(name, shipped)
    hint = hint or "Give a .toml file, or a name from `orbit-verify cases`."
    raise InputError(f"{source} is neither a case file nor a shipped case. {hint}")
