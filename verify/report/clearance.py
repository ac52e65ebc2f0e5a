"""The go or no-go sheet, and the commands as CSV and JSON."""

import json
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from verify.flight.result import Result, plain
from verify.propulsion.attitude import CONVENTION
from verify.propulsion.command_files import COLUMNS
from verify.propulsion.constraints import CONSTRAINTS
from verify.report import wording

COMMANDS_FORMAT = 1
CLEARANCE_FILES = ("commands.csv", "commands.json", "go-no-go.html")

_MOST_COMMANDS = 4  # side by side on the page
_TITLES = {f"constraint.{constraint.name}": constraint.title for constraint in CONSTRAINTS} | {
    "burn_size.agreement": "Flown delta-v against requested",
    "burn_direction.agreement": "Flown direction against requested",
    "burn_centroid.agreement": "Flown centroid against requested",
    "constraint.propellant": "Propellant",
}


def decision(result: Result) -> str:
    """One for the whole case, since each command counts on those before it."""
    return {"pass": "go", "fail": "no-go", None: "not verified"}[result.verdict]


def write_clearance(result: Result, folder: Path) -> None:
    """Nothing without `[propulsion]`, and no sheet without a verdict."""
    if result.case.propulsion is None:
        return
    table = pd.DataFrame(result.commands, columns=list(COLUMNS)).assign(decision=decision(result))
    table.to_csv(folder / "commands.csv", index=False)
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
    templates = Environment(loader=PackageLoader("verify.report", "."), autoescape=True, undefined=StrictUndefined)
    # Of a long series, those in trouble come first.
    numbered = sorted(enumerate(result.commands, 1), key=lambda pair: not pair[1]["broken"])
    names = {check.name for check in result.checks}
    return templates.get_template("clearance.html.jinja").render(
        result=result,
        wording=wording,
        decision=decision(result),
        commands=sorted(numbered[:_MOST_COMMANDS], key=lambda pair: pair[0]),
        titles=_TITLES,
        reasons=dict.fromkeys(check.message for check in result.checks if check.message and not check.passed),
        unchecked=[each.title for each in CONSTRAINTS if each.key and f"constraint.{each.name}" not in names],
        convention=CONVENTION,
    )
