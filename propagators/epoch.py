"""Instants in time. Arrays of instants are plain floats: TAI seconds since 2000-01-01T12:00:00 TAI."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array
from propagators.constants import DAY
from propagators.errors import InputError
from propagators.leap_seconds import leap_table, tai_minus_utc

J2000_MJD = 51544.5
J2000_JD = 2451545.0
TT_MINUS_TAI = 32.184

_NANO = 10**9
_MJD_ZERO = date(1858, 11, 17)
_TAI_MINUS_SCALE_NS = {"TAI": 0, "GPS": 19 * _NANO, "TT": -32_184_000_000}
_ISO = re.compile(
    r"(?P<year>\d{4})-(?:(?P<month>\d\d)-(?P<day>\d\d)|(?P<day_of_year>\d{3}))"
    r"(?:[T ](?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?P<zone>Z|[+-][01]\d(?::?[0-5]\d)?)?)?\s*(?P<scale>UTC|TAI|GPS|TT)?",
    re.IGNORECASE | re.ASCII,
)
_HOW = "Write it like 2024-03-07T12:00:00 or 2024-067T12:00:00; add TAI, GPS or TT if it is not UTC."


def date_of(mjd: float) -> date:
    return _MJD_ZERO + timedelta(days=int(mjd))


def mjd_of(day: date) -> int:
    return (day - _MJD_ZERO).days


def utc_mjd(times: ArrayLike) -> Array:
    """UTC as a fractional modified Julian day, to look up daily data. A leap second runs into the next day."""
    tai = J2000_MJD + np.asarray(times) / DAY
    return tai - tai_minus_utc(tai - tai_minus_utc(tai) / DAY) / DAY


def utc_datetimes(times: ArrayLike) -> Array:
    """UTC as `datetime64`, for axes and labels. That type has no leap second, so one repeats the next second."""
    utc = np.asarray(times) - tai_minus_utc(utc_mjd(times))
    return np.datetime64("2000-01-01T12:00:00") + np.round(utc * 1e6).astype("timedelta64[us]")


def _midnight_ns(mjd: int) -> int:
    """00:00 of a day, on a scale without leap seconds."""
    return ((mjd - 51544) * 86400 - 43200) * _NANO


def _utc_midnight_ns(mjd: int) -> int:
    return _midnight_ns(mjd) + int(tai_minus_utc(mjd)) * _NANO


def _calendar_day(fields: re.Match[str]) -> date:
    year = int(fields["year"])
    if fields["month"]:
        return date(year, int(fields["month"]), int(fields["day"]))
    day = date(year, 1, 1) + timedelta(days=int(fields["day_of_year"]) - 1)
    if day.year != year:
        raise ValueError(f"{year} has no day {fields['day_of_year']}")
    return day


def _zone_minutes(zone: str | None) -> int:
    if zone is None or zone in "Zz":
        return 0
    digits = zone[1:].replace(":", "")
    return (60 * int(digits[:2]) + int(digits[2:] or 0)) * (-1 if zone[0] == "-" else 1)


@dataclass(frozen=True, order=True, repr=False)
class Epoch:
    """An instant, exact to the nanosecond. Add seconds to it, or subtract two to get SI seconds.

    >>> Epoch.parse("2017-01-01T00:01:00") - Epoch.parse("2016-12-31T23:59:00")
    121.0
    """

    nanoseconds: int  # of TAI, since 2000-01-01T12:00:00 TAI

    @classmethod
    def parse(cls, text: str) -> "Epoch":
        """Read ISO 8601, calendar or day of year. It is UTC unless followed by TAI, GPS or TT."""
        fields = _ISO.fullmatch(text.strip())
        if fields is None:
            raise InputError(f"{text!r} is not an epoch. {_HOW}")
        try:
            mjd = mjd_of(_calendar_day(fields))
        except (ValueError, OverflowError) as error:
            raise InputError(f"{text!r} is not a date: {error}. {_HOW}") from None
        if not leap_table()[0][0] <= mjd < mjd_of(date(2200, 1, 1)):
            raise InputError(f"{text!r} is out of range. Use an epoch from 1972 to 2199.")
        scale = (fields["scale"] or "UTC").upper()
        if fields["zone"] and scale != "UTC":
            raise InputError(f"{text!r} has both a time zone and the scale {scale}. Remove one of them.")
        hour, minute, second = (int(fields[name] or 0) for name in ("hour", "minute", "second"))
        days, minute_of_day = divmod(60 * hour + minute - _zone_minutes(fields["zone"]), 1440)
        mjd += days
        has_leap = scale == "UTC" and minute_of_day == 1439 and tai_minus_utc(mjd + 1) > tai_minus_utc(mjd)
        if hour > 23 or minute > 59 or second > (60 if has_leap else 59):
            raise InputError(f"{text!r} is not a time of that day. Second 60 exists only in a UTC leap second.")
        midnight = _utc_midnight_ns(mjd) if scale == "UTC" else _midnight_ns(mjd) + _TAI_MINUS_SCALE_NS[scale]
        fraction = int((fields["fraction"] or "").ljust(9, "0")[:9])
        return cls(midnight + (60 * minute_of_day + second) * _NANO + fraction)

    @classmethod
    def from_seconds(cls, seconds: float) -> "Epoch":
        """The epoch of an entry in an array of times, rounded to the microsecond that such a float can hold."""
        return cls(round(float(seconds) * 1e6) * 1000)

    @property
    def seconds(self) -> float:
        """This epoch as an entry in an array of times."""
        return self.nanoseconds / _NANO

    def __add__(self, seconds: float) -> "Epoch":
        return Epoch(self.nanoseconds + round(float(seconds) * _NANO))

    def __sub__(self, other: "Epoch") -> float:
        return (self.nanoseconds - other.nanoseconds) / _NANO

    def iso(self, digits: int = 9) -> str:
        """UTC in ISO 8601, rounded to `digits` decimals, without trailing zeros beyond the millisecond."""
        rounded = round(self.nanoseconds, digits - 9)
        mjd = (rounded - _midnight_ns(0)) // (86400 * _NANO)
        if rounded < _utc_midnight_ns(mjd):
            mjd -= 1
        seconds, fraction = divmod(rounded - _utc_midnight_ns(mjd), _NANO)
        minutes = min(seconds // 60, 1439)
        decimals = f".{fraction:09d}".rstrip("0").ljust(4, "0") if fraction else ""
        return f"{date_of(mjd)}T{minutes // 60:02d}:{minutes % 60:02d}:{seconds - 60 * minutes:02d}{decimals}"

    def __str__(self) -> str:
        return self.iso()

    def __repr__(self) -> str:
        return f"Epoch.parse({self.iso()!r})"
