"""The keys of a case. docs/cases.md is their manual."""

import math
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, PrivateAttr, model_validator

from propagators import Burn, Epoch, Forces, InputError, Spacecraft
from propagators.burns import burn_frame
from propagators.constants import DAY, EARTH_RADIUS
from propagators.elements import apsides, is_geosynchronous
from propagators.forces import DragModel
from verify.case.boxes import ArrivalTable, BurnEffects, GeoBox, GroundTrackBox, LocalTimeBox, Promises
from verify.case.campaign import CampaignTable
from verify.case.determination import DeterminationTable
from verify.case.eccentricity import EccentricityBox
from verify.case.execution import ErrorsTable
from verify.case.initial import LEO_OFFSETS, Initial
from verify.case.operations import Operations
from verify.case.propulsion import ConstraintsTable, PropulsionTable
from verify.case.requirements import Requirement
from verify.case.section import EpochValue, ExistingFile, NonNegative, Number, Positive, Section, Switch, Vector, Whole

CASE_FORMAT = 1

BurnModel = Literal["impulsive", "finite"]

_HIGH_PERIGEE = EARTH_RADIUS + 10_000e3
_MOST_SAMPLES = 3_000_000


class SpacecraftTable(Section):
    mass_kg: Positive
    drag_area_m2: NonNegative | None = None
    drag_coefficient: NonNegative | None = None
    srp_area_m2: NonNegative | None = None
    reflectivity_coefficient: NonNegative | None = None
    thrust_n: Positive | None = None
    isp_s: Annotated[Number, Field(ge=1)] | None = None
    propellant_kg: NonNegative | None = None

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
    gravity_order: Annotated[Whole, Field(ge=0)] | None = None
    gravity_file: ExistingFile | None = None
    drag: DragModel | None = None
    srp: Switch = True
    sun: Switch = True
    moon: Switch = True
    f107: Annotated[Number, Field(ge=50, le=400)] | None = None
    ap: Annotated[Whole, Field(ge=0, le=400)] | None = None
    weather_from: EpochValue | None = None  # the run gets the space weather that followed this day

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
    frame: Annotated[str, AfterValidator(burn_frame)]
    delta_v_m_s: Vector
    planned_delta_a_m: Number | None = None
    planned_delta_e: NonNegative | None = None
    planned_delta_i_deg: Number | None = None
    label: str = ""

    def build(self) -> Burn:
        x, y, z = self.delta_v_m_s
        tilt = None if self.planned_delta_i_deg is None else math.radians(self.planned_delta_i_deg)
        return Burn(self.epoch, self.frame, (x, y, z), self.planned_delta_a_m, self.planned_delta_e, tilt, self.label)


class StrategyTable(Section):
    """`kind` picks the strategy, which validates the other keys."""

    model_config = ConfigDict(extra="allow")

    kind: str
    after_arrival: Switch = False  # wait until an acquisition has reached its orbit


class PlanningTable(Section):
    """What strategies and predictions may know."""

    weather: Literal["forecast", "observed"] = "forecast"


class IntegratorTable(Section):
    tolerance_m: Annotated[Number, Field(ge=1e-9, le=1e-2)] | None = None
    max_step_s: Annotated[Number, Field(ge=1)] | None = None


