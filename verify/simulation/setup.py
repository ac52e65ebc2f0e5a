"""Everything a run needs before its first plan. Whatever can be refused without Java is refused first."""

import os
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from propagators import Burn, InputError, Leg, Propagator, State, States
from propagators.arrays import Array
from propagators.burns import require_within, schedule
from propagators.constants import GEO_RADIUS
from propagators.data.catalog import Catalog
from propagators.elements import Keplerian
from propagators.environment import Environment
from propagators.orekit import Integration, OrekitPropagator
from verify.case.errors_table import ErrorsTable
from verify.case.listed_burns import listed_burns
from verify.case.schema import Case
from verify.dynamics.leo.node_fit import HISTORY
from verify.formats.predicted_history import read_prediction
from verify.plan.prediction import Prediction
from verify.simulation.commanding import Commander, with_equivalent_thruster
from verify.simulation.initial_state import in_slot, on_repeat_orbit, stated_start
from verify.simulation.navigation_errors import error_factor
from verify.strategies.registry import LoadedStrategy, load_strategies

EngineName: TypeAlias = Literal["orekit", "ensemble"]


@dataclass(frozen=True, eq=False)
class Setup:
    case: Case
    environment: Environment
    burns: list[Burn]
    prediction: Prediction | None
    strategies: list[LoadedStrategy]
    commander: Commander | None = None
    engine_name: EngineName = "orekit"
    knowledge_factor: Array | None = None  # from errors.knowledge.covariance_file

    @classmethod
    def of(
        cls, case: Case, data: str | os.PathLike[str] | None, engine: EngineName = "orekit", allow_code: bool = False
    ) -> "Setup":
        case = with_equivalent_thruster(case)
        burns, finite = listed_burns(case), case.burn_model == "finite"
        if not case.constraints:  # or else they may yet be split
            firings = schedule(burns, case.spacecraft.build(), case.spacecraft.mass_kg, finite)
            require_within(firings, case.start, case.end)
        prediction = read_prediction(case.prediction_file, case.start) if case.prediction_file else None
        if prediction and (boxed := case.boxed_quantities) and not boxed.keys() & prediction.histories.keys():
            raise InputError(
                f"{case.prediction_file} predicts nothing that has a box. Add a column {' or '.join(boxed)}."
            )
        strategies = load_strategies(case, allow_code)
        environment = Environment.load(case.force_model, case.start, case.end, Catalog.open(os.fspath(data or "")))
        commander = Commander(case, environment) if case.propulsion else None
        setup = cls(case, environment, burns, prediction, strategies, commander, engine, _knowledge_factor(case))
        if engine == "ensemble":
            setup.engine.describe()  # it refuses a force that it lacks
        return setup

    def members(self, cases: Sequence[Case]) -> list["Setup"]:
        """For cases that differ from this one only in `[errors]` and `forces.weather_from`, to be flown together."""
        members = [self._member(with_equivalent_thruster(case)) for case in cases]
        if not self.case.is_geo:
            legs = [member._backward_leg() for member in members]
            for member, flown in zip(members, self.engine.propagate(legs), strict=True):
                vars(member)["past_nodes"] = flown.nodes
        return members

    def _member(self, case: Case) -> "Setup":
        day = case.forces.weather_from
        environment = self.environment.with_weather_from(day) if day else self.environment
        factor = (
            self.knowledge_factor if case.errors.knowledge == self.case.errors.knowledge else _knowledge_factor(case)
        )
        # A user's strategy may keep things on itself, which must not pass from one member to the next.
        try:
            strategies = [s if s.built_in else replace(s, strategy=deepcopy(s.strategy)) for s in self.strategies]
        except Exception:  # it holds a lock, a module or an open file; loading it again is slower
            strategies = load_strategies(case, allow_code=True)
        member = replace(self, case=case, environment=environment, strategies=strategies, knowledge_factor=factor)
        vars(member).update({name: getattr(self, name) for name in ("engine", "integration", "start", "known_case")})
        return member

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.engine_name == "ensemble" and self.case.integrator.model_dump(exclude_none=True):
            unused = "The ensemble engine does not read [integrator]. It serves only what Orekit flies again."
            return (*self.environment.warnings, unused)
        return self.environment.warnings

    @cached_property
    def known_case(self) -> Case:
        """Without what an operator does not know."""
        forces = self.case.forces.model_copy(update={"weather_from": None})
        return self.case.model_copy(update={"errors": ErrorsTable(), "forces": forces, "campaign": None})

    @cached_property
    def integration(self) -> Integration:
        case = self.case
        default = Integration.default_for(self._typical_state())
        return Integration(
            case.integrator.tolerance_m or default.tolerance, case.integrator.max_step_s or default.max_step
        )

    @cached_property
    def engine(self) -> Propagator:
        return self.new_engine(self.engine_name, self.environment)

    def new_engine(self, name: EngineName, environment: Environment) -> Propagator:
        if name == "orekit":
            return OrekitPropagator(environment, self.integration)
        from numba import config  # slow to import

        from propagators.ensemble import EnsemblePropagator

        return EnsemblePropagator(environment, config.NUMBA_NUM_THREADS)

    @cached_property
    def start(self) -> State:
        case, environment = self.case, self.environment
        if not case.initial.on_reference:
            return stated_start(case, environment)
        if case.is_geo:
            return in_slot(case, environment, self.engine)
        return on_repeat_orbit(case, environment, self.new_engine(self.engine_name, environment.gravity_alone()))

    @cached_property
    def past_nodes(self) -> States:
        """The crossings that an operator would have tracked, made by flying the start backward."""
        return States.of() if self.case.is_geo else self.engine.propagate([self._backward_leg()])[0].nodes

    def _backward_leg(self) -> Leg:
        return Leg(
            self.start, self.start.epoch + -HISTORY, self.case.true_spacecraft(), weather=self.environment.weather
        )

    def _typical_state(self) -> State:
        """An orbit of the right size and shape, known before any flight."""
        case = self.case
        if not case.initial.on_reference:
            return case.initial.rough_state()
        days_per_revolution = (
            case.ground_track.repeat_days / case.ground_track.repeat_revolutions if case.ground_track else 1
        )
        circle = Keplerian(GEO_RADIUS * days_per_revolution ** (2 / 3), 0.0, 0.0, 0.0, 0.0, 0.0)
        return State(case.start, *circle.cartesian(self.environment.gravity.mu), 1.0)


def _knowledge_factor(case: Case) -> Array | None:
    knowledge = case.errors.knowledge
    return error_factor(knowledge.covariance_file) if knowledge and knowledge.covariance_file else None
