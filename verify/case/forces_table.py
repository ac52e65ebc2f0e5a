"""`[forces]` says which forces act on the spacecraft."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from propagators import Forces, InputError
from propagators.forces import DragModel, Geomagnetic, RadioBursts, SolarActivity, TideModel
from verify.case.section import EpochValue, ExistingFile, Number, Section, Switch, Whole

# A case that states schema_version = 1 has these defaults, so that it gives the numbers that it gave.
VERSION_1_FORCES = {"tides": "none", "geomagnetic": "daily", "radio_bursts": "kept"}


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
    tides: TideModel | None = None
    """Of the solid Earth, and of the oceans too, if the Sun or the Moon pulls. By default "solid" below GEO."""
    geomagnetic: Geomagnetic | None = None
    """Which index of the space-weather file drives NRLMSISE-00. By default "three-hourly"."""
    radio_bursts: RadioBursts | None = None
    """Flares in the file's F10.7, which heat no air. By default "screened": they count at their neighbours' level."""
    solar_activity: SolarActivity | None = None
    """Past the observations, NASA's percentile 5, 50 or 95. Without it, the space-weather file's own prediction."""
    f107: Annotated[Number, Field(ge=50, le=400)] | None = None
    """Constant solar flux, in sfu, in place of the space-weather file. Give `ap` too."""
    ap: Annotated[Whole, Field(ge=0, le=400)] | None = None
    """Constant geomagnetic index. Give `f107` too."""
    weather_from: EpochValue | None = None
    """The run gets the real space weather that followed this day. Its dates, and so its seasons, stay."""

    @model_validator(mode="after")
    def _whole_weather(self) -> Self:
        if (self.f107 is None) != (self.ap is None):
            raise InputError("f107 and ap replace the space-weather file together. Give both, or neither.")
        if self.f107 is not None and self.drag == "harris-priester":
            raise InputError("Harris-Priester is a fixed table that ignores f107 and ap. Remove them, or change drag.")
        on_the_file = self.f107 is None and self.drag in (None, "nrlmsise00")
        if self.weather_from and not on_the_file:
            raise InputError("weather_from is for NRLMSISE-00 on the space-weather file. Remove it, or f107 and drag.")
        if self.solar_activity and (self.weather_from or not on_the_file):
            raise InputError(
                "solar_activity continues the space-weather file for NRLMSISE-00. "
                "Remove it, or f107, ap, weather_from and drag."
            )
        return self

    def build(self, high_orbit: bool, geo: bool, schema_version: int) -> Forces:
        """Return the forces with their defaults. A high orbit defaults to a smaller gravity field, and no drag."""
        degree = (8 if high_orbit else 21) if self.gravity_degree is None else self.gravity_degree
        order = degree if self.gravity_order is None else self.gravity_order
        if order > degree:
            raise InputError(f"forces.gravity_order is {order}, above the degree {degree}. Lower it.")
        defaults: dict[str, Any] = {
            "gravity_degree": degree,
            "gravity_order": order,
            "drag": "none" if high_orbit else "nrlmsise00",
            "tides": "solid" if (self.sun or self.moon) and not geo else "none",
        }
        if schema_version == 1:
            defaults |= VERSION_1_FORCES
        return Forces(**defaults | {key: value for key, value in self if value is not None})
