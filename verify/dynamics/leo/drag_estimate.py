"""Tracking shows how the drag differs from the model's: an orbit that is lower than modelled comes early.

Bayesian least squares explains the nodes' times by an unknown height at the start, the errors of the burns, a lasting
error of the drag, and two passing ones that are Gauss-Markov processes. docs/explanation/optimal.md has the equations.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from propagators.arrays import Array
from verify.dynamics.leo.drag_variability import DURATIONS

_UNKNOWN = 1e3  # times the noise: a spread so wide that only the tracking counts


class Tracking(NamedTuple):
    """Each of the `times` has a value of `summed_rise`, the integral in m s of the height above the modelled one."""

    times: Array
    summed_rise: Array
    noise: float  # of those values
    decays: Array  # m of height that the model loses to drag since the time before
    burn_times: Array
    burn_doubts: Array  # m of height


class DragEstimate(NamedTuple):
    """These hold at the last node. Errors of the drag are shares of the modelled drag."""

    summed_rise: float
    rise: float
    lasting: float
    passing: Array
    covariance: Array  # of the rise, the lasting error and the passing ones
    errors: Array  # their sum, at each node


def estimate_drag(tracking: Tracking, lasting: float, passing: Array) -> DragEstimate:
    """Estimate the errors of the drag, whose standard deviations are `lasting` and `passing` before the tracking."""
    times, decays, span = tracking.times, tracking.decays, np.ptp(tracking.times)
    apart = times[:, None] - times
    kernels = np.square(passing)[:, None, None] * np.exp(-np.abs(apart) / DURATIONS[:, None, None])
    drag = lasting**2 + kernels.sum(axis=0)
    by_drag = -np.maximum(apart + np.diff(times, prepend=times[0]) / 2, 0) * decays
    # A step of height, at the start or by a burn, makes the sum grow in a straight line.
    step_doubts = np.append(_UNKNOWN * tracking.noise / span, tracking.burn_doubts) ** 2
    by_steps = np.maximum(times[:, None] - np.append(times[0], tracking.burn_times), 0)
    with_drag = by_drag @ drag
    signal = with_drag @ by_drag.T + by_steps * step_doubts @ by_steps.T + (_UNKNOWN * tracking.noise) ** 2

    # These are the covariances of the tracking with the unknowns at the last node, and of those with each other.
    at_the_end = np.column_stack([np.full(len(times), lasting**2), kernels[:, -1].T])
    linked = np.column_stack([by_steps @ step_doubts - with_drag @ decays, by_drag @ at_the_end])
    prior = np.diag([step_doubts.sum() + decays @ drag @ decays, *at_the_end[-1]])
    prior[0, 1:] = prior[1:, 0] = -decays @ at_the_end

    # The chord is taken out first, so that the rest is small against the wide spreads.
    slope = (tracking.summed_rise[-1] - tracking.summed_rise[0]) / span
    chord = tracking.summed_rise[0] + slope * (times - times[0])
    factor = cho_factor(signal + tracking.noise**2 * np.eye(len(times)), check_finite=False)
    weights = cho_solve(factor, tracking.summed_rise - chord, check_finite=False)
    rise, lasting_error, *passing_errors = weights @ linked
    return DragEstimate(
        float(chord[-1] + signal[-1] @ weights),
        float(slope + rise),
        float(lasting_error),
        np.array(passing_errors),
        prior - linked.T @ cho_solve(factor, linked, check_finite=False),
        weights @ with_drag,
    )
