"""Some of a slot goes to motion that the planner does not steer. A box that this fills is refused at the start."""

import math

from propagators import InputError
from verify.dynamics.geo.slot import box_of
from verify.plans.interface import Situation
from verify.strategies.geo.inclined_orbit import figure_of_eight, inclinations
from verify.strategies.optimal.safety_margins import AIMED
from verify.strategies.optimal.vector_circles import EccentricityCircle, InclinationCircle


def require_room_in_the_slot(
    situation: Situation, shape: EccentricityCircle | None, tilt: InclinationCircle | None
) -> None:
    """Refuse a box that the figure of eight, or the swing at the centre of a circle, leaves no room to steer in."""
    box = box_of(situation.case)
    east, north = (
        min(width or math.inf, box.half_cone_deg or math.inf)
        for width in (box.longitude_half_width_deg, box.latitude_half_width_deg)
    )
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


def _require_within(half_width: float, quantity: str, swing: float, cause: str, remedy: str) -> None:
    if swing > (1 - 2 * AIMED) * half_width:
        raise InputError(
            f"{cause} swings the {quantity} by {swing:.3g} deg to either side, of the {half_width:g} deg that "
            f"[geo_box] allows. {remedy}, or widen the box to over {swing / (1 - 2 * AIMED):.3g} deg."
        )
