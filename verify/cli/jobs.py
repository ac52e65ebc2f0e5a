"""`run`, `plan` and `propagate`: folders, the progress bar, and what is printed."""

import re
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from verify.api.jobs import Options, Task
from verify.case.loading import load_case
from verify.case.schema import Case
from verify.flight.result import Result
from verify.report.files import to_json
from verify.report.terminal import print_result, print_table
from verify.report.wording import headline


def work(
    job: Any,
    sources: Sequence[str],
    out: Path | None,
    as_json: bool,
    export: str | None,
    options: Options,
) -> bool:
    """Do a job on each case, and say whether every check passed."""
    console, all_passed, summaries, contents = Console(), True, [], []
    cases = [load_case(source) for source in sources]
    cases = [case.model_copy(update={"export": export}) if export else case for case in cases]
    # A user's strategy may print, and standard output is for the result.
    with redirect_stdout(sys.stderr):
        tasks = [Task.prepare(job, case, to, options) for case, to in zip(cases, folders(job, cases, out), strict=True)]
    for task in tasks:
        with redirect_stdout(sys.stderr):
            result = _with_progress(task)
        all_passed &= result.verdict != "fail" and all(check.passed for check in result.checks)
        summaries.append((result.case.name, headline(result)))
        if as_json:
            contents.append(result.to_dict())
        else:
            print_result(console, result)
            print(f"Files: {task.out}" + "\n" * (len(tasks) > 1))
    if as_json:
        print(to_json(contents if len(contents) > 1 else contents[0]))
    elif len(tasks) > 1:
        print_table(console, ("Case", "Verdict"), summaries)
    return all_passed


def folders(job: str, cases: Sequence[Case], out: Path | None) -> list[Path]:
    """`out` itself for one case; otherwise a folder for each, named after it."""
    if out and len(cases) == 1:
        return [out]
    names: list[str] = []
    for case in cases:
        # By default only `run` writes to results/NAME, so that a plan does not replace a verdict.
        stem = (re.sub(r"[^\w.-]+", "-", case.name).strip(".-")[:60] or "case") + f"-{job}" * (job != "run")
        candidates = (stem if count == 1 else f"{stem}-{count}" for count in range(1, len(cases) + 1))
        names.append(next(name for name in candidates if name.casefold() not in map(str.casefold, names)))
    return [(out or Path("results")) / name for name in names]


def _with_progress(task: Task) -> Result:
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bar:
        row = bar.add_task(task.setup.case.name, total=None)  # it pulses during the set-up
        return task.perform(lambda done: bar.update(row, completed=done, total=1.0))
