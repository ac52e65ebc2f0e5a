"""The checks that a case needs follow from it alone. Every job makes each of them, or says that it did not."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from propagators import Burn
from verify.case.check_names import LOOK_AHEAD, SEPARATION
from verify.case.schema import CHECKS, Case

NO_BURN_EFFECTS = "the case has no [burn_effects]"

# Why a job leaves out a check that the case needs.
_LEFT_TO_RUN = {
    "run": "there was no evidence for it",
    "assess": "only `run` judges commands, promises, each burn's effect and what follows the run",
    "campaign": "only `run` sets a flight against what was planned and predicted",
}


class NotJudged(NamedTuple):
    """A verdict says nothing of the check `name`, for a `reason`."""

    name: str
    reason: str


def needed_checks(case: Case, has_manoeuvres: bool) -> list[str]:
    """Name the checks that the case's keys call for. The look-ahead is needed only after a manoeuvre."""
    return [
        name
        for name, kind in CHECKS.items()
        if kind.keys and all(_is_set(case, key) for key in kind.keys)
        if has_manoeuvres or not name.startswith(LOOK_AHEAD)
    ]


def not_judged(case: Case, job: str, made: Collection[str], has_manoeuvres: bool) -> list[NotJudged]:
    """Return the needed checks that are not among those `made`, and those that the case's boxes leave open."""
    needed, found = needed_checks(case, has_manoeuvres), []
    for name in needed:
        switched_off = name.startswith(LOOK_AHEAD) and not case.operations.look_ahead_days
        found.append(NotJudged(name, "operations.look_ahead_days is 0" if switched_off else _LEFT_TO_RUN[job]))
    for quantity in (quantity for box in case.boxes.values() for quantity in box.quantities):
        containment, agreement = f"{quantity}.containment", f"{quantity}.agreement"
        if containment not in needed and quantity != "half_cone":  # which only repeats longitude and latitude
            found.append(NotJudged(containment, "the case sets no limit"))
        if containment in needed and agreement not in needed:
            found.append(NotJudged(agreement, _LEFT_TO_RUN[job] if job == "campaign" else "the case sets no tolerance"))
    if not case.boxes:
        found.append(NotJudged("containment", "the case has no box"))
    if case.neighbours and not case.separation:
        found.append(NotJudged(SEPARATION, "the case has no [separation]"))
    return [each for each in found if each.name not in made]


def aims_not_judged(case: Case, listed: Sequence[Burn]) -> list[NotJudged]:
    """Return the checks of the changes that listed burns declare, if the case has no tolerance to hold them to."""
    declared = [
        name
        for name in ("delta_a", "delta_e", "delta_i")
        if any(getattr(b, f"planned_{name}") is not None for b in listed)
    ]
    return [] if case.burn_effects else [NotJudged(f"{name}.agreement", NO_BURN_EFFECTS) for name in declared]


def _is_set(case: Case, key: str) -> bool:
    """Return whether the case has a "[table]", or a value for a "table.key". A switch sets a limit when it is off."""
    table, _, name = key.strip("[]").partition(".")
    value = getattr(case, table)
    value = getattr(value, name, None) if name else value
    return value is not True and value not in (None, [], ())
