"""The verbs share these options and exit statuses."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TextIO

import typer

from verify.inputs.control_characters import printable_lines
from verify.simulation.engines import ENGINES

PASSED, FAILED, BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, OUTPUT_CLOSED = 0, 1, 2, 3, 130, 141
DEBUG_VARIABLE = "ORBIT_VERIFY_DEBUG"
RESULTS = Path("results")


class BurnModel(StrEnum):
    impulsive = "impulsive"
    finite = "finite"


class Syntax(StrEnum):
    kvn = "kvn"
    xml = "xml"


EngineName = StrEnum("EngineName", {name: name for name in ENGINES})  # type: ignore[misc]


def _name_data_folder(context: typer.Context, folder: Path | None) -> Path | None:
    """Name the folder at once, as epochs need its leap seconds before the data are opened, in other processes too."""
    if folder:
        from propagators.folders import naming

        context.with_resource(naming(folder))
    return folder


OneCase = Annotated[str, typer.Argument(metavar="CASE", help="A case file, or the name of a shipped case.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Folder for the files. [default: results/NAME for run, else results/NAME-VERB]"),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON on standard output, and nothing else.")]
Data = Annotated[
    Path | None,
    typer.Option(metavar="DIR", callback=_name_data_folder, help="Your Orekit data folder. Or set ORBIT_VERIFY_DATA."),
]
Burns = Annotated[BurnModel | None, typer.Option(help="Overrides the case's burn_model.")]
Export = Annotated[Syntax | None, typer.Option(help="Also write a CCSDS OEM, and an OPM with the burns.")]
Engine = Annotated[EngineName, typer.Option(help="The numerical propagator.")]
AllowCode = Annotated[bool, typer.Option("--allow-code", help="Let the case run the Python classes that it names.")]


def print_safely(message: object, file: TextIO | None = None) -> None:
    """Print a message, which may quote a file or a server, so that it cannot command the terminal."""
    print(printable_lines(str(message)), file=file)


def complain(error: Exception, case: str = "") -> tuple[int, str]:
    """Say on standard error what went wrong, and return the exit status and the message."""
    from propagators.errors import InputError

    if os.environ.get(DEBUG_VARIABLE):
        print_safely("".join(traceback.format_exception(error)).rstrip(), sys.stderr)
    if isinstance(error, InputError):
        print_safely(error, sys.stderr)
        return BAD_INPUT, str(error)
    message = f"Internal error{f' in {case!r}' * bool(case)}: {type(error).__name__}: {error}"
    print_safely(f"{message}\nPlease report it, with the case and the output under {DEBUG_VARIABLE}=1.", sys.stderr)
    return INTERNAL_ERROR, message


@contextmanager
def exit_status() -> Iterator[None]:
    """Turn whatever goes wrong into a message and a status."""
    try:
        yield
    except typer.Exit:
        raise
    except BrokenPipeError:  # as after `| head`; nothing more may be flushed at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(OUTPUT_CLOSED) from None
    except KeyboardInterrupt as interrupt:
        print("Interrupted. Earlier results are untouched.", *interrupt.args, file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    except Exception as error:
        raise typer.Exit(complain(error)[0]) from None
