"""The days covered by the files that only an engine reads in full."""

import re
import struct
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from propagators.data.files import parsing, read_bytes, read_lines
from propagators.epoch import date_of, mjd_of
from propagators.errors import InputError
from propagators.leap_seconds import LEAP_SECOND_FILE, leap_table, tai_minus_utc

_JPL_SPAN_OFFSET = 2652  # bytes of titles and constant names in the first record
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def ephemeris_spans(paths: Sequence[Path]) -> list[tuple[float, float]]:
    """The unbroken spans, in MJD, that JPL or INPOP binary files cover together."""
    spans: list[tuple[float, float]] = []
    for first, last in sorted(map(_ephemeris_span, paths)):
        if spans and first <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(last, spans[-1][1])
        else:
            spans.append((first, last))
    return spans


def _ephemeris_span(path: Path) -> tuple[float, float]:
    header = read_bytes(path, _JPL_SPAN_OFFSET + 16)[_JPL_SPAN_OFFSET:]
    for byte_order in "<>" if len(header) == 16 else "":
        first, last = (day - 2400000.5 for day in struct.unpack(f"{byte_order}2d", header))
        if -6e6 < first < last - 1 < 6e6:
            return max(first, mjd_of(date.min)), min(last, mjd_of(date.max))
    raise InputError(f"{path} is not a binary JPL ephemeris. Replace the file with a sound copy.")


def jb2008_span(path: Path) -> tuple[int, int]:
    """First and last day (MJD) of SOLFSMY.TXT or DTCFILE.TXT."""
    rows = filter(None, (re.match(r"\s*(?:DTC\s+)?(\d{4})\s+(\d+)\s", line) for line in read_lines(path)))
    with parsing(path, "a file of JB2008 indices"):
        days = [mjd_of(date(int(row[1]), 1, 1)) + int(row[2]) - 1 for row in rows]
        return min(days), max(days)


def leap_second_span() -> tuple[int, int]:
    """From the first entry of the installed table to its expiry date."""
    days, _ = leap_table()
    expiry = re.search(r"expires on\s+(\d+)\s+(\w{3})\w*\s+(\d{4})", "\n".join(read_lines(LEAP_SECOND_FILE)))
    if expiry is None:
        return int(days[0]), int(days[-1])
    return int(days[0]), mjd_of(date(int(expiry[3]), _MONTHS.index(expiry[2].lower()) + 1, int(expiry[1])))


def require_known_leap_seconds(path: Path) -> None:
    """Refuse a tai-utc.dat that has a leap second which the installed table lacks."""
    for line in read_lines(path):
        row = re.search(r"=JD\s+(\d+\.5)\s+TAI-UTC=\s*(\d+\.?\d*)", line)
        day = float(row[1]) - 2400000.5 if row else 0
        if row and day >= leap_table()[0][0] and tai_minus_utc(day) != float(row[2]):
            raise InputError(
                f"{path} has a leap second on {date_of(day)} that the installed table lacks. "
                "Run `pip install --upgrade astropy-iers-data`."
            )
