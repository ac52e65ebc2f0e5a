"""The `[eccentricity]` box: a circle about the frozen point, in the plane of e cos ω and e sin ω."""

import math

import numpy as np

from propagators import InputError
from propagators.data.gravity import GravityField
from verify.case.section import EccentricityVector, Positive, Section

_LARGEST_FROZEN_ECCENTRICITY = 0.02


def frozen_eccentricity(field: GravityField, semi_major_axis: float, inclination: float) -> complex:
    """The mean eccentricity vector at which the push of all odd zonals undoes J2's turning of the perigee.

    It lies on the imaginary axis; with J3 alone it is −J3 R sin i / (2 J2 a).
    """
    ratio, degrees = field.radius / semi_major_axis, np.arange(field.degree + 1)
    zonals = -np.sqrt(2 * degrees + 1) * field.cosine[:, 0]
    sin_u = np.sin(np.linspace(0, math.tau, 2 * field.degree + 4, endpoint=False))
    series = zonals * ratio**degrees * (degrees - 1) * (degrees % 2)
    push = float(np.mean(np.polynomial.legendre.legval(math.sin(inclination) * sin_u, series) * sin_u))
    turning = 3 * field.j2 * ratio**2 * (1 - 1.25 * math.sin(inclination) ** 2)
    if abs(push) > _LARGEST_FROZEN_ECCENTRICITY * abs(turning):
        raise InputError(
            f"at {math.degrees(inclination):.2f} deg, near the critical inclination, no near-circular orbit is frozen. "
            "Start from mean elements, and give any [eccentricity] box its own reference."
        )
    return 1j * push / turning if push else 0j


class EccentricityBox(Section):
    half_width: Positive
    """The radius of the circle."""
    tolerance: Positive | None = None
    """For agreement, as a radius. Without it the prediction is shown but not judged."""
    reference: EccentricityVector | None = None
    """The centre, [e cos ω, e sin ω]. By default the frozen point."""

    def centre(self, field: GravityField, semi_major_axis: float, inclination: float) -> complex:
        return complex(*self.reference) if self.reference else frozen_eccentricity(field, semi_major_axis, inclination)
