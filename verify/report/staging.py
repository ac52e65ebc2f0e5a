"""A set of files is written beside its place and then swapped in, so that it arrives whole or not at all."""

import json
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
Move: TypeAlias = tuple[Path, Path]


def to_json(content: object) -> str:
    """Return indented, strict JSON, in which NaN is an error."""
    return json.dumps(content, indent=2, allow_nan=False)


def replace_file(path: Path, text: str) -> None:
    """Write one file that is no part of a result, such as a baseline, in place of any that is there."""
    with staged(path.parent, [(path.name, text)]) as staging:
        (staging / path.name).replace(path)


@contextmanager
def staged(folder: Path, files: Iterable[File]) -> Iterator[Path]:
    """Yield a hidden folder within `folder` that holds the files. It goes afterwards, with all that is left in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            for name, content in files:
                write(staging / name, content)
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise unwritable(folder, error) from None


def write(path: Path, content: object) -> None:
    """Write a dataset as NetCDF, a table as CSV, text and bytes as they are, and the rest but None as JSON."""
    if isinstance(content, xr.Dataset | xr.DataTree):
        # Made in memory, since HDF5 can crash the process when a write to disk fails.
        path.write_bytes(content.to_netcdf(engine="h5netcdf"))
    elif isinstance(content, pd.DataFrame):
        path.write_text(csv_text(content), encoding="utf-8")
    elif isinstance(content, bytes):
        path.write_bytes(content)
    elif content is not None:
        path.write_text(content if isinstance(content, str) else to_json(content) + "\n", encoding="utf-8")


def unwritable(folder: Path, error: OSError) -> InputError:
    """Return the error for a folder that the system refuses to write to."""
    return InputError(f"cannot write to {folder} ({error.strerror or error}). Make room, or choose another --out.")


def move_all(moves: Sequence[Move]) -> None:
    """Move each file to its target, in order. If one move fails, all are undone."""
    done = []
    with _uninterrupted():
        try:
            for source, target in moves:
                target.parent.mkdir(exist_ok=True)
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
