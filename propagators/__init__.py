"""This package holds value types, physical data and numerical engines. It knows nothing of strategies or verdicts."""

from propagators.burns import Burn, FlownBurn
from propagators.epoch import Epoch
from propagators.errors import InputError
from propagators.forces import Forces
from propagators.propagator import Leg, Propagator
from propagators.spacecraft import Spacecraft
from propagators.state import State, States
from propagators.trajectory import Trajectory

__all__ = [
    "Burn",
    "Epoch",
    "FlownBurn",
    "Forces",
    "InputError",
    "Leg",
    "Propagator",
    "Spacecraft",
    "State",
    "States",
    "Trajectory",
]
