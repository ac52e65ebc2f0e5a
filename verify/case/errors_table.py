"""`[errors]` says how the flight differs from what the strategies believe."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from propagators import InputError, Spacecraft
from verify.case.section import ExistingFile, Number, Section, Switch, Vector, Whole
from verify.case.spread import Spread


class EachBurn(Section):
    """These errors are drawn anew for every manoeuvre, on top of the biases."""

    size_percent: Spread | None = None
    """Of the delta-v."""
    size_m_s: Spread | None = None
    """Added to the delta-v's size."""
    pointing_deg: Spread | None = None
    """A rotation about each axis of the burn's frame."""
    timing_s: Spread | None = None
    """Of the burn's epoch."""


class Knowledge(Section):
    """These are errors of the orbit that the strategies are given. A new solution is drawn for each day."""

    semi_major_axis_m: Spread | None = None
    """Of the semi-major axis, and so of the drift."""
    along_track_m: Spread | None = None
    """Of the mean position along the orbit."""
    eccentricity: Spread | None = None
    """Of each component of the eccentricity vector."""
    inclination_deg: Spread | None = None
    """Of each component of the tilt of the orbit's plane."""
    longitude_deg: Spread | None = None
    """The error along the orbit as an angle, for GEO."""
    drift_deg_day: Spread | None = None
    """The error of the semi-major axis as a drift rate, for GEO."""
    covariance_file: ExistingFile | None = None
    """An OPM with a covariance, such as `determine` writes, in place of the other keys."""

    @model_validator(mode="after")
    def _says_each_once(self) -> Self:
        pairs = [("semi_major_axis_m", "drift_deg_day"), ("along_track_m", "longitude_deg")]
        pairs += [("covariance_file", key) for key in type(self).model_fields if key != "covariance_file"]
        for one, other in pairs:
            if getattr(self, one) and getattr(self, other):
                raise InputError(f"{one} and {other} describe the same error. Remove one.")
        return self


class ErrorsTable(Section):
    """These errors are flown, and are unknown to the strategies."""

    density_percent: Annotated[Number, Field(ge=-100, le=1000)] = 0.0
    """The air is this much denser than its model."""
    reflectivity_percent: Annotated[Number, Field(ge=-100, le=1000)] = 0.0
    """Radiation pressure is this much stronger than believed."""
    thrust_percent: Annotated[Number, Field(gt=-100, le=1000)] = 0.0
    """Every burn comes out this much larger, in the same time."""
    delta_v_m_s: Annotated[Number, Field(ge=-100, le=100)] = 0.0
    """Added to the size of every manoeuvre."""
    pointing_deg: Vector = Field([0.0, 0.0, 0.0])
    """Every burn is turned by this rotation vector, on the axes of its frame."""
    timing_s: Annotated[Number, Field(ge=-86400, le=86400)] = 0.0
    """Every manoeuvre fires this much late."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """Of the random errors under `each_burn` and `knowledge`."""
    each_burn: EachBurn | None = None
    """Random errors of each manoeuvre."""
    knowledge: Knowledge | None = None
    """Random errors of orbit determination."""
    uncertain_start: Switch = False
    """`[initial]` has the errors of `knowledge` too, so the true start is off by one draw. Campaigns set it."""

    @model_validator(mode="after")
    def _start_has_an_error(self) -> Self:
        if self.uncertain_start and not self.knowledge:
            raise InputError("uncertain_start needs the errors of the orbit. Add [errors.knowledge].")
        return self

    @property
    def is_random(self) -> bool:
        """Return whether `each_burn` or `knowledge` has any key, so that the seed matters."""
        return any(value for table in (self.each_burn, self.knowledge) if table for _, value in table)

    @property
    def affect_burns(self) -> bool:
        """Return whether any burn comes out otherwise than it was commanded."""
        biases = self.thrust_percent, self.delta_v_m_s, *self.pointing_deg, self.timing_s
        return any(biases) or self.each_burn is not None

    def spacecraft(self, believed: Spacecraft) -> Spacecraft:
        """Return the spacecraft with its errors. Denser air acts as a larger area would."""
        gain = 1 + self.thrust_percent / 100
        return replace(
            believed,
            drag_area=believed.drag_area * (1 + self.density_percent / 100),
            reflectivity_coefficient=believed.reflectivity_coefficient * (1 + self.reflectivity_percent / 100),
            thrust=believed.thrust and believed.thrust * gain,
            thrusters=tuple(replace(each, thrust=each.thrust * gain) for each in believed.thrusters),
        )
