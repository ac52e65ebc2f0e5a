"""Acquisition is stated here as a scheduling problem, free of orbits.

Along-track burns u at times t bend the track by −κ Σ u (T − t) at the time T: Brás, Barat and Duesmann, eq. 12.
Stopping the drift on a track therefore fixes two sums: the net delta-v Σ u, and its moment Σ u t.
Times are in s from the start of the run.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from propagators.arrays import Array

ROUNDING = 1e-6  # m/s that the solvers cannot tell apart


class Sizes(NamedTuple):
    """These are the limits on the size of a burn, in m/s."""

    least: float
    most: float


_ANY_SIZE = Sizes(0.0, math.inf)


@dataclass(frozen=True)
class Drift:
    """The drift describes the track without further burns, in m east of the reference."""

    line: Callable[[Any], tuple[Any, Any]]  # for an arrival time: offset at time 0, and rate, of the line to cancel
    per_delta_v: float  # κ: westward m/s of drift for each m/s forward


@dataclass(frozen=True)
class Problem:
    drift: Drift
    target_spacing: float  # m between the tracks that will do
    earliest: float
    deadline: float
    stepwise: bool
    least_time: bool
    target: int | None = None  # so many target spacings east; None leaves the choice to the planner
    closed: tuple[tuple[float, float], ...] = ()  # periods without burns, in order
    budget: float = math.inf
    spent: float = 0.0  # of the budget, on other burns
    acceleration: float = math.inf  # continuous: the daily limit, in m/s²
    spacing: float = 0.0  # stepwise, like the rest
    leeway: float = 0.0  # the part of the spacing that lets each burn move to its place on the orbit
    calibration: Sizes = _ANY_SIZE
    middle: Sizes = _ANY_SIZE
    touch_up: Sizes = _ANY_SIZE
    eccentricity: tuple[float, float] | None = None  # delta-v that the eccentricity vector needs, and may miss by
    moment_slack: float = 0.0  # m and m/s by which the two sums may miss, if that gets the track there sooner
    net_slack: float = 0.0

    def demand(self, arrival: Any) -> tuple[Any, Any]:
        """Return the net delta-v, in m/s, and the moment about `arrival`, in m, that end on target 0."""
        offset, rate = self.drift.line(arrival)
        return rate / self.drift.per_delta_v, -(offset + rate * arrival) / self.drift.per_delta_v

    @property
    def moment_step(self) -> float:
        """Return the change of moment from one target to the next, in m."""
        return self.target_spacing / self.drift.per_delta_v

    def needed(self, net: Any) -> Any:
        """Return the delta-v that height and eccentricity take in any case. What a plan spends beyond it is waste."""
        return np.maximum(np.abs(net), self.eccentricity[0] - self.eccentricity[1] if self.eccentricity else 0.0)

    def most_delta_v(self, net: Any, waste: float) -> float:
        """Return the most that a plan may spend, in m/s, if its net delta-v is any of `net`."""
        return float(min(self.needed(net).max() + self.net_slack + waste, self.budget - self.spent))

    def targets_within(self, low: Any, high: Any) -> tuple[Any, Any]:
        """Return the first and last target whose moment, less that of target 0, is in a range; first > last if none."""
        first = np.ceil((low - self.moment_slack) / self.moment_step - 1e-9)
        last = np.floor((high + self.moment_slack) / self.moment_step + 1e-9)
        if self.target is None:
            return first, last
        return np.maximum(first, self.target), np.minimum(last, self.target)

    @cached_property
    def windows(self) -> Array:
        """Return the periods in which burns are allowed, each as a row of start and end."""
        rows, start = [], self.earliest
        for closes, opens in (*self.closed, (self.deadline, math.inf)):
            if start <= min(closes, self.deadline):
                rows.append((start, min(closes, self.deadline)))
            start = max(start, opens)
        return np.array(rows, dtype=float).reshape(-1, 2)

    def next_open(self, time: float) -> float:
        """Return the first time from `time` on that is outside the closed periods."""
        for closes, opens in self.closed:
            time = opens if closes < time < opens else time
        return time


@dataclass(frozen=True, eq=False)
class Schedule:
    """Each along-track delta-v, forward positive, is spread evenly from a start to an end. Impulses have no length."""

    starts: Array
    ends: Array
    delta_v: Array
    arrival: float
    target: int

    @property
    def times(self) -> Array:
        """Return the middle of each burn."""
        return (self.starts + self.ends) / 2

    @property
    def total(self) -> float:
        """Return the sum of the burns' sizes, in m/s."""
        return float(np.abs(self.delta_v).sum())
