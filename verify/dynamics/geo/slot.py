"""A geostationary slot has a box, a pull on the longitude, and a right ascension on the true equator."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from propagators import InputError, State
from propagators.arrays import Array, spin
from propagators.constants import DAY, EARTH_ROTATION_RATE, GEO_RADIUS
from propagators.data.gravity import GravityField
from propagators.data.orientation import EarthOrientation
from propagators.earth import Earth
from propagators.sky import nominal_equator
from verify.case.geo_box_table import GeoBox
from verify.case.schema import Case
from verify.dynamics.accelerations import harmonics
from verify.dynamics.geo.sky_grid import sun_right_ascension
from verify.dynamics.kernels.gauss_equations import Triple
from verify.dynamics.kernels.impulse_response import DRIFT_PER_DELTA_V
from verify.plans.interface import Situation

DEG_PER_DAY = math.radians(1) / DAY

_UT1_SPAN = 16 * DAY  # over which its rate is taken
_PAGE = 64  # days

_Times = TypeVar("_Times", float, Array)


def triaxial_acceleration(field: GravityField, longitude: ArrayLike) -> Array:
    """Return the longitude's acceleration in rad/s², east positive. An eastward pull raises the orbit, which lags."""
    position = spin(np.array([GEO_RADIUS, 0.0, 0.0]), np.asarray(longitude))
    return DRIFT_PER_DELTA_V * spin(harmonics(field, position, 8), -np.asarray(longitude))[..., 1]


def box_of(case: Case) -> GeoBox:
    """Return the case's GEO box, and refuse a case without one."""
    if case.geo_box is None:
        raise InputError("it needs a slot. Add a [geo_box] table.")
    return case.geo_box


def half_widths(box: GeoBox) -> tuple[float | None, float | None]:
    """Return the half widths in longitude and latitude, in rad, of a box that fits into the half cone too."""
    east, north, cone = box.longitude_half_width_deg, box.latitude_half_width_deg, box.half_cone_deg
    if cone:
        if north is None or north >= cone:
            # Without a limit of its own latitude gets half of the cone, as on L-SAT, or what longitude leaves.
            north = math.sqrt(cone**2 - east**2) if east and east < 0.87 * cone else cone / 2
        east = min(east or cone, math.sqrt(cone**2 - north**2))
    return east and math.radians(east), north and math.radians(north)


@dataclass(frozen=True, slots=True)
class Slot:
    """A slot is known as it stands on one day, and turns evenly from then on."""

    longitude: float
    time: float
    angle: float  # its right ascension at `time`
    rate: float
    equator: tuple[Triple, ...]  # that day's axes in GCRF
    wobble: float  # what polar motion adds to its latitude

    @staticmethod
    def of(situation: Situation, longitude_deg: float | None = None) -> "Slot":
        """Return the slot of the case's box, or one at another longitude."""
        longitude_deg = box_of(situation.case).longitude_deg if longitude_deg is None else longitude_deg
        return _slot(situation.environment.earth.orientation, longitude_deg, situation.state.epoch.seconds // DAY)

    def right_ascension(self, times: _Times) -> _Times:
        """Return where the slot points, in rad."""
        return self.angle + self.rate * (times - self.time)

    def array_angle(self, time: float) -> float:
        """Return the angle of a solar array, which is zero at local midnight (Pocha and Edwards, section 2.3.3)."""
        return math.remainder(math.pi + self.right_ascension(time) - sun_right_ascension(time), math.tau)

    def nearest_pass(self, right_ascension: float, time: float) -> float:
        """Return the time nearest to `time` at which the slot has a right ascension."""
        return time + math.remainder(right_ascension - self.right_ascension(time), math.tau) / self.rate

    def on_equator(self, vector: Array) -> Triple:
        """Return a GCRF vector on the axes of that day's equator."""
        (x, y, z), (one, two, three) = vector.tolist(), self.equator
        return (
            one[0] * x + one[1] * y + one[2] * z,
            two[0] * x + two[1] * y + two[2] * z,
            three[0] * x + three[1] * y + three[2] * z,
        )

    def east_of(self, state: State) -> float:
        """Return how far east of the slot a state is, in rad."""
        x, y, _ = self.on_equator(state.position)
        return math.remainder(math.atan2(y, x) - self.right_ascension(state.epoch.seconds), math.tau)

    def pole_of(self, state: State) -> complex:
        """Return the pole of a state's orbit, as `pole` defines it."""
        (x, y, z), (vx, vy, vz) = self.on_equator(state.position), self.on_equator(state.velocity)
        normal = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        return complex(normal[0], normal[1]) / math.hypot(*normal)


@lru_cache(maxsize=16384)  # two a day, so that the next batch of a campaign finds those of a whole life
def _slot(orientation: EarthOrientation, longitude_deg: float, day: float) -> Slot:
    earth, longitude, time = Earth(orientation), math.radians(longitude_deg), day * DAY
    first, last = orientation.at("ut1_minus_tai", [time, time + _UT1_SPAN]).tolist()
    x, y = (float(orientation.at(column, time)) for column in ("pole_x", "pole_y"))
    return Slot(
        longitude,
        time,
        longitude + float(earth.rotation_angle(time)),
        EARTH_ROTATION_RATE * (1 + (last - first) / _UT1_SPAN),
        _equators(day // _PAGE)[int(day % _PAGE)],
        y * math.sin(longitude) - x * math.cos(longitude),
    )


@lru_cache(maxsize=256)
def _equators(page: float) -> list[tuple[Triple, ...]]:
    noons = (page * _PAGE + np.arange(_PAGE) + 0.5) * DAY
    return [tuple(map(tuple, axes)) for axes in nominal_equator(noons).tolist()]
