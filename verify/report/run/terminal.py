"""This module shows a result on the terminal."""

from typing import Any

from rich.console import Console

from verify.report import wording
from verify.report.run import budget_rows, burn_tables
from verify.report.run.go_no_go_sheet import unchecked
from verify.report.terminal import (
    print_facts,
    print_figures,
    print_section,
    print_table,
    print_warnings,
    say,
    say_verdict,
)
from verify.verdict.result import Result

_MOST_BURNS = 12
_MOST_BUDGET_ROWS = 24
_MOST_PLANS = 3


def print_result(console: Console, result: Result) -> None:
    """Print what a result has of figures, burns, commands, checks, explanations and warnings, and last its verdict."""
    flight = wording.source(result) if result.job == "assess" else f"{result.case.burn_model} burns"
    say(console, f"{result.case.name}: {wording.period(result.case)}, {flight}", "bold")
    print_facts(console, wording.beside_the_verdict(result.basis, result.not_judged))
    if result.job in ("plan", "assess"):
        for name, plans in wording.figure_tables(result).items():
            for plan in plans[: _MOST_PLANS if result.job == "plan" else None]:
                print_figures(console, name, plan)
    if result.job != "assess":
        _print_burns(console, result)
    if result.commands:
        _print_commands(console, result)
    if result.checks:
        _print_checks(console, result)
    if result.verdict and result.requirements:
        _print_requirements(console, result)
    for entry in result.explanation:
        say(console)
        say(console, wording.gap(entry), "bold")
        say(console, entry["summary"])
        if entry["causes"]:
            print_table(console, *wording.cause_table(entry))
    if any(round(cause["share_percent"] or 0) < 0 for entry in result.explanation for cause in entry["causes"]):
        say(console, wording.NEGATIVE_SHARE)
    print_warnings(console, result.warnings)
    if result.commands and result.verdict and (gaps := unchecked(result)):
        say(console, gaps, "yellow")
    say(console)
    if result.not_judged:
        say(console, f"Not judged: {', '.join(each.name for each in result.not_judged)}.")
    say_verdict(console, wording.headline(result), result.verdict)
    if result.commands and (decision := result.decision):
        reasons = f". {' '.join(result._doubts)}" if decision == "not verified" and result._doubts else ""
        say_verdict(console, f"Decision: {decision.upper()}{reasons}", decision if reasons else result.verdict)


def _print_burns(console: Console, result: Result) -> None:
    say(console)
    if rows := burn_tables.burn_rows(result, _MOST_BURNS):
        print_table(console, *wording.without_empty_last(burn_tables.burn_columns(result), rows))
    if more := len(result._manoeuvres) - len(rows):
        say(console, f"and {more} more in burns.csv")
    say(console, burn_tables.burn_caption(result))
    if text := wording.hindsight(result.figures):
        say(console, text)
    if budget_rows.says_more_than_the_total(result):
        _print_budget(console, result)


def _print_budget(console: Console, result: Result) -> None:
    header, rows = budget_rows.budget_rows(result)
    shown = rows if len(rows) <= _MOST_BUDGET_ROWS else budget_rows.budget_rows(result, by_year_and_purpose=False)[1]
    print_section(console, header, shown)
    if len(shown) < len(rows):
        say(console, "The purposes of each year are in report.html and result.json.")
    if note := budget_rows.ends_early(result):
        say(console, note, "yellow")


def _print_commands(console: Console, result: Result) -> None:
    rows = [
        {"Command start (UTC)": each["start_epoch"]} | _sent(result, each) for each in result.commands[:_MOST_BURNS]
    ]
    print_section(console, list(rows[0]), [list(row.values()) for row in rows])
    if more := len(result.commands) - len(rows):
        say(console, f"and {more} more in commands.csv")


def _sent(result: Result, command: dict[str, Any]) -> dict[str, str]:
    """Return what a command has besides its start, by the titles of the columns."""
    if result.case.propulsion:
        quaternion = " ".join(f"{command[f'quaternion_{part}']:+.9f}" for part in "wxyz")
        return {"Pulses": str(command["pulses"]), "Quaternion w, x, y, z": quaternion}
    aim = {"Thruster": command["thruster"]} if result.case.thrusters else {"Δv (m/s)": wording.requested(command)}
    return {"Duration (s)": f"{command['duration_s']:.3f}"} | aim


def _print_checks(console: Console, result: Result) -> None:
    print_section(console, wording.CHECK_COLUMNS, [wording.check_row(check) for check in result.checks])
    for check in result.checks:
        if check.message and not check.passed:
            say(console, f"{check.name}: {check.message}")


def _print_requirements(console: Console, result: Result) -> None:
    findings = result.requirements
    rows = [(each.id, "met" if each.status == "met" else each.status.upper(), each.text) for each in findings]
    print_section(console, ("Requirement", "Status", ""), rows)
    for finding in findings:
        for name in finding.not_made:
            say(console, f"{finding.id}: {wording.not_made(result, name)}")
