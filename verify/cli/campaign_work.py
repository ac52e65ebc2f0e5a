"""`campaign`: its folder, the progress bar, and what is printed."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn, TimeRemainingColumn

from propagators.errors import located
from verify.api.campaigns import campaign
from verify.api.campaigns import overridden as overridden
from verify.case.schema import Case
from verify.flight.campaign.members import saved_member
from verify.flight.campaign.preparation import cell_cases
from verify.formats.users_text import file_name
from verify.report.campaign_files import write_members
from verify.report.campaign_terminal import print_campaign
from verify.report.files import to_json


def work(
    case: Case,
    workers: int | None,
    scheduler: str | None,
    engine: Any,
    out: Path | None,
    as_json: bool,
    data: Path | None,
    allow_code: bool,
) -> bool:
    """Whether the campaign passed."""
    folder = out or Path("results", f"{file_name(case.name)}-campaign")
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TimeRemainingColumn()
    # Batches end minutes apart, so the rate is taken over the whole campaign.
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
        speed_estimate_period=1e6,
    )
    # A user's strategy may print, and standard output is for the result.
    with redirect_stdout(sys.stderr), bar:
        row = bar.add_task("", total=None)
        result = campaign(
            case,
            workers=workers,
            scheduler=scheduler,
            engine=engine,
            out=folder,
            data=data,
            allow_code=allow_code,
            progress=lambda done: bar.update(row, completed=done, total=1.0),
        )
    if as_json:
        print(to_json(result.to_dict()))
    else:
        print_campaign(Console(), result)
        print(f"Files: {folder}")
    return result.verdict == "pass"


def save_member(case: Case, member: int, out: Path | None, as_json: bool) -> None:
    """A file for each cell. A class of the user's is looked for beside its case, so there the files go then."""
    with located(case.path or case.name):
        cells = enumerate(cell_cases(case))
        members = [saved_member(cell, member, number if values else None) for number, (values, cell) in cells]
    own_code = any(":" in table.kind for each in members for table in each.strategies)
    paths = [
        str(path) for path in write_members(members, out or (case.path.parent if own_code and case.path else Path()))
    ]
    print(to_json(paths) if as_json else "\n".join(paths))
