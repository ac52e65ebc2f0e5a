"""The ensemble engine shares the tables among the legs of a batch, and the legs among threads."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from propagators.constants import DAY
from propagators.cores import usable_cores
from propagators.ensemble.celestial_grid import Tables
from propagators.ensemble.flight import LONGEST_ARC
from propagators.ensemble.lanes import WIDTH
from propagators.ensemble.legs import fly_leg
from propagators.ensemble.pines_gravity import HIGHEST_DEGREE, harmonic_tables
from propagators.ensemble.segment import TOLERANCE
from propagators.ensemble.stretch import Workbench
from propagators.environment import Environment
from propagators.errors import InputError
from propagators.propagator import Leg, Progress
from propagators.trajectory import Trajectory

_MARGIN = 10 * DAY
_SHARES_PER_THREAD = 4  # legs differ in length


class EnsemblePropagator:
    """This engine flies legs in compiled code, on `threads` cores or all. A leg's result depends on that leg alone."""

    def __init__(self, environment: Environment, threads: int | None = None) -> None:
        drag, degree = environment.forces.drag, environment.gravity.degree
        if drag not in ("nrlmsise00", "none"):
            raise InputError(
                f'forces.drag is "{drag}", which the ensemble engine lacks. Use "nrlmsise00", or fly in Orekit alone: '
                "--engine orekit, without --quick or --cross-check."
            )
        if degree > HIGHEST_DEGREE:
            raise InputError(f"forces.gravity_degree is {degree}. The ensemble engine ends at {HIGHEST_DEGREE}.")
        if threads is not None and threads < 1:
            raise InputError(f"the ensemble engine was given {threads} threads. Give at least 1.")
        self._environment, self._threads = environment, threads or usable_cores()
        self._harmonics = harmonic_tables(environment.gravity)
        self._tables: Tables | None = None
        self._idle: list[Workbench] = []

    def propagate(self, legs: Sequence[Leg], progress: Progress | None = None) -> list[Trajectory]:
        """Fly the legs, and return their trajectories in the same order. `progress` is called with the end of each."""
        trajectories = []
        for trajectory in self._flights(legs) if legs else ():
            trajectories.append(trajectory)
            if progress:
                progress(trajectory.final.epoch)
        return trajectories

    def describe(self) -> dict[str, Any]:
        """Return the engine's name and settings, for the provenance of a result."""
        return {
            "name": "ensemble",
            "integrator": f"Gauss-Lobatto collocation, {WIDTH} points",
            "tolerance_m": TOLERANCE,
            "max_arc_rad": LONGEST_ARC,
        }

    def _flights(self, legs: Sequence[Leg]) -> Iterator[Trajectory]:
        tables = self._covering(legs)
        if self._threads == 1 or len(legs) == 1:
            yield from self._fly(legs, tables)
            return
        size = max(len(legs) // (_SHARES_PER_THREAD * self._threads), 1)
        shares = [legs[first : first + size] for first in range(0, len(legs), size)]
        # A pool that outlived the call would not survive a fork.
        with ThreadPoolExecutor(self._threads) as pool:
            for flown in pool.map(lambda share: self._fly(share, tables), shares):
                yield from flown

    def _fly(self, legs: Sequence[Leg], tables: Tables) -> list[Trajectory]:
        try:
            bench = self._idle.pop()
        except IndexError:
            bench = Workbench(self._environment, self._harmonics)
        bench.use(tables)
        flown = [fly_leg(bench, leg) for leg in legs]
        self._idle.append(bench)
        return flown

    def _covering(self, legs: Sequence[Leg]) -> Tables:
        """Return tables that reach past every leg, since the kernel does not check its indices."""
        times = [epoch.nanoseconds for leg in legs for epoch in (leg.start.epoch, leg.end)]
        first, last, tables = min(times) / 1e9, max(times) / 1e9, self._tables
        if tables is None or first < tables.first or last > tables.last:
            run = self._environment
            known = (tables.first, tables.last) if tables else (run.start.seconds - _MARGIN, run.end.seconds + _MARGIN)
            span = min(first - _MARGIN, known[0]), max(last + _MARGIN, known[1])
            tables = self._tables = Tables(run.earth, run.tides, *span)
        return tables
