"""An inclined orbit traces a figure of eight, and without north-south control its inclination changes over the run."""

import math

import numpy as np

from propagators import InputError
from propagators.arrays import Array, norm, rotate
from propagators.constants import DAY, EARTH_ROTATION_RATE, GEO_RADIUS
from propagators.sky import nominal_equator
from verify.dynamics.accelerations import third_bodies
from verify.dynamics.geo.slot import Slot, box_of, half_widths
from verify.dynamics.kernels.daily_means import STEP
from verify.plans.interface import Situation
from verify.strategies.geo.pole_forecast import PoleForecast
from verify.strategies.registry import BUILT_IN, holder

_NEGLIGIBLE = math.radians(3e-4)  # of longitude, about the error of a forecast
_INCLINATION_STEP = math.radians(0.01)  # so that the members of a campaign share a design
_STEEPEST_DEG = 60  # the pole's two coordinates describe no orbit beyond 90 deg


def figure_of_eight(inclination: float) -> float:
    """Return how far the longitude swings to either side twice a day, which is about i²/4. Angles are in rad."""
    return math.asin(math.tan(inclination / 2) ** 2)


def with_peaks(east: Array) -> Array:
    """Return a forecast's longitudes, with each extreme sample moved out to the crest of the twice-daily wave.

    Hourly samples miss up to 3.4 % of the figure of eight, and by the same amount day after day.
    """
    phase_step, rise, fall = 2 * EARTH_ROTATION_RATE * STEP, east[1:-1] - east[:-2], east[1:-1] - east[2:]
    cosine, sine = (rise + fall) / (2 - 2 * math.cos(phase_step)), (rise - fall) / (2 * math.sin(phase_step))
    missed = np.copysign(np.hypot(cosine, sine), cosine) - cosine
    return east + np.pad(np.where(rise * fall >= 0, missed, 0.0), 1)


def design_inclination(situation: Situation, so_far: float | None) -> float:
    """Return the inclination to leave room for, in rad: the highest of the run, or zero if it needs no room.

    The one used `so_far` stands unless the orbit outgrows it, so that tracking errors do not change the design.
    """
    case = situation.case
    if holder(case, "latitude"):
        return 0.0
    if so_far is not None and _is_within(situation, so_far):
        return so_far
    highest, limit = float(inclinations(situation).max()), half_widths(box_of(case))[1]
    if limit and _is_within(situation, limit) and any(table.kind not in BUILT_IN for table in case.strategies):
        highest = min(highest, limit)  # a user's strategy may be holding the latitude
    if figure_of_eight(highest) < _NEGLIGIBLE:
        return 0.0
    return math.ceil(highest / _INCLINATION_STEP) * _INCLINATION_STEP


def _is_within(situation: Situation, inclination: float) -> bool:
    """Return whether the room for one inclination holds the orbit's present figure of eight."""
    present = math.asin(abs(Slot.of(situation).pole_of(situation.state)))
    return figure_of_eight(present) < figure_of_eight(inclination) + _NEGLIGIBLE


def inclinations(situation: Situation) -> Array:
    """Return the inclination in rad on each day to the end of the run, with no burns but the committed ones.

    `PoleForecast` has the motion of a pole at the origin. One further out also precesses, in about 53 years.
    """
    now, end = situation.state.epoch.seconds, situation.case.end.seconds
    times = np.linspace(now, end, math.ceil((end - now) / DAY) + 1)
    forecast = PoleForecast(situation, Slot.of(situation), end + DAY, published=False)
    near_origin = [forecast.at(time) for time in times.tolist()]
    poles, tensors = near_origin[:1], _torque_tensors(situation, times[1:])
    for tensor, step, moved in zip(tensors, np.diff(times), np.diff(near_origin), strict=True):
        pole = poles[-1]
        normal = np.array([pole.real, pole.imag, math.sqrt(1 - abs(pole) ** 2)])
        x, y, _ = np.cross(tensor @ normal, normal) - np.cross(tensor[:, 2], (0, 0, 1))
        poles.append(pole + moved + step * complex(x, y))
        if abs(poles[-1]) > math.sin(math.radians(_STEEPEST_DEG)):
            raise InputError(
                f"the inclination is over {_STEEPEST_DEG} deg on day {len(poles) - 1} of the forecast, which is no "
                "geostationary orbit. Check the initial state and the burns' sizes."
            )
    return np.arcsin(np.abs(poles))


def _torque_tensors(situation: Situation, times: Array) -> Array:
    """Return T at each time, with which Sun, Moon and J2 turn the orbit's normal h at (T h) × h over a revolution."""
    field, equator = situation.environment.gravity, nominal_equator(times)
    tensors = np.zeros((len(times), 3, 3))
    tensors[:, 2, 2] = -1.5 * EARTH_ROTATION_RATE * field.j2 * (field.radius / GEO_RADIUS) ** 2
    for mu, position in third_bodies(situation.environment.forces, times):
        body, strength = rotate(equator, position), 1.5 * mu / (EARTH_ROTATION_RATE * norm(position) ** 5)
        tensors += np.einsum("t,ti,tj->tij", strength, body, body)
    return tensors
