"""These are the keys of a case. docs/how-to/write-a-case.md is their manual."""

import html
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

import tomlkit
from pydantic import Field, PrivateAttr, model_validator

from propagators import Epoch, Forces, InputError, Spacecraft
from propagators.constants import DAY, EARTH_RADIUS
from propagators.elements import apsides, is_geosynchronous
from propagators.identity import Identity
from verify.case.altitude_table import AltitudeBox
from verify.case.arrival_table import ArrivalTable
from verify.case.box import Box
from verify.case.burn_effects_table import BurnEffects
from verify.case.burns_table import BurnTable
from verify.case.campaign_table import CampaignTable
from verify.case.case_origin import Origin
from verify.case.check_names import check_kinds
from verify.case.determination_table import DeterminationTable
from verify.case.eccentricity_table import EccentricityBox
from verify.case.errors_table import ErrorsTable
from verify.case.forces_table import ForcesTable
from verify.case.geo_box_table import GeoBox
from verify.case.ground_track_table import GroundTrackBox
from verify.case.initial_table import LEO_OFFSETS, Initial
from verify.case.integrator_table import IntegratorTable
from verify.case.local_time_table import LocalTimeBox
from verify.case.neighbours_table import NeighbourTable, SeparationTable
from verify.case.operations_table import Operations
from verify.case.orbit_file_defaults import with_file_spacecraft
from verify.case.planning_table import PlanningTable
from verify.case.promises_table import Promises
from verify.case.propulsion_table import ConstraintsTable, PropulsionTable
from verify.case.python_values import plain_value, with_strategies_named
from verify.case.requirements_table import Requirements
from verify.case.respelling import respelled
from verify.case.section import ExistingFile, Number, Section, Whole
from verify.case.spacecraft_table import DRAG_KEYS, SRP_KEYS, SpacecraftTable
from verify.case.strategies_table import StrategyTable
from verify.case.thrusters_table import FixedThrusterTable, require_distinct_names
from verify.case.tube_table import TubeBox
from verify.formats.orbit_reading import read_orbit
from verify.inputs.limits import LONGEST_RUN_DAYS, MOST_SAMPLES, require_few_burns
from verify.inputs.nested import merged, put, require_shallow
from verify.inputs.spelling import suggestion

CASE_FORMAT = 2

BurnModel = Literal["impulsive", "finite"]

_HIGH_PERIGEE = EARTH_RADIUS + 10_000e3


