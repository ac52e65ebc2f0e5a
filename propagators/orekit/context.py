"""Orekit's time scales, frames and bodies are built from the data that the Python side has read.

Orekit's global default context is never used, so runs with different data can share a process.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from propagators.constants import DAY, EARTH_FLATTENING, EARTH_RADIUS
from propagators.data.orientation import EarthOrientation
from propagators.environment import Environment
from propagators.epoch import Epoch, utc_midnights, utc_mjd
from propagators.leap_seconds import leap_seconds, tai_minus_utc
from propagators.orekit.jvm import java, java_list, jpype, orekit, vector
from propagators.state import State

# Flights that set up a run reach beyond it: back for past nodes, and forward over a repeat cycle.
MARGIN_DAYS = 60


def covered_days(start: Epoch, end: Epoch) -> range:
    """Return the days (MJD) for which Orekit gets data."""
    first, last = (int(utc_mjd(epoch.seconds)) for epoch in (start, end))
    return range(first - MARGIN_DAYS, last + MARGIN_DAYS)


class _BaseContext:
    """Both kinds of context have time scales and frames. `eop` gives Orekit its Earth orientation entries."""

    def __init__(self, eop: Callable[[Any, Any], Any]) -> None:
        self.scales = orekit("time.TimeScales").of(java_list(_leap_seconds()), eop)
        # This stands for the solar-system frame, which flights about the Earth never ask for.
        no_icrf = jpype.JProxy("java.util.function.Supplier", dict={"get": lambda: None})
        self.frames = orekit("frames.Frames").of(self.scales, no_icrf)
        self.origin = orekit("time.AbsoluteDate")(2000, 1, 1, 12, 0, 0.0, self.scales.getTAI())

    def date(self, epoch: Epoch) -> Any:
        """Return the epoch as an Orekit `AbsoluteDate`, without rounding."""
        seconds, nanoseconds = divmod(epoch.nanoseconds, 10**9)
        return self.origin.shiftedBy(orekit("time.TimeOffset")(jpype.JLong(seconds), jpype.JLong(nanoseconds * 10**9)))


class Context(_BaseContext):
    """A context holds Orekit's frames and bodies for flights, with Earth orientation over `days` (MJD)."""

    def __init__(self, orientation: EarthOrientation, days: range, ephemeris_files: tuple[Path, ...]) -> None:
        super().__init__(lambda _, scales: java_list(_eop(orientation, days, scales)))
        self._ephemeris_files = ephemeris_files
        self.utc = self.scales.getUTC()
        self.gcrf = self.frames.getGCRF()

    @cached_property
    def itrf(self) -> Any:
        """Return ITRF by the IERS Conventions (2010), without tidal corrections to the Earth's orientation."""
        return self.frames.getITRF(orekit("utils.IERSConventions").IERS_2010, True)

    @cached_property
    def ellipsoid(self) -> Any:
        """Return the WGS 84 ellipsoid, fixed in ITRF."""
        return orekit("bodies.OneAxisEllipsoid")(EARTH_RADIUS, EARTH_FLATTENING, self.itrf)

    @cached_property
    def sun(self) -> Any:
        """Return the Sun of the ephemeris files."""
        return self._body("SUN", "Sun")

    @cached_property
    def moon(self) -> Any:
        """Return the Moon of the ephemeris files."""
        return self._body("MOON", "Moon")

    def _body(self, kind: str, name: str) -> Any:
        manager = orekit("data.DataProvidersManager")()
        files = [java("java.io.File")(str(path)) for path in self._ephemeris_files]
        manager.addProvider(orekit("data.FilesListCrawler")(*files))
        names = "|".join(re.escape(path.name.removesuffix(".gz")) for path in self._ephemeris_files)
        body = getattr(orekit("bodies.JPLEphemeridesLoader$EphemerisType"), kind)
        loader = orekit("bodies.JPLEphemeridesLoader")(f"^({names})$", body, manager, self.scales, self.gcrf)
        return loader.loadCelestialBody(name)

    def spacecraft_state(self, state: State, mu: float) -> Any:
        """Return the state as Orekit's `SpacecraftState`, with a Cartesian orbit in GCRF. `mu` is in m³/s²."""
        motion = orekit("utils.PVCoordinates")(vector(state.position), vector(state.velocity))
        orbit = orekit("orbits.CartesianOrbit")(motion, self.gcrf, self.date(state.epoch), mu)
        return orekit("propagation.SpacecraftState")(orbit).withMass(float(state.mass))


def context_for(environment: Environment) -> Context:
    """Return the context for an environment's Earth orientation, span and ephemeris files."""
    return _shared(environment.start, environment.end, environment.earth.orientation, environment.paths("ephemeris"))


@lru_cache(maxsize=2)
def _shared(start: Epoch, end: Epoch, orientation: EarthOrientation, files: tuple[Path, ...]) -> Context:
    """Let the engines of one span share a context, and with it Orekit's caches."""
    return Context(orientation, covered_days(start, end), files)


class FileContext(_BaseContext):
    """This context has what Orekit's parsers and writers need: time scales, and frames as names.

    It has no Earth orientation and no bodies, so only inertial frames may be converted in it.
    """

    def __init__(self) -> None:
        super().__init__(lambda *_: java_list(()))
        interface = orekit("bodies.CelestialBodies")
        getters = {str(method.getName()): lambda *_: None for method in interface.class_.getMethods()}
        self._bodies = jpype.JProxy(interface, dict=getters)
        self.data = orekit("data.CompositeDataContext")(self.scales, self.frames, self._bodies, None, None)

    def epoch(self, date: Any) -> Epoch:
        """Return the epoch of an Orekit `AbsoluteDate`, rounded to the nanosecond."""
        offset = date.accurateDurationFrom(self.origin)
        return Epoch(int(offset.getSeconds()) * 10**9 + round(int(offset.getAttoSeconds()) / 10**9))


file_context = cache(FileContext)


def _leap_seconds() -> Iterator[Any]:
    for day, offset in zip(leap_seconds().days, leap_seconds().offsets, strict=True):
        start = orekit("time.DateComponents")(orekit("time.DateComponents").MODIFIED_JULIAN_EPOCH, int(day))
        yield orekit("time.OffsetModel")(start, int(offset))


def _eop(orientation: EarthOrientation, days: range, scales: Any) -> Iterator[Any]:
    """Yield an entry for every day, held past the end of the file: without one Orekit would take UT1 for UTC."""
    mjd = np.array(days)
    times = utc_midnights(mjd)
    ut1, x, y, dx, dy = (orientation.at(name, times) for name in ("ut1_minus_tai", "pole_x", "pole_y", "dx", "dy"))
    rates = -np.gradient(ut1), np.gradient(x) / DAY, np.gradient(y) / DAY
    table = np.column_stack([ut1 + tai_minus_utc(mjd), rates[0], x, y, *rates[1:], 0 * x, 0 * x, dx, dy])
    version = orekit("frames.ITRFVersion").ITRF_2020
    for day, row in zip(days, table.tolist(), strict=True):
        date = orekit("time.AbsoluteDate").createMJDDate(day, 0.0, scales.getUTC())
        yield orekit("frames.EOPEntry")(day, *row, version, date)
