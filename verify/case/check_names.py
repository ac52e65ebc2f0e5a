"""These are the checks that a requirement can rest on.

Checks that appear only when they fail, such as a re-entry, are left out: nothing that rests on one could be met.
"""

from collections.abc import Mapping
from typing import NamedTuple

from verify.case.box import Quantity


class CheckKind(NamedTuple):
    """A kind of check has a title, and `needs` says what a case or a command must have for it to be made."""

    title: str
    needs: str


_BUDGET = "promises.budget_tolerance_percent"
_OTHER_CHECKS = {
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
}
_COMPARED_BETWEEN_ENGINES = ("ground_track", "local_time", "longitude", "latitude")


def check_kinds(quantities: Mapping[str, Quantity]) -> dict[str, CheckKind]:
    """Return every kind of check by its name, given the boxed quantities."""
    kinds = {}
    for name, (noun, box, tolerance) in quantities.items():
        kinds[f"{name}.containment"] = CheckKind(f"{noun} within its box", box)
        kinds[f"{name}.agreement"] = CheckKind(f"{noun} against predicted", tolerance)
        title = f"{noun} within its box, in the other engine"
        kinds[f"cross_check.{name}.containment"] = CheckKind(title, "--cross-check, and a box that holds")
        if name in _COMPARED_BETWEEN_ENGINES:
            title = f"{noun} against the other engine"
            kinds[f"cross_check.{name}.agreement"] = CheckKind(title, "--cross-check, and a box for it")
    return kinds | _OTHER_CHECKS
