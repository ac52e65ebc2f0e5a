"""Writes the result files, all or nothing."""

import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from propagators import InputError
from verify.case.schema import Case
from verify.flight.result import Result
from verify.report.clearance import CLEARANCE_FILES, write_clearance
from verify.report.exports import EXPORTS, exports
from verify.report.html import render

# result.json is last, so that it never describes files that are not there yet.
_TABLES = ("nodes.csv", "burns.csv", "prediction.csv", "trajectory.nc")
FILES = (*_TABLES, *EXPORTS, *CLEARANCE_FILES, "report.html", "result.json")


def to_json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def require_usable(folder: Path, case: Case, names: Sequence[str] = FILES, also_read: Sequence[Path] = ()) -> None:
    """Refuse, before flying, a folder that cannot be written or where writing would destroy the user's files."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK | os.X_OK):
            raise InputError(
                f"cannot write to {folder}: {existing} is not a writable folder. Choose another with --out."
            )
        present = [folder / name for name in names if (folder / name).exists()]
    except OSError as error:
        raise _unwritable(folder, error) from None
    read = (case.path, case.burns_file, case.prediction_file, case.initial.file, *also_read)
    inputs = [path for path in read if path and path.exists()]
    if case.propulsion and case.propulsion.commands_file:
        inputs.append(case.propulsion.commands_file)
    for path in present:
        if any(path.samefile(source) for source in inputs):
            raise InputError(
                f"the results would replace {path}, which the case reads. Choose another folder with --out."
            )
        if path.is_dir() or not (folder / "result.json").exists():
            raise InputError(f"{path} is not from an earlier result, and would be lost. Move it, or use another --out.")


def write_result(result: Result, folder: Path) -> None:
    write_files(folder, FILES, partial(_write, result))


def write_files(folder: Path, names: Sequence[str], write: Callable[[Path], None]) -> None:
    """Write beside the earlier files first, and swap only when all are whole. Other files in the folder stay."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            write(staging)
            with _uninterrupted():
                _swap(staging, folder, names)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        raise _unwritable(folder, error) from None


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"cannot write to {folder} ({error.strerror or error}). Make room, or choose another --out.")


def _write(result: Result, folder: Path) -> None:
    for name, table in (
        ("nodes.csv", result.nodes),
        ("burns.csv", result.burns),
        ("prediction.csv", result.prediction),
    ):
        if table is not None:
            table.to_csv(folder / name, index=False)
    if result.trajectory is not None:
        # Made in memory, since HDF5 can crash the process when a write to disk fails.
        (folder / "trajectory.nc").write_bytes(result.trajectory.to_netcdf(engine="h5netcdf"))
    for name, text in exports(result).items():
        (folder / name).write_text(text, encoding="utf-8")
    write_clearance(result, folder)
    (folder / "report.html").write_text(render(result), encoding="utf-8")
    (folder / "result.json").write_text(to_json(result.to_dict()) + "\n", encoding="utf-8")


def _swap(staging: Path, folder: Path, names: Sequence[str]) -> None:
    """Move the earlier files out, all of them, and the new ones in. Undo it if a move fails."""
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
