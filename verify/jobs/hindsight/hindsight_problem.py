"""A flight is stated as a problem: the burns that it had, those that it could have had, and the boxes to hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from propagators import FlownBurn, Trajectory
from propagators.arrays import Array, rotate
from propagators.burns import Push, frame_axes
from propagators.constants import DAY
from verify.comparators.check import Comparison
from verify.jobs.hindsight.linear_orbits import AboutALowOrbit, AboutASlot, LinearOrbit
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.setup import Setup

_BLOCK, _FEWEST_BLOCKS = 8 * DAY, 8
_PIECES = 72  # of a finite burn, for each revolution that it lasts
_FEWEST_TIMES = 10_000  # at which a burn is tried
_STAGGER = (3 - math.sqrt(5)) / 2  # of a place in each revolution, so that a few revolutions cover all places
_INSTANT = 1e-3  # s
_CHUNK = 20_000  # times, each of which takes a matrix


class Impulses(NamedTuple):
    """Each impulse has a time, and a delta-v in RTN and m/s."""

    times: Array
    delta_v: Array  # [impulse, axis]


class BoxLoads(NamedTuple):
    """A box holds while its loads are no longer than 1. Those of a circle are complex."""

    times: Array
    flown: Array
    readings: Array  # [time, element]: the load for a unit of each element, dated at the start of its block


@dataclass(frozen=True, eq=False)
class Problem:
    """Other burns must hold the `boxes`, and end with the `kept` elements as the `flown` manoeuvres left them."""

    orbit: LinearOrbit
    boxes: list[BoxLoads]
    kept: list[int]
    flown: Impulses
    times: Array  # at which a burn is tried, from the start of the flight to its end
    edges: Array  # of the blocks of time that the flight is cut into
    directions: Array  # [thruster, axis] in RTN; with none, any direction is allowed

    @classmethod
    def of(cls, setup: Setup, flight: Trajectory, comparisons: Sequence[Comparison]) -> "Problem":
        """State the problem of a flight that has manoeuvres, and held at least one box."""
        orbit = AboutASlot(flight) if setup.case.geo_box else AboutALowOrbit(setup, flight)
        pieces = [piece for burn in manoeuvres(flight) for piece in _pieces(burn, orbit.period)]
        spans, delta_v = map(np.concatenate, zip(*pieces, strict=True))
        has_size = delta_v.any(axis=1)
        start, end = flight.samples.times[[0, -1]]
        count = max(round((end - start) / orbit.period * (orbit.places + _STAGGER)), _FEWEST_TIMES)
        edges = np.linspace(start, end, max(math.ceil((end - start) / _BLOCK), _FEWEST_BLOCKS) + 1)
        boxes = [each for each in comparisons if each.half_width]
        angles = {each.quantity: each.flown for each in comparisons}
        return cls(
            orbit,
            [_loads(orbit, box, _as_vector(box, angles), spans, edges) for box in boxes],
            sorted({element for box in boxes for element in orbit.kept_by(box)}),
            Impulses(spans.mean(axis=1)[has_size], delta_v[has_size]),
            np.linspace(start, end, count + 1),
            edges,
            np.array([thruster.build().direction for thruster in setup.case.thrusters]),
        )


def manoeuvres(flight: Trajectory) -> list[FlownBurn]:
    """Return the flown burns without the attitude-control impulses, which count as a force of nature."""
    return [flown for flown in flight.burns if is_manoeuvre(flown.burn) and flown.delta_v > 0]


def blocks_of(edges: Array, times: Array) -> Array:
    """Return the number of the block that each time lies in."""
    return edges[1:-1].searchsorted(times)


def _pieces(burn: FlownBurn, period: float) -> list[tuple[Array, Array]]:
    """Cut a burn into pieces that can pass for impulses. Return their starts and ends, and their delta-v."""
    whole = np.full((1, 2), burn.start.seconds), np.array([burn.delta_v_rtn])
    return [_cut_at_samples(push, period / _PIECES) for push in burn.pushes] or [whole]


def _cut_at_samples(push: Push, step: float) -> tuple[Array, Array]:
    times, axes = push.samples.times, frame_axes("RTN", push.samples.position, push.samples.velocity)
    gained = cumulative_trapezoid(rotate(axes, push.direction), push.gained, axis=0, initial=0)
    cuts = np.union1d(times.searchsorted(np.arange(times[0], times[-1], step)), [0, len(times) - 1])
    return np.column_stack([times[cuts[:-1]], times[cuts[1:]]]), np.diff(gained[cuts], axis=0)


def _as_vector(box: Comparison, flown: dict[str, Array]) -> Array:
    """Return a box's flown values. The half cone is judged as an angle, and gets back its direction."""
    if box.quantity != "half_cone":
        return box.flown
    return box.flown * np.exp(1j * np.arctan2(flown["latitude"], flown["longitude"]))


def _loads(orbit: LinearOrbit, box: Comparison, flown: Array, spans: Array, edges: Array) -> BoxLoads:
    assert box.half_width
    rows = box.times >= box.applies_from
    if box.quantity == "altitude":
        rows &= ~_within(spans, box.times)
    times = box.times[rows]
    parts = np.array_split(times, len(times) // _CHUNK + 1)
    readings = np.concatenate([orbit.readings(box, edges[blocks_of(edges, part)], part) for part in parts])
    return BoxLoads(times, flown[rows] / box.half_width, readings / box.half_width)


def _within(spans: Array, times: Array) -> Array:
    """Return which times lie inside a piece or at an impulse, where the altitude is part way through its step."""
    starts, ends = spans.T
    inward = np.where(ends - starts > 2 * _INSTANT, _INSTANT, -_INSTANT)
    return np.sort(starts + inward).searchsorted(times) > np.sort(ends - inward).searchsorted(times)
