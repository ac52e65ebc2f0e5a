"""A result is written to these files."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from verify.case.schema import Case
from verify.formats.ccsds.oem import write_reference
from verify.formats.registry import EXPORTS
from verify.report.folder import require_folder, write_files
from verify.report.run.go_no_go_sheet import GO_NO_GO_FILES, go_no_go_files, go_no_go_names
from verify.report.run.histories_file import HISTORIES_FILE, histories_of
from verify.report.run.review_page import render
from verify.report.staging import File
from verify.verdict.result import Job, Result

_TABLES = ("nodes.csv", "burns.csv", "prediction.csv", "trajectory.nc")
_REFERENCE = "reference.oem"
LIVES_FILE = "lives.json.gz"
_MAIN = ("report.html", "result.json")
# A run and a campaign replace each other's files, since both have a result.json.
FILES = (*_TABLES, HISTORIES_FILE, *EXPORTS, _REFERENCE, *GO_NO_GO_FILES, "members.csv", LIVES_FILE, *_MAIN)


def files_of(job: Job, case: Case) -> list[str]:
    """Name the files that a job may write for a case."""
    left_out = {"nodes.csv"} if case.is_geo else set[str]()
    left_out |= {"trajectory.nc", "trajectory.oem"} if job == "plan" else set()
    exports = [*EXPORTS] if case.export and job != "assess" else []
    exports += [_REFERENCE] * case.has_reference_track
    names = *_TABLES, HISTORIES_FILE, *exports, *go_no_go_names(job, case), *_MAIN
    return [name for name in names if name not in left_out]


def require_usable(
    folder: Path, case: Case, written: Collection[str], names: Sequence[str] = FILES, also_read: Sequence[Path] = ()
) -> None:
    """Refuse, before flying, a folder that cannot be written or where writing would destroy the user's files."""
    commands = case.propulsion.commands_file if case.propulsion else None
    covariance = case.errors.knowledge.covariance_file if case.errors.knowledge else None
    track = case.ground_track.reference_file if case.ground_track else None
    read = (case.path, case.burns_file, case.prediction_file, case.initial.file, commands, covariance, track)
    neighbours = [table.case or table.ephemeris for table in case.neighbours]
    require_folder(folder, names, written, [path for path in (*read, *neighbours, *also_read) if path])


def write_result(result: Result, folder: Path) -> None:
    """Write the files of a result in place of those of an earlier one, all or none."""
    write_files(folder, FILES, _files(result))


def _files(result: Result) -> Iterator[File]:
    yield from zip(_TABLES, (result.nodes, result.burns, result.prediction, result.trajectory), strict=True)
    yield HISTORIES_FILE, histories_of(result)
    for name, write in EXPORTS.items():
        if result._exported and result.case.export and (text := write(result._exported, result.case.export)):
            yield name, text
    if track := result._reference:
        case = result.case
        yield _REFERENCE, write_reference(case.exported_identity, track.cycle_from(case.start), case.export or "kvn")
    yield from go_no_go_files(result)
    yield "report.html", render(result)
    yield "result.json", result.to_dict()
