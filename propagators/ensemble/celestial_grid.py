"""The Earth's orientation, the Sun, the Moon, the tides and the weather are tabulated once for all members.

A window is a day long, and one is centred on every half day, so any segment of up to half a day lies within one.
"""

import math
from functools import lru_cache
from weakref import WeakKeyDictionary

import erfa
import numpy as np

from propagators.arrays import Array, wrap
from propagators.constants import ASTRONOMICAL_UNIT, DAY, EARTH_ROTATION_RATE
from propagators.data.weather import SLOTS, SpaceWeather
from propagators.dates import date_of
from propagators.earth import Earth
from propagators.ensemble.geomagnetic import activity_terms
from propagators.ensemble.kernel_records import BEGINS, Record
from propagators.ensemble.lanes import BLOCKS, Lanes, compiled, cos_sin, inlined, load, store, vectors
from propagators.ensemble.tide_field import tide_tables
from propagators.epoch import J2000_JD, J2000_MJD, utc_midnights
from propagators.sky import celestial_pole, sun_position, terrestrial_days
from propagators.tides import Tides

SPACING = DAY / 2
_TERMS = 6
_SUN, _MOON, _POLE, _WOBBLE, _ANGLE = 0, 3, 6, 8, 10
_NO_SPELLS = np.empty((0, 0))


class Tables:
    """The tables hold from `first` to `last`, as in `Epoch.seconds`. Their values do not depend on those limits."""

    def __init__(self, earth: Earth, tides: Tides | None, first: float, last: float) -> None:
        self.first, self.last = first, last
        windows = range(math.floor(first / SPACING) - 1, math.ceil(last / SPACING) + 2)
        self.sky, self.sky_start = _tabulate(earth, windows), windows[0] * SPACING
        self.tides = tide_tables(tides, self.sky_start, windows[-1] * SPACING)
        self._days = np.arange(math.floor(J2000_MJD + first / DAY) - 2, math.ceil(J2000_MJD + last / DAY) + 3)
        self._midnights = utc_midnights(self._days)
        self._day_of_year = np.array([date_of(day).timetuple().tm_yday for day in self._days.tolist()])
        self._spells: WeakKeyDictionary[SpaceWeather, Array] = WeakKeyDictionary()

    def spells(self, weather: SpaceWeather | None) -> Array:
        """Return a row for each UTC day, or for each three hours if the weather has those, with a spell's columns."""
        if weather is None:
            return _NO_SPELLS
        if (table := self._spells.get(weather)) is None:
            flux, mean_flux, ap = weather.indices(self._midnights + DAY / 2)
            table = np.column_stack([self._midnights, self._midnights, self._day_of_year, flux, mean_flux])
            if weather.three_hourly_ap is None:
                ap = ap[:, None]
            else:
                table = table.repeat(SLOTS, 0)
                table[:, BEGINS] += np.tile(np.arange(SLOTS) * (DAY / SLOTS), len(self._days))
                ap = weather.ap_history(self._days[:, None], range(SLOTS)).reshape(len(table), -1)
            table = self._spells[weather] = np.column_stack([table, activity_terms(ap)])
        return table


@lru_cache(maxsize=1)  # a campaign sets its case up twice
def _tabulate(earth: Earth, windows: range) -> Array:
    """Return polynomials in the time from each window's centre, in half days, indexed [window, quantity, power]."""
    points = np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)
    centres = SPACING * np.array(windows)[:, None]
    times = centres + np.round(SPACING * points)
    x, y, s = np.moveaxis(celestial_pole(times), -1, 0)
    dx, dy, *wobble = (earth.orientation.at(name, times) for name in ("dx", "dy", "pole_x", "pole_y"))
    angle = earth.rotation_angle(times) - s + erfa.sp00(J2000_JD, terrestrial_days(times))
    angle -= EARTH_ROTATION_RATE * (times - centres)
    angle = angle[:, :1] + wrap(angle - angle[:, :1])
    # Not `moon_position`: its interpolation ripples twice a day, in step with the Moon's tide on a GEO satellite.
    moon = erfa.moon98(J2000_JD, terrestrial_days(times))["p"] * ASTRONOMICAL_UNIT
    bodies = np.moveaxis(np.concatenate([sun_position(times), moon], axis=-1), -1, 0)
    values = np.stack([*bodies, x + dx, y + dy, *wobble, angle], axis=1)
    fit = np.linalg.inv(np.vander(np.round(SPACING * points) / SPACING, increasing=True))
    # Term by term, so that a window's bits do not depend on how many are made with it.
    return np.ascontiguousarray(sum(values[..., point, None] * fit[:, point] for point in range(_TERMS)))


@inlined
def _value(table: Array, window: int, quantity: int, x: Lanes) -> Lanes:
    value = x * table[window, quantity, _TERMS - 1] + table[window, quantity, _TERMS - 2]
    for power in range(_TERMS - 3, -1, -1):
        value = value * x + table[window, quantity, power]
    return value


@compiled
def place_sky(work: Record, start: float, table: Array) -> None:
    """Fill in the Sun, the Moon and the Earth's axes at the points of the segment."""
    window = int((start + work.offset + work.step / 2 - work.sky_start) / SPACING + 0.5)
    first = start - (work.sky_start + window * SPACING) + work.offset
    middle = table[window, _ANGLE, 0] + EARTH_ROTATION_RATE * (first + work.step / 2)
    middle_cos, middle_sin = math.cos(middle), math.sin(middle)
    for block in range(BLOCKS):
        seconds = first + work.step * load(work.points, 0, block)
        t = seconds * (1 / SPACING)
        for axis in range(3):
            store(work.sun, axis, _value(table, window, _SUN + axis, t), block)
            store(work.moon, axis, _value(table, window, _MOON + axis, t), block)

        # IERS Conventions (2010), eq. 5.10; s and s' are in the angle.
        x, y = _value(table, window, _POLE, t), _value(table, window, _POLE + 1, t)
        a = 0.5 + 0.125 * (x * x + y * y)
        origin = vectors(1.0 - a * x * x, 0.0 - a * x * y, 0.0 - x)
        quarter = vectors(0.0 - a * x * y, 1.0 - a * y * y, 0.0 - y)
        pole = vectors(x, y, 1.0 - a * (x * x + y * y))
        near_cos, near_sin = cos_sin(_value(table, window, _ANGLE, t) + EARTH_ROTATION_RATE * seconds - middle)
        cos, sin = near_cos * middle_cos - near_sin * middle_sin, near_sin * middle_cos + near_cos * middle_sin
        greenwich, east = origin * cos + quarter * sin, quarter * cos - origin * sin
        wobble_x, wobble_y = _value(table, window, _WOBBLE, t), _value(table, window, _WOBBLE + 1, t)
        store(work.axes, 0, greenwich + pole * wobble_x, block)
        store(work.axes, 3, east - pole * wobble_y, block)
        store(work.axes, 6, pole - greenwich * wobble_x + east * wobble_y, block)
