"""`campaign`: its folder, the progress bar, and what is printed."""

from pathlib import Path
from typing import Any

from rich.console import Console

from propagators.errors import located
from verify.api.campaigns import campaign
from verify.api.campaigns import overridden as overridden
from verify.case.schema import Case
from verify.cli.one_case import folders
from verify.cli.progress import progress_bar
from verify.jobs.campaign.members import saved_member
from verify.jobs.campaign.preparation import cell_cases
from verify.report.campaign.files import BATCH_FOLDER, write_members
from verify.report.campaign.terminal import print_campaign
from verify.report.run.files import to_json
from verify.report.run.terminal import print_files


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
    (folder,) = folders("campaign", [case], out)
    try:
        with progress_bar(case.name) as progress:
            result = campaign(
                case,
                workers=workers,
                scheduler=scheduler,
                engine=engine,
                out=folder,
                data=data,
                allow_code=allow_code,
                progress=progress,
            )
    except KeyboardInterrupt:
        raise KeyboardInterrupt(f"The same command goes on from the batches in {folder / BATCH_FOLDER}.") from None
    if as_json:
        print(to_json(result.to_dict()))
    else:
        print_campaign(console := Console(), result)
        print_files(console, folder)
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
