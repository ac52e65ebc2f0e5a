"""The tables of a case that are too small for a file of their own."""

import math
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from propagators import Burn, Forces, InputError, Spacecraft
from propagators.burns import burn_frame
from propagators.forces import DragModel
from verify.case.section import EpochValue, ExistingFile, NonNegative, Number, Positive, Section, Switch, Vector, Whole


class SpacecraftTable(Section):
    mass_kg: Positive
    """At the start, with the propellant."""
    drag_area_m2: NonNegative | None = None
    """Cross-section for drag; needed with drag."""
    drag_coefficient: NonNegative | None = None
    """Needed with drag."""
    srp_area_m2: NonNegative | None = None
    """Cross-section for radiation pressure; needed with it."""
    reflectivity_coefficient: NonNegative | None = None
    """Needed with radiation pressure. 1 absorbs all light."""
    thrust_n: Positive | None = None
    """Needed with finite burns, unless `[propulsion]` gives it."""
    isp_s: Annotated[Number, Field(ge=1)] | None = None
    """Specific impulse. Needed with burns, unless `[propulsion]` gives it."""
    propellant_kg: NonNegative | None = None
    """The load, which adds the check `constraint.propellant`. Without it, 99 % of the mass may be burnt."""

    @model_validator(mode="after")
    def _propellant_fits(self) -> Self:
        if self.propellant_kg is not None and self.propellant_kg >= self.mass_kg:
            raise InputError(f"propellant_kg = {self.propellant_kg:g} must be less than mass_kg, which includes it.")
        return self

    def build(self) -> Spacecraft:
        return Spacecraft(
            drag_area=self.drag_area_m2 or 0.0,
            drag_coefficient=self.drag_coefficient or 0.0,
            srp_area=self.srp_area_m2 or 0.0,
            reflectivity_coefficient=self.reflectivity_coefficient or 0.0,
            thrust=self.thrust_n,
            isp=self.isp_s,
            # Without a stated load the tank still cannot hold the whole spacecraft.
            dry_mass=0.01 * self.mass_kg if self.propellant_kg is None else self.mass_kg - self.propellant_kg,
        )


class ForcesTable(Section):
    gravity_degree: Annotated[Whole, Field(ge=0, le=2190)] | None = None
    """0 is a point mass. By default 21, or 8 with the perigee above 10,000 km."""
    gravity_order: Annotated[Whole, Field(ge=0)] | None = None
    """By default the degree. Degree 2 with order 0 is J2 alone."""
    gravity_file: ExistingFile | None = None
    """A field in ICGEM format, in place of EIGEN-6S."""
    drag: DragModel | None = None
    """The atmosphere. By default NRLMSISE-00, or none with the perigee above 10,000 km."""
    srp: Switch = True
    """Radiation pressure, with the Earth's shadow."""
    sun: Switch = True
    """The Sun's pull."""
    moon: Switch = True
    """The Moon's pull."""
    f107: Annotated[Number, Field(ge=50, le=400)] | None = None
    """Constant solar flux, in sfu, in place of the space-weather file. Give `ap` too."""
    ap: Annotated[Whole, Field(ge=0, le=400)] | None = None
    """Constant geomagnetic index. Give `f107` too."""
    weather_from: EpochValue | None = None
    """The run gets the real space weather that followed this day."""

    @model_validator(mode="after")
    def _whole_weather(self) -> Self:
        if (self.f107 is None) != (self.ap is None):
            raise InputError("f107 and ap replace the space-weather file together. Give both, or neither.")
        if self.f107 is not None and self.drag == "harris-priester":
            raise InputError("Harris-Priester is a fixed table that ignores f107 and ap. Remove them, or change drag.")
        if self.weather_from and (self.f107 is not None or self.drag not in (None, "nrlmsise00")):
            raise InputError("weather_from is for NRLMSISE-00 on the space-weather file. Remove it, or f107 and drag.")
        return self

    def build(self, high_orbit: bool) -> Forces:
        degree = (8 if high_orbit else 21) if self.gravity_degree is None else self.gravity_degree
        order = degree if self.gravity_order is None else self.gravity_order
        if order > degree:
            raise InputError(f"forces.gravity_order is {order}, above the degree {degree}. Lower it.")
        drag = self.drag or ("none" if high_orbit else "nrlmsise00")
        weather = self.f107, self.ap, self.weather_from
        return Forces(degree, order, self.gravity_file, drag, self.srp, self.sun, self.moon, *weather)