class Case(Section):
    """A validated case. Get one from `load_case`."""

    schema_version: Annotated[Whole, Field(ge=1)] = CASE_FORMAT
    name: Annotated[str, Field(min_length=1)]
    description: str = ""
    duration_days: Annotated[Number, Field(ge=1e-6, le=36525)]
    burn_model: BurnModel = "impulsive"
    expect: Literal["pass", "fail"] = "pass"
    output_step_s: Annotated[Number, Field(ge=0.01)] | None = None
    export: Literal["kvn", "xml"] | None = None
    boxes_apply_from: Literal["start", "arrival"] = "start"
    burns_file: ExistingFile | None = None
    prediction_file: ExistingFile | None = None

    spacecraft: SpacecraftTable
    initial: Initial
    forces: ForcesTable = ForcesTable()
    integrator: IntegratorTable = IntegratorTable()
    planning: PlanningTable = PlanningTable()
    errors: ErrorsTable = ErrorsTable()
    operations: Operations = Operations()
    propulsion: PropulsionTable | None = None
    constraints: ConstraintsTable | None = None
    arrival: ArrivalTable | None = None
    burns: tuple[BurnTable, ...] = ()
    strategies: tuple[StrategyTable, ...] = ()

    ground_track: GroundTrackBox | None = None
    local_time: LocalTimeBox | None = None
    eccentricity: EccentricityBox | None = None
    geo_box: GeoBox | None = None
    burn_effects: BurnEffects | None = None
    promises: Promises | None = None
    determination: DeterminationTable | None = None
    campaign: CampaignTable | None = None
    requirements: tuple[Requirement, ...] = ()

    _path: Path | None = PrivateAttr(None)

    @classmethod
    def from_table(cls, table: dict[str, Any], path: Path | None = None) -> Self:
        version = table.get("schema_version")
        if isinstance(version, int) and version > CASE_FORMAT:
            raise InputError(f"schema_version is {version}, but this release reads up to {CASE_FORMAT}. Upgrade it.")
        case = cls.read({"name": path.stem if path else "case"} | table, folder=path.parent if path else Path())
        case._path = path
        return case

    @property
    def path(self) -> Path | None:
        """The file that the case came from."""
        return self._path

    @property
    def start(self) -> Epoch:
        return self.initial.epoch

    @property
    def end(self) -> Epoch:
        # To the microsecond, so that rounding in duration_days cannot put a last-instant burn outside the run.
        return Epoch(self.start.nanoseconds + round(self.duration_days * DAY * 1e6) * 1000)

    @cached_property
    def is_geo(self) -> bool:
        if self.initial.on_reference:
            return self.geo_box is not None
        return is_geosynchronous(self.initial.rough_state())

    @property
    def output_step(self) -> float:
        return self.output_step_s or (1800.0 if self.is_geo else 60.0 if self.export else 600.0)

    @property
    def force_model(self) -> Forces:
        """The forces with their defaults, which depend on the height of the orbit."""
        high = self.is_geo if self.initial.on_reference else apsides(self.initial.rough_state())[0] > _HIGH_PERIGEE
        return self.forces.build(high)

    @property
    def boxed_quantities(self) -> dict[str, float | None]:
        """The quantities to predict, each with its tolerance if it is judged."""
        quantities = {}
        if self.ground_track:
            quantities["ground_track_error_km"] = self.ground_track.tolerance_km
        if self.local_time:
            quantities["local_time_error_s"] = self.local_time.tolerance_s
        if self.eccentricity:
            quantities |= dict.fromkeys(("eccentricity_x", "eccentricity_y"), self.eccentricity.tolerance)
        if self.geo_box:
            quantities |= dict.fromkeys(("longitude_deg", "latitude_deg"), self.geo_box.tolerance_deg)
        return quantities

    def true_spacecraft(self) -> Spacecraft:
        """As it is flown, with the errors that no strategy knows of."""
        return self.errors.spacecraft(self.spacecraft.build())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._require_fitting_boxes()
        self._require_surfaces()
        self._require_one_arrival()
        if self.initial.on_reference:
            self._require_a_reference()
        shortest = self.duration_days * DAY / _MOST_SAMPLES
        if self.output_step < shortest:
            raise InputError(
                f"output_step_s is {self.output_step:g}, which gives over {_MOST_SAMPLES:,} samples. "
                f"Set it to {math.ceil(shortest)} or more; the verdict does not depend on it."
            )
        return self

    def _require_fitting_boxes(self) -> None:
        if self.geo_box and not self.is_geo:
            raise InputError(
                "geo_box is given, but the initial orbit is not near geostationary. "
                "Check initial.frame and the state (in ITRF the velocity is near zero), or remove the box."
            )
        for key in ("ground_track", "local_time", "eccentricity"):
            if getattr(self, key) and self.is_geo:
                raise InputError(f"{key} is judged at nodes, but the orbit is geostationary. Use [geo_box] instead.")

    def _require_one_arrival(self) -> None:
        waits = self.boxes_apply_from == "arrival" or any(table.after_arrival for table in self.strategies)
        if self.arrival is None:
            if waits and all(table.after_arrival for table in self.strategies):
                raise InputError("nothing says when the arrival is. Add an acquisition strategy, or [arrival].")
            return
        track, tracks = self.ground_track, self.arrival.tracks_east
        if any(table.kind == "acquisition" for table in self.strategies):
            raise InputError("[arrival] is for listed burns; the acquisition strategy chooses its own. Remove one.")
        if tracks and track is None:
            raise InputError("arrival.tracks_east needs a pattern of tracks. Add [ground_track].")
        if track and track.reference_epoch and tracks % track.repeat_days:
            raise InputError(
                f"arrival.tracks_east is {tracks}, another place in the pattern than ground_track.reference_epoch "
                f"names. Use a multiple of {track.repeat_days}."
            )

    def _require_surfaces(self) -> None:
        forces = self.force_model
        for acts, switch, keys in (
            (forces.drag != "none", 'drag = "none"', ("drag_area_m2", "drag_coefficient")),
            (forces.srp, "srp = false", ("srp_area_m2", "reflectivity_coefficient")),
        ):
            for key in keys:
                if acts and getattr(self.spacecraft, key) is None:
                    raise InputError(f"spacecraft.{key} is missing. Add it, or set {switch} under [forces].")

    def _require_a_reference(self) -> None:
        initial, track = self.initial, self.ground_track
        if self.geo_box:
            for key in (*LEO_OFFSETS, "inclination_deg"):
                if getattr(initial, key) is not None:
                    raise InputError(f"initial.{key} does not apply to a geostationary slot. Remove it.")
        elif track is None:
            raise InputError("initial.on_reference needs a reference. Add [ground_track] or [geo_box].")
        elif self.local_time is None and initial.inclination_deg is None:
            raise InputError(
                "initial.on_reference needs the orbit's plane. "
                "Add [local_time] for a sun-synchronous orbit, or initial.inclination_deg for another."
            )
        elif abs(initial.ground_track_offset_km or 0) >= (limit := track.spacing / 2 * EARTH_RADIUS / 1e3):
            raise InputError(
                f"initial.ground_track_offset_km is {initial.ground_track_offset_km:g}, which is nearer to the next "
                f"track of the pattern. Keep it under {limit:.1f}."
            )
