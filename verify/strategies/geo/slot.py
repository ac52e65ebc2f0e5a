"""A geostationary slot: its box, its pull, and where it points. Right ascensions are on the true equator."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propagators import InputError
from propagators.arrays import Array, rotate, spin, wrap
from propagators.constants import DAY, EARTH_ROTATION_RATE, GEO_RADIUS
from propagators.data.gravity import GravityField
from propagators.earth import Earth
from propagators.sky import sun_position
from verify.case.boxes import GeoBox
from verify.strategies.models.accelerations import harmonics
from verify.strategies.seam import Situation

Vectors = NDArray[np.complex128]  # in the equator's plane, as x + iy

GEO_SPEED = GEO_RADIUS * EARTH_ROTATION_RATE
SIDEREAL_DAY = math.tau / EARTH_ROTATION_RATE
DRIFT_PER_DELTA_V = -3 / GEO_RADIUS  # rad/s per m/s: a forward burn drifts west
DEG_PER_DAY = math.radians(1) / DAY


def triaxial_acceleration(field: GravityField, longitude: ArrayLike) -> Array:
    """Of the longitude, east positive, in rad/s². An eastward pull raises the orbit, which then falls behind."""
    position = spin(np.array([GEO_RADIUS, 0.0, 0.0]), np.asarray(longitude))
    return DRIFT_PER_DELTA_V * spin(harmonics(field, position, 8), -np.asarray(longitude))[..., 1]


@dataclass(frozen=True)
class Slot:
    box: GeoBox
    earth: Earth

    @classmethod
    def of(cls, situation: Situation) -> "Slot":
        if situation.case.geo_box is None:
            raise InputError("it needs a slot. Add a [geo_box] table.")
        return cls(situation.case.geo_box, situation.environment.earth)

    @property
    def longitude(self) -> float:
        return math.radians(self.box.longitude_deg)

    def half_widths(self) -> tuple[float | None, float | None]:
        """In longitude and latitude, in rad, of a box that fits into the half cone too."""
        east, north, cone = self.box.longitude_half_width_deg, self.box.latitude_half_width_deg, self.box.half_cone_deg
        if cone:
            if north is None or north >= cone:
                # Without a limit of its own latitude gets half of the cone, as on L-SAT, or what longitude leaves.
                north = math.sqrt(cone**2 - east**2) if east and east < 0.87 * cone else cone / 2
            east = min(east or cone, math.sqrt(cone**2 - north**2))
        return east and math.radians(east), north and math.radians(north)

    def right_ascension(self, times: ArrayLike) -> Array:
        return self.longitude + self.earth.rotation_angle(times)

    def sun(self, times: ArrayLike) -> tuple[Array, Array]:
        """The Sun's right ascension and declination."""
        x, y, z = np.moveaxis(rotate(self.earth.true_equator(times), sun_position(times)), -1, 0)
        return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))

    def array_angle(self, times: ArrayLike) -> Array:
        """Of an array that follows the Sun: zero at local midnight (section 2.3.3)."""
        return wrap(math.pi + self.right_ascension(times) - self.sun(times)[0])

    def passes(self, right_ascension: float, first: float, last: float) -> Array:
        """The times from `first` to `last` when the slot is at a right ascension."""
        wait = (right_ascension - self.right_ascension(first)) % math.tau / EARTH_ROTATION_RATE
        return np.arange(first + float(wait), last, SIDEREAL_DAY)

    def nearest_pass(self, right_ascension: float, time: float) -> float:
        return time + float(wrap(right_ascension - self.right_ascension(time))) / EARTH_ROTATION_RATE

    def offsets(self, times: ArrayLike, position: Array) -> tuple[Array, Array]:
        """East and north of the slot, in rad, of GCRF positions."""
        longitude, latitude = self.earth.longitude_latitude(times, position)
        return wrap(longitude - self.longitude), latitude
