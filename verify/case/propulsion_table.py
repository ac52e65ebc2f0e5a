"""`[propulsion]` describes tank and thrusters, and `[constraints]` limits their use. See docs/reference/commands.md."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from propagators import InputError
from verify.case.section import (
    EpochValue,
    ExistingFile,
    NonNegative,
    Number,
    Positive,
    Section,
    Switch,
    Vector,
    direction,
)

_Direction = Annotated[Vector, direction("on the body's axes, such as [1, 0, 0]")]
_Curve = Annotated[list[Number], Field(min_length=1, max_length=6)]  # of a polynomial in bar, the constant first


class ThrusterTable(Section):
    thrust_n: _Curve
    """A polynomial in the pressure in bar, the constant first. It must hold until the tank is empty."""
    flow_g_s: _Curve
    """The mass flow, as a polynomial of the same kind."""
    off_modulation: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """The share of the cycles that it skips to hold the attitude."""
    direction: _Direction = Field([1.0, 0.0, 0.0])
    """Of its force, not of the exhaust, on the body's axes."""


class PropulsionTable(Section):
    regulated: Switch = False
    """The pressure is held steady, so no tank need be described."""
    tank_volume_l: Positive | None = None
    """Needed unless `regulated`. What the propellant does not fill is gas, which expands at constant temperature."""
    pressure_bar: Annotated[Number, Field(gt=0, le=1000)] | None = None
    """At the start of the run. Needed unless the system is `regulated` and every curve is a constant."""
    propellant_density_kg_m3: Annotated[Number, Field(ge=10, le=20000)] | None = None
    """Needed unless `regulated`. It gives the volume that the propellant fills."""
    cycle_s: Annotated[Number, Field(ge=1e-4, le=60)]
    """Of the flight software. A pulse is one thruster on for one cycle."""
    thrusters: Annotated[tuple[ThrusterTable, ...], Field(min_length=1)]
    """A table for each thruster that fires in a burn."""
    commands_file: ExistingFile | None = None
    """Commands in CSV or JSON, flown in place of computed ones and judged against the case's burns, in time order
    and after splitting. The columns are those of commands.csv: `start_epoch`, `pulses` and the quaternion."""
    delta_v_tolerance_percent: Positive = 0.2
    """For `burn_size.agreement`. The limit is one pulse where that is more."""
    direction_tolerance_deg: Positive = 0.01
    """For `burn_direction.agreement`."""
    centroid_tolerance_s: Positive = 0.5
    """For `burn_centroid.agreement`."""

    @model_validator(mode="after")
    def _describes_its_tank(self) -> Self:
        for key in () if self.regulated else ("tank_volume_l", "pressure_bar", "propellant_density_kg_m3"):
            if getattr(self, key) is None:
                raise InputError(f"{key} is missing. Add it, or set regulated = true if the pressure is held steady.")
        if self.pressure_bar is None and any(each.thrust_n[1:] or each.flow_g_s[1:] for each in self.thrusters):
            raise InputError("pressure_bar is missing, and the thrusters' curves depend on it. Add it.")
        return self


class ConstraintsTable(Section):
    max_duration_s: Positive | None = None
    """Of one firing."""
    max_impulse_n_s: Positive | None = None
    """Mass at ignition times delta-v."""
    min_gap_s: Positive | None = None
    """From the end of one firing to the start of the next."""
    min_transition_gap_s: Positive | None = None
    """From the manoeuvre, slews included, to the nearest automatic mode transition."""
    max_off_sun_s: Positive | None = None
    """The longest unbroken time out of Sun pointing."""
    min_sun_angle_deg: Annotated[Number, Field(gt=0, lt=180)] | None = None
    """From the payload's axis to the Sun, through the slews and the burn, except in eclipse."""

    split: Switch = True
    """Whether a burn that is too long or too large is flown in parts."""
    previous_burn_end: EpochValue | None = None
    """Of the last burn before the run, for `min_gap_s` and `operations.min_burn_interval_hours`."""
    default_pointing: Literal["sun", "earth", "sun-except-eclipse"] | None = None
    """The attitude between manoeuvres. The limits on transitions and on the Sun need it."""
    transitions: list[EpochValue] = Field([])
    """Epochs of automatic mode transitions, besides those of `default_pointing`."""
    slew_rate_deg_s: Annotated[Number, Field(ge=0.01, le=100)] | None = None
    """About one fixed axis. The limits on transitions and on the Sun need it."""
    settling_s: Annotated[NonNegative, Field(le=86400)] = 0.0
    """From the end of the slew to ignition."""
    payload_axis: _Direction = Field([0.0, 0.0, 1.0])
    """On the body's axes."""

    @property
    def concern_attitude(self) -> bool:
        """Return whether any limit needs the attitude and the slews to be worked out."""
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
