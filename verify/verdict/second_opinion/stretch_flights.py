"""Stretches do not depend on each other, so they are flown side by side."""

import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace

from propagators import Epoch, Propagator, State, Trajectory
from propagators.cores import usable_threads
from propagators.propagator import Progress
from verify.simulation.setup import Setup
from verify.verdict.second_opinion.recorded_flight import Stretch

_MOST_THREADS = 16  # Orekit's flights share one Java heap


def fly_stretch(
    stretch: Stretch, engine: Propagator, start: State | None = None, progress: Progress | None = None
) -> Trajectory:
    """Fly consecutive legs without a fresh start, from `start` or else from the first one's own state."""
    parts: list[Trajectory] = []
    for leg in stretch:
        parts += engine.propagate([replace(leg, start=parts[-1].final if parts else start or leg.start)], progress)
        if parts[-1].stop:
            break
    return Trajectory.join(parts)


def fly_in_vacuum(stretch: Stretch, engine: Propagator) -> Trajectory:
    """Fly a stretch without drag."""
    return fly_stretch([replace(leg, spacecraft=replace(leg.spacecraft, drag_area=0.0)) for leg in stretch], engine)


def fly_side_by_side(setup: Setup, engine_name: str, stretches: Sequence[Stretch]) -> list[Trajectory]:
    """Fly the stretches on all cores. Threads will do, since both engines release Python's lock while they fly."""
    given_up, one_at_a_time = threading.Event(), threading.Lock()

    def stop_if_given_up(reached: Epoch) -> None:
        if given_up.is_set():
            raise CancelledError

    def fly(stretch: Stretch) -> Trajectory:
        # Orekit interpolates its frames on a grid that begins at the first date asked for (`TransformGenerator`).
        # With frames of its own, a stretch does not depend on the others.
        first = stretch[0]
        environment = replace(setup.environment, start=first.start.epoch, end=stretch[-1].end)
        with one_at_a_time:  # Java can deadlock if two threads initialise its classes (JLS 12.4.2)
            engine = setup.new_engine(engine_name, environment)
            engine.propagate([replace(first, end=first.start.epoch + 1.0, burns=(), commanded=())])
        return fly_stretch(stretch, engine, progress=stop_if_given_up)

    pool = ThreadPoolExecutor(min(usable_threads(), _MOST_THREADS))
    try:
        return list(pool.map(fly, stretches))
    finally:
        given_up.set()  # after Ctrl-C or an error, the other threads must not fly on
        pool.shutdown(cancel_futures=True)
