"""The budgets of a cell's lives give percentiles, the drivers of delta-v, and the chance that the tank lasts.

A life that was cut short spent less than it needed. What it needed counts as infinite, and so lowers no percentile.
Each row has percentiles of its own, so the rows do not add up.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from propagators.arrays import Array
from propagators.burns import is_attitude_label
from verify.case.schema import Case
from verify.jobs.campaign.member_budget import MemberBudget
from verify.jobs.campaign.member_summary import MemberSummary
from verify.jobs.campaign.members import settings
from verify.jobs.campaign.statistics import Probability, percentiles, rank_correlations
from verify.verdict.lifetime_budget import year_lengths
from verify.verdict.purposes import OTHERS, broad_purpose, purposes

_Lives = Sequence[MemberSummary]


def cell_budget(case: Case, drawn: Sequence[Mapping[str, float]], lives: _Lives, varied: bool) -> dict[str, Any]:
    """Return a cell's `lifetime_budget`, as in result.json. `varied` says whether anything random changed the lives."""
    lengths, names = year_lengths(case.start, case.end), _common_purposes([life.budget for life in lives])
    kept = list(dict.fromkeys(names.values()))
    by_purpose, by_year = np.zeros((len(kept), len(lives), 2)), np.zeros((len(lengths), len(lives), 2))
    for row, life in enumerate(lives):
        for name, spent in zip(life.budget.purposes, life.budget.spent, strict=True):
            by_purpose[kept.index(names[name]), row] += spent.sum(axis=0)
            by_year[:, row] += spent
        if not life.budget_is_whole:
            by_purpose[:, row] = by_year[min(life.budget.whole_years, len(lengths) - 1) :, row] = math.inf
    return {
        "lives_cut_short": sum(not life.budget_is_whole for life in lives),
        "total": _percentiles(by_year.sum(axis=0)),
        "by_purpose": [{"purpose": name} | _percentiles(spent) for name, spent in zip(kept, by_purpose, strict=True)],
        "by_year": [{"year": n + 1, "days": days} | _percentiles(by_year[n]) for n, days in enumerate(lengths)],
        "drivers": _drivers(drawn, lives) if varied else [],
        "tank": _tank(case, lives, varied),
    }


def median_delta_v(lives: _Lives) -> float:
    """Return the median delta-v in m/s, which for one life is its own. It is infinite if most were cut short."""
    return float(np.percentile([life.delta_v_needed for life in lives], 50, method="inverted_cdf"))


def _percentiles(spent: Array) -> dict[str, Any]:
    delta_v, propellant = (percentiles(column, len(spent)) for column in spent.T)
    return {"delta_v_m_s": delta_v, "propellant_kg": propellant}


def _common_purposes(budgets: Sequence[MemberBudget]) -> dict[str, str]:
    """Return the cell's purpose for each of its members'. What one member merged is merged for all.

    Otherwise that member would seem to have spent nothing on it.
    """
    names = {name: name for budget in budgets for name in budget.purposes}
    if merged := [budget for budget in budgets if budget.merged]:
        names = {name: broad_purpose(name) for name in names}
        kept_apart = set(names.values())
        for budget in merged:
            if OTHERS in budget.purposes:
                kept_apart.intersection_update(names[name] for name in budget.purposes)
        names = {own: name if name in kept_apart or is_attitude_label(name) else OTHERS for own, name in names.items()}
    delta_v = defaultdict[str, float](float)
    for budget in budgets:
        for name, spent in zip(budget.purposes, budget.spent, strict=True):
            delta_v[names[name]] += spent[:, 0].sum()
    few = purposes(delta_v)
    return {own: few[name] for name in few for own in names if names[own] == name}


def _drivers(drawn: Sequence[Mapping[str, float]], lives: _Lives) -> list[dict[str, Any]]:
    """Rank the draws by delta-v. A life that ran dry ranks highest, and one that ended otherwise has no rank."""
    known = [(each, life) for each, life in zip(drawn, lives, strict=True) if life.finished or life.tank_fell_short]
    # Rounded, so that an error of pointing does not seem to drive the last digit.
    delta_v = np.round([life.delta_v_needed for _, life in known], 9)
    return rank_correlations([each for each, _ in known], delta_v)


def _tank(case: Case, lives: _Lives, varied: bool) -> dict[str, Any] | None:
    """Count the tanks that lasted. That of a life lost for another reason is unknown, and widens both bounds."""
    if case.spacecraft.propellant_kg is None:
        return None
    lasted, fell_short = sum(life.finished for life in lives), sum(life.tank_fell_short for life in lives)
    trials, confidence = len(lives), settings(case).confidence_percent / 100
    probability = {
        "estimate_percent": 100 * lasted / trials,
        "lower_bound_percent": 100 * Probability(lasted, trials, confidence).lower,
        "upper_bound_percent": 100 * Probability(trials - fell_short, trials, confidence).upper,
    }
    return {
        "load_kg": case.spacecraft.propellant_kg,
        "lasted": lasted,
        "fell_short": fell_short,
        "unknown": trials - lasted - fell_short,
        "probability": probability if varied else None,
    }
