"""The parts of the compiled code that a job needs, and that are not in the cache yet, are compiled side by side.

Numba compiles one function at a time in a process, so each part takes a process. Whatever is missed here is compiled
at its first call.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from queue import SimpleQueue
from typing import NamedTuple

from propagators.compiling import awaits_compiling
from propagators.cores import usable_threads
from propagators.ensemble.kernel import kernel
from propagators.environment import Environment
from verify.case.schema import Case
from verify.comparators.geo_kernels import turning_times
from verify.dynamics.kernels.node_step import advance
from verify.dynamics.kernels.slot_quadrature import sweep
from verify.jobs import first_calls
from verify.jobs.workers import local_pool, next_in
from verify.simulation.engines import FAST
from verify.simulation.setup import Setup
from verify.verdict.result import Job

_LOG = logging.getLogger(__name__)


class _Part(NamedTuple):
    """A part counts as compiled once its `main_kernel` is. The parts of one job share no kernel."""

    name: str
    seconds: int  # that compiling takes, roughly
    main_kernel: object
    first_call: Callable[[Case, Environment], None]


_ENGINE = _Part("the ensemble engine", 15, kernel, first_calls.use_ensemble_engine)
_LOW_ORBIT_MODEL = _Part("the low-orbit model", 9, advance, first_calls.use_low_orbit_model)
_GEO_MODEL = _Part("the GEO model", 8, sweep, first_calls.use_geo_model)
_GEO_MODEL_IN_A_PLAN = _Part("the GEO model", 12, sweep, partial(first_calls.use_geo_model, planning_run=True))
_GEO_BOX = _Part("the checks of the GEO box", 2, turning_times, first_calls.use_geo_box)


def compile_ahead(job: Job, setups: Sequence[Setup]) -> None:
    """Compile what a job on these set-ups will need, and log one line about it. With all in the cache, do nothing."""
    needed: dict[_Part, Setup] = {}
    for setup in setups:
        needed = dict.fromkeys(_parts_for(job, setup), setup) | needed
    parts = sorted((part for part in needed if awaits_compiling(part.main_kernel)), key=lambda part: -part.seconds)
    if parts:
        cores = min(usable_threads(), len(parts))
        _LOG.info(_notice(parts, cores))
        _share_out([partial(part.first_call, needed[part].case, needed[part].environment) for part in parts], cores)


def _parts_for(job: Job, setup: Setup) -> Iterator[_Part]:
    case = setup.case
    # A plan flies only to find its start, or the nodes before it.
    flies = job != "plan" or case.initial.on_reference or not case.is_geo
    coasts_beyond = job == "run" and case.boxes and setup.fast_engine
    if (flies and setup.engine_name == FAST) or coasts_beyond or case.has_reference_track:
        yield _ENGINE
    if job == "plan":
        yield _GEO_MODEL_IN_A_PLAN if case.is_geo else _LOW_ORBIT_MODEL
    elif setup.strategies or (case.boxes and not setup.prediction):
        yield _GEO_MODEL if case.is_geo else _LOW_ORBIT_MODEL
    if case.geo_box:
        yield _GEO_BOX


def _notice(parts: Sequence[_Part], cores: int) -> str:
    *others, last = (part.name for part in parts)
    names, manner = f"{', '.join(others)} and {last}" if others else last, " side by side" if cores > 1 else ""
    seconds = max(parts[0].seconds, sum(part.seconds for part in parts) // cores)
    return f"Compiling {names}{manner}; this happens once, and takes about {seconds} s."


def _share_out(calls: Sequence[Callable[[], None]], cores: int) -> None:
    """Make the first call here, so that the longest need not wait for a process to start, and the rest in workers."""
    if cores == 1:
        for call in calls:
            with _left_to_the_job():
                call()
        return
    futures, finished = [], SimpleQueue[Future[None]]()
    with local_pool(cores - 1) as pool:
        for call in calls[1:]:
            with _left_to_the_job():  # the keys of a user's strategy may not pickle
                futures.append(pool.submit(call))
        with _left_to_the_job():
            calls[0]()
        for future in futures:
            future.add_done_callback(finished.put)
            with _left_to_the_job():
                next_in(finished).result()


@contextmanager
def _left_to_the_job() -> Iterator[None]:
    """Let a fault pass. If it is the case's, the job will meet it too, and can say where it lies."""
    try:
        yield
    except Exception:
        _LOG.debug("A part could not be compiled ahead.", exc_info=True)
