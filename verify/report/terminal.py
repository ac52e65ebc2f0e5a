"""A result on the terminal."""

from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from verify.flight.result import Result
from verify.report import wording

_MOST_BURNS = 12
_MOST_PLANS = 3


def print_table(console: Console, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Plain columns that are never cut or wrapped: a clipped number in a log misleads."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for index, row in enumerate([header, *rows]):
        line = Text("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
        line.stylize("bold" if index == 0 else "red" if "FAIL" in row else "")
        console.print(line, soft_wrap=True)


def print_result(console: Console, result: Result) -> None:
    def say(text: str = "", style: str = "") -> None:
        console.print(Text(text, style), soft_wrap=True)

    case = result.case
    flight = "from an ephemeris" if result.job == "assess" else f"{case.burn_model} burns"
    say(f"{case.name}: {case.duration_days:g} days from {case.start.iso(0)} UTC, {flight}", "bold")
    if result.job in ("plan", "assess"):
        for name, plans in wording.figure_tables(result).items():
            for plan in plans[: _MOST_PLANS if result.job == "plan" else None]:
                say()
                print_table(console, (name, ""), [(f"  {key}", wording.number(value)) for key, value in plan.items()])
    say()
    rows = wording.burn_rows(result)
    if rows:
        print_table(console, wording.BURN_COLUMNS, rows[:_MOST_BURNS])
    if len(rows) > _MOST_BURNS:
        say(f"and {len(rows) - _MOST_BURNS} more in burns.csv")
    if result.job != "assess":
        say(wording.burn_caption(result) + "\n" * bool(result.checks))
    if result.checks:
        print_table(console, wording.CHECK_COLUMNS, [wording.check_row(check) for check in result.checks])
    for check in result.checks:
        if check.message and not check.passed:
            say(f"{check.name}: {check.message}")
    for warning in result.warnings:
        say(f"Warning: {warning}", "yellow")
    say()
    say(wording.headline(result), {"pass": "bold green", "fail": "bold red", None: "bold"}[result.verdict])
