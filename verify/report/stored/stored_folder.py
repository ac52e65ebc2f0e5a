"""A stored folder is a result's files, as they were written or as someone has left them since."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from propagators import InputError
from propagators.errors import located
from propagators.identity import Identity
from verify.case.case_origin import Origin
from verify.case.schema import Case
from verify.report.folder import changed_files

MAIN = "result.json"

_PAGES = ".html"  # are made from the rest, and never read
_MOST_NAMED = 5


class StoredFolder:
    """`content` is that of result.json, and `case` the case in it. Neither needs the files that the job read."""

    def __init__(self, path: Path) -> None:
        self.path = path.parent if path.name == MAIN and path.is_file() else path
        if not (self.path / MAIN).is_file():
            raise InputError(f"{self.path} has no {MAIN}. {self._hint()}")
        with self.reading(MAIN) as file:
            self.content: dict[str, Any] = json.loads(file.read_bytes())
            self.job, origin = self.content["job"], self.content["provenance"]
            # Release 0.1 did not yet say what it had not judged.
            self.is_from_release_0_1 = "not_judged" not in self.content
            source = next((Path(each["source"]) for each in origin["inputs"] if each["set"] == "case"), None)
            identity = Identity(**origin.get("identity", {}))
            self._origin = Origin(source, stored_start=origin["initial_state"], stored_identity=identity)

    def _hint(self) -> str:
        if within := sorted(str(file.parent) for file in self.path.glob(f"*/{MAIN}")):
            return f"Name one of the folders in it, such as {', '.join(within[:_MOST_NAMED])}."
        return "Name the folder that was given as `out`."

    def case(self) -> Case:
        """Return the case. Its files are read only when it is flown again."""
        with located(self.path / MAIN):
            return Case._of(self.content["provenance"]["case"], self._origin)

    def require_format(self, name: str, version: int, newest: int) -> None:
        """Refuse a file of a later release."""
        if version > newest:
            raise InputError(
                f"{self.path / name} has schema_version {version}, but this release reads up to {newest}. Upgrade it."
            )

    def require_verdict(self, verdict: str | None) -> None:
        """Refuse a result whose parts give another verdict than the one that it states."""
        if verdict != self.content["verdict"]:
            raise InputError(
                f"{self.path / MAIN} states the verdict {self.content['verdict']}, but its checks give {verdict}. "
                "It has been edited: restore it, or run the case again."
            )

    def warnings(self) -> tuple[str, ...]:
        """Return the result's own warnings, after those of its age and of files that have changed since."""
        changed = [name for name in changed_files(self.path) if not name.endswith(_PAGES)]
        found = [f"Changed or removed since the result was stored: {', '.join(changed)}."] * bool(changed)
        if self.is_from_release_0_1:
            found.append(
                "This is the result of release 0.1, which made fewer checks: among them, none of the time after the "
                "last burn. Run the case again before you act on it."
            )
        return (*found, *self.content["warnings"])

    @contextmanager
    def reading(self, name: str) -> Iterator[Path]:
        """Yield the path of a file, and put down to that file whatever goes wrong in the block."""
        try:
            yield self.path / name
        except InputError:
            raise
        except (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{self.path / name} is not as orbit-verify wrote it ({type(error).__name__}: {error}). "
                "Restore it, or run the case again."
            ) from None

    def table(self, name: str) -> pd.DataFrame | None:
        """Return a CSV file of numbers against time, or None if it is not there."""
        with self.reading(name) as file:
            if not file.is_file():
                return None
            table = pd.read_csv(file)
            # A spreadsheet may have saved it again, with other separators or with decimal commas.
            if list(table.columns[:2]) != ["epoch_utc", "elapsed_s"]:
                raise ValueError("its header does not start with epoch_utc,elapsed_s")
            return table.astype(dict.fromkeys(table.columns[1:], float))

    def tree(self, name: str, newest: int) -> xr.DataTree | None:
        """Return a NetCDF file whose format is not later than `newest`, or None if it is not there."""
        with self.reading(name) as file:
            if not file.is_file():
                return None
            with xr.open_datatree(file, engine="h5netcdf") as tree:
                self.require_format(name, tree.attrs["schema_version"], newest)
                return tree.load()
