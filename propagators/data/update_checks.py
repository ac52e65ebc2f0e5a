"""Whether a downloaded file is whole, and fit to replace the one in use."""

from pathlib import Path
from typing import NamedTuple

from propagators.data.orientation import read_orientation
from propagators.data.reading import parsing, read_bytes, read_lines
from propagators.data.weather import read_weather
from propagators.dates import date_of
from propagators.errors import InputError
from propagators.leap_seconds import LEAP_SECOND_FILE, LeapSeconds, read_leap_seconds

_LEAST_PREDICTED_DAYS = 350  # the IERS predicts a year


class Coverage(NamedTuple):
    """In MJD. Leap seconds are known up to the expiry of their table, the others up to their last observation."""

    first: int
    known: int


def coverage(kind: str, path: Path) -> Coverage:
    if kind == "leap_seconds":
        table = read_leap_seconds(path)
        return Coverage(int(table.days[0]), table.expiry)
    if kind == "space_weather":
        weather = read_weather(path)
        return Coverage(weather.first_day, weather.last_observed_day)
    # Not `read_orientation`: an old file may well lack a leap second that has been announced since.
    with parsing(path, "an IERS finals2000A file"):
        observed = [round(float(line[7:15])) for line in read_lines(path) if line[57:58] == "I"]
        return Coverage(observed[0], observed[-1])


def require_fit(kind: str, new: Path, old: Path, new_leap_seconds: Path) -> Coverage:
    """Refuse `new` unless it is whole, agrees with the new leap seconds, and holds all that `old` does."""
    if read_bytes(new, 1000).lstrip().startswith(b"<"):
        raise InputError("it is a web page, not the data.")
    leaps = read_leap_seconds(new_leap_seconds)
    if kind == "earth_orientation":
        _require_whole_orientation(new, leaps)
    elif kind == "space_weather":
        _require_whole_weather(new)
    else:
        for known in (old, LEAP_SECOND_FILE):
            if day := read_leap_seconds(known).first_not_in(leaps):
                raise InputError(f"it lacks the leap second of {date_of(day)}, which {known} has.")
    after, before = coverage(kind, new), coverage(kind, old)
    if after.known < before.known:
        raise InputError(f"it is older than {old}: it reaches {date_of(after.known)}, not {date_of(before.known)}.")
    if after.first > before.first:
        raise InputError(f"it starts on {date_of(after.first)}, and {old} on {date_of(before.first)}.")
    return after


def _require_whole_orientation(path: Path, leaps: LeapSeconds) -> None:
    # A number that is cut in two would still parse.
    if not read_bytes(path).endswith(b"\n"):
        raise InputError("it is cut short, in the middle of a row.")
    orientation = read_orientation(path, leaps)
    if (predicted := orientation.days[-1] - orientation.last_observed_day) < _LEAST_PREDICTED_DAYS:
        raise InputError(f"it is cut short: it predicts {predicted} days, where a whole file predicts a year.")


def _require_whole_weather(path: Path) -> None:
    weather = read_weather(path)
    lines = [line.strip() for line in read_lines(path) if line.strip()]
    if "END MONTHLY_PREDICTED" not in lines or not lines[-1].startswith("END "):
        raise InputError("it is cut short, before the end of its predictions.")
    for first, last in weather.gaps:
        if first <= weather.last_observed_day:
            raise InputError(f"it lacks the days from {date_of(first)} to {date_of(last)}.")
