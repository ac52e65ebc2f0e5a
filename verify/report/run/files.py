"""The files of a result."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from verify.case.schema import Case
from verify.formats.registry import EXPORTS
from verify.inputs.users_text import csv_text
from verify.report.folder import require_folder, write_files
from verify.report.run.go_no_go_sheet import CLEARANCE_FILES, write_clearance
from verify.report.run.review_page import render
from verify.verdict.result import Result

_TABLES = ("nodes.csv", "burns.csv", "prediction.csv", "trajectory.nc")
FILES = (*_TABLES, *EXPORTS, *CLEARANCE_FILES, "report.html", "result.json")


def to_json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def require_usable(folder: Path, case: Case, names: Sequence[str] = FILES, also_read: Sequence[Path] = ()) -> None:
    """Refuse, before flying, a folder that cannot be written or where writing would destroy the user's files."""
    commands = case.propulsion.commands_file if case.propulsion else None
    covariance = case.errors.knowledge.covariance_file if case.errors.knowledge else None
    read = (case.path, case.burns_file, case.prediction_file, case.initial.file, commands, covariance, *also_read)
    require_folder(folder, names, [path for path in read if path])


def write_result(result: Result, folder: Path) -> None:
    write_files(folder, FILES, partial(_write, result))


def _write(result: Result, folder: Path) -> None:
    for name, table in (
        ("nodes.csv", result.nodes),
        ("burns.csv", result.burns),
        ("prediction.csv", result.prediction),
    ):
        if table is not None:
            (folder / name).write_text(csv_text(table), encoding="utf-8")
    if result.trajectory is not None:
        # Made in memory, since HDF5 can crash the process when a write to disk fails.
        (folder / "trajectory.nc").write_bytes(result.trajectory.to_netcdf(engine="h5netcdf"))
    for name, write in EXPORTS.items():
        if result._exported and result.case.export and (text := write(result._exported, result.case.export)):
            (folder / name).write_text(text, encoding="utf-8")
    write_clearance(result, folder)
    (folder / "report.html").write_text(render(result), encoding="utf-8")
    (folder / "result.json").write_text(to_json(result.to_dict()) + "\n", encoding="utf-8")
