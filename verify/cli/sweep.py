"""`analyse`: the grid, the progress bar, and what is printed."""

import math
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.progress import Progress

from propagators import InputError
from propagators.errors import located
from verify.case.loading import load_case
from verify.flight.sweep import require_size, sweep
from verify.formats.users_text import file_name
from verify.report.sweep import require_writable, summary, table, write_sweep
from verify.report.terminal import print_table, say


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
    folder = out or Path("results", f"{file_name(case.name)}-analyse")
    require_writable(folder)
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    with located(case.path or case.name), bar:
        row, values = bar.add_task("Planning", total=1.0), np.linspace(first, last, count).tolist()
        result = sweep(
            case, values, vary, launch_days, planners, data, lambda done: bar.update(row, completed=done), allow_code
        )
    write_sweep(result, folder)
    if as_json:
        print(table(result).to_json(orient="records", indent=2))
        return
    console = Console()
    header, *rows = summary(result)
    print_table(console, header, rows)
    for warning in result.attrs["warnings"].splitlines():
        say(console, f"Warning: {warning}", "yellow")
    say(console, f"Files: {folder}")
