"""The go or no-go sheet, and the commands as CSV and JSON."""

import json
from pathlib import Path

import pandas as pd

from verify.inputs.users_text import csv_text
from verify.propulsion.attitude import CONVENTION
from verify.propulsion.command_files import COLUMNS, COMMANDS_FORMAT
from verify.propulsion.constraints import CONSTRAINTS
from verify.report import wording
from verify.report.page import render_page
from verify.verdict.result import Result, plain

CLEARANCE_FILES = ("commands.csv", "commands.json", "go-no-go.html")

_MOST_COMMANDS = 4  # side by side on the page


def decision(result: Result) -> str:
    """One for the whole case, since each command counts on those before it."""
    return {"pass": "go", "fail": "no-go", None: "not verified"}[result.verdict]


def unchecked(result: Result) -> str:
    """What a go says nothing of; empty if every limit was set."""
    names = {check.name for check in result.checks}
    titles = [each.title for each in CONSTRAINTS if each.key and f"constraint.{each.name}" not in names]
    if not any(name.endswith(".containment") for name in names):
        titles.append("Staying in a box")
    return f"Not checked, since the case sets no limit: {'; '.join(titles)}." if titles else ""


def write_clearance(result: Result, folder: Path) -> None:
    """Nothing unless commands were made, and no sheet without a verdict."""
    if result.case.propulsion is None or result.job not in ("run", "plan", "propagate"):
        return
    table = pd.DataFrame(result.commands, columns=list(COLUMNS)).assign(decision=decision(result))
    (folder / "commands.csv").write_text(csv_text(table), encoding="utf-8")
    content = {
        "schema_version": COMMANDS_FORMAT,
        "case": result.case.name,
        "decision": decision(result),
        "quaternion_convention": CONVENTION,
        "commands": result.commands,
    }
    (folder / "commands.json").write_text(json.dumps(plain(content), indent=2) + "\n", encoding="utf-8")
    if result.verdict:
        (folder / "go-no-go.html").write_text(sheet(result), encoding="utf-8")


def sheet(result: Result) -> str:
    # Of a long series, those in trouble come first.
    numbered = sorted(enumerate(result.commands, 1), key=lambda pair: not pair[1]["broken"])
    failed = [check for check in result.to_dict()["checks"] if not check["passed"]]
    reasons = [reason for check in failed for reason in (wording.standing(check), check["message"]) if reason]
    reasons += [
        f"{each.id}: {wording.not_made(result, name)}" for each in result.requirements for name in each.not_made
    ]
    return render_page(
        "clearance.html.jinja",
        result=result,
        decision=decision(result),
        commands=sorted(numbered[:_MOST_COMMANDS], key=lambda pair: pair[0]),
        reasons=dict.fromkeys(reasons),
        unchecked=unchecked(result),
        convention=CONVENTION,
    )
