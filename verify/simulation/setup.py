"""A set-up holds all that a run needs before its first plan. What can be refused without Java is refused first."""

import os
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from propagators import Burn, Epoch, InputError, Leg, Propagator, State, States
from propagators.arrays import Array
from propagators.burns import require_within, schedule
from propagators.constants import DAY, GEO_RADIUS
from propagators.data.catalog import Catalog
from propagators.elements import Keplerian, period_of
from propagators.environment import Environment
from propagators.errors import located
from propagators.orekit import Integration
from verify.case.errors_table import ErrorsTable
from verify.case.initial_file_warnings import initial_file_warnings
from verify.case.listed_burns import stated_burns
from verify.case.neighbour_loading import Neighbour, load_neighbours, neighbour_warnings
from verify.case.operations_table import Operations
from verify.case.schema import HISTORIES, Case
from verify.comparators.evidence import Evidence
from verify.comparators.geo_box import LONGEST_SAMPLE_STEP
from verify.comparators.interpolated_orbit import InterpolatedOrbit
from verify.dynamics.leo.node_fit import HISTORY
from verify.formats.predicted_history import read_prediction
from verify.plans.prediction import Prediction
from verify.plans.promise import Arrival
from verify.plans.reference_track import ReferenceTrack
from verify.simulation.burn_durations import duration_warnings
from verify.simulation.commanding import Commander, with_equivalent_thruster
from verify.simulation.engines import ENGINES, FAST, REFERENCE
from verify.simulation.initial_state import at_altitude, in_slot, on_reference_track, on_repeat_orbit, stated_start
from verify.simulation.navigation_errors import NavigationErrors, error_factor, unused_start_covariance
from verify.simulation.reference_choice import reference_of
from verify.strategies.strategy_loading import LoadedStrategy, load_strategies


