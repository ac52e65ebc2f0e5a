"""Trials give a verdict by the exact bounds of Clopper and Pearson (1934), and margins show which errors matter."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from propagators.arrays import Array
from verify.jobs.campaign.member_summary import MemberSummary

Verdict = Literal["pass", "fail", "too few runs", "unproven"]

PERCENTILES = (0, 1, 5, 50, 95, 99, 100)

_MOST_TRIALS = 1_000_000  # as far as the search for a sufficient number goes
_CHANCE = 0.01  # of naming any one driver that is none
_STANDARD_ERRORS = 3

_Lives = Sequence[MemberSummary]


def _lower_bound(inside: ArrayLike, trials: ArrayLike, confidence: float) -> Array:
    """Return the one-sided bound: the true probability is at least this, with that confidence.

    >>> round(float(_lower_bound(299, 299, 0.95)), 4)
    0.99
    """
    inside = np.asarray(inside)
    bound = betaincinv(np.maximum(inside, 1e-9), np.subtract(trials, inside) + 1, 1 - confidence)
    return np.where(inside > 0, bound, 0.0)


@dataclass(frozen=True)
class Probability:
    """The probability of staying inside is estimated from trials. Each bound holds with `confidence`, by itself."""

    inside: int
    trials: int
    confidence: float

    @property
    def lower(self) -> float:
        """Return the one-sided lower bound, from 0 to 1."""
        return float(_lower_bound(self.inside, self.trials, self.confidence))

    @property
    def upper(self) -> float:
        """Return the one-sided upper bound, from 0 to 1."""
        return 1 - float(_lower_bound(self.trials - self.inside, self.trials, self.confidence))

    def verdict(self, required: float) -> Verdict:
        """Pass if the lower bound reaches the `required` fraction, and fail if the upper one falls short of it."""
        return "pass" if self.lower >= required else "fail" if self.upper < required else "too few runs"

    def needed_to_pass(self, required: float) -> int | None:
        """Return the trials in all that would give a pass, if no further one failed."""
        trials = self._more()
        return _first(trials, _lower_bound(trials - self.trials + self.inside, trials, self.confidence) >= required)

    def needed_to_decide(self, required: float) -> int | None:
        """Return the trials in all that would give a verdict, if they went on failing at the present rate."""
        trials = self._more()
        failed = trials * (1 - self.inside / self.trials if self.trials else 0)
        lower = _lower_bound(trials - failed, trials, self.confidence)
        upper = 1 - _lower_bound(failed, trials, self.confidence)
        return _first(trials, (lower >= required) | (upper < required))

    def _more(self) -> Array:
        """Return larger counts of trials: every one at first, and then in steps of a thousandth."""
        near = np.arange(self.trials + 1, self.trials + 10_000)
        return np.concatenate([near, np.geomspace(near[-1], _MOST_TRIALS, 5000).astype(int)])

    def to_dict(self) -> dict[str, Any]:
        """Return the counts, the estimate and the bounds, as in result.json."""
        return {
            "inside": self.inside,
            "trials": self.trials,
            "estimate_percent": 100 * self.inside / self.trials if self.trials else None,
            "lower_bound_percent": 100 * self.lower,
            "upper_bound_percent": 100 * self.upper,
        }


def bound_text(probability: float, direction: int) -> str:
    """Format a bound in per cent, rounded away from what it would prove: down for -1, and up for 1."""
    return f"{direction * np.ceil(direction * probability * 1e5 - 1e-9) / 1e3 + 0.0:g}"


def _first(trials: Array, enough: Array) -> int | None:
    return int(trials[enough][0]) if enough.any() else None


def carries(members: int, percent: float) -> bool:
    """Return whether so many members have one on the far side of a percentile. The least and the most need just one."""
    return members > 0 if percent in (0, 100) else members * min(percent, 100 - percent) >= 100


def percentiles(values: Sequence[float] | Array, members: int) -> dict[str, float]:
    """Return the `PERCENTILES`, with NaN for those that the `members` cannot carry.

    Each is one of the values, so that an infinite one stays in its place.
    """
    found = dict.fromkeys(map(str, PERCENTILES), math.nan)
    for percent in PERCENTILES:
        if carries(min(members, len(values)), percent):
            found[str(percent)] = float(np.percentile(values, percent, method="inverted_cdf"))
    return found


def differ(lives: _Lives) -> bool:
    """Return whether the lives differ. Copies of one flight are one trial, however many there are."""
    ends = {(*life.final_state, *(check.value for check in life.separations)) for life in lives if life.finished}
    return len(ends) != 1 or sum(life.finished for life in lives) == 1


def life_long_drivers(drawn: Sequence[Mapping[str, float]], lives: _Lives) -> list[dict[str, Any]]:
    """Return the rank correlation of each draw with the margin, the strongest first."""
    return rank_correlations(drawn, np.array([life.margin_percent for life in lives]))


def rank_correlations(drawn: Sequence[Mapping[str, float]], figures: Array) -> list[dict[str, Any]]:
    """Return the rank correlation of each draw with a figure of each life, the strongest first.

    An error that hurts with either sign shows only in its distance from the median, so that is tried too.
    """
    from scipy.stats import spearmanr  # slow to import, and a run does not need it

    rows: list[dict[str, Any]] = []
    for name in drawn[0] if len(figures) > 3 and len(set(figures)) > 1 else ():
        values = np.array([each[name] for each in drawn])
        forms = {"value": values, "size": np.abs(values - np.median(values))}
        tests = {form: spearmanr(x, figures) for form, x in forms.items() if np.ptp(x)}
        if tests:
            form, test = max(tests.items(), key=lambda item: abs(item[1].statistic))
            significant = bool(len(tests) * test.pvalue < _CHANCE)
            rows.append({"source": name, "by": form, "correlation": float(test.statistic), "significant": significant})
    return sorted(rows, key=lambda row: -abs(row["correlation"]))


def noise_drivers(lives: _Lives, without: Mapping[str, _Lives]) -> list[dict[str, Any]]:
    """Return what the same members gain when one noise is switched off, the largest gain first.

    They are the first members, not the worst: those would improve under any change at all.
    """
    rows: list[dict[str, Any]] = []
    for name, others in without.items():
        pairs = [(lives[other.member], other) for other in others]
        gains = np.array([off.margin_percent - on.margin_percent for on, off in pairs if on.finished and off.finished])
        gain = float(gains.mean()) if gains.size else np.nan
        error = float(gains.std(ddof=1) / np.sqrt(gains.size)) if gains.size > 1 else np.nan
        rows.append(
            {
                "source": name,
                "members": len(pairs),
                "margin_gain_percent": gain,
                "standard_error_percent": error,
                "failed_with": sum(on.outcome != "inside" for on, _ in pairs),
                "failed_without": sum(off.outcome != "inside" for _, off in pairs),
                "significant": bool(gains.size > 3 and gain > _STANDARD_ERRORS * error),
            }
        )
    return sorted(rows, key=lambda row: -np.nan_to_num(row["margin_gain_percent"]))
