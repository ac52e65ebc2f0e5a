"""These loops add impulses to a forecast of the longitude, by the linear equations of motion, and search it."""

import math

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_ROTATION_RATE, GEO_RADIUS
from verify.dynamics.kernels.daily_means import SAMPLES_PER_DAY, TURNS
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.oblateness import phasor

GEO_SPEED = GEO_RADIUS * EARTH_ROTATION_RATE
DRIFT_PER_DELTA_V = -3 / GEO_RADIUS  # rad/s per m/s: a forward burn drifts west


@compiled
def add_impulse(times: Array, east: Array, mean: Array, time: float, transverse: float, radial: float) -> None:
    """Add an impulse in m/s to the longitude and its daily mean, at samples `STEP` apart."""
    swing = complex(4 * transverse, 2 * radial) / GEO_SPEED * phasor(EARTH_ROTATION_RATE * (times[0] - time))
    for row in range(len(times)):
        if times[row] > time:
            shift = DRIFT_PER_DELTA_V * transverse * (times[row] - time) - 2 * radial / GEO_SPEED
            east[row] += shift + (swing * TURNS[row % SAMPLES_PER_DAY]).imag
            mean[row] += shift


@compilable
def _heading(mean: Array, row: int) -> float:
    return mean[min(row + 1, len(mean) - 1)] - mean[max(row - 1, 0)]


@compiled
def boundary_crossing_time(times: Array, mean: Array, first: int, side: int, boundary: float) -> float:
    """Return when, from row `first` on, the mean is beyond a boundary and leaving. Side 0 means either boundary."""
    for row in range(first, len(times)):
        outward = side or np.sign(mean[row])
        if outward * mean[row] > boundary and outward * _heading(mean, row) > 0:
            return times[row]
    return math.inf


@compiled
def edge_crossing_time(times: Array, east: Array, mean: Array, edge: float, returning_from: float) -> float:
    """Return when the longitude first passes an edge, unless its mean is on its way in from beyond `returning_from`."""
    for row in range(len(times)):
        if abs(east[row]) > edge and not (abs(mean[row]) > returning_from and mean[row] * _heading(mean, row) < 0):
            return times[row]
    return math.inf


@compiled
def excess_over(values: Array, lowest: Array, highest: float) -> float:
    """Return how far the values go beyond their bounds: the worst of that, plus its mean."""
    worst, total = 0.0, 0.0
    for row in range(len(values)):
        excess = max(values[row] - highest, lowest[row] - values[row], 0.0)
        worst, total = max(worst, excess), total + excess
    return worst + total / max(len(values), 1)
