"""The east-west design gives a spacecraft in its slot cycles, deadband, eccentricity and budget (sections 3 and 5)."""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from propagators import Forces, InputError, Spacecraft
from propagators.constants import DAY, MEAN_SUN_RATE
from propagators.data.gravity import GravityField
from verify.case.geo_box_table import GeoBox
from verify.dynamics.geo.drift import eccentricity_change
from verify.dynamics.geo.pole import secular_rate
from verify.dynamics.geo.sky_grid import sun_right_ascension
from verify.dynamics.geo.slot import DEG_PER_DAY, box_of, half_widths, triaxial_acceleration
from verify.dynamics.kernels.impulse_response import DRIFT_PER_DELTA_V, GEO_SPEED
from verify.plans.interface import Situation
from verify.strategies.geo import budget
from verify.strategies.geo.attitude_control import AttitudeStrategy
from verify.strategies.geo.deadband import UNCONTROLLED, Allocation, Cycles, is_near_null
from verify.strategies.geo.east_west_keys import EastWestKeys
from verify.strategies.geo.inclined_orbit import figure_of_eight
from verify.strategies.geo.north_south import NorthSouthStrategy
from verify.strategies.geo.sun_pointing import SunPointing, natural_circle
from verify.strategies.registry import peer

_CYCLE_NAMES = {-1: "one-sided, burns in the west", 0: "two-sided", 1: "one-sided, burns in the east"}
_USUAL_CYCLES_DAYS = range(14, 2, -1)
_SEASON, _MASS_STEP = 90 * DAY, 0.005  # the design is renewed after so long, and when this share of the mass has gone


class Mission(NamedTuple):
    """This is what a design depends on, besides the mass, the date and the inclination."""

    keys: EastWestKeys
    attitude: AttitudeStrategy | None
    north_south: NorthSouthStrategy | None
    box: GeoBox
    field: GravityField
    forces: Forces
    spacecraft: Spacecraft


@dataclass(frozen=True)
class Coupling:
    """This is what the pulses of one north-south burn do in the plane, as means over a year."""

    interval: float = math.inf  # between those burns
    radial: float = 0.0
    transverse: float = 0.0

    @classmethod
    def of(cls, mission: Mission, mass: float, time: float) -> "Coupling":
        """Work out the coupling for a burn against one cycle's secular motion."""
        attitude, north_south = mission.attitude, mission.north_south
        if not (attitude and north_south):
            return cls()
        interval = north_south.cycle_days * DAY
        size = GEO_SPEED * interval * abs(secular_rate(mission.forces, time))
        return cls(interval, *attitude.mean_coupling(mission.spacecraft, mass, float(size)))

    @property
    def eccentricity_rise(self) -> float:
        """Return the mean growth of the eccentricity, from a change that lies 45 deg from it (section 3.2)."""
        return abs(eccentricity_change(self.radial, self.transverse, 0.0)) / math.sqrt(2)


