"""A set of files is written to a folder, all or none."""

import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import xarray as xr

from propagators import InputError
from verify.inputs.users_text import csv_text

# A file is given by its name and its content. It is left out if that is None.
File: TypeAlias = tuple[str, object]


def to_json(content: object) -> str:
    """Return indented, strict JSON, in which NaN is an error."""
    return json.dumps(content, indent=2, allow_nan=False)


def require_folder(folder: Path, names: Sequence[str], inputs: Sequence[Path] = ()) -> None:
    """Refuse, before the work, a folder that cannot be written or where writing would destroy the user's files.

    Files of these `names` are taken for an earlier result's only if the last of them is there too.
    """
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
            reason = f"{existing} is not a writable folder"
            raise InputError(f"cannot write to {folder}: {reason}. Choose another with --out.")
        present = [folder / name for name in names if (folder / name).exists()]
    except OSError as error:
        raise _unwritable(folder, error) from None
    for path in present:
        if any(source.exists() and path.samefile(source) for source in inputs):
            loss = f"the results would replace {path}, which the case reads"
            raise InputError(f"{loss}. Choose another folder with --out.")
        if path.is_dir() or not (folder / names[-1]).exists():
            raise not_ours(path)


def write_files(folder: Path, names: Sequence[str], files: Iterable[File]) -> None:
    """Write the files to a staging folder, and swap them in only when all are whole.

    `names` are all the files that such a result can have; earlier ones go, and any other file stays. The last name
    arrives last, so it never describes files that are not there yet.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            for name, content in files:
                _write(staging / name, content)
            with _uninterrupted():
                _swap(staging, folder, names)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise _unwritable(folder, error) from None


def _write(path: Path, content: object) -> None:
    """Write a dataset as NetCDF, a table as CSV, a text as it is, and anything else but None as JSON."""
    if isinstance(content, xr.Dataset):
        # Made in memory, since HDF5 can crash the process when a write to disk fails.
        path.write_bytes(content.to_netcdf(engine="h5netcdf"))
    elif isinstance(content, pd.DataFrame):
        path.write_text(csv_text(content), encoding="utf-8")
    elif content is not None:
        path.write_text(content if isinstance(content, str) else to_json(content) + "\n", encoding="utf-8")


def not_ours(path: Path) -> InputError:
    """Return the error for a file of the user's that a result would replace."""
    return InputError(f"{path} is not from an earlier result, and would be lost. Move it, or use another --out.")


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"cannot write to {folder} ({error.strerror or error}). Make room, or choose another --out.")


def _swap(staging: Path, folder: Path, names: Sequence[str]) -> None:
    """Move the earlier files out, all of them, and the new ones in. Undo it if a move fails."""
    for name in names:
        if (folder / name).is_dir():
            raise not_ours(folder / name)
    earlier = staging / "earlier"
    earlier.mkdir()
    moves = [(folder / name, earlier / name) for name in reversed(names)] + [(staging / n, folder / n) for n in names]
    done = []
    try:
        for source, target in moves:
            if source.exists():
                source.replace(target)
                done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            target.replace(source)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and a polite kill until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {s: signal.signal(s, lambda number, _: received.append(number)) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for pending in received:
            signal.raise_signal(pending)
