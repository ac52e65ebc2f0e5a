"""A leg is flown in one go if its burns are plain impulses, and else from firing to firing."""

import math
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from propagators.arrays import Array, rotate_back
from propagators.burns import Firing, FlownBurn, Push, frame_axes, require_within
from propagators.constants import FARTHEST_APOGEE, STANDARD_GRAVITY
from propagators.elements import apsides
from propagators.ensemble.stretch import Workbench, burn_row, burn_table
from propagators.ensemble.thrust import PROPELLANT_SLACK
from propagators.propagator import NO_SAMPLES, Leg, sample_grid
from propagators.state import State
from propagators.trajectory import Stop, Trajectory

_SHORTEST_THRUST = 1e-6  # s; anything shorter is an impulse
_PUSH_SPACING = 20.0  # s between the samples over which delta-v is added up along a turning frame
_WHEN = attrgetter("epoch.nanoseconds")


def fly_leg(bench: Workbench, leg: Leg) -> Trajectory:
    """Fly one leg with its burns, in the working memory of `bench`."""
    start, isp = leg.start, leg.spacecraft.isp
    if not (leg.burns or leg.commanded):
        return bench.fly(leg, start, leg.end, sample_grid(leg, start.epoch, leg.end))
    burns = sorted(leg.burns, key=_WHEN)
    if leg.commanded or leg.finite_burns or isp is None or burns[0].epoch < start.epoch or leg.end < burns[-1].epoch:
        return _fly_firings(bench, leg)  # which also words the refusals, and knows each fixed thruster's Isp
    rows = burn_table([burn_row(burn, start.epoch, burn.epoch, isp * STANDARD_GRAVITY, -1.0) for burn in burns])
    return bench.fly(leg, start, leg.end, sample_grid(leg, start.epoch, leg.end), burns, rows)


def _fly_firings(bench: Workbench, leg: Leg) -> Trajectory:
    firings = leg.firings()
    require_within(firings, leg.start.epoch, leg.end)
    parts, state = [], leg.start
    for firing in [*firings, None]:
        # Rounded centroids may put a start slightly before the end of the burn before.
        until = max(firing.start if firing else leg.end, state.epoch)
        parts.append(bench.fly(leg, state, until, sample_grid(leg, state.epoch, until)))
        if firing and not parts[-1].stop:
            parts.append(_fire(bench, leg, parts[-1].final, firing))
        if parts[-1].stop:
            break
        state = parts[-1].final
    return Trajectory.join(parts)


def _fire(bench: Workbench, leg: Leg, before: State, firing: Firing) -> Trajectory:
    in_tank = max(before.mass - leg.spacecraft.dry_mass, 0.0)
    share = in_tank / firing.propellant if firing.propellant > in_tank + PROPELLANT_SLACK else 1.0
    if share * firing.duration <= _SHORTEST_THRUST:
        return bench.fly(leg, before, before.epoch, NO_SAMPLES, [firing.burn], _row(firing, before))

    parts, pushes, after = [], [], before
    for step, duration in list(_steps(firing, share)) or [(firing, share * firing.duration)]:
        end = after.epoch + duration
        close = np.linspace(0, duration, math.ceil(duration / _PUSH_SPACING) + 2)[1:-1]
        offsets = np.union1d(close, sample_grid(leg, after.epoch, end))
        parts.append(bench.fly(leg, after, end, offsets, (), _row(step, after), step.propellant / step.duration))
        pushes.append(_push(step, parts[-1]))
        after = parts[-1].final
        if parts[-1].stop:
            break

    centroid = bench.fly(leg, before, min(max(firing.burn.epoch, before.epoch), after.epoch), NO_SAMPLES).final
    flown = FlownBurn(
        burn=firing.burn,
        start=before.epoch,
        duration=after.epoch - before.epoch,
        delta_v=math.fsum(push.gained[-1] for push in pushes),
        delta_v_rtn=np.sum([push.delta_v("RTN") for push in pushes], axis=0),
        propellant=before.mass - after.mass,
        centroid=centroid,
        coasted=bench.fly(leg, centroid, after.epoch, NO_SAMPLES).final,
        after=after,
        pushes=tuple(pushes),
    )
    stop = parts[-1].stop
    if share < 1:
        stop = stop or Stop("propellant", after.epoch)
    elif apsides(after)[1] > FARTHEST_APOGEE:
        stop = Stop("escape", after.epoch)
    return replace(Trajectory.join(parts), burns=(flown,), stop=stop)


def _steps(firing: Firing, share: float) -> Iterator[tuple[Firing, float]]:
    """Yield the steady steps that a share of the firing's propellant suffices for, each with its duration in s."""
    left = share * firing.propellant
    for step in firing.steps:
        used = min(left, step.propellant)
        if used > 0 and (duration := step.duration * (used / step.propellant)) > _SHORTEST_THRUST / 10:
            yield step, duration
            left -= used


def _row(firing: Firing, state: State) -> Array:
    return burn_table([burn_row(firing.burn, state.epoch, state.epoch, firing.exhaust_speed, firing.propellant)])


def _push(step: Firing, flown: Trajectory) -> Push:
    samples, burn = flown.samples, step.burn
    axes = frame_axes(burn.frame, samples.position, samples.velocity)
    gained = step.exhaust_speed * np.log(samples.mass[0] / samples.mass)
    return Push(samples, gained, rotate_back(axes, np.array(burn.delta_v) / burn.size))
