"""Numbers and headlines, worded alike on the terminal and in the HTML report."""

import math
from typing import Any

from propagators import Epoch
from verify.comparators.check import Check
from verify.flight.result import Result

CHECK_COLUMNS = ("Check", "Result", "Worst", "Limit", "Margin", "Unit", "Worst at (UTC)", "First violation (UTC)")
BURN_COLUMNS = ("Epoch (UTC)", "Δv R, T, N (m/s)", "Duration (s)", "Propellant (kg)", "Δa (m)", "Δe", "Δi (deg)")


def number(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    return f"{value + 0.0:.6g}" if isinstance(value, float) else str(value)


def _short(value: float | None) -> str:
    return "–" if value is None else f"{value + 0.0:.{4 if abs(value) < 1e4 else 6}g}"


def check_row(check: Check) -> list[str]:
    epochs = [epoch.iso(0) if epoch else "–" for epoch in (check.worst_epoch, check.first_violation_epoch)]
    figures = [_short(value) for value in (check.value, check.limit, check.margin)]
    return [check.name, "pass" if check.passed else "FAIL", *figures, check.unit, *epochs]


def burn_rows(result: Result) -> list[list[str]]:
    """The changes of a, e and i are shown as achieved (planned)."""
    rows = []
    for burn in result.to_dict()["burns"]:
        changes = []
        for name, decimals in (("delta_a_m", 3), ("delta_e", 10), ("delta_i_deg", 7)):
            planned, achieved = (burn[f"{which}_{name}"] for which in ("expected", "achieved"))
            planned = _short(None if planned is None else round(planned, decimals))
            changes.append(planned if achieved is None else f"{_short(round(achieved, decimals))} ({planned})")
        delta_v = ", ".join(_short(round(component, 7)) for component in burn["delta_v_rtn_m_s"])
        rows.append(
            [
                Epoch.parse(burn["epoch"]).iso(0),
                delta_v,
                _short(burn["duration_s"]),
                _short(burn["propellant_kg"]),
                *changes,
            ]
        )
    return rows


def burn_caption(result: Result) -> str:
    count, propellant = len(result.burns), result.burns["propellant_kg"].sum()
    total = f"{count} burn{'s' * (count != 1)}, {result.total_delta_v_m_s:.4g} m/s, {propellant:.4g} kg"
    return total if result.job == "plan" or not count else f"{total}. Changes are achieved (planned)."


def headline(result: Result) -> str:
    if result.verdict is None:
        return "Plan only, not flown: no verdict" if result.job == "plan" else "Flown without a verdict"
    failed = sum(not check.passed for check in result.checks)
    if failed:
        expected = ", as this case expects" * (result.case.expect == "fail")
        return f"FAIL: {failed} of {len(result.checks)} checks failed{expected}"
    expected = ", though this case expects a failure" * (result.case.expect == "fail")
    return f"PASS: {len(result.checks)} of {len(result.checks)} checks passed{expected}"


def figure_tables(result: Result) -> dict[str, list[dict[str, Any]]]:
    """The design figures, as a list of plans for each heading."""
    return {name: plans if isinstance(plans, list) else [plans] for name, plans in result.figures.items()}
