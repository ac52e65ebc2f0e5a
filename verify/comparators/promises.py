"""Cycle lengths, delta-v and propellant are set against what the strategies promised."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from propagators import Epoch, Trajectory
from propagators.constants import DAY
from verify.case.promises_table import Promises
from verify.comparators.check import Check, judge
from verify.plans.promise import Account

_FAR_RATIO = 1.5  # of a budget and what was spent, either way
_FAR_M_S = 0.1  # the least difference that is worth a warning


def check_promises(limits: Promises, accounts: Sequence[Account], trajectory: Trajectory, end: Epoch) -> list[Check]:
    """Return the checks for which `[promises]` gives a tolerance."""
    checks = []
    if limits.cycle_tolerance_percent:
        checks.append(_check_cycles(accounts, end, limits.cycle_tolerance_percent))
    if limits.budget_tolerance_percent:
        budgets = budget_figures(accounts, trajectory)
        for quantity, unit in (("delta_v", "m_s"), ("propellant", "kg")):
            pairs = [(row[f"predicted_{quantity}_{unit}"], row[f"flown_{quantity}_{unit}"]) for row in budgets]
            errors = np.array([100 * (flown - predicted) / max(predicted, 1e-9) for predicted, flown in pairs])
            times = np.full(len(errors), end.seconds)
            notes = (
                f"{row['strategy']}: {f:.4g} flown, {p:.4g} predicted."
                for row, (p, f) in zip(budgets, pairs, strict=True)
            )
            check = judge(f"{quantity}.agreement", times, errors, limits.budget_tolerance_percent, "%")
            message = " ".join(notes) + _unjudged(accounts, [row["strategy"] for row in budgets], "no budget")
            checks.append(replace(check, message=message if budgets else "No strategy gave a budget."))
    return checks


def _unjudged(accounts: Sequence[Account], judged: Sequence[str], lack: str) -> str:
    """Name the strategies that burnt and promised nothing, which a pass must not seem to cover."""
    kinds = [each.kind for each in accounts if each.kind not in judged and any(burns for burns, _ in each.plans)]
    return f" Not judged, with {lack}: {', '.join(kinds)}." if kinds else ""


def _check_cycles(accounts: Sequence[Account], end: Epoch, tolerance_percent: float) -> Check:
    """Check how far a cycle lies outside its promised range."""
    rows, notes = [], {}
    for account in accounts:
        cycles, lengths = account.cycles(), []
        for index, (start, promised) in enumerate(cycles):
            whole = index + 1 < len(cycles)
            until = cycles[index + 1][0] if whole else end
            # The last cycle is cut off by the end of the run, so it can only be too long.
            if promised and (whole or until - start > promised[1]):
                length, (shortest, longest) = until - start, promised
                excess = max(1 - length / shortest if shortest else 0, length / longest - 1, 0)
                rows.append((until.seconds, 100 * excess))
                lengths.append(length / DAY)
        if lengths:
            notes[account.kind] = f"{account.kind}: {len(lengths)} of {min(lengths):.4g} to {max(lengths):.4g} days."
    times, excesses = np.array(sorted(rows)).reshape(-1, 2).T
    check = judge("cycle_length.agreement", times, excesses, tolerance_percent, "%")
    message = " ".join(notes.values()) + _unjudged(accounts, list(notes), "no whole promised cycle")
    return replace(check, message=message if notes else "No whole cycle with a promised length was flown.")


def budget_figures(accounts: Sequence[Account], trajectory: Trajectory) -> list[dict[str, Any]]:
    """Return each strategy's first budget, and what its burns took from then on."""
    rows = []
    for account in accounts:
        if (budget := account.budget()) is None:
            continue
        own = set(budget.burns)
        flown = [done for done in trajectory.burns if done.commanded in own]
        rows.append(
            {
                "strategy": account.kind,
                "burns": len(flown),
                "predicted_delta_v_m_s": budget.delta_v,
                "flown_delta_v_m_s": math.fsum(done.delta_v for done in flown),
                "predicted_propellant_kg": budget.propellant,
                "flown_propellant_kg": math.fsum(done.propellant for done in flown),
            }
        )
    return rows


def budget_warnings(budgets: Sequence[dict[str, Any]]) -> Iterator[str]:
    """Warn of each of the `budget_figures` that is far from what the burns took."""
    for row in budgets:
        yield from far_from_budget(row["strategy"], row["predicted_delta_v_m_s"], row["flown_delta_v_m_s"])


def far_from_budget(kind: str, budget: float, spent: float, where: str = "") -> Iterator[str]:
    """Yield a warning if a strategy's budget is far from what it `spent`, both in m/s. `where` ends the comparison."""
    if max(budget, spent) > _FAR_RATIO * min(budget, spent) and abs(spent - budget) > _FAR_M_S:
        yield (
            f"The strategy {kind} budgeted {budget:.3g} m/s, but its burns take {spent:.3g} m/s{where}. "
            "Do not rely on that budget."
        )
