"""Differential correction (Liu and Gao, section 2) fits the orbit, rejects outliers, and gives the covariance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from propagators import Spacecraft, State
from propagators.arrays import Array, norm, wrap
from propagators.orekit.estimator import DivergenceError, Fit, OrbitEstimator
from propagators.tracking import Measurement
from verify.case.determination_table import DeterminationTable

LARGEST_LAST_STEP = 0.3  # in standard deviations of the estimate
LARGEST_RMS = 3.0  # in sigmas of the measurements

_WORST_CONDITION = 1e10
_MEDIAN_TO_SIGMA = 1.4826  # of the absolute value of a normal variable
_EDITING_ROUNDS = 8
_ARC_SHARES = (1 / 27, 1 / 9, 1 / 3)
_EARLY_ITERATIONS = 8
_USEFUL_SIGMA = 5000.0  # m


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution is a fit with its statistics. `residuals` are observed less computed, in SI, also if not `used`."""

    fit: Fit
    residuals: list[Array]
    used: Array

    @property
    def rms(self) -> float:
        """Return the root mean square of the used residuals, in sigmas of the measurements."""
        return math.sqrt(np.mean(self.fit.residuals**2))

    @property
    def last_step(self) -> float:
        """Return how far one more Gauss-Newton step would move the estimate, in its own standard deviations."""
        jacobian = self.fit.jacobian / np.maximum(np.linalg.norm(self.fit.jacobian, axis=0), 1e-300)
        step = np.linalg.lstsq(jacobian, self.fit.residuals, rcond=1 / _WORST_CONDITION)[0]
        return float(np.linalg.norm(jacobian @ step)) / max(self.rms, 1.0)

    @cached_property
    def covariance(self) -> Array | None:
        """Return the covariance of the unknowns, or None if the measurements leave some combination of them free.

        Residuals above the stated noise enlarge it; smaller ones do not shrink it.
        """
        jacobian = self.fit.jacobian
        scales = np.linalg.norm(jacobian, axis=0)
        if len(jacobian) <= jacobian.shape[1] or not np.all(scales > 0):
            return None
        _, strengths, directions = np.linalg.svd(jacobian / scales, full_matrices=False)
        if strengths[0] > _WORST_CONDITION * strengths[-1]:
            return None
        root = directions / strengths[:, None] / scales
        return root.T @ root * max(self.rms, 1.0) ** 2


@dataclass(frozen=True)
class Corrector:
    """A corrector fits the measurements. Its methods raise `DivergenceError` where there is no orbit to report."""

    estimator: OrbitEstimator
    table: DeterminationTable
    measurements: Sequence[Measurement]  # in time order

    def solve(self, guess: State, spacecraft: Spacecraft) -> Solution:
        """Fit the state at the epoch of the guess, and the chosen coefficients, with the outliers rejected."""
        return self._edited(self._fit(self._improved(guess, spacecraft), spacecraft, self.measurements))

    def moved(self, solution: Solution, state: State) -> Solution:
        """Return the solution at the epoch of `state`, which it leads to. The fit there gives the covariance there."""
        fit = self._fit(state, solution.fit.spacecraft, self._only(solution.used))
        return Solution(replace(fit, iterations=solution.fit.iterations), self._residuals(fit), solution.used)

    def _fit(self, guess: State, spacecraft: Spacecraft, measurements: Sequence[Measurement]) -> Fit:
        coefficients = list(dict.fromkeys(self.table.estimate))
        fit = self.estimator.fit(guess, spacecraft, measurements, coefficients, self.table.max_iterations)
        if not (np.isfinite(fit.jacobian).all() and np.isfinite(fit.residuals).all() and fit.residuals.size):
            raise DivergenceError("the residuals are not numbers")
        return fit

    def _improved(self, guess: State, spacecraft: Spacecraft) -> State:
        """Fit growing parts of the arc first. An error of the guess grows along the track, out of the linear range."""
        iterations = min(self.table.max_iterations, _EARLY_ITERATIONS)
        for share in _ARC_SHARES:
            early = self.measurements[: math.ceil(share * len(self.measurements))]
            try:
                fit = self.estimator.fit(guess, spacecraft, early, (), iterations)
            except DivergenceError:
                continue
            covariance = Solution(fit, [], np.empty(0)).covariance if np.isfinite(fit.jacobian).all() else None
            # A single pass fits many orbits, most of them worse than the guess.
            if covariance is not None and np.trace(covariance[:3, :3]) < _USEFUL_SIGMA**2:
                guess = fit.state
        return guess

    def _edited(self, fit: Fit) -> Solution:
        """Reject outliers and fit again until the set stays the same. A rejected measurement may come back."""
        solution = Solution(fit, self._residuals(fit), np.ones(len(self.measurements), bool))
        kinds = np.array([each.kind for each in self.measurements])
        for _ in range(_EDITING_ROUNDS):
            scaled = [np.abs(r) / each.sigma for r, each in zip(solution.residuals, self.measurements, strict=True)]
            worst, typical = np.array([r.max() for r in scaled]), np.array([norm(r) / len(r) ** 0.5 for r in scaled])
            # The median sets the scale, since outliers pull a first fit, and with it the RMS, far off.
            scatter = {kind: max(_MEDIAN_TO_SIGMA * np.median(typical[kinds == kind]), 1.0) for kind in set(kinds)}
            used = worst <= self.table.outlier_sigma * np.array([scatter[kind] for kind in kinds])
            if np.array_equal(used, solution.used) or solution.last_step > LARGEST_LAST_STEP:
                break
            earlier = solution.fit
            fit = self._fit(earlier.state, earlier.spacecraft, self._only(used))
            fit = replace(fit, iterations=earlier.iterations + fit.iterations)
            solution = Solution(fit, self._residuals(fit), used)
        return solution

    def _only(self, used: Array) -> list[Measurement]:
        return [each for each, kept in zip(self.measurements, used, strict=True) if kept]

    def _residuals(self, fit: Fit) -> list[Array]:
        computed = self.estimator.computed(fit.state, fit.spacecraft, self.measurements)
        return [
            wrap(each.values - value) if each.kind == "azimuth" else each.values - value
            for each, value in zip(self.measurements, computed, strict=True)
        ]
