"""This module finds the folders of the user's own data, and those that are shipped."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_data_path

DATA_VARIABLE = "ORBIT_VERIFY_DATA"
UPDATES_VARIABLE = "ORBIT_VERIFY_UPDATES"


def named_folder(folder: str | Path | None = None) -> Path | None:
    """Return the whole data folder that the user names: `folder`, else the one of ORBIT_VERIFY_DATA, else None."""
    named = folder or os.environ.get(DATA_VARIABLE)
    return Path(named).expanduser().resolve() if named else None


def updates_folder() -> Path:
    """Return the folder where `data update` keeps newer files than the installed ones, when no data folder is named."""
    return Path(os.environ.get(UPDATES_VARIABLE) or user_data_path("orbit-verify", False)).expanduser().resolve()


@contextmanager
def naming(folder: Path) -> Iterator[None]:
    """Name a data folder in ORBIT_VERIFY_DATA for a while, for this process and those that it starts."""
    before = os.environ.get(DATA_VARIABLE)
    os.environ[DATA_VARIABLE] = str(named_folder(folder))
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(DATA_VARIABLE, None)
        else:
            os.environ[DATA_VARIABLE] = before


def shipped_folder(name: str) -> Path:
    """Return the path of the shipped folder `name`, which is "cases" or "data"."""
    package = Path(__file__).resolve().parent
    # An editable install also copies the folders, but only the checkout has the current ones.
    installed = package / "_shipped" / name
    return installed if installed.is_dir() else package.parent / name
