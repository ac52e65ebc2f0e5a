"""These are the checks that a requirement can rest on.

Checks that appear only when they fail, such as a re-entry, are left out: nothing that rests on one could be met.
"""

from collections.abc import Mapping

from verify.case.box import Quantity


class CheckKind:
    """A kind of check has a title, and is needed by a case that sets all its `keys`.

    `needs` says in words what a case or a command must have for it to be made, where the keys do not say it all.
    """

    def __init__(self, title: str, *keys: str, needs: str = "") -> None:
        self.title, self.keys, self.needs = title, keys, needs or " and ".join(keys)


LOOK_AHEAD = "look_ahead."
CROSS_CHECK = "cross_check."
BURNS_AGREE = "burns.agreement"
CHANCE = "chance.containment"
SEPARATION = "separation.least"

_BUDGET = "promises.budget_tolerance_percent"
_ATTITUDE = 'a burn labelled "attitude"'
_SECOND_ENGINE = "--cross-check or --quick"
_OTHER_CHECKS = {
    "delta_a.agreement": CheckKind("Change of semi-major axis against planned", "[burn_effects]"),
    "delta_e.agreement": CheckKind("Change of eccentricity against planned", "[burn_effects]"),
    "delta_i.agreement": CheckKind("Change of inclination against planned", "[burn_effects]"),
    "cycle_length.agreement": CheckKind("Cycle length against promised", "promises.cycle_tolerance_percent"),
    "delta_v.agreement": CheckKind(
        "Delta-v against planned", _BUDGET, needs=f"{_BUDGET}, or [burn_effects] with `assess`"
    ),
    "propellant.agreement": CheckKind("Propellant against planned", _BUDGET),
    "burn_size.agreement": CheckKind("Flown delta-v against requested", "[propulsion]"),
    "burn_direction.agreement": CheckKind("Flown direction against requested", "[propulsion]"),
    "burn_centroid.agreement": CheckKind("Flown centroid against requested", "[propulsion]"),
    "constraint.propellant": CheckKind("Propellant", "spacecraft.propellant_kg"),
    "constraint.burn_interval": CheckKind("Interval between burns", "operations.min_burn_interval_hours"),
    "constraint.smallest_burn": CheckKind("Smallest burn", "operations.min_burn_m_s"),
    "constraint.largest_burn": CheckKind("Largest burn", "operations.max_burn_m_s"),
    "constraint.days_without_burns": CheckKind("Burns on closed days", "operations.days_without_burns"),
    "constraint.thruster": CheckKind("Burn's direction against its thruster's", "[thrusters]", needs="[[thrusters]]"),
    "constraint.eclipse": CheckKind(
        "Sun clear of the Earth while firing",
        "operations.burns_in_eclipse",
        needs="operations.burns_in_eclipse = false",
    ),
    "constraint.firing_time": CheckKind("Firing time within a day", "operations.max_firing_hours_per_day"),
    "constraint.burn_duration": CheckKind("Longest burn", "constraints.max_duration_s"),
    "constraint.impulse": CheckKind("Mass × delta-v", "constraints.max_impulse_n_s"),
    "constraint.burn_gap": CheckKind("Time between burns", "constraints.min_gap_s"),
    "constraint.transition_gap": CheckKind("Time from a mode transition", "constraints.min_transition_gap_s"),
    "constraint.off_sun": CheckKind("Time away from Sun pointing", "constraints.max_off_sun_s"),
    "constraint.sun_angle": CheckKind("Sun angle to the payload", "constraints.min_sun_angle_deg"),
    "constraint.slew_gap": CheckKind("Time between slews", needs="two burns and a limit on attitude in [constraints]"),
    "constraint.attitude_impulse": CheckKind("Largest attitude impulse", needs=_ATTITUDE),
    "constraint.attitude_per_day": CheckKind("Attitude impulses within a day", needs=_ATTITUDE),
    SEPARATION: CheckKind("Least separation", "[separation]"),
    LOOK_AHEAD + SEPARATION: CheckKind(
        "Least separation, until the next chance to act", "[separation]", needs="[separation], and a manoeuvre"
    ),
    CROSS_CHECK + SEPARATION: CheckKind(
        "Least separation, in the other engine", needs=f"{_SECOND_ENGINE}, and a [separation] that holds"
    ),
    CROSS_CHECK + BURNS_AGREE: CheckKind("Burns against the other engine", needs="--quick, and a burn"),
    CHANCE: CheckKind("Chance of holding the boxes", needs="commands, a box and random errors"),
    "ephemeris.coverage": CheckKind("Gaps in the ephemeris", needs="`assess`, on an ephemeris"),
}
_COMPARED_BETWEEN_ENGINES = ("ground_track", "local_time", "longitude", "latitude")


def check_kinds(quantities: Mapping[str, Quantity]) -> dict[str, CheckKind]:
    """Return every kind of check by its name, given the boxed quantities."""
    kinds = {}
    for name, (noun, box, tolerance) in quantities.items():
        kinds[f"{name}.containment"] = CheckKind(f"{noun} within its box", box)
        kinds[f"{name}.agreement"] = CheckKind(f"{noun} against predicted", *tolerance.split(" and "))
        title = f"{noun} within its box, until the next chance to act"
        kinds[f"{LOOK_AHEAD}{name}.containment"] = CheckKind(title, box, needs=f"{box}, and a manoeuvre")
        title = f"{noun} within its box, in the other engine"
        kinds[f"{CROSS_CHECK}{name}.containment"] = CheckKind(title, needs=f"{_SECOND_ENGINE}, and a box that holds")
        if name in _COMPARED_BETWEEN_ENGINES:
            title = f"{noun} against the other engine"
            kinds[f"{CROSS_CHECK}{name}.agreement"] = CheckKind(title, needs=f"{_SECOND_ENGINE}, and a box for it")
    return kinds | _OTHER_CHECKS


def name_in_cross_check(name: str) -> str:
    """Name the other engine's check of a margin. Among its checks, `agreement` means that between the engines."""
    return name.replace(".agreement", ".tolerance")
