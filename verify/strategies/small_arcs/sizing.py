"""This module sizes the arcs: equal ones at the perigee, then at the apogee, then at a node."""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, root

from propagators.arrays import Array
from verify.strategies.small_arcs.control import gauss_arc, published_arc, tilt

_RADIUS_TOLERANCE = 1e-3  # m


@dataclass(frozen=True)
class Thruster:
    """An infinite acceleration gives impulses, and an infinite exhaust speed the paper's constant mass."""

    acceleration: float
    exhaust_speed: float = math.inf

    def duration(self, delta_v: float) -> float:
        """Return how long a burn lasts, in s, by the rocket equation."""
        ratio = abs(delta_v) / self.exhaust_speed
        return abs(delta_v) / self.acceleration * (-math.expm1(-ratio) / ratio if ratio else 1.0)

    def after(self, delta_v: float) -> "Thruster":
        """Return the thruster with the acceleration that the lower mass gives it after a burn."""
        return replace(self, acceleration=self.acceleration * math.exp(abs(delta_v) / self.exhaust_speed))


class Apsides(NamedTuple):
    """The radii are in m. They keep their names from the first orbit, even if a burn takes one past the other."""

    perigee: float
    apogee: float

    @property
    def a(self) -> float:
        """Return the semi-major axis, in m."""
        return (self.perigee + self.apogee) / 2

    @property
    def e(self) -> float:
        """Return the eccentricity, which is negative once the apsides have changed places."""
        return (self.apogee - self.perigee) / (self.apogee + self.perigee)


class ApsisArc(NamedTuple):
    side: int  # +1 at the perigee, -1 at the apogee
    delta_v: float
    half_arc: float
    before: Apsides
    after: Apsides


@dataclass(frozen=True)
class Coplanar:
    """Arcs lead from an ellipse to the circle of a radius. The published model keeps the first orbit's n and e."""

    mu: float
    start: Apsides
    radius: float
    thruster: Thruster
    published: bool

    def arcs(self, at_perigee: int, at_apogee: int) -> list[ApsisArc] | None:
        """Return the arcs in order, or None if so few cannot reach the circle."""
        counts, motion = np.array([at_perigee, at_apogee]), math.sqrt(self.mu / self.start.a**3)

        def miss(totals: Array) -> Array:
            return np.array(self._fly(totals / counts, counts)[-1].after) - self.radius

        impulses = (self.radius - np.array(self.start[::-1])) * motion / 4
        try:
            with np.errstate(all="raise"):
                arcs = self._fly(root(miss, impulses, tol=1e-12).x / counts, counts)
        except (ArithmeticError, ValueError):  # the search has left all possible orbits
            return None
        arrives = np.abs(np.array(arcs[-1].after) - self.radius).max() < _RADIUS_TOLERANCE
        return arcs if arrives and max(arc.half_arc for arc in arcs) < math.pi else None

    def fewest_arcs(self, at_perigee: int, at_apogee: int) -> tuple[int, int] | None:
        """Return the least numbers of arcs, from those given on, that reach the circle; None if hundreds do not."""

        def works(count: int) -> bool:
            return self.arcs(max(count, at_perigee), max(count, at_apogee)) is not None

        enough = next(filter(works, (2**power for power in range(1, 10))), None)
        if enough is None:
            return None
        least = _least(1, enough, works)
        perigee, apogee = max(least, at_perigee), max(least, at_apogee)
        perigee = _least(at_perigee, perigee, lambda count: self.arcs(count, apogee) is not None)
        return perigee, _least(at_apogee, apogee, lambda count: self.arcs(perigee, count) is not None)

    def _fly(self, sizes: Array, counts: Array) -> list[ApsisArc]:
        arcs, orbit, thruster = [], self.start, self.thruster
        for side, delta_v in zip(np.repeat([1, -1], counts), np.repeat(sizes, counts), strict=True):
            arcs.append(self._arc(orbit, int(side), float(delta_v), thruster.duration(delta_v)))
            orbit, thruster = arcs[-1].after, thruster.after(delta_v)
        return arcs

    def _arc(self, orbit: Apsides, side: int, delta_v: float, duration: float) -> ApsisArc:
        midway, changes = (self.start, published_arc) if self.published else (orbit, gauss_arc)
        for _ in range(1 if self.published else 3):
            motion = math.sqrt(self.mu / midway.a**3)
            steps = np.array(changes(motion, side * midway.e, delta_v, motion * duration / 2)[::side])
            midway = Apsides(*(orbit + steps / 2))
        return ApsisArc(side, delta_v, motion * duration / 2, orbit, Apsides(*(orbit + steps)))


@dataclass(frozen=True)
class PlaneChange:
    """Arcs at a node change the inclination by `change`, in rad. `speed` is that at the node."""

    speed: float
    motion: float
    change: float
    thruster: Thruster

    def arcs(self, count: int) -> list[float] | None:
        """Return the delta-v of arcs that each make an equal share of the change; None if half orbits are too short."""
        sizes, thruster = [], self.thruster
        for _ in range(count):
            if (size := self._arc(abs(self.change) / count, thruster)) is None:
                return None
            sizes.append(math.copysign(size, self.change))
            thruster = thruster.after(size)
        return sizes

    def fewest_arcs(self) -> int:
        """Return the least number of arcs that makes the change."""
        return max(math.ceil(self._half_orbits()), 1)

    def full_correction(self) -> float:
        """Return the delta-v of the paper's full correction: whole half orbits, and one shorter arc for the rest."""
        whole, rest = divmod(self._half_orbits(), 1)
        return self.thruster.acceleration / self.motion * (math.pi * whole + 2 * math.asin(rest))

    def _half_orbits(self) -> float:
        """Return the change in half orbits of thrust. Each tilts the plane by 2 W / (n² a), and no arc does more."""
        return abs(self.change) * self.speed * self.motion / (2 * self.thruster.acceleration)

    def _arc(self, share: float, thruster: Thruster) -> float | None:
        def shortfall(delta_v: float) -> float:
            return share - tilt(self.speed, delta_v, self.motion * thruster.duration(delta_v) / 2)

        longest = min(thruster.acceleration * math.pi / self.motion, 2 * self.speed * share)
        return float(brentq(shortfall, 0, longest)) if shortfall(longest) <= 0 else None


def _least(low: int, high: int, works: Callable[[int], bool]) -> int:
    """Return the least count from `low` on that works, given that `high` does."""
    return bisect.bisect_left(range(high), True, lo=low, key=works)
