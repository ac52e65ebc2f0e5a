"""The command line: parse, call the API, print. The verbs import their work late, so that --help is quick."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

PASSED, FAILED, BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 0, 1, 2, 3, 130
DEBUG_VARIABLE = "ORBIT_VERIFY_DEBUG"

app = typer.Typer(
    help="Fly analytical orbit-control plans in Orekit, and judge ground track, local time and GEO box.",
    epilog="Exit status: 0 passed, 1 a check failed, 2 bad input or missing data, 3 an internal error.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class BurnModel(StrEnum):
    impulsive = "impulsive"
    finite = "finite"


class Syntax(StrEnum):
    kvn = "kvn"
    xml = "xml"


class Engine(StrEnum):
    orekit = "orekit"


_CASE_HELP = "A case file, or the name of a shipped case."
OneCase = Annotated[str, typer.Argument(metavar="CASE", help=_CASE_HELP)]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Folder for the result files. [default: results/NAME]")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON on standard output, and nothing else.")]
Data = Annotated[Path | None, typer.Option(metavar="DIR", help="Your Orekit data folder. Or set ORBIT_VERIFY_DATA.")]
Burns = Annotated[BurnModel | None, typer.Option(help="Overrides the case's burn_model.")]
Export = Annotated[Syntax | None, typer.Option(help="Also write a CCSDS OEM, and an OPM with the burns.")]
Engines = Annotated[Engine, typer.Option(help="The numerical propagator.")]


@contextmanager
def _exit_status() -> Iterator[None]:
    """Turn whatever goes wrong into a message and a status."""
    from propagators.errors import InputError

    try:
        yield
    except typer.Exit:
        raise
    except KeyboardInterrupt:
        print("Interrupted. Earlier results are untouched.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            traceback.print_exc()
        if isinstance(error, InputError):
            print(error, file=sys.stderr)
            raise typer.Exit(BAD_INPUT) from None
        print(f"Internal error: {type(error).__name__}: {error}", file=sys.stderr)
        print(f"Please report it, with the case and the output under {DEBUG_VARIABLE}=1.", file=sys.stderr)
        raise typer.Exit(INTERNAL_ERROR) from None


def _work(
    job: str,
    cases: list[str],
    out: Path | None,
    json: bool,
    burn_model: BurnModel | None,
    data: Path | None,
    export: Syntax | None,
) -> None:
    with _exit_status():
        from verify.cli.jobs import work

        all_passed = work(job, cases, out, json, burn_model and burn_model.value, data, export and export.value)
    raise typer.Exit(PASSED if all_passed else FAILED)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"orbit-verify {version('orbit-verify')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    cases: Annotated[list[str], typer.Argument(metavar="CASE...", help=_CASE_HELP)],
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engines = Engine.orekit,
) -> None:
    """Plan, fly, compare and report."""
    _work("run", cases, out, json, burn_model, data, export)


@app.command()
def plan(
    case: OneCase,
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engines = Engine.orekit,
) -> None:
    """Show the analytical side alone: burns, prediction, figures."""
    _work("plan", [case], out, json, burn_model, data, export)


@app.command()
def propagate(
    case: OneCase,
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engines = Engine.orekit,
) -> None:
    """Fly and write the result files, without a verdict."""
    _work("propagate", [case], out, json, burn_model, data, export)


@app.command()
def assess(
    case: OneCase,
    ephemeris: Annotated[
        list[Path],
        typer.Option(metavar="FILE", help="OEM, OCM, SP3, Earth Explorer, TLEs or OMMs; or the OPM after a burn."),
    ],
    more: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="More files of the same orbit.")
    ] = None,
    wanted: Annotated[
        str | None, typer.Option("--object", metavar="NAME", help="Which object, where a file holds several.")
    ] = None,
    out: Out = None,
    json: Json = False,
    data: Data = None,
    engine: Engines = Engine.orekit,
) -> None:
    """Judge an orbit from elsewhere, and calibrate its burns."""
    with _exit_status():
        from verify.cli import orbits

        passed = orbits.assess(case, [*ephemeris, *(more or ())], wanted, out, json, data)
    raise typer.Exit(PASSED if passed else FAILED)


@app.command()
def determine(
    case: OneCase, out: Out = None, json: Json = False, data: Data = None, engine: Engines = Engine.orekit
) -> None:
    """Fit an orbit to measurements, and write it as an OPM."""
    with _exit_status():
        from verify.cli import orbits

        passed = orbits.determine(case, out, json, data)
    raise typer.Exit(PASSED if passed else FAILED)


@app.command()
def analyse(
    case: OneCase,
    errors: Annotated[
        tuple[float, float, int],
        typer.Option(metavar="FIRST LAST COUNT", help="Evenly spaced injection errors, in the unit of the key."),
    ],
    vary: Annotated[
        str,
        typer.Option(metavar="KEY", help="Of [initial]: or inclination_offset_deg, or local_time_offset_s."),
    ] = "semi_major_axis_offset_m",
    launch_days: Annotated[int, typer.Option(metavar="N", help="Launch dates, a day apart from initial.epoch.")] = 7,
    planner: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeat it for several. [default: all that the case has the limits for]"),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder for the files. [default: results/NAME-analyse]")
    ] = None,
    json: Json = False,
    data: Data = None,
) -> None:
    """Plan an acquisition over injection errors, launch dates and planners."""
    with _exit_status():
        from verify.cli.sweep import work

        work(case, errors, vary, launch_days, planner, out, json, data)


@app.command()
def cases(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A shipped case to copy.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder to copy it to.")] = Path(),
    json: Json = False,
) -> None:
    """List the shipped cases, or copy one to start from."""
    with _exit_status():
        from verify.cli.listings import show_cases

        show_cases(name, out, json)


@app.command()
def data(data: Data = None, json: Json = False) -> None:
    """Show the physical data: source, checksum and spans."""
    with _exit_status():
        from verify.cli.listings import show_data

        show_data(data, json)


def main() -> None:
    # A terminal without Greek letters must not cost the user a finished run.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    app(prog_name="orbit-verify")
