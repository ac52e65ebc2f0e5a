"""Everything a run needs before its first plan. Whatever can be refused without Java is refused first."""

import os
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from propagators import Burn, InputError, Propagator, State, States
from propagators.burns import require_within, schedule
from propagators.constants import GEO_RADIUS
from propagators.data.catalog import Catalog
from propagators.elements import Keplerian
from propagators.environment import Environment
from propagators.orekit import Integration, OrekitPropagator
from verify.case.loading import listed_burns
from verify.case.prediction import Prediction
from verify.case.schema import Case
from verify.flight.commanding import Commander, with_equivalent_thruster
from verify.flight.on_reference import in_slot, on_repeat_orbit
from verify.flight.start import past_nodes, stated_start
from verify.formats.predictions import read_prediction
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
        return cls(case, environment, burns, prediction, strategies, commander, engine)

    @cached_property
    def integration(self) -> Integration:
        case = self.case
        default = Integration.default_for(self._typical_state())
        return Integration(
            case.integrator.tolerance_m or default.tolerance, case.integrator.max_step_s or default.max_step
        )

    @cached_property
    def engine(self) -> Propagator:
        return OrekitPropagator(self.environment, self.integration)

    @cached_property
    def start(self) -> State:
        case, environment = self.case, self.environment
        if not case.initial.on_reference:
            return stated_start(case, environment)
        if case.is_geo:
            return in_slot(case, environment, self.engine)
        return on_repeat_orbit(case, environment, OrekitPropagator(environment.gravity_alone(), self.integration))

    @cached_property
    def past_nodes(self) -> States:
        return States.of() if self.case.is_geo else past_nodes(self.case, self.start, self.engine)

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
