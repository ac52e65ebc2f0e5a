"""`data update` fetches and checks new leap seconds, Earth orientation and space weather, all three or none."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from propagators.constants import DAY
from propagators.data.catalog import Catalog, DataFile, files_in, installed_files, manifest, published_names
from propagators.data.orientation import read_orientation
from propagators.data.update_download import download
from propagators.data.weather import read_weather
from propagators.data_files import parsing, read_bytes, read_lines
from propagators.dates import date_of
from propagators.errors import InputError
from propagators.folders import named_folder, updates_folder
from propagators.leap_seconds import LEAP_SECOND_FILE, LeapSeconds, read_leap_seconds

MIRROR_VARIABLE = "ORBIT_VERIFY_MIRROR"

# The other two are checked against the leap seconds.
_ORDER = ("leap_seconds", "earth_orientation", "space_weather")
_LEAST_PREDICTED_DAYS = 350  # the IERS predicts a year


@dataclass(frozen=True)
class Written:
    """This is a file that an update put into the data folder."""

    kind: str
    path: Path
    origin: str
    known_until: date | None = None  # None for a copy of an installed file
    changed: bool = True

    def describe(self) -> dict[str, Any]:
        """Return the file's set, path and source, how far it is known and whether it changed, as JSON values."""
        state = {"known_until": self.known_until and str(self.known_until), "changed": self.changed}
        return {"set": self.kind, "path": str(self.path), "source": self.origin} | state


def addresses(mirror: str | None) -> dict[str, str]:
    """Return where each set comes from: `mirror`, else the one of ORBIT_VERIFY_MIRROR, else its publisher."""
    origin, mirror = (MIRROR_VARIABLE, os.environ.get(MIRROR_VARIABLE)) if mirror is None else ("--mirror", mirror)
    if mirror is None:
        return {kind: manifest()[kind]["address"] for kind in _ORDER}
    if not mirror.lower().startswith(("http://", "https://")):
        if not os.path.isdir(mirror):  # noqa: PTH112 - pathlib takes an empty name for the working directory
            raise InputError(
                f"{origin} is {mirror!r}, which is neither a folder nor an http or https address. "
                f"Name a place that holds {', '.join(published_names().values())}."
            )
        mirror = Path(mirror).resolve().as_uri()
    return {kind: f"{mirror.rstrip('/')}/{published_names()[kind]}" for kind in _ORDER}


def update(data: Path | None, mirror: str | None, timeout: float) -> list[Written]:
    """Update the data folder that is named, or else the user's folder of updates to the installed data."""
    if not 0 < timeout <= DAY:
        raise InputError(f"--timeout is {timeout:g}. Give a time above 0 and up to {DAY:g} seconds.")
    sources, named = addresses(mirror), named_folder(data)
    folder = named or updates_folder()
    present = files_in(folder)
    installed = {file.kind: file.path for file in installed_files()}
    replaced = {kind: _replaced(kind, folder, present) for kind in _ORDER}
    with _staging(folder) as staging:
        written, new_leap_seconds = [], staging / published_names()["leap_seconds"]
        for kind, address in sources.items():
            new, old = staging / published_names()[kind], replaced[kind]
            sound = old if old and _is_sound(kind, old) else None
            with _refusing(address, staging, folder):
                new.write_bytes(download(address, timeout))
                known = _require_fit(kind, new, sound or installed[kind], new_leap_seconds).known
            changed = not sound or read_bytes(new) != read_bytes(sound)
            written.append(Written(kind, (old.parent if old else folder) / new.name, address, date_of(known), changed))
        if named and not present:  # a named folder is never topped up, so a new one has to be whole
            for file in installed_files():
                if file.kind not in sources:
                    shutil.copyfile(file.path, staging / file.path.name)
                    written.append(Written(file.kind, folder / file.path.name, file.source))
        _swap(staging, [file.path for file in written], [path for path in replaced.values() if path])
    return written


def _replaced(kind: str, folder: Path, present: list[DataFile]) -> Path | None:
    if kind == "leap_seconds":  # only this one is read; a tai-utc.dat is there for other programs
        path = folder / published_names()[kind]
        return path if os.path.lexists(path) else None
    return Catalog(folder, tuple(present)).one(kind).path if any(file.kind == kind for file in present) else None


def _is_sound(kind: str, path: Path) -> bool:
    """Say whether a file can be read. A damaged file must not prevent its own repair."""
    try:
        _coverage(kind, path)
    except InputError:
        return False
    return True


@contextmanager
def _refusing(address: str, staging: Path, folder: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        # The readers name the staged file, and their last sentence is advice for a file that is in use.
        reason = str(error).replace(f"{staging}{os.sep}", "")
        if reason != str(error):
            reason = reason.rpartition(". ")[0] + "."
        raise InputError(
            f"{address}: {reason}\nNothing in {folder} has changed. Try again later, or use another --mirror."
        ) from None


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Provide a temporary folder that is on the data folder's own file system, and that the catalog does not search."""
    is_new = not os.path.lexists(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".update-", dir=folder) as staging:
            yield Path(staging)
    except OSError as error:
        raise InputError(
            f"cannot write to {folder} ({error.strerror}). Nothing has changed. Choose another folder with --data."
        ) from None
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if the update left nothing


def _swap(staging: Path, targets: list[Path], old: list[Path]) -> None:
    """Move the staged files to their targets and remove the old ones, or put all back as it was.

    Each move is atomic, so even a process that is killed leaves only whole files.
    """
    for target in targets:
        with (staging / target.name).open("rb+") as stream:
            os.fsync(stream.fileno())
    saved = {path: Path(shutil.copy2(path, staging / f"old-{path.name}", follow_symlinks=False)) for path in old}
    try:
        for target in targets:
            (staging / target.name).replace(target)
        for path in set(old) - set(targets):
            path.unlink()
    except BaseException:
        for target in targets:
            if target not in saved and not (staging / target.name).exists():
                target.unlink()
        for path, copy in saved.items():
            if not (os.path.lexists(path) and (staging / path.name).exists()):
                copy.replace(path)
        raise


class _Coverage(NamedTuple):
    """Days are in MJD. Leap seconds are known until their table expires, the others until their last observation."""

    first: int
    known: int


def _coverage(kind: str, path: Path) -> _Coverage:
    if kind == "leap_seconds":
        table = read_leap_seconds(path)
        return _Coverage(int(table.days[0]), table.expiry)
    if kind == "space_weather":
        weather = read_weather(path)
        return _Coverage(weather.first_day, weather.last_observed_day)
    # Not `read_orientation`: an old file may well lack a leap second that has been announced since.
    with parsing(path, "an IERS finals2000A file"):
        observed = [round(float(line[7:15])) for line in read_lines(path) if line[57:58] == "I"]
        return _Coverage(observed[0], observed[-1])


def _require_fit(kind: str, new: Path, old: Path, new_leap_seconds: Path) -> _Coverage:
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
    after, before = _coverage(kind, new), _coverage(kind, old)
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
