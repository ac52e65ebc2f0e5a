"""`[spacecraft]` gives the mass, the surfaces and the thruster."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from propagators import InputError, Spacecraft
from verify.case.section import NonNegative, Number, Positive, Section

DRAG_KEYS = ("drag_area_m2", "drag_coefficient")
SRP_KEYS = ("srp_area_m2", "reflectivity_coefficient")


class SpacecraftTable(Section):
    name: str | None = None
    """For the go or no-go sheet and exported files. By default the name in `initial.file`."""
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
    """The usable load; it adds the check `constraint.propellant`. Without it, 99 % of the mass may be burnt."""

    @model_validator(mode="after")
    def _propellant_fits(self) -> Self:
        if self.propellant_kg is not None and self.propellant_kg >= self.mass_kg:
            raise InputError(f"propellant_kg = {self.propellant_kg:g} must be less than mass_kg, which includes it.")
        return self

    def build(self) -> Spacecraft:
        """Return the spacecraft as the strategies believe it to be, without the case's errors."""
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
