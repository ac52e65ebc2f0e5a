"""What all members share: the sky and the calendar over the days that legs have asked for."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from propagators.data.weather import SpaceWeather
from propagators.dates import date_of
from propagators.earth import Earth
from propagators.ensemble.celestial_grid import SPACING, tabulate
from propagators.epoch import J2000_MJD, utc_midnights

_NO_DAYS = np.empty((0, 5))


class Tables:
    """Good from `first` to `last`, as in `Epoch.seconds`. What they say of an instant does not depend on those."""

    def __init__(self, earth: Earth, first: float, last: float) -> None:
        self.first, self.last = first, last
        windows = range(math.floor(first / SPACING) - 1, math.ceil(last / SPACING) + 2)
        self.sky, self.sky_start = tabulate(earth, windows), windows[0] * SPACING
        days = np.arange(math.floor(J2000_MJD + first / DAY) - 2, math.ceil(J2000_MJD + last / DAY) + 3)
        self._midnights = utc_midnights(days)
        self._day_of_year = np.array([date_of(day).timetuple().tm_yday for day in days.tolist()])
        self._days: WeakKeyDictionary[SpaceWeather, Array] = WeakKeyDictionary()

    def days(self, weather: SpaceWeather | None) -> Array:
        """A row for each UTC day: its first instant, its number in the year, and the three indices."""
        if weather is None:
            return _NO_DAYS
        if (table := self._days.get(weather)) is None:
            table = np.column_stack([self._midnights, self._day_of_year, *weather.indices(self._midnights + DAY / 2)])
            self._days[weather] = table
        return table
