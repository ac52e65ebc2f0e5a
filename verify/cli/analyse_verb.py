"""`analyse`: the grid, the progress bar, and what is printed."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from rich.console import Console

from propagators import InputError
from verify.api.single_case import analyse
from verify.case.loading import load_case
from verify.cli.one_case import folders
from verify.cli.progress import progress_bar
from verify.jobs.injection_analysis import require_size
from verify.report.injection_maps import summary, table
from verify.report.run.terminal import print_table, say


def work(
    source: str,
    errors: tuple[float, float, int],
    vary: str,
    launch_days: int,
    planners: Sequence[str] | None,
    out: Path | None,
    as_json: bool,
    data: Path | None,
    allow_code: bool,
) -> None:
    case, (first, last, count) = load_case(source), errors
    require_size(count, launch_days)
    if not math.isfinite(last - first) or (first == last) != (count == 1):
        raise InputError(
            f"--errors {first:g} {last:g} {count} is no range. "
            "Give two different ends and 2 or more, or one value twice and 1."
        )
    (folder,), values = folders("analyse", [case], out), np.linspace(first, last, count).tolist()
    with progress_bar(case.name) as progress:
        result = analyse(
            case,
            values,
            vary=vary,
            launch_days=launch_days,
            planners=planners,
            out=folder,
            data=data,
            allow_code=allow_code,
            progress=progress,
        )
    if as_json:
        print(table(result).to_json(orient="records", indent=2))
        return
    console = Console()
    header, *rows = summary(result)
    print_table(console, header, rows)
    for warning in result.attrs["warnings"].splitlines():
        say(console, f"Warning: {warning}", "yellow")
    say(console, f"Files: {folder}")
