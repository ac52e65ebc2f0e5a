"""From independent trials to a verdict, with the exact bounds of Clopper and Pearson (1934)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from propagators.arrays import Array

Verdict = Literal["pass", "fail", "too few runs", "unproven"]

PERCENTILES = (0, 1, 5, 50, 95, 99, 100)

_MOST_TRIALS = 1_000_000  # as far as the search for a sufficient number goes


def lower_bound(inside: ArrayLike, trials: ArrayLike, confidence: float) -> Array:
    """One-sided: the true probability is at least this, with that confidence.

    >>> round(float(lower_bound(299, 299, 0.95)), 4)
    0.99
    """
    inside = np.asarray(inside)
    return np.where(
        inside > 0, betaincinv(np.maximum(inside, 1e-9), np.subtract(trials, inside) + 1, 1 - confidence), 0.0
    )


@dataclass(frozen=True)
class Probability:
    """Of staying inside. Each bound holds with `confidence`, by itself."""

    inside: int
    trials: int
    confidence: float

    @property
    def lower(self) -> float:
        return float(lower_bound(self.inside, self.trials, self.confidence))

    @property
    def upper(self) -> float:
        return 1 - float(lower_bound(self.trials - self.inside, self.trials, self.confidence))

    def verdict(self, required: float) -> Verdict:
        return "pass" if self.lower >= required else "fail" if self.upper < required else "too few runs"

    def needed_to_pass(self, required: float) -> int | None:
        """The trials in all that would give a pass, if no further one failed."""
        trials = self._more()
        return _first(trials, lower_bound(trials - self.trials + self.inside, trials, self.confidence) >= required)

    def needed_to_decide(self, required: float) -> int | None:
        """The trials in all that would give a verdict, if they went on failing at the present rate."""
        trials = self._more()
        failed = trials * (1 - self.inside / self.trials if self.trials else 0)
        lower, upper = (
            lower_bound(trials - failed, trials, self.confidence),
            lower_bound(failed, trials, self.confidence),
        )
        return _first(trials, (lower >= required) | (1 - upper < required))

    def _more(self) -> Array:
        """Every count at first, and then steps of a thousandth."""
        near = np.arange(self.trials + 1, self.trials + 10_000)
        return np.concatenate([near, np.geomspace(near[-1], _MOST_TRIALS, 5000).astype(int)])

    def to_dict(self) -> dict[str, Any]:
        return {
            "inside": self.inside,
            "trials": self.trials,
            "estimate_percent": 100 * self.inside / self.trials if self.trials else None,
            "lower_bound_percent": 100 * self.lower,
            "upper_bound_percent": 100 * self.upper,
        }


def _first(trials: Array, enough: Array) -> int | None:
    return int(trials[enough][0]) if enough.any() else None


def percentiles(values: Sequence[float] | Array) -> dict[str, float]:
    """Each is one of the values, so that an infinite one stays in its place."""
    found = np.percentile(values, PERCENTILES, method="inverted_cdf") if len(values) else [math.nan] * len(PERCENTILES)
    return {str(percent): float(value) for percent, value in zip(PERCENTILES, found, strict=True)}
