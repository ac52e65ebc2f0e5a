"""TAI − UTC since 1972 is read from the IERS's Leap_Second.dat.

Epochs are converted as they are read, so a process has one table, for Python and Orekit alike. It is the newest of
the installed one, the one of `data update`, and the one in the folder that ORBIT_VERIFY_DATA names.
"""

import os
import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np
from numpy.typing import ArrayLike

from propagators.arrays import Array
from propagators.data_files import bad_line, parsing, read_lines
from propagators.dates import MONTHS, mjd_of
from propagators.errors import InputError
from propagators.folders import named_folder, updates_folder

LEAP_SECOND_FILE = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE)

_FIRST_ROW = 41317, 10  # 1972-01-01


@dataclass(frozen=True, eq=False)
class LeapSeconds:
    """This is the table of TAI − UTC from one file."""

    path: Path
    days: Array  # MJD of the UTC days on which each offset starts
    offsets: Array  # TAI − UTC in s from then on
    expiry: int  # MJD up to which the IERS rules out another

    def at(self, mjd: ArrayLike) -> Array:
        """Return TAI − UTC, in s, on UTC days (MJD). The first and last offsets are held beyond the table."""
        return self.offsets[np.maximum(np.searchsorted(self.days, mjd, side="right") - 1, 0)]

    def first_not_in(self, other: "LeapSeconds") -> int | None:
        """Return the day (MJD) of the first row that `other` lacks or contradicts, or None."""
        missing = self.days[~np.isin(self.days, other.days) | (other.at(self.days) != self.offsets)]
        return int(missing[0]) if missing.size else None


def read_leap_seconds(path: Path) -> LeapSeconds:
    """Read a Leap_Second.dat, and refuse it unless its rows start in 1972 and step by one second."""
    lines, rows = read_lines(path), list[tuple[int, int]]()
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        try:
            mjd, day, month, year, offset = (int(field.removesuffix(".0")) for field in line.split())
            dated = mjd_of(date(year, month, day)) == mjd
        except (ValueError, OverflowError):
            raise bad_line(path, number, "a row of the IERS's Leap_Second.dat") from None
        follows = mjd > rows[-1][0] and abs(offset - rows[-1][1]) == 1 if rows else (mjd, offset) == _FIRST_ROW
        if not (dated and follows):
            raise bad_line(path, number, "the next leap second")
        rows.append((mjd, offset))
    with parsing(path, "the IERS's Leap_Second.dat, with its rows and its expiry date"):
        last_day, name, last_year = re.findall(r"expires on\s+(\d\d?)\s+(\w{3})\w*\s+(\d{4})", "\n".join(lines))[0]
        expiry = date(int(last_year), [each[:3] for each in MONTHS].index(name.lower()) + 1, int(last_day))
        days, offsets = np.array(rows).T.copy()
    return LeapSeconds(path, days, offsets, mjd_of(expiry))


@cache
def leap_seconds() -> LeapSeconds:
    """Return the table of this process, which is chosen at the first call."""
    own = [folder / LEAP_SECOND_FILE.name for folder in (named_folder(), updates_folder()) if folder]
    tables = [read_leap_seconds(path) for path in (LEAP_SECOND_FILE, *filter(os.path.lexists, own))]
    newest = max(tables, key=lambda table: (table.expiry, len(table.days)))
    for table in tables:
        if table.first_not_in(newest):
            raise InputError(
                f"{table.path} has a leap second that the newer {newest.path} lacks. "
                "Remove the file that is wrong, and run `orbit-verify data update`."
            )
    return newest


def tai_minus_utc(mjd: ArrayLike) -> Array:
    """Return TAI − UTC, in s, on UTC days (MJD), from the table of this process."""
    return leap_seconds().at(mjd)
