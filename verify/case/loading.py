"""Finds a case by path or by shipped name, and reads it."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from propagators import Burn, InputError
from propagators.constants import DAY
from propagators.errors import located
from verify.case.initial import InitialFile
from verify.case.keys import respelled
from verify.case.limits import LARGEST_CASE_MB, require_few_burns
from verify.case.schema import Case
from verify.case.shipped import shipped_cases
from verify.case.toml_text import parse_toml
from verify.formats.burns import read_burns
from verify.formats.orbits import read_orbit
from verify.formats.spelling import did_you_mean, spelled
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
    text = read_text(path, LARGEST_CASE_MB)
    with located(path):
        table = parse_toml(text)
        return Case.from_table(_with_file_spacecraft(table, path.absolute().parent), path.absolute())


def _with_file_spacecraft(table: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Mass, areas and coefficients that the case leaves out are taken from its orbit file."""
    table = respelled(Case, table)
    initial, spacecraft = table.get("initial"), table.get("spacecraft", {})
    if not isinstance(initial, dict) or "file" not in initial or not isinstance(spacecraft, dict):
        return table
    source = InitialFile.read({k: v for k, v in initial.items() if k in InitialFile.model_fields}, "initial", folder)
    with located("initial.file"):
        return table | {"spacecraft": read_orbit(source.file, source.object).spacecraft | spacecraft}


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


def listed_burns(case: Case) -> list[Burn]:
    """The burns of `[[burns]]`, `burns_file` and `initial.file`, all known to lie within the run."""
    named = [(f"burns[{index}].epoch", table.build()) for index, table in enumerate(case.burns)]
    if case.burns_file:
        named += [(f"{case.burns_file}, line {line}: the epoch", burn) for line, burn in read_burns(case.burns_file)]
    burns = [_within_run(case, key, burn) for key, burn in named] + _file_burns(case)
    require_few_burns(len(burns))
    return burns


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
