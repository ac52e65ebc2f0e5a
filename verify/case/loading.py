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
from verify.case.initial import InitialFile
from verify.case.schema import Case
from verify.case.shipped import shipped_cases
from verify.formats.burns import read_burns
from verify.formats.orbits import read_orbit
from verify.formats.text import read_text

# A burn "at the last instant" may miss it by the rounding of duration_days.
_END_SLACK = 1e-3


def load_case(source: str | os.PathLike[str] | Mapping[str, Any]) -> Case:
    """Read a case: a TOML file, the name of a shipped case, or a mapping with the same keys.

    Raises `InputError` with the file, the key and the remedy.
    """
    if isinstance(source, Mapping):
        return Case.from_table(_with_file_spacecraft(dict(source), Path()))
    path = _find(os.fspath(source))
    text = read_text(path)
    with located(path):
        try:
            table = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
            raise InputError(f"this is not valid TOML: {error}. Correct it; text and times need quotes.") from None
        return Case.from_table(_with_file_spacecraft(table, path.absolute().parent), path.absolute())


def _with_file_spacecraft(table: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Mass, areas and coefficients that the case leaves out are taken from its orbit file."""
    initial, spacecraft = table.get("initial"), table.get("spacecraft", {})
    if not isinstance(initial, dict) or "file" not in initial or not isinstance(spacecraft, dict):
        return table
    source = InitialFile.read({k: v for k, v in initial.items() if k in InitialFile.model_fields}, "initial", folder)
    with located("initial.file"):
        return table | {"spacecraft": read_orbit(source.file, source.object).spacecraft | spacecraft}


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
    """The burns of `[[burns]]`, `burns_file` and `initial.file`, all known to lie within the run."""
    named = [(f"burns[{index}].epoch", table.build()) for index, table in enumerate(case.burns)]
    if case.burns_file:
        named += [(f"{case.burns_file}, line {line}: the epoch", burn) for line, burn in read_burns(case.burns_file)]
    return [_within_run(case, key, burn) for key, burn in named] + _file_burns(case)


def _file_burns(case: Case) -> list[Burn]:
    initial = case.initial
    if not initial.file or initial.file_burns is False:
        return []
    orbit = read_orbit(initial.file, initial.object)
    try:
        if orbit.burn_problem:
            raise InputError(orbit.burn_problem)
        return [
            _within_run(case, f"the epoch of burn {number}", burn)
            for number, burn in enumerate(orbit.burns, 1)
            # A state from the middle of an ephemeris has the earlier burns in it already.
            if not orbit.first_epoch <= burn.epoch < case.start
        ]
    except InputError as error:
        remedy = "To fly none of the file's burns, set initial.file_burns = false."
        raise InputError(f"{initial.file}: {error} {remedy}") from None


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
