"""The command line parses, calls the API and prints. The verbs import their work late, so that --help is quick."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from verify.cli import design_verb, library_verbs
from verify.cli.options import AllowCode, Burns, Data, Engine, EngineName, Export, Json, OneCase, Out, exit_status
from verify.simulation.engines import FAST, REFERENCE

_BY_DEFAULT, _IN_CAMPAIGNS = EngineName(REFERENCE), EngineName(FAST)

app = typer.Typer(
    help="Fly analytical orbit-control plans in Orekit, and judge ground track, local time and GEO box.",
    epilog="Exit status: 0 passed, 1 a check failed, 2 bad input or missing data, 3 an internal error.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _flight_options(burn_model: Burns, data: Data, engine: Engine, allow_code: AllowCode) -> dict[str, Any]:
    """Return the options that `run`, `plan` and `propagate` share, as keyword arguments of the API."""
    chosen = burn_model.value if burn_model else None
    return {"burn_model": chosen, "data": data, "engine": engine.value, "allow_code": allow_code}


def _require_orekit(verb: str, engine: str) -> None:
    from propagators.errors import InputError

    if engine != REFERENCE:
        raise InputError(f"`{verb}` works in Orekit only. Leave out --engine {engine}.")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"orbit-verify {version('orbit-verify')}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")


@app.callback()
def _options(version: Annotated[bool, _VERSION] = False) -> None:
    pass


@app.command()
@exit_status()
def run(
    context: typer.Context,
    cases: Annotated[list[str], typer.Argument(metavar="CASE", help="Case files, folders of them, or shipped cases.")],
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engine = _BY_DEFAULT,
    allow_code: AllowCode = False,
    quick: Annotated[
        bool,
        typer.Option("--quick", help="Fly in the ensemble engine, and only the arcs the verdict rests on in Orekit."),
    ] = False,
    cross_check: Annotated[
        bool, typer.Option("--cross-check", help="Fly the burns again in the other engine, which must agree.")
    ] = False,
    explain: Annotated[
        bool,
        typer.Option("--explain", help="Fly again with one cause at a time removed, and rank the causes of the gap."),
    ] = False,
    least_delta_v: Annotated[
        bool,
        typer.Option("--least-delta-v", help="Compare the burns with the least that holds the boxes with hindsight."),
    ] = False,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Cases to fly at once. [default: one for each core]")
    ] = None,
) -> None:
    """Plan, fly, compare and report."""
    from propagators.errors import InputError
    from verify.cli import one_case, summary

    source = context.get_parameter_source("engine")
    if quick and engine == REFERENCE and source and source.name == "COMMANDLINE":
        raise InputError(
            f"--quick flies in the {FAST} engine, and --engine {REFERENCE} does not. Leave out one of them."
        )
    options = _flight_options(burn_model, data, engine, allow_code)
    options |= {"quick": quick, "cross_check": cross_check, "explain": explain, "least_delta_v": least_delta_v}
    if len(cases) > 1 or summary.is_folder(cases[0]):
        raise typer.Exit(summary.work(cases, out, json, export, workers, **options))
    raise typer.Exit(one_case.work("run", cases[0], out, json, export, **options))


@app.command("propagate", help="Fly and write the result files, without a verdict.")
@app.command("plan", help="Plan without flying: burns, prediction, figures.")
@exit_status()
def _plan_or_propagate(
    context: typer.Context,
    case: OneCase,
    out: Out = None,
    json: Json = False,
    burn_model: Burns = None,
    data: Data = None,
    export: Export = None,
    engine: Engine = _BY_DEFAULT,
    allow_code: AllowCode = False,
) -> None:
    from verify.cli import one_case

    options = _flight_options(burn_model, data, engine, allow_code)
    raise typer.Exit(one_case.work(str(context.command.name), case, out, json, export, **options))


@app.command()
@exit_status()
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
    engine: Engine = _BY_DEFAULT,
    allow_code: AllowCode = False,
) -> None:
    """Judge an orbit from elsewhere, and calibrate its burns."""
    from verify.cli import one_case

    _require_orekit("assess", engine)
    options = {"ephemeris": [*ephemeris, *(more or ())], "object": wanted, "data": data, "allow_code": allow_code}
    raise typer.Exit(one_case.work("assess", case, out, json, None, **options))


@app.command()
@exit_status()
def determine(
    case: OneCase,
    out: Out = None,
    json: Json = False,
    data: Data = None,
    engine: Engine = _BY_DEFAULT,
    allow_code: AllowCode = False,
) -> None:
    """Fit an orbit to measurements, and write it as an OPM."""
    from verify.cli import one_case

    _require_orekit("determine", engine)
    raise typer.Exit(one_case.work("determine", case, out, json, None, data=data, allow_code=allow_code))


@app.command()
@exit_status()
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
    from verify.cli import one_case

    options = {"vary": vary, "planners": planner, "data": data, "allow_code": allow_code}
    one_case.analyse(case, errors, launch_days, out, json, **options)


@app.command()
@exit_status()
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
    engine: Engine = _IN_CAMPAIGNS,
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
    from verify.api.campaigns import overridden
    from verify.cli import one_case

    chosen = overridden(case, members, seed)
    if save_member is not None:
        one_case.save_member(chosen, save_member, out, json)
        return
    options = {"workers": workers, "scheduler": scheduler, "engine": engine.value}
    raise typer.Exit(one_case.campaign(chosen, out, json, data=data, allow_code=allow_code, **options))


app.command()(design_verb.design)
app.add_typer(library_verbs.cases, name="cases")
app.add_typer(library_verbs.data, name="data")


def main() -> None:
    """Run the `orbit-verify` command, and exit with its status."""
    # A terminal without Greek letters must not cost the user a finished run.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    app(prog_name="orbit-verify")
