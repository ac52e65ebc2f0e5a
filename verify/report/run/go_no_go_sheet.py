"""Commands are written as CSV and JSON, with a go or no-go sheet to sign."""

from collections.abc import Iterator

import pandas as pd

from verify.propulsion.attitude import CONVENTION
from verify.propulsion.command_files import COLUMNS, COMMANDS_FORMAT
from verify.propulsion.constraints import CONSTRAINTS
from verify.report import wording
from verify.report.folder import File
from verify.report.page import render_page
from verify.verdict.result import Result, plain

GO_NO_GO_FILES = ("commands.csv", "commands.json", "go-no-go.html")

_MOST_COMMANDS = 4  # side by side on the page


def decision(result: Result) -> str:
    """Return one decision for the whole case, since each command counts on those before it."""
    return {"pass": "go", "fail": "no-go", None: "not verified"}[result.verdict]


def unchecked(result: Result) -> str:
    """Name the limits that a go says nothing of. The text is empty if every limit was set."""
    names = {check.name for check in result.checks}
    titles = [each.title for each in CONSTRAINTS if each.key and f"constraint.{each.name}" not in names]
    if not any(name.endswith(".containment") for name in names):
        titles.append("Staying in a box")
    return f"Not checked, since the case sets no limit: {'; '.join(titles)}." if titles else ""


def go_no_go_files(result: Result) -> Iterator[File]:
    """Yield the commands of a case with `[propulsion]`, unless it is assessed, and the sheet if it has a verdict."""
    if result.case.propulsion is None or result.job not in ("run", "plan", "propagate"):
        return
    yield "commands.csv", pd.DataFrame(result.commands, columns=list(COLUMNS)).assign(decision=decision(result))
    content = {
        "schema_version": COMMANDS_FORMAT,
        "case": result.case.name,
        "decision": decision(result),
        "quaternion_convention": CONVENTION,
        "commands": result.commands,
    }
    yield "commands.json", plain(content)
    if result.verdict:
        yield "go-no-go.html", _sheet(result)


def _sheet(result: Result) -> str:
    # Of a long series, those in trouble come first.
    numbered = sorted(enumerate(result.commands, 1), key=lambda pair: not pair[1]["broken"])
    failed = [check for check in result.to_dict()["checks"] if not check["passed"]]
    reasons = [reason for check in failed for reason in (wording.standing(check), check["message"]) if reason]
    for finding in result.requirements:
        reasons += [f"{finding.id}: {wording.not_made(result, name)}" for name in finding.not_made]
    return render_page(
        "go_no_go.html.jinja",
        result=result,
        decision=decision(result),
        commands=sorted(numbered[:_MOST_COMMANDS], key=lambda pair: pair[0]),
        reasons=dict.fromkeys(reasons),
        unchecked=unchecked(result),
        convention=CONVENTION,
    )
