"""Finds a case by path or by shipped name, and reads it."""

import difflib
import os
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from propagators import Burn, InputError
from propagators.constants import DAY
from propagators.errors import located
from verify.case.schema import Case
from verify.case.shipped import shipped_cases
from verify.formats.burns import read_burns
from verify.formats.text import read_text

# A burn "at the last instant" may miss it by the rounding of duration_days.
_END_SLACK = 1e-3


def load_case(source: str | os.PathLike[str] | Mapping[str, Any]) -> Case:
    """Read a case: a TOML file, the name of a shipped case, or a mapping with the same keys.

    Raises `InputError` with the file, the key and the remedy.
    """
    if isinstance(source, Mapping):
        return Case.from_table(dict(source))
    path = _find(os.fspath(source))
    text = read_text(path)
    with located(path):
        try:
            table = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
            raise InputError(f"this is not valid TOML: {error}. Correct it; text and times need quotes.") from None
        return Case.from_table(table, path.absolute())


def _find(source: str) -> Path:
    if os.path.isfile(source):  # noqa: PTH113 - unlike pathlib, this does not raise on an impossible name
        return Path(source)
    shipped, name = shipped_cases(), source.removesuffix(".toml")
    if name in shipped:
        return shipped[name]
    close = difflib.get_close_matches(name, shipped, 1)
    hint = f"Did you mean {close[0]}?" if close else "Give a .toml file, or a name from `orbit-verify cases`."
    raise InputError(f"{source} is neither a case file nor a shipped case. {hint}")


def listed_burns(case: Case) -> list[Burn]:
    """The burns of `[[burns]]` and of `burns_file`, all known to lie within the run."""
    named = [(f"burns[{index}].epoch", table.build()) for index, table in enumerate(case.burns)]
    if case.burns_file:
        named += [(f"{case.burns_file}, line {line}: the epoch", burn) for line, burn in read_burns(case.burns_file)]
    return [_within_run(case, key, burn) for key, burn in named]


def _within_run(case: Case, key: str, burn: Burn) -> Burn:
    early, late = case.start - burn.epoch, burn.epoch - case.end
    if early > 0:
        raise InputError(
            f"{key} is {burn.epoch}, {_span(early)} before the run starts ({case.start}). "
            "Move the burn, or start earlier with initial.epoch."
        )
    if late > _END_SLACK:
        raise InputError(
            f"{key} is {burn.epoch}, {_span(late)} after the run ends ({case.end}). "
            f"Move the burn, or raise duration_days to {int((burn.epoch - case.start) / DAY) + 1} or more."
        )
    return replace(burn, epoch=min(burn.epoch, case.end))


def _span(seconds: float) -> str:
    return f"{seconds / DAY:.1f} days" if seconds > DAY / 10 else f"{seconds:.4g} s"
