"""A result on the terminal."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.text import Text

from verify.report import wording
from verify.report.run import burn_tables
from verify.report.run.go_no_go_sheet import decision, unchecked
from verify.verdict.result import Result

_MOST_BURNS = 12
_MOST_PLANS = 3
# Line ends, escape codes, and the marks that reorder what follows them.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    r"""A user's text can neither start a line of its own nor command the terminal.

    >>> print(printable("a\x1b[2J\nPASS"))
    a\x1b[2J\nPASS
    """
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(console: Console, text: str = "", style: str = "") -> None:
    """One line, as it is: no markup, and no wrapping."""
    console.print(Text(printable(text), style), soft_wrap=True)


def print_table(console: Console, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Plain columns that are never cut or wrapped: a clipped number in a log misleads."""
    table = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for index, row in enumerate(table):
        line = Text("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
        line.stylize("bold" if index == 0 else "red" if "FAIL" in row else "")
        console.print(line, soft_wrap=True)


def print_result(console: Console, result: Result) -> None:
    line, case = partial(say, console), result.case
    flight = "from an ephemeris" if result.job == "assess" else f"{case.burn_model} burns"
    line(f"{case.name}: {wording.counted(case.duration_days, 'day')} from {case.start.iso(0)} UTC, {flight}", "bold")
    if result.job in ("plan", "assess"):
        for name, plans in wording.figure_tables(result).items():
            for plan in plans[: _MOST_PLANS if result.job == "plan" else None]:
                line()
                print_table(console, (name, ""), [(f"  {key}", wording.number(value)) for key, value in plan.items()])
    if result.job != "assess":
        _print_burns(console, result)
    if result.commands:
        _print_commands(console, result)
    if result.checks:
        _print_checks(console, result)
    if result.verdict and result.requirements:
        _print_requirements(console, result)
    for entry in result.explanation:
        line()
        line(wording.gap(entry), "bold")
        line(entry["summary"])
        if entry["causes"]:
            print_table(console, *wording.cause_table(entry))
    if any(round(cause["share_percent"] or 0) < 0 for entry in result.explanation for cause in entry["causes"]):
        line(wording.NEGATIVE_SHARE)
    for warning in result.warnings:
        line(f"Warning: {warning}", "yellow")
    if result.commands and result.verdict and (gaps := unchecked(result)):
        line(gaps, "yellow")
    line()
    style = {"pass": "bold green", "fail": "bold red", None: "bold"}[result.verdict]
    line(wording.headline(result), style)
    if result.commands:
        line(f"Decision: {decision(result).upper()}", style)


def print_files(console: Console, folder: Path) -> None:
    pages = [name for name in ("go-no-go.html", "report.html") if (folder / name).is_file()]
    say(console, f"Files: {folder} (open {' or '.join(pages)})")


def _print_burns(console: Console, result: Result) -> None:
    say(console)
    if rows := burn_tables.burn_rows(result, _MOST_BURNS):
        print_table(console, *wording.without_empty_last(burn_tables.BURN_COLUMNS, rows))
    if more := len(result._manoeuvres) - len(rows):
        say(console, f"and {more} more in burns.csv")
    say(console, burn_tables.burn_caption(result))


def _print_commands(console: Console, result: Result) -> None:
    say(console)
    rows = [
        (each["start_epoch"], str(each["pulses"]), " ".join(f"{each[f'quaternion_{part}']:+.9f}" for part in "wxyz"))
        for each in result.commands[:_MOST_BURNS]
    ]
    print_table(console, ("Command start (UTC)", "Pulses", "Quaternion w, x, y, z"), rows)
    if more := len(result.commands) - len(rows):
        say(console, f"and {more} more in commands.csv")


def _print_checks(console: Console, result: Result) -> None:
    say(console)
    print_table(console, wording.CHECK_COLUMNS, [wording.check_row(check) for check in result.checks])
    for check in result.checks:
        if check.message and not check.passed:
            say(console, f"{check.name}: {check.message}")


def _print_requirements(console: Console, result: Result) -> None:
    say(console)
    rows = [
        (each.id, "met" if each.status == "met" else each.status.upper(), each.text) for each in result.requirements
    ]
    print_table(console, ("Requirement", "Status", ""), rows)
    for finding in result.requirements:
        for name in finding.not_made:
            say(console, f"{finding.id}: {wording.not_made(result, name)}")
