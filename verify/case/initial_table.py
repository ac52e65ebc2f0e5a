"""`[initial]` gives an orbit file, a Cartesian state, mean or osculating elements, or the reference orbit."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, SerializerFunctionWrapHandler, ValidationInfo, model_serializer, model_validator

from propagators import InputError, State
from propagators.arrays import Array
from propagators.constants import EARTH_MU, EARTH_RADIUS, EARTH_ROTATION_RATE, FARTHEST_APOGEE, REENTRY_ALTITUDE
from propagators.earth import EARTH_FIXED, Frame
from propagators.elements import Keplerian, apsides, mean_anomaly_of
from propagators.errors import located
from verify.case.section import EccentricityVector, EpochValue, ExistingFile, Number, Positive, Section, Switch, Vector
from verify.formats.orbit_reading import read_orbit

_CARTESIAN = ("position_km", "velocity_km_s")
_ELEMENTS = ("semi_major_axis_km", "eccentricity", "inclination_deg", "raan_deg", "argument_of_perigee_deg")
_ANOMALIES = ("mean_anomaly_deg", "true_anomaly_deg")
LEO_OFFSETS = ("ground_track_offset_km", "inclination_offset_deg", "local_time_offset_s", "eccentricity_offset")
_WHY = {
    "frame": "Name the frame: EME2000, GCRF, ITRF, TOD or TEME.",
    "elements": 'Say whether they are "mean" or "osculating": in a low orbit the two differ by about 9 km.',
}


class InitialFile(Section):
    """These keys go with `file`."""

    file: ExistingFile
    epoch: EpochValue | None = None
    object: str | None = None
    file_burns: Switch = True

    def state_keys(self) -> dict[str, Any]:
        """Return the state that the file gives, as the keys of a Cartesian state."""
        orbit = read_orbit(self.file, self.object)
        with located(self.file):
            epoch, frame, position, velocity = orbit.state_at(self.epoch)
        state = {"position_km": (position / 1e3).tolist(), "velocity_km_s": (velocity / 1e3).tolist()}
        return {"epoch": epoch, "frame": frame} | state


class Initial(Section):
    epoch: EpochValue
    """The start of the run. With `file` it defaults to the file's first state."""
    file: ExistingFile | None = None
    """An orbit file, such as an OPM, OEM, TLE or SP3, in place of the frame and the state."""
    object: str | None = None
    """The catalogue number, designator, name or SP3 id, where the file holds several."""
    file_burns: Switch | None = None
    """`false` flies none of the file's burns."""

    frame: Frame | None = None
    """Of the state or the elements. Elements need an inertial one."""

    position_km: Vector | None = None
    """From the Earth's centre."""
    velocity_km_s: Vector | None = None
    """In ITRF it is relative to the ground."""

    elements: Literal["mean", "osculating"] | None = None
    """Which the elements are. Mean ones are Brouwer's, to first order in J2."""
    semi_major_axis_km: Positive | None = None
    """From the Earth's centre; not the altitude."""
    eccentricity: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """Of the elements."""
    inclination_deg: Annotated[Number, Field(ge=0, le=180)] | None = None
    """Of the elements, or of a reference orbit that is not sun-synchronous."""
    raan_deg: Number | None = None
    """Right ascension of the ascending node."""
    argument_of_perigee_deg: Number | None = None
    """From the ascending node."""
    mean_anomaly_deg: Number | None = None
    """Give this or `true_anomaly_deg`."""
    true_anomaly_deg: Number | None = None
    """Give this or `mean_anomaly_deg`."""

    on_reference: Switch = False
    """Start at rest in the slot of `[geo_box]`, or on the frozen orbit of `[ground_track]`, or else of `[altitude]`."""
    ground_track_offset_km: Number | None = None
    """East of the reference, by less than half the spacing of the tracks."""
    semi_major_axis_offset_m: Annotated[Number, Field(ge=-1e5, le=1e5)] | None = None
    """Above the reference. It is the only offset of a GEO slot."""
    inclination_offset_deg: Annotated[Number, Field(ge=-5, le=5)] | None = None
    """Added to the reference's inclination."""
    local_time_offset_s: Annotated[Number, Field(ge=-43200, le=43200)] | None = None
    """Later than the reference's node."""
    eccentricity_offset: EccentricityVector | None = None
    """The vector [e cos ω, e sin ω], from the frozen point."""

    @model_validator(mode="before")
    @classmethod
    def _state_from_file(cls, table: Any, info: ValidationInfo) -> Any:
        if not isinstance(table, dict) or "file" not in table:
            return table
        if extra := sorted(table.keys() & (cls.model_fields.keys() - InitialFile.model_fields.keys())):
            raise InputError(f"initial.{extra[0]} does not go with file, which gives the whole orbit. Remove it.")
        context = info.context or {}
        if start := context.get("stored_start"):
            return {key: start[key] for key in ("epoch", "frame", *_CARTESIAN)} | table
        return table | InitialFile.read(table, folder=context.get("folder", Path())).state_keys()

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if not self.file or key in InitialFile.model_fields}

    @model_validator(mode="after")
    def _one_whole_form(self) -> Self:
        given = {name for name, value in self if value is not None} - {"epoch", "on_reference"}
        given -= InitialFile.model_fields.keys() if self.file else set()
        needed: tuple[str, ...]
        optional: tuple[str, ...] = ()
        if self.on_reference:
            form, needed = "on_reference = true", ()
            optional = (*LEO_OFFSETS, "semi_major_axis_offset_m", "inclination_deg")
        elif given & set(_CARTESIAN):
            form, needed = "a Cartesian state", ("frame", *_CARTESIAN)
        elif given & {"elements", *_ELEMENTS, *_ANOMALIES}:
            anomaly = "true_anomaly_deg" if "true_anomaly_deg" in given else "mean_anomaly_deg"
            form, needed = f"elements with {anomaly}", ("elements", "frame", *_ELEMENTS, anomaly)
        else:
            raise InputError(
                "it gives no orbit. Add file, position_km and velocity_km_s, elements, or on_reference = true."
            )
        for name in needed:
            if name not in given:
                raise InputError(f"initial.{name} is missing. {_WHY.get(name, f'Add it: {form} needs it.')}")
        if extra := sorted(given - {*needed, *optional}):
            raise InputError(f"initial.{extra[0]} does not go with {form}. Remove it.")
        if self.elements and self.frame in EARTH_FIXED:
            raise InputError(f"elements need an inertial frame, not {self.frame}. Use EME2000, GCRF, TOD or TEME.")
        if not self.on_reference:
            self._require_an_earth_orbit()
        return self

    def cartesian(self, mu: float) -> tuple[Array, Array]:
        """Return the position and velocity in `frame`, in SI. Mean elements are taken as they stand."""
        if self.position_km and self.velocity_km_s:
            return np.array(self.position_km) * 1e3, np.array(self.velocity_km_s) * 1e3
        size, e, *angles_deg = (getattr(self, name) for name in _ELEMENTS)
        anomaly = math.radians(self.mean_anomaly_deg or self.true_anomaly_deg or 0.0)
        if self.true_anomaly_deg is not None:
            anomaly = mean_anomaly_of(anomaly, e)
        inclination, raan, perigee = np.radians(angles_deg)
        return Keplerian(size * 1e3, e, inclination, raan, perigee, anomaly).cartesian(mu)

    def rough_state(self) -> State:
        """Return a state that is good only for the size and shape of the orbit. It needs no data."""
        position, velocity = self.cartesian(EARTH_MU)
        if self.frame in EARTH_FIXED:
            velocity = velocity + np.cross([0, 0, EARTH_ROTATION_RATE], position)
        return State(self.epoch, position, velocity, 1.0)

    def _require_an_earth_orbit(self) -> None:
        key, speed_key = ("semi_major_axis_km", "eccentricity") if self.elements else _CARTESIAN
        if self.file:
            key = speed_key = "file"
        with np.errstate(all="ignore"):
            state = self.rough_state()
        radius, speed = math.hypot(*state.position), math.hypot(*state.velocity)
        if not EARTH_RADIUS + REENTRY_ALTITUDE < radius < FARTHEST_APOGEE:
            raise InputError(
                f"initial.{key} puts the spacecraft {radius / 1e3:.6g} km from the Earth's centre. Give it in km, "
                f"not metres, and from the centre; the altitude must exceed {REENTRY_ALTITUDE / 1e3:g} km."
            )
        circular = math.sqrt(EARTH_MU / radius)
        if not 0.05 < speed / circular < math.sqrt(2) or apsides(state)[1] > FARTHEST_APOGEE:
            raise InputError(
                f"initial.{speed_key} gives {speed / 1e3:.6g} km/s where a "
                f"circular orbit has {circular / 1e3:.4g} km/s, which is no orbit about the Earth. "
                "Check the unit (km/s) and the frame."
            )
