"""The command line: parse, call the API, print. The verbs import their work late, so that --help is quick."""

import sys
from enum import Enum
from pathlib import Path
from typing import Annotated, Any

import typer

from verify.cli import campaign_verb, library_verbs
from verify.cli.options import (
    BY_DEFAULT,
    FAILED,
    PASSED,
    AllowCode,
    Burns,
    Data,
    Engine,
    Export,
    Json,
    OneCase,
    Out,
    Syntax,
    exit_status,
)
from verify.simulation.engines import REFERENCE

app = typer.Typer(
    help="Fly analytical orbit-control plans in Orekit, and judge ground track, local time and GEO box.",
    epilog="Exit status: 0 passed, 1 a check failed, 2 bad input or missing data, 3 an internal error.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _work(
    job: str,
    cases: list[str],
    out: Path | None,
    json: bool,
    export: Syntax | None,
    workers: int | None = None,
    **options: Any,
) -> None:
    options = {name: value.value if isinstance(value, Enum) else value for name, value in options.items()}
    with exit_status():
        from verify.api.single_case import Options
        from verify.cli import one_case as jobs
        from verify.cli import summary as batch

        shared = out, json, export and export.value, Options(**options)
        several = len(cases) > 1 or (job == "run" and batch.is_folder(cases[0]))
        status = batch.work(cases, *shared, workers) if several else jobs.work(job, cases[0], *shared)
    raise typer.Exit(status)


def _require_orekit(verb: str, engine: str) -> None:
    from propagators.errors import InputError

    if engine != REFERENCE:
        raise InputError(f"`{verb}` works in Orekit only. Leave out --engine {engine}.")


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
    cases: Annotated[list[str], typer.Argument(metavar="CASE", help="Case files, folders of them, or shipped cases.")],
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engine = BY_DEFAULT,
    allow_code: AllowCode = False,
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Fly the burns again in the other engine, which must agree.")
    ] = False,
    explain: Annotated[
        bool,
        typer.Option("--explain", help="Fly again with one cause at a time removed, and rank the causes of the gap."),
    ] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Cases to fly at once. [default: one for each core]")
    ] = None,
) -> None:
    """Plan, fly, compare and report."""
    _work(
        "run",
        cases,
        out,
        json,
        export,
        burn_model=burn_model,
        data=data,
        engine=engine,
        allow_code=allow_code,
        cross_check=cross_check,
        explain=explain,
        workers=workers,
    )


@app.command()
def plan(
    case: OneCase,
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engine = BY_DEFAULT,
    allow_code: AllowCode = False,
) -> None:
    """Show the analytical side alone: burns, prediction, figures."""
    _work("plan", [case], out, json, export, burn_model=burn_model, data=data, engine=engine, allow_code=allow_code)


@app.command()
def propagate(
    case: OneCase,
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engine = BY_DEFAULT,
    allow_code: AllowCode = False,
) -> None:
    """Fly and write the result files, without a verdict."""
    _work(
        "propagate", [case], out, json, export, burn_model=burn_model, data=data, engine=engine, allow_code=allow_code
    )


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
    engine: Engine = BY_DEFAULT,
    allow_code: AllowCode = False,
) -> None:
    """Judge an orbit from elsewhere, and calibrate its burns."""
    with exit_status():
        from verify.cli import orbits

        _require_orekit("assess", engine)
        passed = orbits.assess(case, [*ephemeris, *(more or ())], wanted, out, json, data, allow_code)
    raise typer.Exit(PASSED if passed else FAILED)


@app.command()
def determine(
    case: OneCase,
    out: Out = None,
    json: Json = False,
    data: Data = None,
    engine: Engine = BY_DEFAULT,
    allow_code: AllowCode = False,
) -> None:
    """Fit an orbit to measurements, and write it as an OPM."""
    with exit_status():
        from verify.cli import orbits

        _require_orekit("determine", engine)
        passed = orbits.determine(case, out, json, data, allow_code)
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
    allow_code: AllowCode = False,
) -> None:
    """Plan an acquisition over injection errors and launch dates."""
    with exit_status():
        from verify.cli.analyse_verb import work

        work(case, errors, vary, launch_days, planner, out, json, data, allow_code)


campaign_verb.register(app)
library_verbs.register(app)


def main() -> None:
    # A terminal without Greek letters must not cost the user a finished run.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    app(prog_name="orbit-verify")
