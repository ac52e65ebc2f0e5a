"""A slot that cannot be reached or held as the case states it is refused at the start."""

import math

from propagators import InputError
from propagators.constants import DAY
from verify.case.schema import Case
from verify.dynamics.geo.slot import Slot, box_of
from verify.plans.interface import Situation
from verify.strategies.burn_calendar import BurnCalendar
from verify.strategies.geo.inclined_orbit import figure_of_eight, inclinations
from verify.strategies.optimal.safety_margins import AIMED
from verify.strategies.optimal.vector_circles import EccentricityCircle, InclinationCircle

_LONGEST_WAIT = 45 * DAY


def require_a_slot_to_hold(
    situation: Situation, shape: EccentricityCircle | None, tilt: InclinationCircle | None
) -> None:
    """Refuse what no plan could mend, given the strategy's circles for the eccentricity and the inclination."""
    _require_a_clear_arrival(situation)
    _require_chances_to_burn(situation)
    _require_room_in_the_slot(situation, shape, tilt)


def _require_a_clear_arrival(situation: Situation) -> None:
    """Refuse boxes that wait for an arrival with no date, and a relocation that is judged from its start."""
    case, arrival = situation.case, situation.arrival
    if case.boxes_apply_from == "arrival" and arrival is None:
        raise InputError("it needs the date by which to reach the slot. Add [arrival], with its epoch.")
    away = abs(math.degrees(Slot.of(situation).east_of(situation.state)))
    is_to_come = arrival and arrival.epoch > situation.epoch
    if is_to_come and case.boxes_apply_from == "start" and away > _half_widths_deg(case)[0]:
        raise InputError(
            f"the orbit starts {away:.3g} deg from the slot, and is judged from the start in spite of [arrival]. "
            'To relocate, set boxes_apply_from = "arrival".'
        )


def _require_chances_to_burn(situation: Situation) -> None:
    """Refuse a wait between burns that is far longer than any plan, in the run or within the horizon after it."""
    span = situation.case.end - situation.epoch + 2 * _LONGEST_WAIT
    if (wait := BurnCalendar(situation).longest_wait(span)) > _LONGEST_WAIT:
        raise InputError(
            f"[operations] can hold up a burn for {wait / DAY:.0f} days or more, and in GEO it plans for at most "
            f"{_LONGEST_WAIT / DAY:.0f}. Open some of days_without_burns, or lower min_burn_interval_hours."
        )


def _require_room_in_the_slot(
    situation: Situation, shape: EccentricityCircle | None, tilt: InclinationCircle | None
) -> None:
    """Refuse a box that the figure of eight, or the swing at the centre of a circle, leaves no room to steer in."""
    east, north = _half_widths_deg(situation.case)
    if tilt:
        inclination = math.hypot(*tilt.centre_deg)
        _require_within(north, "latitude", inclination, "the centre of its inclination circle", "Move the centre in")
    else:
        inclination = min(math.degrees(inclinations(situation).max()), north)
    eight = math.degrees(figure_of_eight(math.radians(inclination)))
    cause = f"the figure of eight at the run's highest inclination, {inclination:.2f} deg,"
    _require_within(east, "longitude", eight, cause, "Limit the latitude")
    if shape:
        swing = math.degrees(2 * (math.hypot(*shape.centre) + shape.toward_sun))
        _require_within(east, "longitude", swing, "the centre of its eccentricity circle", "Move the centre in")


def _half_widths_deg(case: Case) -> list[float]:
    """Return the most that longitude and latitude may each be off, if the other is not."""
    box = box_of(case)
    widths = box.longitude_half_width_deg, box.latitude_half_width_deg
    return [min(width or math.inf, box.half_cone_deg or math.inf) for width in widths]


def _require_within(half_width: float, quantity: str, swing: float, cause: str, remedy: str) -> None:
    if swing > (1 - 2 * AIMED) * half_width:
        raise InputError(
            f"{cause} swings the {quantity} by {swing:.3g} deg to either side, of the {half_width:g} deg that "
            f"[geo_box] allows. {remedy}, or widen the box to over {swing / (1 - 2 * AIMED):.3g} deg."
        )
