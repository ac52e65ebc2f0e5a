"""The verbs `cases` and `data`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli.options import (
    Data,
    Json,
    exit_status,
)


def cases(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A shipped case to copy.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder to copy it to.")] = Path(),
    json: Json = False,
) -> None:
    """List the shipped cases, or copy one to start from."""
    with exit_status():
        from verify.cli.listings import show_cases

        show_cases(name, out, json)


def data(data: Data = None, json: Json = False) -> None:
    """Show the physical data: source, checksum and spans."""
    with exit_status():
        from verify.cli.listings import show_data

        show_data(data, json)


def register(app: typer.Typer) -> None:
    app.command()(cases)
    app.command()(data)
