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

    def firing(self, thruster: str) -> "Spacecraft":
        """Return the spacecraft with the thrust and the Isp of the named thruster. Without a name it is unchanged."""
        if not thruster:
            return self
        for each in self.thrusters:
            if each.name == thruster:
                return replace(self, thrust=each.thrust, isp=each.isp)
        known = ", ".join(repr(each.name) for each in self.thrusters)
        raise InputError(
            f"there is no thruster {thruster!r}. " + (f"Name one of {known}." if known else "Add [[thrusters]].")
        )
