"""Each of these functions uses one part of the compiled code as a job would, so that Numba compiles it.

They go through the kernels' usual callers, which decide the types of the arguments. The orbit is a made-up circle,
since the case's own start may take a flight to find.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from propagators import InputError, Leg, State, States
from propagators.arrays import Array, rotate_back
from propagators.constants import DAY, EARTH_RADIUS, GEO_RADIUS
from propagators.elements import Keplerian, period_of
from propagators.environment import Environment
from propagators.orekit import Integration
from verify.case.schema import Case
from verify.comparators.built_in_prediction import predict
from verify.comparators.evidence import Evidence
from verify.comparators.registry import compare_boxes
from verify.dynamics.geo.slot_propagation import SlotPropagation
from verify.dynamics.leo.model import LeoModel
from verify.plans.interface import Situation, Strategy
from verify.simulation.engines import ENGINES, FAST
from verify.strategies.registry import built_ins

_LOW_RADIUS, _LOW_INCLINATION = EARTH_RADIUS + 700e3, math.radians(98)
_DRIFTING_RADIUS = GEO_RADIUS + 3e3  # so that the first plan has a burn
_PAST_NODES = 20  # the fit of the low-orbit model needs over a day of them


def use_ensemble_engine(case: Case, environment: Environment) -> None:
    """Fly for a minute."""
    start = _start(case, environment)
    engine = ENGINES[FAST].make(environment, Integration.default_for(start))
    engine.propagate([Leg(start, start.epoch + 60.0, case.believed_spacecraft())])


def use_low_orbit_model(case: Case, environment: Environment) -> None:
    """Fit the model to some past nodes, and predict the next."""
    situation = _situation(case, environment)
    past = _standing_still(situation.state, period_of(situation.state) * np.arange(-_PAST_NODES, 0))
    model = LeoModel(replace(situation, nodes=past))
    model.scatter(model.nodes((), case.start.seconds))


def use_geo_model(case: Case, environment: Environment, planning_run: bool = False) -> None:
    """Forecast a few days, and let each built-in strategy plan once. A user's own code is not run."""
    situation, strategies, until = _situation(case, environment), built_ins(case), case.start + 3 * DAY
    # The sweep is compiled once for the strategies' forecasts, and once more with the whole gravity field.
    if strategies:
        SlotPropagation.of(situation, (), until.seconds).drift()
    if planning_run or not strategies:
        predict(situation, (), until)
    for strategy in strategies:
        with suppress(InputError):  # the made-up orbit need not suit it
            cast(Strategy, strategy).plan(situation)


def use_geo_box(case: Case, environment: Environment) -> None:
    """Compare two samples with the box."""
    samples = _standing_still(_start(case, environment), np.array([0.0, 60.0]))
    compare_boxes(Evidence(case, environment, samples, States.of()))


def _situation(case: Case, environment: Environment) -> Situation:
    return Situation(case, _start(case, environment), case.believed_spacecraft(), States.of(), (), (), environment)


def _start(case: Case, environment: Environment) -> State:
    """Return a state on the equator: in the slot, or at the ascending node of a low orbit."""
    earth, time = environment.earth, case.start.seconds
    radius, inclination = (_DRIFTING_RADIUS, 0.0) if case.is_geo else (_LOW_RADIUS, _LOW_INCLINATION)
    node = earth.rotation_angle(time) + math.radians(case.geo_box.longitude_deg if case.geo_box else 0.0)
    vectors = Keplerian(radius, 0.0, inclination, node, 0.0, 0.0).cartesian(environment.gravity.mu)
    position, velocity = rotate_back(earth.true_equator(time), np.array(vectors))
    return State(case.start, position, velocity, case.spacecraft.mass_kg)


def _standing_still(state: State, offsets: Array) -> States:
    """Return the same state at some `offsets` from its epoch, in s."""
    position, velocity = (np.tile(vector, (len(offsets), 1)) for vector in (state.position, state.velocity))
    return States(state.epoch.seconds + offsets, position, velocity, np.full(len(offsets), state.mass))
