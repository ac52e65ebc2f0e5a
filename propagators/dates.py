"""This module converts between calendar days and their modified Julian numbers (MJD)."""

from datetime import date, timedelta

JD_MINUS_MJD = 2400000.5
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# Not from `calendar`, whose names follow the locale.
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MJD_ZERO = date(1858, 11, 17)


def date_of(mjd: float) -> date:
    """Return the calendar day of a modified Julian date, whose fraction is dropped."""
    return _MJD_ZERO + timedelta(days=int(mjd))


def mjd_of(day: date) -> int:
    """Return the modified Julian number of a calendar day, which counts days from 1858-11-17."""
    return (day - _MJD_ZERO).days
