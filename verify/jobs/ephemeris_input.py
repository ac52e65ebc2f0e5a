"""An orbit from elsewhere is made into a trajectory, so that the comparators of a flight can judge it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagators import Burn, Epoch, InputError, Leg, State, States, Trajectory
from propagators.arrays import Array, dot, norm
from propagators.constants import EARTH_MU
from propagators.earth import Earth
from propagators.elements import period_of
from propagators.ephemeris import Segment
from verify.case.schema import Case
from verify.comparators.registry import sample_step
from verify.formats.orbit_file import OrbitFile
from verify.jobs.determination.calibration import WINDOW
from verify.simulation.setup import Setup

_SLACK = 1e-3  # s, for the rounding of epochs
_BRACKETS_PER_REVOLUTION = 6
_SAME_NODE = 300.0  # s; two element sets may both find the crossing between them


def covered(orbit: OrbitFile, case: Case) -> Array:
    """Return rows of start, end and piece within the run, and refuse an orbit that covers none of it."""
    spans = orbit.spans.copy()
    spans[:, :2] = np.clip(spans[:, :2], case.start.seconds, case.end.seconds)
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not len(spans):
        held = "its states are too far apart to interpolate"
        if len(orbit.spans):
            first, last = (Epoch.from_seconds(time).iso(0) for time in (orbit.spans[0, 0], orbit.spans[-1, 1]))
            held = f"it covers {first} to {last}"
        raise InputError(
            f"the ephemeris covers nothing of the run, {case.start.iso(0)} to {case.end.iso(0)}: {held}. "
            "Change initial.epoch or duration_days, or give another file."
        )
    return spans


def gaps(spans: Array, case: Case) -> Array:
    """Return rows of the start and the end of each stretch of the run that the spans leave out."""
    between = np.r_[case.start.seconds, spans[:, :2].ravel(), case.end.seconds].reshape(-1, 2)
    return between[between[:, 1] - between[:, 0] > _SLACK]


def trajectory_of(orbit: OrbitFile, spans: Array, case: Case, earth: Earth) -> Trajectory:
    """Sample the orbit within the spans, on the step that the case needs, and find its nodes unless it is in GEO."""
    times, pieces = _grid(spans, case.start.seconds, sample_step(case))
    samples = orbit.states(times, earth, pieces)
    fastest = math.tau * math.sqrt(norm(samples.position).min() ** 3 / EARTH_MU)
    nodes = States.of() if case.is_geo else _nodes(orbit, spans, earth, fastest / _BRACKETS_PER_REVOLUTION)
    return Trajectory(samples, nodes, samples.state(-1))


def _grid(spans: Array, origin: float, step: float) -> tuple[Array, Array]:
    """Return the times on a grid and at both ends of each span, with their pieces."""
    parts = []
    for start, end, _ in spans:
        inner = origin + step * np.arange(math.floor((start - origin) / step), math.ceil((end - origin) / step) + 1)
        parts.append(np.r_[start, inner[(inner > start + 1e-5) & (inner < end - 1e-5)], end])
    return np.concatenate(parts), np.repeat(spans[:, 2].astype(int), [len(part) for part in parts])


def _nodes(orbit: OrbitFile, spans: Array, earth: Earth, step: float) -> States:
    """Find the ascending crossings of the Earth-fixed equator, by Newton's method, each within one piece."""
    grid, pieces = _grid(spans, spans[0, 0], step)
    latitude = earth.longitude_latitude(grid, orbit.states(grid, earth, pieces).position)[1]
    unbroken = (orbit.pieces_at((grid[:-1] + grid[1:]) / 2) >= 0) | (np.diff(grid) <= _SLACK)
    rows = np.flatnonzero((latitude[:-1] < 0) & (latitude[1:] >= 0) & unbroken)
    low, high = grid[rows], grid[rows + 1]
    times = low + (high - low) * latitude[rows] / (latitude[rows] - latitude[rows + 1])
    nodes = orbit.states(times, earth, pieces[rows])
    for _ in range(20 if rows.size else 0):
        height = norm(nodes.position) * np.sin(earth.longitude_latitude(times, nodes.position)[1])
        correction = height / dot(earth.true_equator(times)[:, 2], nodes.velocity)
        if np.all(np.abs(correction) < 1e-5):
            break
        times = np.clip(times - correction, low - _SAME_NODE / 5, high + _SAME_NODE / 5)
        nodes = orbit.states(times, earth, pieces[rows])
    return nodes[np.diff(nodes.times, prepend=-np.inf) > _SAME_NODE]


def bridged(orbit: OrbitFile, setup: Setup, listed: Sequence[Burn]) -> tuple[OrbitFile, Epoch]:
    """Make an orbit from the case's state and a single later one, each flown to the last burn between them.

    Both are also flown outward, for the calibration's sake. The epoch of the later state comes back too.
    """
    epoch, frame, position, velocity = orbit.state_at(None)
    start, spacecraft = setup.start, setup.case.believed_spacecraft()
    burns = sorted((burn for burn in listed if burn.epoch < epoch), key=lambda burn: burn.epoch)
    if not burns:
        raise InputError(
            f"the file holds a single state, at {epoch}, and the case lists no burn before it. "
            "Give an ephemeris, or list the burns to calibrate."
        )
    later = State(epoch, *setup.environment.earth.to_gcrf(frame, epoch.seconds, position, velocity), start.mass)
    margin, step, last_burn = 1.1 * WINDOW * period_of(start), period_of(start) / 60, burns[-1].epoch

    def flown(state: State, end: Epoch, burns: tuple[Burn, ...] = ()) -> States:
        (flight,) = setup.engine.propagate([Leg(state, end, spacecraft, burns, sample_step=step, find_nodes=False)])
        return flight.samples

    samples = [
        flown(start, start.epoch + -margin),
        flown(start, last_burn, tuple(burn for burn in burns if burn.epoch < last_burn)),
        flown(later, last_burn),
        flown(later, epoch + margin),
    ]
    parts = [part for each in samples for part in Segment("GCRF", each.times, each.position, each.velocity).split()]
    return replace(orbit, segments=tuple(part for part in parts if len(part.times) > 1)), epoch
