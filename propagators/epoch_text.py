"""This module reads the spellings of a date and a time. One that could mean two instants is refused, with both."""

import re
import unicodedata
from datetime import date, timedelta
from typing import NamedTuple

from propagators.dates import MONTHS, WEEKDAYS
from propagators.errors import InputError

_HOW = "Write it like 2024-03-07T12:00:00 or 2024-067T12:00:00; add TAI, GPS or TT if it is not UTC."

_YEAR, _DAY, _NAME = r"(?P<year>\d{4})", r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<name>[a-z]{3,9})\.?"
_FRACTION = r"(?:[.,](?P<fraction>\d+))?"
_CLOCK = rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d){_FRACTION})?(?: ?(?P<half>[ap])\.?m\.?)?"
_ZONE = r"(?: ?(?P<zone>z|(?:utc|gmt)?[+-](?:[01]\d(?::?[0-5]\d)?|\d(?::[0-5]\d)?)))?"
_SCALE = r"(?: ?\(?(?P<scale>utcg?|gmt|tai|gpst?|tt)\)?)?"
_TIME = rf"(?:(?:t|,? (?:at )?|[_:/-]){_CLOCK}{_ZONE})?{_SCALE}"
_WEEKDAY = r"(?:(?P<weekday>(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*)\.?,? )?"
_FORMS = [
    re.compile(form, re.IGNORECASE | re.ASCII)
    for form in (
        rf"{_YEAR}(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?){_TIME}",
        rf"{_YEAR}[-/: ](?P<day_of_year>\d{{3}}){_TIME}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)"
        rf"(?:[t_ ]?(?P<hour>\d\d):?(?P<minute>\d\d)(?::?(?P<second>\d\d){_FRACTION})?{_ZONE})?{_SCALE}",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}{_TIME}",  # no country puts the month first with points
        rf"(?P<first>\d\d?)(?P<mark>[-/])(?P<other>\d\d?)(?P=mark){_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?{_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY},?[-/ ]{_YEAR}{_TIME}",
        rf"{_YEAR}[-/ ]{_NAME}[-/ ]{_DAY}{_TIME}",
        rf"{_WEEKDAY}{_NAME} {_DAY} {_CLOCK}{_SCALE} {_YEAR}",
    )
]
_YEAR_LAST = re.compile(r"(\d\d?)([-/])(\d\d?)\2(\d{4})(?!\d)")
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2212"), "-")
_REFUSALS = (
    (r"\d\d?([-/.])(\d\d?|[a-z]{3})\1\d\d(?!\d).*", "is ambiguous: its year has two digits"),
    (r"\d+([.,]\d+)?", "is ambiguous: a number could count days or seconds, from several origins"),
    (r"\d\d?:\d\d[\d:.,]*", "has no date; a spreadsheet may have cut it off"),
)


class WrittenEpoch(NamedTuple):
    """These are the parts of an epoch as written. The time scale decides whether that day has such a second."""

    day: date
    hour: int
    minute: int
    second: int
    nanosecond: int
    zone_minutes: int  # east of Greenwich
    scale: str  # UTC, TAI, GPS or TT


def split_epoch(text: str) -> WrittenEpoch:
    """Split the text of an epoch into its parts, and refuse a spelling that is unknown or ambiguous.

    >>> split_epoch("7 Mar 2024 1:30 PM") == split_epoch("2024-067T13:30:00Z")
    True
    """
    plain = " ".join((text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)).split())
    match = next(filter(None, (form.fullmatch(plain) for form in _FORMS)), None)
    if match is None:
        causes = (cause for form, cause in _REFUSALS if re.fullmatch(form, plain, re.IGNORECASE))
        raise InputError(f"{text[:80]!r} {next(causes, 'is not an epoch')}. {_HOW}")
    parts = {name: part.lower() for name, part in match.groupdict().items() if part}
    try:
        day = _day(parts)
    except InputError as error:
        raise InputError(f"{text!r} {error}") from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"{text!r} is not a date: {error}. {_HOW}") from None
    scale = parts.get("scale", "utc")[:3].upper().replace("GMT", "UTC")
    if "zone" in parts and scale != "UTC":
        raise InputError(f"{text!r} has both a time zone and the scale {scale}. Remove one of them.")
    hour, minute, second = (int(parts.get(name, 0)) for name in ("hour", "minute", "second"))
    if "half" in parts:
        if not 1 <= hour <= 12:
            raise InputError(f"{text!r} is not a time: with AM or PM the hour is 1 to 12. Use the 24-hour clock.")
        hour = hour % 12 + 12 * (parts["half"] == "p")
    nanosecond = int(parts.get("fraction", "").ljust(9, "0")[:9])
    return WrittenEpoch(day, hour, minute, second, nanosecond, _zone_minutes(parts.get("zone", "z")), scale)


def shows_day_first(text: str) -> bool | None:
    """Return True for 25/03/2024, False for 03/25/2024, and None for any text that does not tell."""
    match = _YEAR_LAST.match(text)
    if match is None or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return int(match[1]) > 12


def year_first(text: str, day_first: bool) -> str:
    """Rewrite a date like 03/04/2024, whose order is known from elsewhere."""
    match = _YEAR_LAST.match(text)
    return match.expand(r"\4-\3-\1" if day_first else r"\4-\1-\3") + text[match.end() :] if match else text


def _day(parts: dict[str, str]) -> date:
    year = int(parts["year"])
    if "day_of_year" in parts:
        day = date(year, 1, 1) + timedelta(days=int(parts["day_of_year"]) - 1)
        if day.year != year:
            raise ValueError(f"{year} has no day {parts['day_of_year']}")
        return day
    if "first" in parts:
        low, high = sorted((int(parts["first"]), int(parts["other"])))
        if low != high <= 12:
            one, other = date(year, low, high), date(year, high, low)
            raise InputError(f"is ambiguous: it could be {one} or {other}. Write the year first, as in those.")
        return date(year, low, high)
    day = date(year, _month(parts["name"]) if "name" in parts else int(parts["month"]), int(parts["day"]))
    if not WEEKDAYS[day.weekday()].startswith(parts.get("weekday", "")):
        raise ValueError(f"{day} is a {WEEKDAYS[day.weekday()].title()}")
    return day


def _month(name: str) -> int:
    for number, month in enumerate(MONTHS, 1):
        if month.startswith(name):
            return number
    raise ValueError(f"{name} is not a month in English")


def _zone_minutes(zone: str) -> int:
    if zone == "z":
        return 0
    digits = re.sub(r"\D", "", zone)
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
    return (60 * int(hours) + int(minutes)) * (-1 if "-" in zone else 1)
