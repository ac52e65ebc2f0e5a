"""A flight of the fast engine is checked on the arcs that Orekit flies again.

The engines must agree as in a whole cross-check, and every margin must exceed what they differ by.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from propagators import Epoch, Trajectory
from propagators.arrays import norm
from propagators.constants import DAY
from verify.case.check_names import BURNS_AGREE, LOOK_AHEAD, name_in_cross_check
from verify.comparators.check import Check, Comparison
from verify.comparators.engine_agreement import check_burn_agreement, common_rows, largest_difference, severity
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.neighbour_flights import NeighbourFlights
from verify.verdict.basis import Statement
from verify.verdict.second_opinion.cross_check import agreement_checks, as_cross_checks, early_end, of_a_neighbour
from verify.verdict.second_opinion.recorded_flight import RecordedFlight
from verify.verdict.second_opinion.sampled_flight import SampledFlight

# The checks of these are in per cent of a burn.
_OF_BURNS = ("delta_a", "delta_e", "delta_i", "burn_size")
_FLY_IT_ALL = "Without --quick it flies everything."


class ArcCheck(NamedTuple):
    """These are the checks against Orekit's arcs, and a statement of how much of the flight those were."""

    checks: list[Check]
    statement: Statement
    too_close: dict[str, float]  # the engines' difference in each quantity whose margin it uses up


def check_on_arcs(recorded: RecordedFlight, neighbours: NeighbourFlights, own_checks: Sequence[Check]) -> ArcCheck:
    """Have Orekit fly the arcs on which the flight's own checks rest."""
    setup = recorded.setup
    if any(each.judged_legs[-1].stop for each in (recorded.record, *neighbours.values())):
        text = f"A flight ends early, so Orekit flew no arc again. {_FLY_IT_ALL}"
        statement = {"text": text, "orekit_share_percent": 0.0, "arcs": []}
        return ArcCheck(as_cross_checks([Check("flown", False, None, 0.0, "", message=text)]), statement, {})
    own = SampledFlight.of(recorded, _worst_epochs(own_checks))
    closest = _worst_epochs(check for check in own_checks if _subject(check) == "separation")
    others = {
        name: SampledFlight.of(RecordedFlight(setup.flown_neighbours[name], flown), closest)
        for name, flown in (neighbours.items() if setup.case.separation else ())
    }
    checks = _agreement(own) + [check for name in others for check in of_a_neighbour(name, _agreement(others[name]))]
    if not all(check.passed for check in checks):
        return ArcCheck(as_cross_checks(checks), _statement(own), {})
    differences = _box_differences(own)
    if of_burns := next((check for check in checks if check.name == BURNS_AGREE), None):
        differences |= dict.fromkeys(_OF_BURNS, of_burns.value or 0.0)
    if setup.case.separation:
        differences["separation"] = sum(sorted(map(_distance_km, (own, *others.values())))[-2:])  # of any pair
    held = [check for check in own_checks if check.passed and _subject(check) in differences]
    margins = [_with_difference(check, differences[_subject(check)]) for check in held]
    too_close = {_subject(check): differences[_subject(check)] for check in margins if not check.passed}
    return ArcCheck(as_cross_checks(checks + margins), _statement(own), too_close)


def _worst_epochs(checks: Iterable[Check]) -> list[Epoch]:
    return [check.worst_epoch for check in checks if check.worst_epoch]


def _subject(check: Check) -> str:
    return check.name.removeprefix(LOOK_AHEAD).partition(".")[0]


def _agreement(flight: SampledFlight) -> list[Check]:
    """Check the arcs themselves and then, if they agree, what their differences come to over a longer time."""
    recorded = flight.recorded
    of_burns = check_burn_agreement(flight.in_first_engine, flight.in_orekit)
    on_arcs = agreement_checks(recorded, flight.arcs, flight.in_orekit) + early_end(recorded.whole, flight.in_orekit)
    if not all(check.passed for check in on_arcs):
        return on_arcs + of_burns
    cuts = recorded.cuts_every(recorded.agreement_span)
    seconds, days = flight.estimated(cuts), min(recorded.agreement_span, recorded.duration) / DAY
    message = f"The engines' differences on Orekit's arcs, added up over {days:.3g} days."
    added_up = [
        replace(each, message=message) for each in agreement_checks(recorded, recorded.stretches(cuts), seconds)
    ]
    worse = [max(pair, key=severity) for pair in zip(added_up, on_arcs, strict=True)]
    return worse + early_end(recorded.whole, seconds) + of_burns


def _box_differences(flight: SampledFlight) -> dict[str, float]:
    """Return for each quantity the most that the engines differ by: on the arcs, and as that adds up between them."""
    compared = flight.recorded.compared

    @cache  # one strategy may keep several quantities
    def estimates(fresh_starts: tuple[int, ...]) -> list[dict[str, Comparison]]:
        return list(map(compared, flight.estimates_either_side(fresh_starts)))

    first, spliced = compared(flight.recorded.whole), compared(flight.spliced())
    found = {
        name: largest_difference(own, spliced[name])
        + max(largest_difference(own, each[name]) for each in estimates(flight.cuts_at_corrections(name)))
        for name, own in first.items()
        if name != "half_cone"
    }
    return found | ({"half_cone": np.hypot(found["longitude"], found["latitude"])} if "half_cone" in first else {})


def _distance_km(flight: SampledFlight) -> float:
    """Return how far apart the engines put a satellite at most, reckoned as `_box_differences` does."""
    own = flight.recorded.whole.samples

    def farthest(second: Trajectory) -> float:
        own_rows, other_rows = common_rows(own.times, second.samples.times)
        return float(norm(second.samples.position[other_rows] - own.position[own_rows]).max()) / 1e3

    estimates = flight.estimates_either_side(flight.cuts_at_corrections("longitude"))
    return farthest(flight.spliced()) + max(map(farthest, estimates))


def _with_difference(check: Check, difference: float) -> Check:
    """Return a check that passed as it stands if the whole difference counts against it."""
    assert check.value is not None
    name, size = name_in_cross_check(check.name), f"{difference:.2g} {check.unit}".removesuffix(" 1")
    worse = replace(check, name=name, value=check.value + difference * (-1 if check.limit_is_minimum else 1))
    if (worse.margin or 0.0) > 0:
        return replace(worse, message=f"With the engines' difference of {size}.")
    message = f"The margin is less than the engines' difference of {size}, so Orekit must decide. {_FLY_IT_ALL}"
    return replace(worse, passed=False, message=message)


def _statement(flight: SampledFlight) -> Statement:
    seconds = float(np.diff(flight.spans).sum())
    days, share = seconds / DAY, 100 * seconds / flight.recorded.duration
    flown = sum(is_manoeuvre(done.commanded) for arc in flight.in_orekit for done in arc.burns)
    total = sum(map(is_manoeuvre, flight.recorded.record.planned))
    text = f"Orekit flew {share:.3g} % of the flight again: {days:.3g} days, with {flown} of {total} manoeuvres."
    arcs = [[Epoch.from_seconds(time).iso(0) for time in span] for span in flight.spans]
    return {"text": text, "orekit_share_percent": share, "arcs": arcs}