class BurnTable(Section):
    epoch: EpochValue
    """The centroid of the delta-v. A finite burn is placed around it."""
    frame: Annotated[str, AfterValidator(burn_frame)]
    """RTN (also QSW and RSW), TNW, VNC, LVLH_CCSDS, EME2000 or GCRF."""
    delta_v_m_s: Vector
    """On the three axes of the frame."""
    planned_delta_a_m: Number | None = None
    """The intended change of semi-major axis. By default what Gauss's equations give for an impulse."""
    planned_delta_e: NonNegative | None = None
    """How far the eccentricity vector is meant to move. By default from Gauss's equations."""
    planned_delta_i_deg: Number | None = None
    """The intended change of inclination. By default from Gauss's equations."""
    label: str = ""
    """Free text. "attitude" or "attitude: ..." marks attitude control, which is exempt from `[operations]`."""

    def build(self) -> Burn:
        x, y, z = self.delta_v_m_s
        tilt = None if self.planned_delta_i_deg is None else math.radians(self.planned_delta_i_deg)
        return Burn(self.epoch, self.frame, (x, y, z), self.planned_delta_a_m, self.planned_delta_e, tilt, self.label)


def _kind(name: str) -> str:
    return name if ":" in name else re.sub(r"[\s_]+", "-", name.strip().lower())


class StrategyTable(Section):
    """`kind` picks the strategy, which validates the other keys."""

    model_config = ConfigDict(extra="allow")

    kind: Annotated[str, AfterValidator(_kind)]
    """A built-in or installed strategy, or a class of your own as "module:Class"."""
    after_arrival: Switch = False
    """Wait until an acquisition has reached its orbit."""


class PlanningTable(Section):
    """What strategies and predictions may know."""

    weather: Literal["forecast", "observed"] = "forecast"
    """With "forecast" the mean of the 81 days before each plan persists; "observed" is the weather that is flown."""


class IntegratorTable(Section):
    tolerance_m: Annotated[Number, Field(ge=1e-9, le=1e-2)] | None = None
    """The error allowed in a step. By default the engine's own, from a convergence test."""
    max_step_s: Annotated[Number, Field(ge=1)] | None = None
    """The longest step. By default the engine's own."""


class ArrivalTable(Section):
    """Where and when listed burns are meant to arrive. An acquisition strategy announces this itself."""

    tracks_east: Annotated[Whole, Field(ge=-100_000, le=100_000)] = 0
    """The target track, counted from the one nearest to the first node."""
    epoch: EpochValue | None = None
    """When `boxes_apply_from` and `after_arrival` take effect. By default the last listed burn."""


class BurnEffects(Section):
    """Judge each burn's change of a, e and i against the planned one."""

    tolerance_percent: Positive
    """Of the planned change of a, e and i, or else of the most that the delta-v could do."""


class Promises(Section):
    """Judge what the strategies promise besides the box."""

    cycle_tolerance_percent: Positive | None = None
    """How far a cycle may lie outside the range that its strategy promised."""
    budget_tolerance_percent: Positive | None = None
    """How far delta-v and propellant may differ from the strategy's first budget."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.cycle_tolerance_percent or self.budget_tolerance_percent):
            raise InputError("it sets no limit. Add cycle_tolerance_percent or budget_tolerance_percent.")
        return self
