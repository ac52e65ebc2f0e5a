"""The `[determination]` table. docs/determination.md is its manual."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from propagators import InputError
from propagators.tracking import Coefficient, Kind, Station
from verify.case.section import EpochValue, ExistingFile, Longitude, Number, Positive, Section, Switch, Vector, Whole

SIGMA_KEYS: dict[Kind, str] = {
    "range": "range_sigma_m",
    "range_rate": "range_rate_sigma_m_s",
    "azimuth": "angle_sigma_deg",
    "elevation": "angle_sigma_deg",
    "position": "position_sigma_m",
}


class StationTable(Section):
    name: Annotated[str, Field(min_length=1)]
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    longitude_deg: Longitude
    altitude_m: Annotated[Number, Field(ge=-500, le=9000)]

    def build(self) -> Station:
        return Station(self.name, math.radians(self.latitude_deg), math.radians(self.longitude_deg), self.altitude_m)


class SimulationTable(Section):
    """Measure a flight of `[initial]`, and start the fit from a guess that is off."""

    seed: Annotated[Whole, Field(ge=0)]
    step_s: Annotated[Number, Field(ge=1)] = 60.0
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] = 5.0
    guess_error_rtn_km: Vector = Field(default=[0.0, 0.0, 0.0])
    guess_error_rtn_m_s: Vector = Field(default=[0.0, 0.0, 0.0])


class DeterminationTable(Section):
    measurements: list[ExistingFile] = Field(default=[])
    simulation: SimulationTable | None = None
    stations: tuple[StationTable, ...] = ()
    object: str | None = None
    two_way: Switch | None = None
    carrier_hz: Positive | None = None
    position_step_s: Annotated[Number, Field(ge=1)] = 300.0

    range_sigma_m: Positive | None = None
    range_rate_sigma_m_s: Positive | None = None
    angle_sigma_deg: Positive | None = None
    position_sigma_m: Positive | None = None

    estimate: list[Coefficient] = Field(default=[])
    epoch: EpochValue | None = None
    outlier_sigma: Annotated[Number, Field(ge=2)] = 4.0
    max_iterations: Annotated[Whole, Field(ge=1, le=200)] = 25
    max_position_sigma_m: Positive = 5000.0

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if bool(self.measurements) == bool(self.simulation):
            raise InputError("it needs one source. Give either measurements = [files] or [determination.simulation].")
        names = [station.name.casefold() for station in self.stations]
        if twice := [station.name for station in self.stations if names.count(station.name.casefold()) > 1]:
            raise InputError(f"two stations are named {twice[0]}. Rename one.")
        if self.simulation and not self.sigmas:
            keys = ", ".join(dict.fromkeys(SIGMA_KEYS.values()))
            raise InputError(f"there is nothing to simulate. Give the noise of each kind to measure: {keys}.")
        if self.simulation and not self.stations and self.sigmas.keys() - {"position"}:
            raise InputError("range, range rate and angles are measured from stations. Add [[determination.stations]].")
        return self

    @property
    def sigmas(self) -> dict[Kind, float]:
        """The noise of each kind of measurement that has one, in SI."""
        given = {kind: getattr(self, key) for kind, key in SIGMA_KEYS.items() if getattr(self, key)}
        return {kind: math.radians(x) if SIGMA_KEYS[kind].endswith("_deg") else x for kind, x in given.items()}
