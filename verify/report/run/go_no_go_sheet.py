"""Commands are written as CSV and JSON, with a go or no-go sheet to sign."""

from collections.abc import Iterator, Sequence

import pandas as pd

from verify.case.listed_burns import listed_burns
from verify.case.schema import CHECKS, Case
from verify.formats.burns.burn_columns import COMPONENTS
from verify.propulsion.attitude import CONVENTION
from verify.propulsion.command_files import COLUMNS, COMMANDS_FORMAT
from verify.propulsion.constraints import CONSTRAINTS
from verify.report import wording
from verify.report.page import render_page
from verify.report.run import burn_tables
from verify.report.run.plots import with_and_without
from verify.report.staging import File
from verify.verdict.go_no_go import has_commands
from verify.verdict.result import Job, Result, plain

GO_NO_GO_FILES = ("commands.csv", "commands.json", "go-no-go.html")

_MOST_COMMANDS = 4  # side by side on the page
_MOST_FIRINGS = 30  # of fixed thrusters, one below the other


def unchecked(result: Result) -> str:
    """Name the limits that a go says nothing of. The text is empty if every limit was set."""
    names = {check.name for check in result.checks}
    # Fixed thrusters need no slew, and cannot have [constraints].
    limits = ("eclipse", "firing_time") if result.case.thrusters else [each.name for each in CONSTRAINTS if each.key]
    titles = [CHECKS[name].title for each in limits if (name := f"constraint.{each}") not in names]
    return f"Not checked, since the case sets no limit: {'; '.join(titles)}." if titles else ""


def go_no_go_names(job: Job, case: Case) -> Sequence[str]:
    """Name those of these files that a job may write for a case. Only `run` writes the sheet."""
    if job == "run":
        return GO_NO_GO_FILES if has_commands(case, bool(listed_burns(case))) else ()
    return GO_NO_GO_FILES[:-1] if job != "assess" and (case.propulsion or case.constraints) else ()


def go_no_go_files(result: Result) -> Iterator[File]:
    """Yield the commands of a result that has a decision, and the sheet if it has a verdict."""
    if result.decision is None:
        return
    yield "commands.csv", _table(result).assign(decision=result.decision)
    content = {
        "schema_version": COMMANDS_FORMAT,
        "case": result.case.name,
        "decision": result.decision,
        **({} if result.case.thrusters else {"quaternion_convention": CONVENTION}),
        "commands": result.commands,
    }
    yield "commands.json", plain(content)
    if result.verdict:
        yield "go-no-go.html", _sheet(result)


def _table(result: Result) -> pd.DataFrame:
    """Tabulate the commands. Those of a steady thruster have no pulses and no attitude, but a direction."""
    if result.case.thrusters:
        return pd.DataFrame(result.commands).filter(["thruster", *COLUMNS])
    table = pd.DataFrame(result.commands, columns=list(COLUMNS))
    if result.case.propulsion:
        return table
    burns = [command["requested"] for command in result.commands]
    parts = {name: [burn["delta_v_m_s"][axis] for burn in burns] for axis, name in enumerate(COMPONENTS)}
    return table.dropna(axis="columns", how="all").assign(frame=[burn["frame"] for burn in burns], **parts)


def _sheet(result: Result) -> str:
    # Of a long series, those in trouble come first.
    numbered = sorted(enumerate(result.commands, 1), key=lambda pair: not pair[1]["broken"])
    failed = [check for check in result.to_dict()["checks"] if not check["passed"]]
    reasons = [reason for check in failed for reason in (wording.standing(check), check["message"]) if reason]
    for finding in result.requirements:
        reasons += [f"{finding.id}: {wording.not_made(result, name)}" for name in finding.not_made]
    return render_page(
        "go_no_go.html.jinja",
        {"The orbit with and without the burns": with_and_without(result)} if result._without_burns else {},
        result=result,
        spacecraft=result.case.identity.label or "Unnamed spacecraft",
        burn_tables=burn_tables,
        changes=result._manoeuvres.drop_duplicates("epoch").set_index("epoch"),
        decision=result.decision,
        commands=sorted(
            numbered[: _MOST_FIRINGS if result.case.thrusters else _MOST_COMMANDS], key=lambda pair: pair[0]
        ),
        reasons=dict.fromkeys(reasons),
        unchecked=unchecked(result),
        convention=CONVENTION,
    )
