"""`assess` and `determine`: folders, and what is printed."""

from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from verify.api import single_case as api
from verify.case.loading import load_case
from verify.cli.one_case import folders
from verify.cli.progress import progress_bar
from verify.report.determination.fit_report import print_estimate
from verify.report.run.files import to_json
from verify.report.run.terminal import print_files, print_result


def assess(
    source: str,
    files: Sequence[Path],
    wanted: str | None,
    out: Path | None,
    as_json: bool,
    data: Path | None,
    allow_code: bool,
) -> bool:
    case = load_case(source)
    (folder,) = folders("assess", [case], out)
    with progress_bar(case.name):
        result = api.assess(case, files, object=wanted, out=folder, data=data, allow_code=allow_code)
    if as_json:
        print(to_json(result.to_dict()))
    else:
        print_result(console := Console(), result)
        print_files(console, folder)
    return result.verdict == "pass"


def determine(source: str, out: Path | None, as_json: bool, data: Path | None, allow_code: bool) -> bool:
    case = load_case(source)
    (folder,) = folders("determine", [case], out)
    with progress_bar(case.name):
        estimate = api.determine(case, out=folder, data=data, allow_code=allow_code)
    if as_json:
        print(to_json(estimate.to_dict()))
    else:
        print_estimate(console := Console(), estimate)
        print_files(console, folder)
    return estimate.verdict == "pass"
