"""An instant is an `Epoch`. Arrays of instants are plain floats: TAI seconds since 2000-01-01T12:00:00 TAI."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array
from propagators.constants import DAY
from propagators.dates import date_of, mjd_of
from propagators.epoch_text import split_epoch
from propagators.errors import InputError
from propagators.leap_seconds import leap_seconds, tai_minus_utc

J2000_MJD = 51544.5
J2000_JD = 2451545.0
TT_MINUS_TAI = 32.184

_NANO = 10**9
_TAI_MINUS_SCALE_NS = {"TAI": 0, "GPS": 19 * _NANO, "TT": -32_184_000_000}


def utc_mjd(times: ArrayLike) -> Array:
    """Return UTC as a fractional modified Julian day, to look up daily data. A leap second runs into the next day."""
    tai = J2000_MJD + np.asarray(times) / DAY
    return tai - tai_minus_utc(tai - tai_minus_utc(tai) / DAY) / DAY


def utc_midnights(days: ArrayLike) -> Array:
    """Return the times, as in `Epoch.seconds`, at which UTC days (MJD) begin."""
    return (np.asarray(days) - J2000_MJD) * DAY + tai_minus_utc(days)


def utc_datetimes(times: ArrayLike) -> Array:
    """Return UTC as `datetime64`, for axes and labels. That type has no leap second, so one repeats the next second."""
    utc = np.asarray(times) - tai_minus_utc(utc_mjd(times))
    return np.datetime64("2000-01-01T12:00:00") + np.round(utc * 1e6).astype("timedelta64[us]")


def _midnight_ns(mjd: int) -> int:
    """Return 00:00 of a day, in ns since 2000-01-01T12:00:00 on a scale without leap seconds."""
    return ((mjd - 51544) * 86400 - 43200) * _NANO


def _utc_midnight_ns(mjd: int) -> int:
    return _midnight_ns(mjd) + int(tai_minus_utc(mjd)) * _NANO


@dataclass(frozen=True, order=True, repr=False)
class Epoch:
    """An epoch is an instant, exact to the nanosecond. Add seconds to it, or subtract two to get SI seconds.

    >>> Epoch.parse("2017-01-01T00:01:00") - Epoch.parse("2016-12-31T23:59:00")
    121.0
    """

    nanoseconds: int  # of TAI, since 2000-01-01T12:00:00 TAI

    @classmethod
    def parse(cls, text: str) -> "Epoch":
        """Read ISO 8601, or another spelling that has one meaning. It is UTC unless followed by TAI, GPS or TT."""
        day, hour, minute, second, fraction, zone_minutes, scale = split_epoch(text)
        mjd = mjd_of(day)
        if not leap_seconds().days[0] <= mjd < mjd_of(date(2200, 1, 1)):
            raise InputError(f"{text!r} is out of range. Use an epoch from 1972 to 2199.")
        days, minute_of_day = divmod(60 * hour + minute - zone_minutes, 1440)
        mjd += days
        has_leap = scale == "UTC" and minute_of_day == 1439 and tai_minus_utc(mjd + 1) > tai_minus_utc(mjd)
        if hour > 23 or minute > 59 or second > (60 if has_leap else 59):
            raise InputError(f"{text!r} is not a time of that day. Second 60 exists only in a UTC leap second.")
        midnight = _utc_midnight_ns(mjd) if scale == "UTC" else _midnight_ns(mjd) + _TAI_MINUS_SCALE_NS[scale]
        return cls(midnight + (60 * minute_of_day + second) * _NANO + fraction)

    @classmethod
    def from_seconds(cls, seconds: float) -> "Epoch":
        """Return the epoch of an entry in an array of times, rounded to the microsecond that such a float can hold."""
        return cls(round(float(seconds) * 1e6) * 1000)

    @property
    def seconds(self) -> float:
        """Return this epoch as an entry in an array of times, in TAI seconds since 2000-01-01T12:00:00 TAI."""
        return self.nanoseconds / _NANO

    @property
    def utc_day(self) -> int:
        """Return the modified Julian number of the UTC day that this epoch falls in."""
        day = (self.nanoseconds - _midnight_ns(0)) // (86400 * _NANO)
        # TAI is less than a minute ahead, so the table of leap seconds is seldom needed.
        near_midnight = self.nanoseconds - _midnight_ns(day) < 600 * _NANO
        return day - 1 if near_midnight and self.nanoseconds < _utc_midnight_ns(day) else day

    def __add__(self, seconds: float) -> "Epoch":
        return Epoch(self.nanoseconds + round(float(seconds) * _NANO))

    def __sub__(self, other: "Epoch") -> float:
        return (self.nanoseconds - other.nanoseconds) / _NANO

    def iso(self, digits: int = 9) -> str:
        """Return UTC in ISO 8601, rounded to `digits` decimals, without trailing zeros beyond the millisecond."""
        rounded = round(self.nanoseconds, digits - 9)
        mjd = Epoch(rounded).utc_day
        seconds, fraction = divmod(rounded - _utc_midnight_ns(mjd), _NANO)
        minutes = min(seconds // 60, 1439)
        decimals = f".{fraction:09d}".rstrip("0").ljust(4, "0") if fraction else ""
        return f"{date_of(mjd)}T{minutes // 60:02d}:{minutes % 60:02d}:{seconds - 60 * minutes:02d}{decimals}"

    def __str__(self) -> str:
        return self.iso()

    def __repr__(self) -> str:
        return f"Epoch.parse({self.iso()!r})"


def midnight_of(mjd: int) -> Epoch:
    """Return the first instant of a UTC day."""
    return Epoch(_utc_midnight_ns(mjd))
