"""The duration that a file states for a burn is set against the one that the case will fly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from propagators import InputError
from propagators.burns import schedule
from verify.case.listed_burns import StatedBurn
from verify.case.schema import Case
from verify.propulsion.blowdown import BlowDown

# These are shares of an impulse's effect on eccentricity and inclination.
_NOTICEABLE = 0.004  # what an arc of a twentieth of a revolution loses
_LARGE = 0.05


@dataclass(frozen=True)
class _Mismatch:
    stated: StatedBurn
    flown_duration: float
    implied_thrust: float
    share: float


def arc_loss(revolutions: float) -> float:
    """Return the share of an impulse's effect on eccentricity and inclination that is lost over an arc.

    On a circular orbit Gauss's equations leave sinc of half the arc, and so nothing after a revolution. Beyond that
    sinc only ripples, so the loss goes on as a logarithm, with the same slope, to tell two revolutions from one.
    """
    if revolutions > 1:
        return 1 + math.log(revolutions)
    return 1 - math.sin(math.pi * revolutions) / (math.pi * revolutions) if revolutions else 0.0


def duration_warnings(case: Case, burns: Sequence[StatedBurn], period: float) -> list[str]:
    """Warn of burns that are flown noticeably shorter or longer than stated, and refuse a large difference.

    Arcs are shares of the `period`, so near the perigee of an eccentric orbit they are taken too short.
    """
    found = [each for each in _mismatches(case, burns, period) if each.share > _NOTICEABLE]
    found.sort(key=lambda each: -each.share)
    is_impulsive = case.burn_model == "impulsive"
    is_chosen = is_impulsive and "burn_model" in case.model_fields_set
    if not is_chosen and (large := [each for each in found if each.share > _LARGE and not each.stated.is_outcome]):
        way_out = ' To fly an impulse all the same, set burn_model = "impulsive".' * is_impulsive
        raise InputError(_message(case, large, period) + way_out)
    return [_message(case, found, period)] if found else []


def _mismatches(case: Case, burns: Sequence[StatedBurn], period: float) -> Iterator[_Mismatch]:
    if not any(each.duration for each in burns):
        return
    spacecraft, mass = case.believed_spacecraft(), case.spacecraft.mass_kg
    system = BlowDown(case.propulsion, case.spacecraft) if case.propulsion else None
    for each in sorted(burns, key=lambda each: each.burn.epoch):
        (firing,) = schedule([each.burn], spacecraft, mass, case.burn_model == "finite")
        if each.duration and firing.propellant:
            flown = system.pulses_for(each.burn.size, mass) / system.pulse_rate if system else firing.duration
            share = abs(arc_loss(each.duration / period) - arc_loss(flown / period))
            yield _Mismatch(each, flown, firing.propellant * firing.exhaust_speed / each.duration, share)
        mass -= firing.propellant


def _message(case: Case, mismatches: Sequence[_Mismatch], period: float) -> str:
    worst, others = mismatches[0], len(mismatches) - 1
    duration, thrust = worst.stated.duration, f"{worst.implied_thrust:.4g}"
    name = worst.stated.burn.thruster
    if case.burn_model == "impulsive":
        key = f"thrust_n = {thrust} for the thruster {name!r}" if name else f"spacecraft.thrust_n = {thrust}"
        flown, remedy = "as an impulse", f'To fly it as stated, set burn_model = "finite" and {key}.'
    else:
        has = f"the thruster {name!r} has" if name else "the case starts with"
        flown = f'in {worst.flown_duration:.0f} s, by burn_model = "finite"'
        own_thrust = case.believed_spacecraft().with_thrust_of(name).thrust
        remedy = (
            f"The file implies thrust_n = {thrust}, but {has} {own_thrust:.4g} N. "
            "Correct the thrust, the mass or the file."
        )
    effect = f"changes its effect on eccentricity and inclination by {100 * worst.share:.1f} % of an impulse's"
    if max(duration, worst.flown_duration) > period:
        effect = "spreads it over another arc, and changes its effect on eccentricity and inclination"
    more = f" {others} more of the burns differ{'s' * (others == 1)} too." * bool(others)
    return (
        f"{worst.stated.source}: the burn lasts {duration:.0f} s ({duration / period:.2f} revolutions), "
        f"but is flown {flown}. That {effect}.{more} {remedy}"
    )
