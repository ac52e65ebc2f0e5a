"""These checks say whether a fitted orbit can be believed."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from propagators.arrays import Array
from propagators.tracking import Measurement
from verify.case.determination_table import DeterminationTable
from verify.comparators.check import Check
from verify.jobs.determination.correction import LARGEST_LAST_STEP, LARGEST_RMS, Solution

_MOST_REJECTED_PERCENT = 10.0
_MOST_REJECTED_AT_AN_END = 2
_LARGEST_COEFFICIENT_SIGMA_PERCENT = 50.0
_FEWEST_FOR_AN_RMS = 4


def unobservable(table: DeterminationTable, reason: str, sigma: float | None = None) -> Check:
    """Return the failed check of observability. `sigma` is that of the position, in m, if it is known."""
    message = f"The orbit is not observable: {reason}. Add passes, stations or kinds of measurement."
    return Check("estimate.observability", False, sigma, table.max_position_sigma_m, "m", message=message)


def _limit(name: str, value: float, limit: float, unit: str, message: str) -> Check:
    passed = bool(value <= limit)
    return Check(f"estimate.{name}", passed, float(value), limit, unit, message="" if passed else message)


def fit_checks(solution: Solution, table: DeterminationTable, measurements: Sequence[Measurement]) -> list[Check]:
    """Check the observability, the convergence, the residuals, the outliers and each fitted coefficient."""
    unsettled = "The fit does not converge. Start from a better guess, or raise determination.max_iterations."
    rms, source = _worst_rms(solution, measurements)
    misfit = (
        f"The orbit does not fit the {source}. Look at the residuals for a burn, a wrong station or unit, "
        "or a guess that is too far off. If the noise really is this large, raise its sigma."
    )
    rejected = "Too many measurements are outliers. Look at the residuals for a burn or a bad station."
    one_sided = "An end of the arc does not fit the rest. Look at the residuals for a burn, and leave that end out."
    checks = [
        _limit("convergence", solution.last_step, LARGEST_LAST_STEP, "σ", unsettled),
        _limit("residuals", rms, LARGEST_RMS, "σ", misfit),
        _limit("outliers", 100 * float(np.mean(~solution.used)), _MOST_REJECTED_PERCENT, "%", rejected),
        _limit("arc_ends", _rejected_at_an_end(solution.used, measurements), _MOST_REJECTED_AT_AN_END, "", one_sided),
    ]
    if solution.covariance is None:
        return [unobservable(table, "the measurements leave a combination of the unknowns free"), *checks]
    variances = np.diag(solution.covariance)
    spread = math.sqrt(variances[:3].sum())
    vague = unobservable(table, f"the position is known only to {spread:.3g} m").message
    checks.insert(0, _limit("observability", spread, table.max_position_sigma_m, "m", vague))
    for name, variance in zip(dict.fromkeys(table.estimate), variances[6:], strict=True):
        value, sigma = getattr(solution.fit.spacecraft, name), math.sqrt(variance)
        message = f"The {name} is not observable: {value:.3g} ± {sigma:.3g}. Fit a longer arc, or do not estimate it."
        percent = 100 * sigma / max(value, 1e-6 * sigma)
        checks.append(_limit(name, percent, _LARGEST_COEFFICIENT_SIGMA_PERCENT, "%", message))
    return checks


def rejection_warnings(solution: Solution, measurements: Sequence[Measurement]) -> list[str]:
    """Return warnings of rejections that pass the checks, but may be more than noise."""
    sources = _by_source(measurements).items()
    warnings = [f"Most of the {source} is rejected." for source, rows in sources if solution.used[rows].mean() < 0.5]
    for word, row in (("first", 0), ("last", -1)):
        if not solution.used[row]:
            warnings.append(f"The {word} measurement is rejected. Check that no burn lies at that end of the arc.")
    return warnings


def _by_source(measurements: Sequence[Measurement]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, each in enumerate(measurements):
        rows[each.kind.replace("_", " ") + (f" from {each.station.name}" if each.station else "")].append(row)
    return rows


def _worst_rms(solution: Solution, measurements: Sequence[Measurement]) -> tuple[float, str]:
    """Return the worst RMS and its source, since a few bad ranges would be lost in the mean over many good angles."""
    found = [(solution.rms, "measurements")]
    for source, rows in _by_source(measurements).items():
        scaled = [solution.residuals[row] / measurements[row].sigma for row in rows if solution.used[row]]
        if len(scaled) >= _FEWEST_FOR_AN_RMS:
            found.append((math.sqrt(np.mean(np.square(scaled))), source))
    return max(found)


def _rejected_at_an_end(used: Array, measurements: Sequence[Measurement]) -> int:
    """Count the outliers of one kind in the longest stretch, from either end, of which they are half or more.

    A burn near an end leaves a good fit to the rest, and too few outliers to count, but a wrong orbit beyond it.
    """
    kinds, most = np.array([each.kind for each in measurements]), 0
    for kind in set(kinds):
        rejected = ~used[kinds == kind]
        for counts in (np.cumsum(rejected), np.cumsum(rejected[::-1])):
            most = max(most, int(counts[2 * counts > np.arange(len(counts))].max(initial=0)))
    return most
