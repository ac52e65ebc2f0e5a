"""The distance between two satellites is followed between their samples, so that no close pass is missed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from propagators import Epoch
from propagators.arrays import Array, cross, dot, norm, stack, unit
from verify.comparators.check import Check
from verify.comparators.interpolated_orbit import CORNER, InterpolatedOrbit

_GRID = 600.0  # s, in which the distance has one minimum at most, however fast the pass
_HALVINGS = 24  # of that step: at 6 km/s they leave 0.2 m


class Distances(NamedTuple):
    """This history has every minimum among its times. It is NaN where either orbit is not known."""

    times: Array
    km: Array

    @property
    def least(self) -> tuple[float | None, Epoch | None]:
        """Return the least known distance and its epoch, or None for both."""
        if np.isnan(self.km).all():
            return None, None
        row = np.nanargmin(self.km)
        return float(self.km[row]), Epoch.from_seconds(self.times[row])


@dataclass(frozen=True, eq=False)
class Separation:
    """This is the separation of two satellites from the time `first` to `last`."""

    one: InterpolatedOrbit
    other: InterpolatedOrbit
    first: float
    last: float

    @property
    def names(self) -> str:
        """Name the pair."""
        return f"{self.one.name} and {self.other.name}"

    @cached_property
    def distance(self) -> Distances:
        """Return the history of the whole distance."""
        return self._with_minima(self._offset)

    @cached_property
    def across_track(self) -> Distances:
        """Return the history of the radial and normal distance, which no error along the track can use up."""
        return self._with_minima(self._radial_and_normal)

    def offsets_km(self, times: Array) -> Array:
        """Return rows of the other's radial, along-track and normal offset. Along the track it is an arc."""
        (position, velocity), there = self.one.with_inertial_velocity(times), self.other.turning(times)[0]
        up, ahead = unit(position), unit(cross(cross(position, velocity), position))
        radial, normal = self._radial_and_normal(times)[0].T
        return np.array([radial, norm(position) * np.arctan2(dot(there, ahead), dot(there, up)), normal]) / 1e3

    def check(self, name: str, min_km: float) -> Check:
        """Check that the two stay apart. A time at which either is not known is never a pass."""
        (times, km), (least, when) = self.distance, self.distance.least
        broken = None
        if (rows := np.flatnonzero(km < min_km)[:1]).size:
            before = times[np.maximum(rows - 1, 0)]
            (time,) = _first_true(lambda at: norm(self._offset(at)[0]) < 1e3 * min_km, before, times[rows])
            broken = Epoch.from_seconds(time)
        passed, message = bool(np.all(km >= min_km)), self.lack or f"The closest are {self.names}."
        return Check(name, passed, least, min_km, "km", when, broken, message, limit_is_minimum=True)

    @property
    def lack(self) -> str:
        """Say when an orbit is first not known. The text is empty if both always are."""
        for orbit in (self.one, self.other):
            for start, end in np.clip(orbit.gaps, self.first, self.last):
                if end - start > CORNER:
                    span = " to ".join(Epoch.from_seconds(time).iso(0) for time in (start, end))
                    return f"The orbit of {orbit.name} is not known from {span}."
        return ""

    def _offset(self, times: Array) -> tuple[Array, Array]:
        (here, own_rate), (there, other_rate) = self.one.turning(times), self.other.turning(times)
        return there - here, other_rate - own_rate

    def _radial_and_normal(self, times: Array) -> tuple[Array, Array]:
        """Return both offsets and their rates. Radii are compared, so the curve of the orbit counts for nothing."""
        here, own = self.one.with_inertial_velocity(times)
        there, other = self.other.with_inertial_velocity(times)
        pole, climb = unit(cross(here, own)), dot(unit(there), other) - dot(unit(here), own)
        return stack(norm(there) - norm(here), dot(there, pole)), stack(climb, dot(other, pole))

    def _with_minima(self, vector_and_rate: Callable[[Array], tuple[Array, Array]]) -> Distances:
        times = np.r_[np.arange(self.first, self.last, _GRID), self.last, self.one.breaks, self.other.breaks]
        times = np.unique(times[(self.first <= times) & (times <= self.last)])
        vector, rate = vector_and_rate(times)
        slope = dot(vector, rate)
        # A corner is no motion: between two element sets the cubic sweeps over places where the satellite never was.
        rows = np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0) & (np.diff(times) > 2 * CORNER))
        minima = _first_true(lambda at: dot(*vector_and_rate(at)) >= 0, times[rows], times[rows + 1])
        lengths = np.insert(norm(vector), rows + 1, norm(vector_and_rate(minima)[0]))
        return Distances(np.insert(times, rows + 1, minima), lengths / 1e3)


def _first_true(holds: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """Find by bisection, in each interval, when a condition begins to hold."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        found = holds(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high
