"""The `[[requirements]]` tables, and the checks that one can rest on."""

from collections import Counter
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from propagators import InputError
from verify.case.section import Section
from verify.inputs.spelling import suggestion


class CheckKind(NamedTuple):
    title: str
    needs: str  # what a case or a command must have for the check to be made


def _boxed(quantity: str, noun: str, box: str, tolerance: str) -> dict[str, CheckKind]:
    return {
        f"{quantity}.containment": CheckKind(f"{noun} within its box", box),
        f"{quantity}.agreement": CheckKind(f"{noun} against predicted", tolerance),
    }


_BUDGET = "promises.budget_tolerance_percent"
_BOXED = {
    **_boxed("ground_track", "Ground track", "[ground_track]", "ground_track.tolerance_km"),
    **_boxed("local_time", "Local time", "[local_time]", "local_time.tolerance_s"),
    **_boxed("eccentricity", "Eccentricity", "[eccentricity]", "eccentricity.tolerance"),
    **_boxed("longitude", "Longitude", "geo_box.longitude_half_width_deg", "geo_box.tolerance_deg"),
    **_boxed("latitude", "Latitude", "geo_box.latitude_half_width_deg", "geo_box.tolerance_deg"),
    **_boxed("half_cone", "Half cone", "geo_box.half_cone_deg", "geo_box.half_cone_deg and geo_box.tolerance_deg"),
}
_CROSS_CHECKS = {
    **{
        f"cross_check.{name}": CheckKind(f"{kind.title}, in the other engine", "--cross-check, and a box that holds")
        for name, kind in _BOXED.items()
        if name.endswith(".containment")
    },
    **{
        f"cross_check.{name}.agreement": CheckKind(
            f"{name.replace('_', ' ').capitalize()} against the other engine", "--cross-check, and a box for it"
        )
        for name in ("ground_track", "local_time", "longitude", "latitude")
    },
}
# Checks that appear only when they fail, such as a re-entry, are left out: nothing that rests on one could be met.
CHECKS = {
    **_BOXED,
    "delta_a.agreement": CheckKind("Change of semi-major axis against planned", "[burn_effects]"),
    "delta_e.agreement": CheckKind("Change of eccentricity against planned", "[burn_effects]"),
    "delta_i.agreement": CheckKind("Change of inclination against planned", "[burn_effects]"),
    "cycle_length.agreement": CheckKind("Cycle length against promised", "promises.cycle_tolerance_percent"),
    "delta_v.agreement": CheckKind("Delta-v against planned", f"{_BUDGET}, or [burn_effects] with `assess`"),
    "propellant.agreement": CheckKind("Propellant against planned", _BUDGET),
    "burn_size.agreement": CheckKind("Flown delta-v against requested", "[propulsion]"),
    "burn_direction.agreement": CheckKind("Flown direction against requested", "[propulsion]"),
    "burn_centroid.agreement": CheckKind("Flown centroid against requested", "[propulsion]"),
    "constraint.propellant": CheckKind("Propellant", "spacecraft.propellant_kg"),
    "constraint.burn_interval": CheckKind("Interval between burns", "operations.min_burn_interval_hours"),
    "constraint.smallest_burn": CheckKind("Smallest burn", "operations.min_burn_m_s"),
    "constraint.largest_burn": CheckKind("Largest burn", "operations.max_burn_m_s"),
    "constraint.days_without_burns": CheckKind("Burns on closed days", "operations.days_without_burns"),
    "constraint.burn_duration": CheckKind("Longest burn", "constraints.max_duration_s"),
    "constraint.impulse": CheckKind("Mass × delta-v", "constraints.max_impulse_n_s"),
    "constraint.burn_gap": CheckKind("Time between burns", "constraints.min_gap_s"),
    "constraint.transition_gap": CheckKind("Time from a mode transition", "constraints.min_transition_gap_s"),
    "constraint.off_sun": CheckKind("Time away from Sun pointing", "constraints.max_off_sun_s"),
    "constraint.sun_angle": CheckKind("Sun angle to the payload", "constraints.min_sun_angle_deg"),
    "constraint.slew_gap": CheckKind("Time between slews", "two burns and a limit on attitude in [constraints]"),
    "ephemeris.coverage": CheckKind("Gaps in the ephemeris", "`assess`"),
    **_CROSS_CHECKS,
}


def _known_check(name: str) -> str:
    if name not in CHECKS:
        raise InputError(f"there is no check {name!r}. {suggestion(name, list(CHECKS))}")
    return name


def _as_list(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


def _as_id(value: Any) -> Any:
    if isinstance(value, int | float):  # 4.10 would be read as 4.1
        raise InputError(f'{value} is a number. Put the id in quotes, like "4.10".')
    return value.strip() if isinstance(value, str) else value


class Requirement(Section):
    """A requirement of the mission, shown in the report with its evidence. A pass needs all of them met."""

    id: Annotated[str, Field(min_length=1), BeforeValidator(_as_id)]
    """Your own id for it, such as "MIS-120"."""
    text: str = ""
    """Its wording. This is shown, never interpreted: the limits are those of the checks."""
    checks: Annotated[
        list[Annotated[str, AfterValidator(_known_check)]], Field(min_length=1), BeforeValidator(_as_list)
    ]
    """The checks that it rests on, such as "ground_track.containment". It is met if all are made and pass."""


def _distinct(requirements: tuple[Requirement, ...]) -> tuple[Requirement, ...]:
    for name, count in Counter(requirement.id for requirement in requirements).items():
        if count > 1:
            raise InputError(f"{count} of them have the id {name!r}. Give each its own, or list all checks in one.")
    return requirements


Requirements = Annotated[tuple[Requirement, ...], AfterValidator(_distinct)]