@dataclass(frozen=True, eq=False)
class Setup:
    """A set-up is a case with its files read, its strategies loaded and its engine chosen."""

    case: Case
    catalog: Catalog
    environment: Environment
    burns: list[Burn]
    prediction: Prediction | None
    strategies: list[LoadedStrategy]
    commander: Commander | None = None
    engine_name: str = REFERENCE
    navigation_error_factor: Array | None = None  # from errors.knowledge.covariance_file
    cell: "Setup | None" = None  # of a campaign's member, which shares that one's engine and start
    input_warnings: tuple[str, ...] = ()
    reference: ReferenceTrack | None = None  # if the case needs one
    flown_neighbours: "dict[str, Setup]" = field(default_factory=dict)  # by name, in the case's order
    neighbour_ephemerides: tuple[InterpolatedOrbit, ...] = ()

    @classmethod
    def of(
        cls, case: Case, data: str | os.PathLike[str] | None, engine: str = REFERENCE, allow_code: bool = False
    ) -> "Setup":
        """Read and check all that the case names. `data` is the user's data folder."""
        return cls.without_reference_track(case, data, engine, allow_code).with_reference_track()

    @classmethod
    def without_reference_track(
        cls, case: Case, data: str | os.PathLike[str] | None, engine: str, allow_code: bool
    ) -> "Setup":
        """Set up all but the reference track, which takes a flight."""
        case = with_equivalent_thruster(case)
        stated, warnings = stated_burns(case)
        burns, finite = [each.burn for each in stated], case.burn_model == "finite"
        if not case.constraints:  # or else they may yet be split
            firings = schedule(burns, case.believed_spacecraft(), case.spacecraft.mass_kg, finite)
            require_within(firings, case.start, case.end)
        prediction, strategies = _users_prediction(case), load_strategies(case, allow_code)
        neighbours = load_neighbours(case) if case.neighbours else []
        catalog = Catalog.open(os.fspath(data or ""))
        environment = Environment.load(case.force_model, case.start, case.end, catalog)
        commander, factor = Commander(case, environment) if case.propulsion else None, _navigation_error_factor(case)
        setup = cls(case, catalog, environment, burns, prediction, strategies, commander, engine, factor)
        warnings += duration_warnings(case, stated, period_of(setup._typical_state()))
        setup = replace(setup, input_warnings=(*initial_file_warnings(case), *warnings))
        if engine != REFERENCE:
            setup.engine.describe()  # it refuses a force that it lacks
        return setup._with_neighbours(neighbours, data, allow_code) if neighbours else setup

    def with_reference_track(self) -> "Setup":
        """Add the reference track, if the case needs one."""
        reference, doubts = reference_of(self.case, self.environment, self.catalog)
        return replace(self, input_warnings=(*self.input_warnings, *doubts), reference=reference) if reference else self

    def _with_neighbours(
        self, neighbours: Sequence[Neighbour], data: str | os.PathLike[str] | None, allow_code: bool
    ) -> "Setup":
        """Set up the neighbours that are cases, and sample the others for as long as any flight may go on."""
        case, flown, read = self.case, {}, []
        warnings = (*self.input_warnings, *neighbour_warnings(case, neighbours))
        days_beyond = max(case.operations.look_ahead_days, Operations().look_ahead_days) + 1
        span = case.start.seconds, case.end.seconds + days_beyond * DAY
        alone = {"neighbours": (), "separation": None, "output_step_s": LONGEST_SAMPLE_STEP}
        for key, name, orbit, _ in neighbours:
            with located(key):
                if isinstance(orbit, Case):
                    flown[name] = Setup.of(orbit.model_copy(update=alone), data, self.engine_name, allow_code)
                else:
                    read.append(InterpolatedOrbit.of_file(name, orbit, self.environment.earth, *span))
        return replace(self, flown_neighbours=flown, neighbour_ephemerides=tuple(read), input_warnings=warnings)

    def for_members(self, case: Case, burns: Sequence[Burn]) -> "Setup":
        """Set up a variant of this case for many flights in the fast engine, with other listed burns and errors."""
        commander, factor = self.commander if case.propulsion else None, _navigation_error_factor(case)
        # A user's strategy may remember the flight that it has just planned.
        own: dict[str, Any] = {
            "burns": list(burns),
            "strategies": load_strategies(case, allow_code=True),
            "commander": commander,
            "flown_neighbours": {name: n.for_members(n.case, n.burns) for name, n in self.flown_neighbours.items()},
        }
        return replace(self, case=case, engine_name=FAST, navigation_error_factor=factor, **own)

    def member(self, case: Case) -> "Setup":
        """Set up a case that differs from this one only in `forces.weather_from`, and its or its neighbours' errors."""
        case, day = with_equivalent_thruster(case), case.forces.weather_from
        environment = self.environment.with_weather_from(day) if day else self.environment
        unchanged = case.errors.knowledge == self.case.errors.knowledge
        factor = self.navigation_error_factor if unchanged else _navigation_error_factor(case)
        # A user's strategy may keep things on itself, which must not pass from one member to the next.
        try:
            strategies = [s if s.built_in else replace(s, strategy=deepcopy(s.strategy)) for s in self.strategies]
        except Exception:  # it holds a lock, a module or an open file; loading it again is slower
            strategies = load_strategies(case, allow_code=True)
        drawn = [table.errors for table in case.neighbours if table.case]
        neighbours = {
            name: other.member(other.case.model_copy(update={"errors": errors or other.case.errors}))
            for (name, other), errors in zip(self.flown_neighbours.items(), drawn, strict=True)
        }
        own: dict[str, Any] = {"environment": environment, "strategies": strategies, "flown_neighbours": neighbours}
        return replace(self, case=case, navigation_error_factor=factor, cell=self, **own)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return the warnings about the data and the settings."""
        case, found = self.case, [*self.input_warnings, *self.environment.warnings]
        if outdated := case.outdated_forces:
            found.append(
                f"schema_version is 1, so the case keeps that version's forces: {', '.join(outdated)}. "
                "Real satellites follow the present ones more closely. For those, set schema_version = 2."
            )
        if not ENGINES[self.engine_name].reads_integrator and case.integrator.model_dump(exclude_none=True):
            found.append(
                f"The {self.engine_name} engine does not read [integrator]. It serves only what Orekit flies again."
            )
        for name, other in self.flown_neighbours.items():
            found += [f"The neighbour {name}: {text}" for text in other.warnings if text not in found]
            if not other.case.campaign and (reason := unused_start_covariance(other.case)):
                found.append(f"The neighbour {name} always starts from the same state: {reason}.")
        if case.campaign and (reason := unused_start_covariance(case)):
            found.append(f"Every member starts from the same state: {reason}.")
        return tuple(found)

    def warnings_until(self, end: Epoch) -> list[str]:
        """Return what more there is to warn of for a flight that goes on to `end`. Refuse if the data stop short."""
        if self.cell:
            return [] if end <= self.cell._unwarned_until else self.cell.warnings_until(end)
        longer = Environment.load(self.case.force_model, self.case.start, end, self.catalog)
        said = {warning.partition("(")[0] for warning in self.environment.warnings}
        return [warning for warning in longer.warnings if warning.partition("(")[0] not in said]

    @cached_property
    def _unwarned_until(self) -> Epoch:
        """Return how far a member may fly with nothing more to warn of, so that it need not read the data again."""
        end = self.case.end + self.case.operations.look_ahead_days * DAY
        try:
            return self.case.end if self.warnings_until(end) else end
        except InputError:
            return self.case.end

    @cached_property
    def known_case(self) -> Case:
        """Return the case without what an operator does not know."""
        forces = self.case.forces.model_copy(update={"weather_from": None})
        return self.case.model_copy(update={"errors": ErrorsTable(), "forces": forces, "campaign": None})

    @cached_property
    def integration(self) -> Integration:
        """Return the case's integrator settings, with the defaults for its orbit."""
        case = self.case
        default = Integration.default_for(self._typical_state())
        return Integration(
            case.integrator.tolerance_m or default.tolerance, case.integrator.max_step_s or default.max_step
        )

    @cached_property
    def engine(self) -> Propagator:
        """Return the engine that flies the case."""
        return self.cell.engine if self.cell else self.new_engine(self.engine_name, self.environment)

    @cached_property
    def fast_engine(self) -> Propagator | None:
        """Return the fast engine, for flights that only inform. It is None if that lacks one of the case's forces."""
        try:
            return self.engine if self.engine_name == FAST else self.new_engine(FAST, self.environment)
        except InputError:
            return None

    def new_engine(self, name: str, environment: Environment) -> Propagator:
        """Make an engine of any name, for any forces."""
        return ENGINES[name].make(environment, self.integration)

    @cached_property
    def start(self) -> State:
        """Return the true state at the start."""
        errors, stated = self.case.errors, self.nominal_start
        if not errors.uncertain_start:
            return stated
        return NavigationErrors(errors, self.navigation_error_factor, stated, 0).true_start(stated)

    @cached_property
    def nominal_start(self) -> State:
        """Return the state that `[initial]` gives."""
        if self.cell:
            return self.cell.nominal_start
        case, environment = self.case, self.environment
        if not case.initial.on_reference:
            return stated_start(case, environment)
        if case.is_geo:
            return in_slot(case, environment, self.engine)
        gravity_engine = self.new_engine(self.engine_name, environment.gravity_alone())
        if self.reference:
            return on_reference_track(case, environment, gravity_engine, self.reference)
        return (on_repeat_orbit if case.ground_track else at_altitude)(case, environment, gravity_engine)

    @cached_property
    def past_nodes(self) -> States:
        """Return the crossings that an operator would have tracked, by flying the start backward."""
        if self.case.is_geo:
            return States.of()
        leg = Leg(
            self.start, self.start.epoch + -HISTORY, self.case.true_spacecraft(), weather=self.environment.weather
        )
        return self.engine.propagate([leg])[0].nodes

    def evidence(self, samples: States, nodes: States, arrival: Arrival | None = None) -> Evidence:
        """Return what the comparators need to hold a flight to the boxes. `nodes` are all from the run's start on."""
        return Evidence(self.case, self.environment, samples, nodes, arrival=arrival, reference=self.reference)

    def _typical_state(self) -> State:
        """Return an orbit of the right size and shape, known before any flight."""
        case = self.case
        if not case.initial.on_reference:
            return case.initial.rough_state()
        if track := case.ground_track:
            a = GEO_RADIUS * (track.repeat_days / track.repeat_revolutions) ** (2 / 3)
        else:
            a = case.altitude.semi_major_axis if case.altitude else GEO_RADIUS
        circle = Keplerian(a, 0.0, 0.0, 0.0, 0.0, 0.0)
        return State(case.start, *circle.cartesian(self.environment.gravity.mu), 1.0)


def _navigation_error_factor(case: Case) -> Array | None:
    knowledge = case.errors.knowledge
    return error_factor(knowledge.covariance_file) if knowledge and knowledge.covariance_file else None


def _users_prediction(case: Case) -> Prediction | None:
    if case.prediction_file is None:
        return None
    times, histories = read_prediction(case.prediction_file, case.start, HISTORIES)
    if (boxed := case.boxed_quantities) and not boxed.keys() & histories.keys():
        raise InputError(f"{case.prediction_file} predicts nothing that has a box. Add a column {' or '.join(boxed)}.")
    return Prediction(times, **histories)
