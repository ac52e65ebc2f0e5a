"""`[determination]` gives the measurements and the settings of a fit. See docs/how-to/determine-an-orbit.md."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from propagators import InputError
from propagators.tracking import Coefficient, Kind, Station
from verify.case.section import EpochValue, ExistingFile, Longitude, Number, Positive, Section, Switch, Vector, Whole
from verify.inputs.spelling import caseless

SIGMA_KEYS: dict[Kind, str] = {
    "range": "range_sigma_m",
    "range_rate": "range_rate_sigma_m_s",
    "azimuth": "angle_sigma_deg",
    "elevation": "angle_sigma_deg",
    "position": "position_sigma_m",
}


class StationTable(Section):
    name: Annotated[str, Field(min_length=1)]
    """As the measurements name it."""
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    """Geodetic, on WGS 84."""
    longitude_deg: Longitude
    """East positive."""
    altitude_m: Annotated[Number, Field(ge=-500, le=9000)]
    """Above the WGS 84 ellipsoid."""

    def build(self) -> Station:
        """Return the station, with its angles in rad."""
        return Station(self.name, math.radians(self.latitude_deg), math.radians(self.longitude_deg), self.altitude_m)


class SimulationTable(Section):
    """A simulation measures a flight of `[initial]`, and starts the fit from a guess that is off.

    That flight has the density error of `[errors]`. Every kind of measurement that has a sigma is made.
    """

    seed: Annotated[Whole, Field(ge=0)]
    """Of the Gaussian noise."""
    step_s: Annotated[Number, Field(ge=1)] = 60.0
    """Between measurements."""
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] = 5.0
    """Below it a station measures nothing."""
    guess_error_rtn_km: Vector = Field(default=[0.0, 0.0, 0.0])
    """How far the first guess is from the true position."""
    guess_error_rtn_m_s: Vector = Field(default=[0.0, 0.0, 0.0])
    """How far the first guess is from the true velocity."""


class DeterminationTable(Section):
    measurements: list[ExistingFile] = Field(default=[])
    """TDM, CSV or orbit files. Give these or `simulation`."""
    simulation: SimulationTable | None = None
    """Measures a flight of `[initial]`, in place of files."""
    stations: tuple[StationTable, ...] = ()
    """The ground stations that measure."""
    object: str | None = None
    """Which object, where a file holds several."""
    two_way: Switch | None = None
    """For CSV: whether the signal went up and down. A simulation is two-way unless it is `false`."""
    carrier_hz: Positive | None = None
    """The nominal received frequency, for a column `doppler_hz`."""
    position_step_s: Annotated[Number, Field(ge=1)] = 300.0
    """An ephemeris is thinned to this step, and element sets are sampled on it."""

    range_sigma_m: Positive | None = None
    """The noise of a range, one sigma."""
    range_rate_sigma_m_s: Positive | None = None
    """The noise of a range rate, one sigma."""
    angle_sigma_deg: Positive | None = None
    """The noise of an azimuth or an elevation, one sigma."""
    position_sigma_m: Positive | None = None
    """The noise of a position on each axis, one sigma."""

    estimate: list[Coefficient] = Field(default=[])
    """Coefficients to fit with the state."""
    epoch: EpochValue | None = None
    """When to give the state, within the run. By default the start."""
    outlier_sigma: Annotated[Number, Field(ge=2)] = 4.0
    """Where a residual becomes an outlier."""
    max_iterations: Annotated[Whole, Field(ge=1, le=200)] = 25
    """Of each fit."""
    max_position_sigma_m: Positive = 5000.0
    """Above it the orbit counts as not observable."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if bool(self.measurements) == bool(self.simulation):
            raise InputError("it needs one source. Give either measurements = [files] or [determination.simulation].")
        names = [caseless(station.name) for station in self.stations]
        if twice := [station.name for station in self.stations if names.count(caseless(station.name)) > 1]:
            raise InputError(f"two stations are named {twice[0]}. Rename one.")
        if self.simulation and not self.sigmas:
            keys = ", ".join(dict.fromkeys(SIGMA_KEYS.values()))
            raise InputError(f"there is nothing to simulate. Give the noise of each kind to measure: {keys}.")
        if self.simulation and not self.stations and self.sigmas.keys() - {"position"}:
            raise InputError("range, range rate and angles are measured from stations. Add [[determination.stations]].")
        return self

    @property
    def sigmas(self) -> dict[Kind, float]:
        """Return the noise of each kind of measurement that has one, in SI."""
        given = {kind: getattr(self, key) for kind, key in SIGMA_KEYS.items() if getattr(self, key)}
        return {kind: math.radians(x) if SIGMA_KEYS[kind].endswith("_deg") else x for kind, x in given.items()}
