"""The progress bar shows only on a terminal. Its clock runs from the first moment, so that nothing looks hung."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn, TimeRemainingColumn

from verify.inputs.control_characters import printable


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Show a bar during the block, and yield the function to call with the fraction done."""
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
        speed_estimate_period=1e6,  # steps may end minutes apart
    )
    title = printable(title)
    # A user's strategy may print, and standard output is for the result.
    # In older releases of rich, even a bar that is off prints an empty line when it stops.
    with redirect_stdout(sys.stderr), nullcontext() if bar.disable else _shown_with_notices(bar):
        row = bar.add_task(f"{title} (a first use also compiles)", total=None)
        # A full bar stops its clock, while a cross-check or an explanation may still take minutes.
        yield lambda done: bar.update(row, description=title, completed=min(done, 0.99), total=1.0)


@contextmanager
def _shown_with_notices(bar: Progress) -> Iterator[None]:
    """Show the bar, and above it what the package logs, such as that it is compiling."""
    with bar:
        # While the bar runs, rich stands in for standard error and keeps such lines clear of it.
        log, handler = logging.getLogger("verify"), logging.StreamHandler(sys.stderr)
        level = log.level
        log.setLevel(logging.INFO)
        log.addHandler(handler)
        try:
            yield
        finally:
            log.removeHandler(handler)
            log.setLevel(level)
