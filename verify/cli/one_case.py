"""`run`, `plan` and `propagate` on one case: its folder, the progress bar, and what is printed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rich.console import Console

from verify.api.single_case import Options, Task
from verify.case.loading import load_case
from verify.case.schema import Case
from verify.cli.options import FAILED, PASSED
from verify.cli.progress import progress_bar
from verify.inputs.users_text import file_name
from verify.report.run.files import to_json
from verify.report.run.terminal import print_files, print_result

RESULTS = Path("results")


def work(job: Any, source: str, out: Path | None, as_json: bool, export: str | None, options: Options) -> int:
    """Returns the exit status."""
    case = loaded(source, export)
    (folder,) = folders(job, [case], out)
    with progress_bar(case.name) as progress:
        result = Task.prepare(job, case, folder, options).perform(progress)
    if as_json:
        print(to_json(result.to_dict()))
    else:
        print_result(console := Console(), result)
        print_files(console, folder)
    return PASSED if result.verdict != "fail" and all(check.passed for check in result.checks) else FAILED


def loaded(source: str, export: str | None) -> Case:
    case = load_case(source)
    return case.model_copy(update={"export": export}) if export else case


def folders(job: str, cases: Sequence[Case], out: Path | None, each_its_own: bool = False) -> list[Path]:
    """`out` itself for one case; otherwise a folder for each, named after it."""
    if out and len(cases) == 1 and not each_its_own:
        return [out]
    names: list[str] = []
    taken = {"index.html"}
    for case in cases:
        # By default only `run` writes to results/NAME, so that a plan does not replace a verdict.
        stem = file_name(case.name) + f"-{job}" * (job != "run")
        candidates = (stem if count == 1 else f"{stem}-{count}" for count in range(1, len(cases) + 2))
        names.append(next(name for name in candidates if name.casefold() not in taken))
        taken.add(names[-1].casefold())
    return [(out or RESULTS) / name for name in names]
