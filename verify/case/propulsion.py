"""The `[propulsion]` and `[constraints]` tables. docs/manoeuvre.md is their manual."""

import math
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from propagators import InputError
from verify.case.section import EpochValue, ExistingFile, NonNegative, Number, Positive, Section, Switch, Vector


def _not_zero(vector: list[float]) -> list[float]:
    if not math.hypot(*vector) > 1e-9:
        raise InputError(f"{vector} is no direction. Give one on the body's axes, such as [1, 0, 0].")
    return vector


_Direction = Annotated[Vector, AfterValidator(_not_zero)]
_Curve = Annotated[list[Number], Field(min_length=1, max_length=6)]  # of a polynomial in bar, the constant first


class ThrusterTable(Section):
    thrust_n: _Curve
    flow_g_s: _Curve
    off_modulation: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    direction: _Direction = Field([1.0, 0.0, 0.0])  # of the force, not of the exhaust


class PropulsionTable(Section):
    tank_volume_l: Positive
    pressure_bar: Annotated[Number, Field(gt=0, le=1000)]
    propellant_density_kg_m3: Annotated[Number, Field(ge=10, le=20000)]
    cycle_s: Annotated[Number, Field(ge=1e-4, le=60)]
    thrusters: Annotated[tuple[ThrusterTable, ...], Field(min_length=1)]
    commands_file: ExistingFile | None = None
    delta_v_tolerance_percent: Positive = 0.2
    direction_tolerance_deg: Positive = 0.01
    centroid_tolerance_s: Positive = 0.5


class ConstraintsTable(Section):
    max_duration_s: Positive | None = None
    max_impulse_n_s: Positive | None = None  # mass times delta-v
    min_gap_s: Positive | None = None  # from the end of a burn to the start of the next
    min_transition_gap_s: Positive | None = None
    max_off_sun_s: Positive | None = None
    min_sun_angle_deg: Annotated[Number, Field(gt=0, lt=180)] | None = None

    split: Switch = True
    previous_burn_end: EpochValue | None = None
    default_pointing: Literal["sun", "earth", "sun-except-eclipse"] | None = None
    transitions: list[EpochValue] = Field([])
    slew_rate_deg_s: Annotated[Number, Field(ge=0.01, le=100)] | None = None
    settling_s: Annotated[NonNegative, Field(le=86400)] = 0.0
    payload_axis: _Direction = Field([0.0, 0.0, 1.0])

    @property
    def concern_attitude(self) -> bool:
        return bool(self.min_transition_gap_s or self.max_off_sun_s or self.min_sun_angle_deg)

    @model_validator(mode="after")
    def _can_be_judged(self) -> Self:
        for key in ("default_pointing", "slew_rate_deg_s"):
            if self.concern_attitude and getattr(self, key) is None:
                raise InputError(f"{key} is missing, and the limits on transitions and on the Sun need it. Add it.")
        if self.min_transition_gap_s and not self.transitions and self.default_pointing != "sun-except-eclipse":
            raise InputError(
                "min_transition_gap_s has no transition to keep away from. "
                'List them in transitions, or set default_pointing = "sun-except-eclipse".'
            )
        if self.transitions and not self.min_transition_gap_s:
            raise InputError("transitions are listed, but nothing keeps burns away. Add min_transition_gap_s.")
        if self.max_off_sun_s and self.default_pointing == "earth":
            raise InputError('max_off_sun_s cannot be kept with default_pointing = "earth". Change or remove one.')
        return self