class Case(Section):
    """A case has been validated, and cannot be changed. Get one from `load_case`, and a variant from `replace`."""

    schema_version: Annotated[Whole, Field(ge=1)] = CASE_FORMAT
    """Version of this format. With 1 there are no tides by default, Ap is daily, and radio bursts are kept."""
    name: Annotated[str, Field(min_length=1)]
    """Shown in the results, and names their folder. By default the file's name."""
    description: str = ""
    """Shown in the results."""
    duration_days: Annotated[Number, Field(ge=1e-6, le=LONGEST_RUN_DAYS)]
    """Length of the run, in days of 86400 s."""
    burn_model: BurnModel = "impulsive"
    """Whether a burn takes an instant, or the time that its thruster needs."""
    expect: Literal["pass", "fail"] = "pass"
    """"fail" marks a case that shows a fault. It is for test suites, and changes no verdict."""
    output_step_s: Annotated[Number, Field(ge=0.01)] | None = None
    """Step of the histories: 600, or 1800 in GEO, or 60 below GEO with `export`. No verdict depends on it."""
    export: Literal["kvn", "xml"] | None = None
    """Also write the flight and its burns as CCSDS files, in this syntax."""
    boxes_apply_from: Literal["start", "arrival"] = "start"
    """"arrival" judges containment only from the end of an acquisition or a relocation."""
    burns_file: ExistingFile | None = None
    """A burn list in CSV or in an Excel workbook, flown with any other burns."""
    prediction_file: ExistingFile | None = None
    """A predicted history in CSV. It goes before any strategy's prediction."""

    spacecraft: SpacecraftTable
    """Mass, surfaces and thruster."""
    thrusters: tuple[FixedThrusterTable, ...] = ()
    """Thrusters fixed on an Earth-pointing body, in place of `spacecraft.thrust_n` and `isp_s`. One fires at a time."""
    initial: Initial
    """The orbit at the start."""
    forces: ForcesTable = ForcesTable()
    """What acts on the spacecraft. By default, all that matters at its height."""
    integrator: IntegratorTable = IntegratorTable()
    """Accuracy of the numerical flight."""
    planning: PlanningTable = PlanningTable()
    """What strategies and predictions may know."""
    errors: ErrorsTable = ErrorsTable()
    """How the flight differs from what the strategies believe."""
    operations: Operations = Operations()
    """Limits on the size and the timing of burns, whoever planned them."""
    propulsion: PropulsionTable | None = None
    """A blow-down or regulated system. With it each burn becomes a command, which is flown and checked."""
    constraints: ConstraintsTable | None = None
    """Limits on the commands. It needs `[propulsion]`, or else `spacecraft.thrust_n` and `isp_s`."""
    arrival: ArrivalTable | None = None
    """Where and when listed burns are meant to reach the reference orbit, or the optimal strategy a slot."""
    burns: tuple[BurnTable, ...] = ()
    """Burns that are given in advance."""
    strategies: tuple[StrategyTable, ...] = ()
    """Strategies that plan burns in the closed loop, in this order."""

    ground_track: GroundTrackBox | None = None
    """A band about a track that repeats."""
    tube: TubeBox | None = None
    """A tube about the reference track of `[ground_track]`, fixed to the Earth."""
    altitude: AltitudeBox | None = None
    """A band about a mean altitude. It needs no repeat pattern."""
    local_time: LocalTimeBox | None = None
    """A band about the mean local solar time of a node."""
    eccentricity: EccentricityBox | None = None
    """A circle about the frozen eccentricity vector."""
    geo_box: GeoBox | None = None
    """A box or a cone about a geostationary slot."""
    neighbours: tuple[NeighbourTable, ...] = ()
    """Other satellites in or near the slot of `[geo_box]`."""
    separation: SeparationTable | None = None
    """Judges the distance from the neighbours."""
    burn_effects: BurnEffects | None = None
    """Judges each burn's effect against the planned one."""
    promises: Promises | None = None
    """Judges the cycle length and the budget that the strategies promise."""
    determination: DeterminationTable | None = None
    """The measurements and settings of `determine`."""
    campaign: CampaignTable | None = None
    """The members and the required probability of `campaign`."""
    requirements: Requirements = ()
    """Your own requirements, which the report sets against their checks."""

    _origin: Origin = PrivateAttr(Origin())

    @classmethod
    def from_table(cls, table: dict[str, Any], path: Path | None = None) -> Self:
        """Validate a case's keys. The file at `path` gives the default name, and the folder of relative paths."""
        return cls._of(table, Origin(path))

    @classmethod
    def _of(cls, table: dict[str, Any], origin: Origin) -> Self:
        version, path = table.get("schema_version"), origin.path
        if isinstance(version, int) and version > CASE_FORMAT:
            raise InputError(f"schema_version is {version}, but this release reads up to {CASE_FORMAT}. Upgrade it.")
        if isinstance(burns := table.get("burns"), list):
            require_few_burns(len(burns))
        require_shallow(table)
        table, folder = respelled(cls, plain_value(table)), path.parent if path else Path()
        given: dict[str, Any] = {}
        if "strategies" in table:
            table["strategies"], given = with_strategies_named(table["strategies"], origin.given_strategies)
        table, left_to_file = (table, []) if origin.stored_start else with_file_spacecraft(table, folder)
        case = cls.read({"name": path.stem if path else "case"} | table, "", folder, origin.stored_start)
        from_file = {key: attrgetter(key)(case) for key in left_to_file}
        case._origin = origin._replace(given_strategies=given, from_orbit_file=from_file)
        return case

    def to_table(self) -> dict[str, Any]:
        """Return the keys that are set, as `load_case` takes them. Paths are absolute."""
        return self.model_dump(mode="json", exclude_unset=True, exclude_none=True)

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> Self:
        """Return a copy with some keys changed, and validate it as `load_case` does.

        A table among the `keys` changes only the keys that it has: `case.replace(geo_box={"tolerance_deg": 0.01})`.
        `changes` sets values by their whole keys: `case.replace({"strategies[0].cycle_days": 7})`. None removes a key.
        What the case left to its orbit file is read again, from the new file if that is changed.
        """
        table = self.to_table()
        for key, value in self._origin.from_orbit_file.items():
            if attrgetter(key)(self) == value:
                put(table, key, None)
        require_shallow([changes, keys])
        table = merged(table, respelled(type(self), plain_value(keys)))
        for key, value in (changes or {}).items():
            put(table, key, plain_value(value))
        return self._of(table, self._origin)

    def _with_its_files(self) -> Self:
        """Return the case, having read its files if it comes from a stored result."""
        if not self._origin.stored_start:
            return self
        return self._of(self.to_table(), self._origin._replace(stored_start=None))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(tomlkit.dumps(self.to_table()))}</pre>"

    @property
    def path(self) -> Path | None:
        """Return the file that the case came from, if any."""
        return self._origin.path

    @cached_property
    def start(self) -> Epoch:
        """Return the epoch at which the run starts."""
        return self.initial.epoch

    @cached_property
    def end(self) -> Epoch:
        """Return the epoch at which the run ends."""
        # To the microsecond, so that rounding in duration_days cannot put a last-instant burn outside the run.
        return Epoch(self.start.nanoseconds + round(self.duration_days * DAY * 1e6) * 1000)

    @cached_property
    def is_geo(self) -> bool:
        """Return whether the initial orbit is near geostationary, so that it is judged at samples and not at nodes."""
        if self.initial.on_reference:
            return self.geo_box is not None
        return is_geosynchronous(self.initial.rough_state())

    @property
    def output_step(self) -> float:
        """Return the step of the histories, in s: `output_step_s`, or else its default."""
        return self.output_step_s or (1800.0 if self.is_geo else 60.0 if self.export else 600.0)

    @cached_property
    def force_model(self) -> Forces:
        """Return the forces with their defaults, which depend on the height of the orbit."""
        high = self.is_geo if self.initial.on_reference else apsides(self.initial.rough_state())[0] > _HIGH_PERIGEE
        return self.forces.build(high, self.is_geo, self.schema_version)

    @property
    def outdated_forces(self) -> list[str]:
        """Name what the case flies otherwise only because it states an earlier `schema_version`."""
        own, present = self.force_model, self.model_copy(update={"schema_version": CASE_FORMAT}).force_model
        differences = {
            "no tides": own.has_tides != present.has_tides,
            "the daily Ap": own.reads_weather and own.geomagnetic != present.geomagnetic,
            "radio bursts taken for heating": own.reads_weather and own.radio_bursts != present.radio_bursts,
        }
        return [name for name, differs in differences.items() if differs]

    @cached_property
    def boxes(self) -> dict[str, Box]:
        """Return the boxes that the case has, by their keys."""
        return {key: box for key in BOX_TABLES if (box := getattr(self, key))}

    @property
    def boxed_quantities(self) -> dict[str, float | None]:
        """Return the histories to predict, each with its tolerance if it is judged."""
        boxes = self.boxes.values()
        return {name: box.agreement_tolerance for box in boxes for name in (*box.histories, *box.predicted_course)}

    @property
    def follows_its_course(self) -> bool:
        """Return whether a box holds the distance from the reference track all round the orbit."""
        return any(box.predicted_course for box in self.boxes.values())

    @property
    def has_reference_track(self) -> bool:
        """Return whether the case needs more of a reference than the nodes of the even grid."""
        return self.follows_its_course or bool(self.ground_track and self.ground_track.reference_track != "grid")

    @property
    def least_track_half_width(self) -> float:
        """Return the half width of the track's band or the radius of the tube, whichever is less, in m."""
        band_km = self.ground_track.half_width_km if self.ground_track else None
        return min(1e3 * (band_km or math.inf), self.tube.radius_m if self.tube else math.inf)

    @property
    def reference_inclination(self) -> float | None:
        """Return the inclination that the case states for its reference orbit, in rad, if it states one."""
        stated = self.ground_track.reference_inclination_deg if self.ground_track else None
        if stated is None and self.initial.on_reference:
            stated = self.initial.inclination_deg
        return None if stated is None else math.radians(stated)

    @property
    def identity(self) -> Identity:
        """Return the name, designator and number in `initial.file`. `spacecraft.name` goes before that name."""
        file, known = self.initial.file, Identity()
        if file and self._origin.stored_start:
            known = self._origin.stored_identity
        elif file:
            known = read_orbit(file, self.initial.object).identity
        return replace(known, name=self.spacecraft.name or known.name)

    @property
    def exported_identity(self) -> Identity:
        """Return the identity for exported files, with the case's name if the object has none."""
        identity = self.identity
        return identity if identity.label else Identity(self.name)

    def believed_spacecraft(self) -> Spacecraft:
        """Return the spacecraft with its fixed thrusters, as the strategies believe it to be."""
        return replace(self.spacecraft.build(), thrusters=tuple(thruster.build() for thruster in self.thrusters))

    def true_spacecraft(self) -> Spacecraft:
        """Return the spacecraft as it is flown, with the errors that no strategy knows of."""
        return self.errors.spacecraft(self.believed_spacecraft())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._require_known_checks()
        self._require_fitting_boxes()
        self._require_a_boxed_track()
        self._require_surfaces()
        self._require_one_arrival()
        self._require_one_future()
        self._require_one_kind_of_thruster()
        self._require_a_shared_slot()
        if self.initial.on_reference:
            self._require_a_reference()
        shortest = self.duration_days * DAY / MOST_SAMPLES
        if self.output_step < shortest:
            raise InputError(
                f"output_step_s is {self.output_step:g}, which gives over {MOST_SAMPLES:,} samples. "
                f"Set it to {math.ceil(shortest)} or more; the verdict does not depend on it."
            )
        return self

    def _require_known_checks(self) -> None:
        for row, requirement in enumerate(self.requirements):
            for place, name in enumerate(requirement.checks):
                if name not in CHECKS:
                    key = f"requirements[{row}].checks[{place}]"
                    raise InputError(f"{key}: there is no check {name!r}. {suggestion(name, list(CHECKS))}")

    def _require_fitting_boxes(self) -> None:
        for key, box in self.boxes.items():
            if box.geostationary and not self.is_geo:
                raise InputError(
                    f"{key} is given, but the initial orbit is not near geostationary. "
                    "Check initial.frame and the state (in ITRF the velocity is near zero), or remove the box."
                )
            if self.is_geo and not box.geostationary:
                raise InputError(f"{key} is judged at nodes, but the orbit is geostationary. Use [geo_box] instead.")

    def _require_a_boxed_track(self) -> None:
        track = self.ground_track
        if self.tube and track is None:
            raise InputError("[tube] needs a reference track to lie about. Add [ground_track], with its pattern.")
        if track and track.half_width_km is None and not self.tube:
            raise InputError("ground_track.half_width_km is missing. Add it, or a [tube]; it has no default.")
        stated = self.initial.inclination_deg if self.initial.on_reference else None
        if track and stated and (track.reference_file or track.reference_inclination_deg not in (None, stated)):
            raise InputError(
                "[ground_track] gives the reference its inclination, so initial.inclination_deg cannot. "
                "Remove it. To start at another, use initial.inclination_offset_deg."
            )

    def _require_one_arrival(self) -> None:
        waits = self.boxes_apply_from == "arrival" or any(table.after_arrival for table in self.strategies)
        if self.arrival is None:
            if waits and all(table.after_arrival for table in self.strategies):
                raise InputError("nothing says when the arrival is. Add an acquisition strategy, or [arrival].")
            return
        track, tracks = self.ground_track, self.arrival.tracks_east
        if tracks and track is None:
            raise InputError("arrival.tracks_east needs a pattern of tracks. Add [ground_track].")
        if track and track.reference_epoch and tracks % track.repeat_days:
            raise InputError(
                f"arrival.tracks_east is {tracks}, another place in the pattern than ground_track.reference_epoch "
                f"names. Use a multiple of {track.repeat_days}."
            )

    def _require_one_future(self) -> None:
        if self.forces.solar_activity and self.campaign and self.campaign.dispersions.weather:
            raise InputError(
                "campaign.dispersions.weather gives each member observed weather, "
                "in which forces.solar_activity would have no effect. Remove one of them."
            )

    def _require_one_kind_of_thruster(self) -> None:
        require_distinct_names(self.thrusters)
        steered = {
            "spacecraft.thrust_n": self.spacecraft.thrust_n,
            "spacecraft.isp_s": self.spacecraft.isp_s,
            "[propulsion]": self.propulsion,
            "[constraints]": self.constraints,
        }
        for key, stated in steered.items():
            if stated and self.thrusters:
                raise InputError(
                    f"{key} is for a spacecraft that slews to each burn, and [[thrusters]] for one that does not. "
                    "Remove one of them."
                )

    def _require_a_shared_slot(self) -> None:
        if self.separation and not self.neighbours:
            raise InputError("[separation] has nothing to keep away from. Add [[neighbours]], or remove it.")
        if self.neighbours and not self.is_geo:
            raise InputError("[[neighbours]] share a geostationary slot, and this orbit is not near one. Remove them.")
        if self.neighbours and not self.geo_box:
            raise InputError("[[neighbours]] need the slot that they share. Add [geo_box].")

    def _require_surfaces(self) -> None:
        forces = self.force_model
        for acts, switch, keys in (
            (forces.drag != "none", 'drag = "none"', DRAG_KEYS),
            (forces.srp, "srp = false", SRP_KEYS),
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
        elif track is None and self.altitude is None:
            raise InputError("initial.on_reference needs a reference. Add [ground_track], [altitude] or [geo_box].")
        elif not (self.local_time or self.reference_inclination is not None or (track and track.reference_file)):
            raise InputError(
                "initial.on_reference needs the orbit's plane. "
                "Add [local_time] for a sun-synchronous orbit, or initial.inclination_deg for another."
            )
        elif track is None:
            if initial.ground_track_offset_km is not None:
                raise InputError("initial.ground_track_offset_km needs a track. Add [ground_track], or remove it.")
        elif abs(initial.ground_track_offset_km or 0) >= (limit := track.spacing / 2 * EARTH_RADIUS / 1e3):
            raise InputError(
                f"initial.ground_track_offset_km is {initial.ground_track_offset_km:g}, which is nearer to the next "
                f"track of the pattern. Keep it under {limit:.1f}."
            )


BOX_TABLES: dict[str, type[Box]] = {
    key: table
    for key, field in Case.model_fields.items()
    for table in get_args(field.annotation)
    if isinstance(table, type) and issubclass(table, Box)
}
ANY_BOX = " or ".join(f"[{key}]" for key in BOX_TABLES).replace(" or", ",", len(BOX_TABLES) - 2)
HISTORIES = tuple(name for table in BOX_TABLES.values() for name in (*table.histories, *table.course_histories))
CHECKS = check_kinds({name: each for table in BOX_TABLES.values() for name, each in table.quantities.items()})
