"""A planning run is the closed loop with the semi-analytical models in the engine's place. `plan` shows it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from propagators import FlownBurn, InputError, Leg, States, Trajectory
from propagators.burns import Firing, frame_axes
from propagators.propagator import Progress
from propagators.trajectory import Stop
from verify.dynamics.geo.slot_propagation import geo_states
from verify.dynamics.leo.model import LeoModel
from verify.plans.interface import Situation
from verify.propulsion.firing_path import carried
from verify.simulation.closed_loop import ClosedLoop


def planning_run(loop: ClosedLoop, progress: Progress | None = None) -> None:
    """Take the loop through its case as if every prediction came true."""
    while leg := loop.next_leg():
        loop.complete_leg(modelled_leg(loop.situation(), leg))
        if progress:
            progress(leg.end)


def modelled_leg(situation: Situation, leg: Leg) -> Trajectory:
    """Return the trajectory that the semi-analytical model gives for a leg."""
    return (_in_geo if situation.case.is_geo else _in_leo)(situation, leg)


def _in_leo(situation: Situation, leg: Leg) -> Trajectory:
    model, start, end = LeoModel(situation), leg.start.epoch.seconds, leg.end.seconds
    orbits = model.nodes((), end)
    times = orbits.times[1:][orbits.times[1:] <= end]
    states_at = partial(model.states, orbits, ())
    samples = states_at(np.array([start, min(end, max(orbits.times[-1], start))]))

    def unfired(firings: list[Firing]) -> States:
        return states_at(np.array([firing.burn.epoch.seconds for firing in firings]))

    return _trajectory(situation, leg, samples, states_at(times), unfired)


def _in_geo(situation: Situation, leg: Leg) -> Trajectory:
    # Burns of later legs must not fire at this leg's last instant.
    samples = geo_states(replace(situation, committed_burns=leg.burns), (), leg.end.seconds)
    return _trajectory(
        situation, leg, samples, States.of(), partial(_unfired, samples, situation.environment.gravity.mu)
    )


def _unfired(samples: States, mu: float, firings: list[Firing]) -> States:
    """Return the state at each burn's epoch, had it not fired: the last one before it, carried along its ellipse."""
    epochs, starts = np.array([(f.burn.epoch.seconds, f.start.seconds) for f in firings]).reshape(-1, 2).T
    # An impulse has two rows, of which the first is wanted.
    rows = np.minimum(np.searchsorted(samples.times, starts, side="right"), np.searchsorted(samples.times, epochs) + 1)
    return carried(samples[np.maximum(rows - 1, 0)], epochs, mu)


def _trajectory(
    situation: Situation, leg: Leg, samples: States, nodes: States, unfired: Callable[[list[Firing]], States]
) -> Trajectory:
    final, stop = samples.state(-1), None
    if leg.end - final.epoch > 1e-3:
        if situation.case.is_geo:
            raise InputError(
                f"after {final.epoch.iso(0)} the orbit leaves the range of the GEO drift model, so there is no plan to "
                "show. Use `propagate` or `run`."
            )
        stop = Stop("reentry", final.epoch)
    firings = [firing for firing in leg.firings() if stop is None or firing.start <= stop.epoch]
    final = replace(
        final, epoch=stop.epoch if stop else leg.end, mass=leg.start.mass - sum(f.propellant for f in firings)
    )
    centroids = unfired(firings)
    burns = tuple(_as_planned(firing, centroids, row) for row, firing in enumerate(firings))
    return Trajectory(samples, nodes, final, burns, stop)


def _as_planned(firing: Firing, centroids: States, row: int) -> FlownBurn:
    burn, state = firing.burn, centroids.state(row)
    rtn, axes = (frame_axes(frame, state.position, state.velocity) for frame in ("RTN", burn.frame))
    delta_v = rtn @ (np.array(burn.delta_v) @ axes)
    return FlownBurn(burn, firing.start, firing.duration, burn.size, delta_v, firing.propellant, state, state, state)
