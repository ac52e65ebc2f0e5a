"""The verbs `cases` and `data`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli.options import Data, Json, exit_status

cases = typer.Typer(rich_markup_mode=None, subcommand_metavar="[COMMAND]")
data = typer.Typer(rich_markup_mode=None, subcommand_metavar="[COMMAND]")


def _stands_alone(context: typer.Context, has_options: bool) -> bool:
    """Options before a subcommand would be lost, and `update` would then write to the wrong folder."""
    if context.invoked_subcommand and has_options:
        context.fail(f"Put the options after `{context.invoked_subcommand}`.")
    return not context.invoked_subcommand


@cases.callback(invoke_without_command=True)
def list_cases(context: typer.Context, json: Json = False) -> None:
    """List the shipped cases, copy one, or describe the keys."""
    if _stands_alone(context, json):
        with exit_status():
            from verify.cli.listings import show_cases

            show_cases(json)


@cases.command()
def copy(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A name from `orbit-verify cases`.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder to copy it to.")] = Path(),
    json: Json = False,
) -> None:
    """Write a commented case to start from, with its files."""
    with exit_status():
        from verify.cli.listings import show_copy

        show_copy(name, out, json)


@cases.command()
def keys() -> None:
    """Print the reference of every key, in Markdown."""
    with exit_status():
        from verify.cli.listings import show_keys

        show_keys()


@cases.command()
def schema() -> None:
    """Print the JSON Schema of a case, for editors."""
    with exit_status():
        from verify.cli.listings import show_schema

        show_schema()


@data.callback(invoke_without_command=True)
def show(context: typer.Context, data: Data = None, json: Json = False) -> None:
    """Show the physical data, or update them."""
    if _stands_alone(context, bool(data or json)):
        with exit_status():
            from verify.cli.listings import show_data

            show_data(data, json)


@data.command()
def update(
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Data folder to update or create. [default: the one that runs read]"),
    ] = None,
    mirror: Annotated[
        str | None,
        typer.Option(metavar="URL|DIR", help="Fetch from here, not from the publishers. Or set ORBIT_VERIFY_MIRROR."),
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="For each file.")] = 120,
    json: Json = False,
) -> None:
    """Fetch Earth orientation, leap seconds and space weather."""
    with exit_status():
        from verify.cli.listings import show_update

        show_update(data, mirror, timeout, json)


def register(app: typer.Typer) -> None:
    app.add_typer(cases, name="cases")
    app.add_typer(data, name="data")
