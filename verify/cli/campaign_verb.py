"""The verb `campaign`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli.options import FAILED, IN_CAMPAIGNS, PASSED, AllowCode, Data, Engine, Json, OneCase, exit_status


def register(app: typer.Typer) -> None:
    app.command()(campaign)


def campaign(
    case: OneCase,
    members: Annotated[int | None, typer.Option(metavar="N", help="Overrides campaign.members.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Overrides campaign.seed.")] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes; 0 works in this one. [default: one for each core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Fly on a Dask cluster, such as tcp://HOST:8786.")
    ] = None,
    engine: Engine = IN_CAMPAIGNS,
    save_member: Annotated[
        int | None, typer.Option(metavar="N", help="Fly nothing, and write member N as a case of its own.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the results and saved batches. [default: results/NAME-campaign]"),
    ] = None,
    json: Json = False,
    data: Data = None,
    allow_code: AllowCode = False,
) -> None:
    """Fly many dispersed lives, or a sweep, and judge them together."""
    with exit_status():
        from verify.cli import campaign_work

        chosen = campaign_work.overridden(case, members, seed)
        if save_member is not None:
            campaign_work.save_member(chosen, save_member, out, json)
            return
        passed = campaign_work.work(chosen, workers, scheduler, engine.value, out, json, data, allow_code)
    raise typer.Exit(PASSED if passed else FAILED)
