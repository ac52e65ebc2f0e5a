"""The burns that a case gives in advance are collected from wherever it lists them."""

from dataclasses import replace

from propagators import Burn, InputError
from propagators.constants import DAY
from verify.case.schema import Case
from verify.formats.burn_list import read_burns
from verify.formats.orbit_reading import read_orbit
from verify.inputs.limits import require_few_burns

# A burn "at the last instant" may miss it by the rounding of duration_days.
_END_SLACK = 1e-3


def listed_burns(case: Case) -> list[Burn]:
    """Return the burns of `[[burns]]`, `burns_file` and `initial.file`, all known to lie within the run."""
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
