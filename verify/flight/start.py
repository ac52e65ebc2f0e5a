"""The state that a run starts from."""

from propagators import State
from propagators.arrays import rotate, rotate_back
from propagators.elements import Keplerian
from propagators.environment import Environment
from verify.case.schema import Case
from verify.strategies.models.oblateness import osculating


def stated_start(case: Case, environment: Environment) -> State:
    """From a Cartesian state, or from mean or osculating elements."""
    initial, field, time = case.initial, environment.gravity, case.start.seconds
    assert initial.frame
    position, velocity = environment.earth.to_gcrf(initial.frame, time, *initial.cartesian(field.mu))
    if initial.elements == "mean":
        # J2 is symmetric about the true pole, whichever frame the elements are given in.
        to_equator = environment.earth.true_equator(time)
        mean = Keplerian.from_cartesian(rotate(to_equator, position), rotate(to_equator, velocity), field.mu)
        position, velocity = (rotate_back(to_equator, vector) for vector in osculating(field, mean).cartesian(field.mu))
    return State(case.start, position, velocity, case.spacecraft.mass_kg)
