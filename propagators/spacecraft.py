"""What the forces and the burns need to know of the spacecraft."""

import math
from dataclasses import dataclass

from propagators.constants import STANDARD_GRAVITY


@dataclass(frozen=True)
class Spacecraft:
    """A sphere with one thruster, in SI. Its current mass is part of the `State`."""

    drag_area: float = 0.0
    drag_coefficient: float = 0.0
    srp_area: float = 0.0
    reflectivity_coefficient: float = 0.0
    thrust: float | None = None
    isp: float | None = None
    dry_mass: float = 0.0  # the tank is empty at this mass

    @property
    def exhaust_speed(self) -> float:
        """Infinite without `isp`, so that an estimate keeps the mass as it is."""
        return (self.isp or math.inf) * STANDARD_GRAVITY
