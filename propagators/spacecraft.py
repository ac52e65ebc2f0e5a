"""This module holds what the forces and the burns need to know of the spacecraft."""

import math
from dataclasses import dataclass

from propagators.constants import STANDARD_GRAVITY


@dataclass(frozen=True)
class Spacecraft:
    """The spacecraft is a sphere with one thruster, in SI. Its current mass is part of the `State`."""

    drag_area: float = 0.0
    drag_coefficient: float = 0.0
    srp_area: float = 0.0
    reflectivity_coefficient: float = 0.0
    thrust: float | None = None
    isp: float | None = None
    dry_mass: float = 0.0  # the tank is empty at this mass

    @property
    def exhaust_speed(self) -> float:
        """Return the exhaust speed, in m/s. It is infinite without `isp`, so that an estimate keeps the mass."""
        return (self.isp or math.inf) * STANDARD_GRAVITY