class Design:
    """It is made for the season in which the off-loading pulls hardest and helps the eccentricity least."""

    def __init__(self, mission: Mission, mass: float, time: float, inclination: float) -> None:
        keys, self.attitude, _, box, field, forces, spacecraft = mission
        self._keys, self.errors, self.inclination = keys, keys.errors, inclination
        half_width = half_widths(box)[0]
        if half_width is None:
            raise InputError("it needs a limit to hold. Add longitude_half_width_deg or half_cone_deg to [geo_box].")
        self.triaxiality = float(triaxial_acceleration(field, math.radians(box.longitude_deg)))
        if keys.triaxiality_deg_day2 is not None:
            self.triaxiality = keys.triaxiality_deg_day2 * DEG_PER_DAY / DAY
        self._accelerations = self.triaxiality + (self.attitude.accelerations() if self.attitude else np.zeros(2))
        self.acceleration = float(max(self._accelerations, key=abs))
        self.natural_circle = natural_circle(spacecraft, mass) * forces.srp
        self._reductions = self.attitude.circle_reductions() if self.attitude else np.zeros(2)
        self.circle = self.natural_circle - float(self._reductions.min())  # negative if the pulses outdo the Sun
        self._coupling = Coupling.of(mission, mass, time)
        given = keys.north_south_eccentricity
        self._rise = self._coupling.eccentricity_rise if given is None else given
        self.allocation = self._allocate(half_width)
        self.cycles = self.allocation.cycles
        self.window = self.cycles.window(-DRIFT_PER_DELTA_V * keys.cross_coupling_m_s, self.errors)

    @staticmethod
    def of(keys: EastWestKeys, situation: Situation, inclination: float) -> "Design":
        """Return the design for a situation. Mass and time are counted in steps, so that many plans share one."""
        case, environment = situation.case, situation.environment
        full, start = case.spacecraft.mass_kg, case.start.seconds
        mass = full * math.exp(_MASS_STEP * round(math.log(situation.state.mass / full) / _MASS_STEP))
        time = start + (situation.state.epoch.seconds - start) // _SEASON * _SEASON
        peers = peer(case, AttitudeStrategy), peer(case, NorthSouthStrategy)
        mission = Mission(keys, *peers, box_of(case), environment.gravity, environment.forces, situation.spacecraft)
        return _design(mission, mass, time, inclination)

    def _allocate(self, half_width: float) -> Allocation:
        """Take the stated cycle, or the longest usual one that leaves the eccentricity half of the room, or enough."""
        days = [self._keys.min_cycle_days] if self._keys.min_cycle_days else _USUAL_CYCLES_DAYS
        eight = 2 * figure_of_eight(self.inclination)
        allocations = [Allocation(half_width, self._cycles(count * DAY), self.errors, eight) for count in days]
        fitting = [each for each in allocations if each.libration >= self._least_libration(each.cycles)]
        if not fitting:
            raise self._too_small(allocations[-1])
        ample = (each for each in fitting if each.libration >= min(each.cycles.width, 4 * abs(self.circle)))
        return next(ample, fitting[-1])

    def _cycles(self, shortest: float) -> Cycles:
        # The paper burns at the instant that the boundary is reached. A real burn waits for its right ascension.
        slack = 0.0 if self._keys.model == "published" else DAY
        weakest = float(np.min(self._accelerations * np.sign(self.acceleration)))
        if is_near_null(max(weakest, 0.0), shortest, self.errors):
            return Cycles.two_sided(self.acceleration, shortest, self.errors, abs(self.circle), DAY)
        return Cycles.one_sided(self.acceleration, shortest, self.errors, slack)

    def _least_libration(self, cycles: Cycles) -> float:
        """Return the libration with the arc of the longest cycle laid across the origin."""
        return 4 * (abs(self.circle) * math.sin(min(MEAN_SUN_RATE * cycles.lengths[2], math.pi) / 2) + self._rise)

    def _too_small(self, allocation: Allocation) -> InputError:
        shares = {
            "uncontrolled terms": UNCONTROLLED,
            "tracking and execution errors": allocation.near_error + allocation.far_error,
            "drift": allocation.cycles.width,
            "eccentricity": self._least_libration(allocation.cycles),
        }
        shorter = "min_cycle_days or " if (self._keys.min_cycle_days or 0) > 3 else ""
        remedy = f"Widen the box, or lower {shorter}the errors."
        if self.inclination:
            shares["figure of eight"] = allocation.figure_of_eight
            if allocation.figure_of_eight + UNCONTROLLED > 2 * allocation.half_width:
                remedy = "Widen the box."
            remedy = (
                f"The inclination reaches {math.degrees(self.inclination):.2f} deg in this run, and no east-west burn "
                f'changes its figure of eight. {remedy} Or hold the inclination with "{NorthSouthStrategy.kind()}".'
            )
        parts = ", ".join(f"{name} {math.degrees(share):.4f}" for name, share in shares.items())
        return InputError(
            f"the box is {math.degrees(2 * allocation.half_width):.4f} deg wide in longitude, but a minimum cycle of "
            f"{allocation.cycles.lengths[0] / DAY:g} days needs {math.degrees(sum(shares.values())):.4f}: {parts}. "
            f"{remedy}"
        )

    def _steady(self, circle: float, rise: float) -> SunPointing:
        return SunPointing.design(abs(circle), self.allocation.eccentricity_limit, *self.cycles.lengths[1:], rise)

    def _drift_delta_v(self, acceleration: float) -> float:
        return abs(acceleration * self.cycles.lengths[1] / DRIFT_PER_DELTA_V)

    def delta_v(self, situation: Situation, eccentricity: complex) -> float:
        """Return the budget from now to the end of the run, starting with this eccentricity vector."""
        coupling = self._coupling
        span = situation.case.end - situation.epoch
        count = span / self.cycles.lengths[1]
        if self._keys.model == "published":
            # Section 3.2: the pulses of the north-south burns raise the eccentricity for half of each year.
            drift = self._drift_delta_v(self.acceleration)
            return count * float(np.abs([self._steady(self.circle, r).burns(drift) for r in (0, self._rise)]).sum()) / 2
        # They lower it as much in the other half, and the targeting takes that gain.
        share = budget.mean_mass_share(situation)
        steady = self._steady(self.natural_circle / share - float(self._reductions.mean()), 0.0)
        each = float(np.abs(steady.burns(self._drift_delta_v(float(self._accelerations.mean())))).sum())
        sun = sun_right_ascension(situation.epoch.seconds)
        entry = GEO_SPEED * abs(cmath.rect(steady.start, sun) - eccentricity) / 2
        # The first manoeuvre also moves the eccentricity out toward the Sun, at right angles to its usual change.
        first = math.hypot(entry, each)
        return min(count, 1) * first + max(count - 1, 0) * each + share * coupling.transverse * span / coupling.interval

    def figures(self) -> dict[str, Any]:
        """Return the design figures for the report."""
        allocation, cycles = self.allocation, self.cycles
        figures: dict[str, Any] = {
            "cycle": _CYCLE_NAMES[cycles.side],
            "triaxiality_deg_day2": self.triaxiality * DAY / DEG_PER_DAY,
            "acceleration_deg_day2": self.acceleration * DAY / DEG_PER_DAY,
        }
        for name, length, rate in zip(("min", "nominal", "max"), cycles.lengths, cycles.rates, strict=True):
            figures |= {f"{name}_cycle_days": length / DAY, f"{name}_drift_deg_day": rate / DEG_PER_DAY}
        if self.inclination:
            figures |= {
                "highest_inclination_deg": math.degrees(self.inclination),
                "figure_of_eight_allocation_deg": math.degrees(allocation.figure_of_eight),
            }
        figures |= {
            "uncontrolled_allocation_deg": math.degrees(UNCONTROLLED),
            "drift_allocation_deg": math.degrees(cycles.width),
            "near_error_allocation_deg": math.degrees(allocation.near_error),
            "far_error_allocation_deg": math.degrees(allocation.far_error),
            "libration_allocation_deg": math.degrees(allocation.libration),
            "switching_boundary_deg": math.degrees(allocation.switching_boundary) * (cycles.side or 1),
            "natural_circle": self.natural_circle,
            "circle_with_pulses": self.circle,
            "eccentricity_limit": allocation.eccentricity_limit,
        }
        for prefix, rise in {"": 0.0, **({"coupled_": self._rise} if self._rise else {})}.items():
            steady = self._steady(self.circle, rise)
            first, second = steady.burns(self._drift_delta_v(self.acceleration))
            figures |= {
                f"{prefix}start_eccentricity": steady.start,
                f"{prefix}start_angle_deg": math.degrees(steady.angle),
                f"{prefix}first_burn_m_s": first,
                f"{prefix}second_burn_m_s": second,
            }
        if self.window:
            figures |= {"window_opens_days": self.window[0] / DAY, "window_closes_days": self.window[1] / DAY}
        return figures


_design = lru_cache(maxsize=512)(Design)
