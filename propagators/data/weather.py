"""Solar flux and geomagnetic activity come from a CSSI space-weather file or from constants."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array
from propagators.data_files import bad_line, read_lines
from propagators.dates import date_of, mjd_of
from propagators.epoch import Epoch, utc_mjd
from propagators.errors import InputError

_SECTIONS = ("OBSERVED", "DAILY_PREDICTED", "MONTHLY_PREDICTED")
_AVERAGING_DAYS = 81  # three solar rotations
_REMEMBERED_DAYS = 366
_TYPICAL_AP = 13.0  # for monthly predictions that give none: the mean of the observed record


@dataclass(frozen=True, eq=False)
class SpaceWeather:
    """Space weather has a value a day from `first_day` (MJD), and is held beyond the ends.

    The flux is the one observed at the Earth, which the density models want, not the one adjusted to 1 au.
    """

    first_day: int
    flux: Array
    mean_flux: Array  # centred on the day, over 81 days
    ap: Array
    last_observed_day: int
    path: Path | None = None
    gaps: tuple[tuple[int, int], ...] = ()  # first and last of days that the file lacks

    @classmethod
    def constant(cls, flux: float, ap: int) -> "SpaceWeather":
        """Return weather with one F10.7, rounded to 0.1 solar flux units, and one Ap on every day."""
        return cls(0, np.array([round(flux, 1)]), np.array([round(flux, 1)]), np.array([float(ap)]), 0)

    @property
    def last_day(self) -> int:
        """Return the last day (MJD) that has a value, observed or predicted."""
        return self.first_day + len(self.flux) - 1

    def rows(self, days: ArrayLike) -> Array:
        """Return the index of each day (MJD) in the arrays. A day beyond an end gets the index of that end."""
        return np.clip(np.floor(days).astype(int) - self.first_day, 0, len(self.flux) - 1)

    def indices(self, times: ArrayLike) -> tuple[Array, Array, Array]:
        """Return what NRLMSISE-00 takes: the flux of the day before, the centred mean flux, and the day's Ap."""
        days = utc_mjd(times)
        return self.flux[self.rows(days - 1)], self.mean_flux[self.rows(days)], self.ap[self.rows(days)]

    def shifted(self, days: int) -> "SpaceWeather":
        """Return the same history, `days` later."""
        gaps = tuple((first + days, last + days) for first, last in self.gaps)
        return replace(
            self, first_day=self.first_day + days, last_observed_day=self.last_observed_day + days, gaps=gaps
        )

    def as_known_at(self, epoch: Epoch) -> "SpaceWeather":
        """Return the year before `epoch` without later observations: the means of the last 81 days persist.

        Past its last observation the file holds a forecast already, and is used as it is.
        """
        today = epoch.utc_day
        if today > self.last_observed_day:
            return self
        known = max(today - self.first_day, 1)
        oldest = max(known - _REMEMBERED_DAYS, 0)

        def persisted(values: Array) -> Array:
            future = np.full(_AVERAGING_DAYS, values[:known][-_AVERAGING_DAYS:].mean())
            return np.concatenate([values[oldest:known], future])

        flux, half = persisted(self.flux), _AVERAGING_DAYS // 2
        # The file's centred mean of the last 40 days already contains the future.
        settled = max(known - half, 0)
        window = flux[np.clip(np.arange(settled - oldest - half, len(flux) + half), 0, len(flux) - 1)]
        unsettled = np.convolve(window, np.full(_AVERAGING_DAYS, 1 / _AVERAGING_DAYS), "valid")
        mean_flux = np.concatenate([self.mean_flux[oldest:settled], unsettled])
        return SpaceWeather(
            self.first_day + oldest, flux, mean_flux, persisted(self.ap), today - 1, self.path, self.gaps
        )


def read_weather(path: Path) -> SpaceWeather:
    """Read CSSI's fixed-width format. Monthly predictions are interpolated to days."""
    rows: dict[int, tuple[float, float, float]] = {}
    last_day = dict.fromkeys(_SECTIONS, 0)
    section = ""
    for number, line in enumerate(read_lines(path), 1):
        if line.startswith(("BEGIN ", "END ")):
            section = line[6:].strip() if line.startswith("BEGIN") else ""
        elif section in _SECTIONS and line.strip() and not line.startswith("#"):
            try:
                day = mjd_of(date(int(line[:4]), int(line[5:7]), int(line[8:10])))
                row = float(line[112:118]), float(line[118:124]), float(line[78:82].strip() or _TYPICAL_AP)
            except ValueError:
                raise bad_line(path, number, "a row of a CSSI space-weather file") from None
            if not (0 < row[0] < 1000 and 0 < row[1] < 1000 and 0 <= row[2] <= 400):
                raise bad_line(path, number, "a possible solar flux and Ap")
            rows.setdefault(day, row)
            last_day[section] = max(day, last_day[section])
    if not rows:
        raise InputError(f"{path} holds no space weather. Replace it with a file in CSSI's text format.")
    days = np.array(sorted(rows))
    every_day = np.arange(days[0], days[-1] + 1)
    flux, mean_flux, ap = (np.interp(every_day, days, column) for column in np.array([rows[day] for day in days]).T)
    last_daily = max(last_day["OBSERVED"], last_day["DAILY_PREDICTED"])
    skips = np.flatnonzero(np.diff(days) > np.where(days[1:] <= last_daily, 1, 62))
    gaps = tuple((int(days[row]) + 1, int(days[row + 1]) - 1) for row in skips)
    # Rounded as in the file, so that an engine and a strategy get the same numbers.
    last_observed = last_day["OBSERVED"] or int(days[0]) - 1
    return SpaceWeather(int(days[0]), flux.round(1), mean_flux.round(1), ap.round(), last_observed, path, gaps)


def require_no_gap(weather: SpaceWeather, first_day: float, last_day: float) -> None:
    """Refuse weather whose file lacks any day from `first_day` to `last_day` (MJD)."""
    for first, last in weather.gaps:
        if first <= last_day and last + 1 > first_day:
            raise InputError(
                f"{weather.path} has no space weather from {date_of(first)} to {date_of(last)}, which the run needs. "
                "Use a whole file, or set forces.f107 and forces.ap."
            )
