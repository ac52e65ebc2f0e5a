"""This module holds what the forces and the burns need to know of the spacecraft."""

import math
from dataclasses import dataclass, replace

from propagators.constants import STANDARD_GRAVITY
from propagators.errors import InputError


@dataclass(frozen=True)
class FixedThruster:
    """A fixed thruster pushes an Earth-pointing spacecraft along `direction`, a unit vector in RTN. Units are SI."""

    name: str
    direction: tuple[float, float, float]
    thrust: float
    isp: float

    def delta_v(self, size: float) -> tuple[float, float, float]:
        """Return in RTN the delta-v of a burn of that size, in m/s."""
        radial, along, normal = self.direction
        return size * radial, size * along, size * normal


@dataclass(frozen=True)
class Spacecraft:
    """The spacecraft is a sphere, in SI. Its current mass is part of the `State`.

    It has either one thruster that it turns any way, with `thrust` and `isp`, or some fixed `thrusters`.
    """

    drag_area: float = 0.0
    drag_coefficient: float = 0.0
    srp_area: float = 0.0
    reflectivity_coefficient: float = 0.0
    thrust: float | None = None
    isp: float | None = None
    dry_mass: float = 0.0  # the tank is empty at this mass
    thrusters: tuple[FixedThruster, ...] = ()

    @property
    def exhaust_speed(self) -> float:
        """Return the exhaust speed, in m/s. It is infinite without `isp`, so that an estimate keeps the mass."""
        return (self.isp or math.inf) * STANDARD_GRAVITY

    @property
    def weakest(self) -> "Spacecraft":
        """Return the spacecraft firing the thruster whose burns last longest. Without fixed ones it is unchanged."""
        return self.with_thrust_of(min(self.thrusters, key=lambda each: each.thrust).name) if self.thrusters else self

    def seconds_per_m_s(self, mass: float) -> float:
        """Return how long a burn lasts for each m/s at this mass, in kg. It is zero without a thrust."""
        return mass / self.thrust if self.thrust else 0.0

    def with_thrust_of(self, thruster: str) -> "Spacecraft":
        """Return the spacecraft with the thrust and the Isp of the named thruster. Without a name it is unchanged."""
        if not thruster:
            return self
        named = self.thruster(thruster)
        return replace(self, thrust=named.thrust, isp=named.isp)

    def thruster(self, name: str) -> FixedThruster:
        """Return the fixed thruster of that name, and refuse a name that none has."""
        for each in self.thrusters:
            if each.name == name:
                return each
        known = ", ".join(repr(each.name) for each in self.thrusters)
        raise InputError(
            f"there is no thruster {name!r}. " + (f"Name one of {known}." if known else "Add [[thrusters]].")
        )
