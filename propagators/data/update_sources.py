"""This module says where each data set is fetched from, and brings what arrives into the set's own format.

The second sources, IANA's and Orekit's copies, can lag behind the first, and are then refused as older.
"""

import os
import re
from pathlib import Path, PurePath

from propagators.constants import DAY
from propagators.data.catalog import manifest, published_names
from propagators.data.update_download import download
from propagators.dates import MONTHS, date_of
from propagators.errors import InputError

MIRROR_VARIABLE = "ORBIT_VERIFY_MIRROR"

_NTP_EPOCH_MJD = 15020  # 1900-01-01


def mirror_address(mirror: str | None) -> str | None:
    """Return the address of `mirror`, else that of the one in ORBIT_VERIFY_MIRROR, else None."""
    origin, mirror = (MIRROR_VARIABLE, os.environ.get(MIRROR_VARIABLE)) if mirror is None else ("--mirror", mirror)
    if mirror is None or mirror.lower().startswith(("http://", "https://")):
        return mirror
    if not os.path.isdir(mirror):  # noqa: PTH112 - pathlib takes an empty name for the working directory
        raise InputError(
            f"{origin} is {mirror!r}, which is neither a folder nor an http or https address. "
            f"Name a place that holds {', '.join(published_names().values())}."
        )
    return folder_address(Path(mirror).resolve())


def folder_address(folder: PurePath) -> str:
    """Return the address of a folder. A Windows share's server goes into its path, as urllib opens no other host."""
    return re.sub("^file://(?!/)", "file:////", folder.as_uri())


def addresses(kind: str, mirror: str | None) -> list[str]:
    """Return the addresses to try for a set, in order. With the address of a mirror, no publisher is among them."""
    return [f"{mirror.rstrip('/')}/{published_names()[kind]}"] if mirror else list(manifest()[kind]["addresses"])


def fetch(address: str, timeout: float) -> bytes:
    """Return the data at an address, in the format in which their set is kept. `timeout` is in s."""
    content = download(address, timeout)
    if content.lstrip().startswith(b"<"):
        raise InputError("it is a web page, not the data.")
    return _as_iers_table(content.decode("latin-1"), address) if address.endswith("/leap-seconds.list") else content


def _as_iers_table(text: str, address: str) -> bytes:
    """Rewrite IANA's list of leap seconds, whose times are in s since 1900, as a Leap_Second.dat."""
    expiry = re.search(r"^#@\s+(\d{10})\s", text, re.MULTILINE)
    # The list ends with a line that holds its hash.
    if not (expiry and re.search(r"^#h\s", text, re.MULTILINE)):
        raise InputError("it is not a whole list of leap seconds.")
    end = date_of(_mjd(expiry[1]))
    lines = [f"#  Converted from {address}", f"#  File expires on {end.day} {MONTHS[end.month - 1].title()} {end.year}"]
    for seconds, offset in re.findall(r"^(\d{10})\s+(\d+)\s", text, re.MULTILINE):
        day = date_of(_mjd(seconds))
        lines.append(f"{_mjd(seconds):11.1f} {day.day:4} {day.month:2} {day.year} {offset:>8}")
    return "\n".join([*lines, ""]).encode()


def _mjd(ntp_seconds: str) -> int:
    return _NTP_EPOCH_MJD + int(int(ntp_seconds) // DAY)
