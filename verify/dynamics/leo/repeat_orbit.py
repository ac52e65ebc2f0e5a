"""Reference orbits are designed to repeat, to be sun-synchronous and to be frozen, to first order in J2."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from propagators import InputError
from propagators.constants import DAY, EARTH_RADIUS, EARTH_ROTATION_RATE, MEAN_SUN_RATE
from propagators.data.gravity import GravityField
from propagators.environment import Environment
from verify.case.eccentricity_table import EccentricityBox
from verify.case.repeat_pattern import sun_synchronous_hint
from verify.case.schema import Case
from verify.dynamics.kernels.oblateness import secular_rates
from verify.dynamics.leo.node_orbits import NodeOrbits

_LARGEST_FROZEN_ECCENTRICITY = 0.02


@lru_cache(maxsize=1024)
def frozen_eccentricity(field: GravityField, semi_major_axis: float, inclination: float) -> complex:
    """Return the mean eccentricity vector at which the push of all odd zonals undoes J2's turning of the perigee.

    It lies on the imaginary axis; with J3 alone it is −J3 R sin i / (2 J2 a). docs/explanation/models.md derives it.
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


def target_eccentricity(box: EccentricityBox | None, field: GravityField, a: float, inclination: float) -> complex:
    """Return the eccentricity vector to hold: the box's own reference, or else the frozen point."""
    return complex(*box.reference) if box and box.reference else frozen_eccentricity(field, a, inclination)


def sun_synchronous_inclination(field: GravityField, a: float) -> float:
    """Return the inclination, in rad, at which J2 turns the node as fast as the mean Sun moves."""
    fastest = float(secular_rates(field, a, math.pi)[0])
    if fastest < MEAN_SUN_RATE:
        raise InputError(
            f"no orbit with a = {a / 1e3:.0f} km is sun-synchronous in this gravity field: J2 cannot turn its node as "
            "fast as the Sun moves. Use a lower orbit, and forces.gravity_degree = 2 or more."
        )
    return math.acos(-MEAN_SUN_RATE / fastest)


@dataclass(frozen=True)
class RepeatOrbit:
    """These are the mean elements, in m and rad, of an orbit whose track repeats after `revolutions` in `days`."""

    revolutions: int
    days: int
    semi_major_axis: float
    inclination: float
    field: GravityField

    @classmethod
    def design(
        cls, field: GravityField, revolutions: int, days: int, inclination: float | None = None
    ) -> "RepeatOrbit":
        """Find the orbit by iteration. Without an `inclination` it is sun-synchronous."""
        per_day = revolutions / days
        a = (field.mu / (per_day * EARTH_ROTATION_RATE) ** 2) ** (1 / 3)
        tilt = math.pi / 2 if inclination is None else inclination
        for _ in range(30):
            if inclination is None:
                try:
                    tilt = sun_synchronous_inclination(field, a)
                except InputError:
                    raise InputError(
                        f"no sun-synchronous orbit makes {revolutions} revolutions in {days} days in this gravity "
                        "field. Use forces.gravity_degree = 2 or more, a lower orbit, or initial.inclination_deg."
                        f"{sun_synchronous_hint(revolutions, days)}"
                    ) from None
            node_rate, _, latitude_rate = secular_rates(field, a, tilt)
            a *= float(latitude_rate / (per_day * (EARTH_ROTATION_RATE - node_rate))) ** (2 / 3)
        return cls(revolutions, days, a, tilt, field)

    @cached_property
    def period(self) -> float:
        """Return the time from node to node, in s."""
        return math.tau / float(secular_rates(self.field, self.semi_major_axis, self.inclination)[2])

    @property
    def speed(self) -> float:
        """Return the circular speed, in m/s."""
        return math.sqrt(self.field.mu / self.semi_major_axis)

    @property
    def drift_per_metre(self) -> float:
        """Return the westward drift of the track, in m/s, for each metre above the reference orbit.

        Kuga, Lopes and Rao (1995), eq. 5, which is Keplerian.
        """
        return 1.5 * EARTH_ROTATION_RATE * EARTH_RADIUS / self.semi_major_axis

    def frozen_eccentricity(self) -> float:
        """Return the frozen eccentricity under all odd zonals. Positive puts the perigee over the north pole."""
        return frozen_eccentricity(self.field, self.semi_major_axis, self.inclination).imag

    def rates_by_elements(self) -> np.ndarray:
        """Return how the track's eastward drift and the node's rate (rows, rad/s) change with a and i (columns)."""

        def rates(a: float, inclination: float) -> np.ndarray:
            node_rate, _, latitude_rate = secular_rates(self.field, a, inclination)
            return np.array([node_rate + latitude_rate * self.days / self.revolutions, node_rate])

        a, i = self.semi_major_axis, self.inclination
        return np.column_stack(
            [(rates(a + 1, i) - rates(a - 1, i)) / 2, (rates(a, i + 1e-5) - rates(a, i - 1e-5)) / 2e-5]
        )

    def figures(self) -> dict[str, float]:
        """Return the design figures for the report."""
        return {
            "semi_major_axis_km": self.semi_major_axis / 1e3,
            "altitude_km": (self.semi_major_axis - EARTH_RADIUS) / 1e3,
            "inclination_deg": math.degrees(self.inclination),
            "frozen_eccentricity": abs(self.frozen_eccentricity()),
            "nodal_period_s": self.period,
            "track_spacing_km": math.tau * EARTH_RADIUS / self.revolutions / 1e3,
            "drift_m_per_day_per_m": self.drift_per_metre * DAY,
        }


def reference_orbit(case: Case, environment: Environment) -> RepeatOrbit:
    """Return the repeat orbit of a case that starts on it."""
    assert case.ground_track
    track, inclination = case.ground_track, case.reference_inclination
    return RepeatOrbit.design(environment.gravity, track.repeat_revolutions, track.repeat_days, inclination)


def reference_node(case: Case, environment: Environment, orbit: RepeatOrbit, offset: float = 0.0) -> NodeOrbits:
    """Return the orbit at a node of the case's pattern, moved east by `offset` rad, at the epoch or just before it."""
    assert case.ground_track
    time, longitude = case.start.seconds, math.radians(case.ground_track.reference_longitude_deg) + offset
    if case.local_time:
        late = float(environment.earth.mean_local_time(time, longitude)) - case.local_time.ascending_reference
        late -= case.initial.local_time_offset_s or 0.0
        tracks, remainder = divmod(late, DAY / case.ground_track.repeat_revolutions)
        time, longitude = time - remainder, longitude - tracks * case.ground_track.spacing
    raan = longitude + float(environment.earth.rotation_angle(time))
    return NodeOrbits.single(time, orbit.semi_major_axis, 1j * orbit.frozen_eccentricity(), orbit.inclination, raan)
