"""The burns that a case gives in advance are collected from wherever it lists them."""

import math
from dataclasses import dataclass, replace

from propagators import Burn, InputError, Spacecraft
from propagators.burns import with_thruster
from propagators.constants import DAY
from propagators.errors import located
from verify.case.schema import Case
from verify.formats.burns.burn_list import read_burn_list
from verify.formats.burns.burn_rows import ListedBurn
from verify.formats.orbit_reading import read_orbit
from verify.inputs.limits import require_few_burns

# A burn "at the last instant" may miss it by the rounding of duration_days.
_END_SLACK = 1e-3
_SAME_SIZE = 0.02  # the share by which a stated size may differ from what a stated duration gives


@dataclass(frozen=True)
class StatedBurn:
    """A stated burn is a listed one, with what its file says of its duration."""

    burn: Burn
    duration: float = 0.0  # in s; 0 if none is stated
    source: str = ""  # the file's name, and the place in it
    is_outcome: bool = False  # the duration is that of an earlier flight, and no part of the plan
    is_timed: bool = False  # the duration is the plan, and the delta-v follows from it


def listed_burns(case: Case) -> list[Burn]:
    """Return the burns of `[[burns]]`, `burns_file` and `initial.file`, all known to lie within the run."""
    return [each.burn for each in stated_burns(case)[0]]


def stated_burns(case: Case) -> tuple[list[StatedBurn], list[str]]:
    """Return the listed burns with their stated durations, and the warnings about `burns_file`."""
    spacecraft, burns, warnings = case.believed_spacecraft(), [], []
    for n, table in enumerate(case.burns):
        with located(place := f"burns[{n}]"):
            burn = with_thruster(table.build(spacecraft), spacecraft)
        burn, duration = _within_run(case, f"{place}.epoch", burn), table.duration_s or 0.0
        burns.append(StatedBurn(burn, duration, place, is_timed=bool(duration)))
    if path := case.burns_file:
        burn_list = read_burn_list(path, spacecraft)
        warnings = burn_list.warnings
        for row in burn_list.burns:
            burn = _at_centroid(row, spacecraft, case.spacecraft.mass_kg)
            burn = _within_run(case, f"{path}, line {row.line}: the epoch", burn)
            source = f"{path.name}, line {row.line}"
            burns.append(StatedBurn(burn, row.duration, source, burn_list.is_flown, row.is_timed))
    burns += _file_burns(case, spacecraft)
    require_few_burns(len(burns))
    return _sized(burns, spacecraft, case.spacecraft.mass_kg), warnings


def _sized(burns: list[StatedBurn], spacecraft: Spacecraft, mass: float) -> list[StatedBurn]:
    """Give each timed burn the delta-v of its duration, at the mass that the listed burns before it leave."""
    sized = list(burns)
    for row, stated in sorted(enumerate(burns), key=lambda pair: pair[1].burn.epoch):
        if stated.is_timed:
            with located(stated.source):
                sized[row] = replace(stated, burn=_fired_for(stated.duration, stated.burn, spacecraft, mass))
        burn = sized[row].burn
        mass *= math.exp(-burn.size / spacecraft.with_thrust_of(burn.thruster).exhaust_speed)
    return sized


def _fired_for(duration: float, burn: Burn, spacecraft: Spacecraft, mass: float) -> Burn:
    thruster = spacecraft.thruster(burn.thruster)
    exhaust_speed = spacecraft.with_thrust_of(burn.thruster).exhaust_speed
    if (propellant := thruster.thrust * duration / exhaust_speed) >= mass:
        raise InputError(f"in {duration:g} s the thruster would use more than the whole mass. Check the duration.")
    size = -exhaust_speed * math.log1p(-propellant / mass)
    if burn.size and abs(burn.size - size) > _SAME_SIZE * size:
        raise InputError(
            f"in {duration:g} s the thruster {thruster.name!r} gives {size:.4g} m/s, but the size is {burn.size:.4g} "
            "m/s. Correct the one that is wrong, or remove its column."
        )
    return replace(burn, delta_v=thruster.delta_v(size))


def _at_centroid(row: ListedBurn, spacecraft: Spacecraft, mass: float) -> Burn:
    """Move a burn from its middle to its centroid, which is a little later since the mass falls."""
    if not row.is_at_middle:
        return row.burn
    craft = spacecraft.with_thrust_of(row.burn.thruster)
    size = row.duration * craft.thrust / mass if row.is_timed and craft.thrust else row.burn.size
    growth = min(size / craft.exhaust_speed, 1.0)
    return replace(row.burn, epoch=row.burn.epoch + round(row.duration * growth / 12, 3))


def _file_burns(case: Case, spacecraft: Spacecraft) -> list[StatedBurn]:
    initial = case.initial
    if not initial.file or initial.file_burns is False:
        return []
    orbit = read_orbit(initial.file, initial.object)
    try:
        if orbit.burn_problem:
            raise InputError(orbit.burn_problem)
        return [
            StatedBurn(
                with_thruster(_within_run(case, f"the epoch of burn {n}", burn), spacecraft),
                duration,
                f"{initial.file.name}, burn {n}",
            )
            for n, (burn, duration) in enumerate(zip(orbit.burns, orbit.burn_durations, strict=True), 1)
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
