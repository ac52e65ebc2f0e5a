"""The states that an engine kept of a burn tell where the spacecraft was at any time in or near its firing."""

from dataclasses import replace

import numpy as np

from propagators import FlownBurn, States
from propagators.arrays import Array
from propagators.burns import Push
from propagators.constants import EARTH_MU
from propagators.elements import Keplerian

_KEPT_EVERY = 10  # samples, which are 20 s apart; in half that time J2 moves a low orbit 70 m off its ellipse


def carried(states: States, times: Array, mu: float) -> States:
    """Return each state carried along its ellipse to its own one of the `times`."""
    orbits = Keplerian.from_cartesian(states.position, states.velocity, mu)
    anomaly = orbits.mean_anomaly + np.sqrt(mu / orbits.semi_major_axis**3) * (times - states.times)
    return States(times, *replace(orbits, mean_anomaly=anomaly).cartesian(mu), states.mass)


def states_about(flown: FlownBurn, times: Array) -> States:
    """Return the states at some times, each from the nearest one flown in the burn. An impulse has only one."""
    known = States.join([push.samples for push in flown.pushes]) if flown.pushes else States.of(flown.centroid)
    return carried(known[np.searchsorted((known.times[:-1] + known.times[1:]) / 2, times)], times, EARTH_MU)


def thinned(flown: FlownBurn) -> FlownBurn:
    """Return the burn with only the samples that `states_about` needs, so that years of long arcs can be kept."""
    return replace(flown, pushes=tuple(map(_thinned, flown.pushes))) if flown.pushes else flown


def _thinned(push: Push) -> Push:
    rows = np.r_[0 : len(push.gained) - 1 : _KEPT_EVERY, -1]
    return replace(push, samples=push.samples[rows], gained=push.gained[rows], direction=push.direction[rows])
