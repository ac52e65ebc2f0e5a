"""This module joins the forces of a run with data that are known to cover it."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from propagators.constants import EARTH_RADIUS, EARTH_ROTATION_RATE
from propagators.data.catalog import Catalog, DataFile
from propagators.data.gravity import GravityField, read_gravity
from propagators.data.orientation import EarthOrientation, read_orientation
from propagators.data.spans import ephemeris_spans, jb2008_span
from propagators.data.weather import SpaceWeather, read_weather, require_no_gap
from propagators.data_files import remembered
from propagators.dates import date_of
from propagators.earth import Earth
from propagators.epoch import Epoch, utc_mjd
from propagators.errors import InputError
from propagators.forces import Forces
from propagators.leap_seconds import leap_seconds

WEATHER_MEMORY_DAYS = 81  # a forecast needs so many days before the run

_CONSTANT_WEATHER = "set forces.f107 and forces.ap"
_RENEW = "`orbit-verify data update` fetches the latest."
_JB2008_LAG_DAYS = 6  # its Y10 index is the one of five days before, and is given at noon


@dataclass(frozen=True, eq=False)
class Environment:
    """An environment holds the forces and data that an engine flies with and that a strategy plans for."""

    forces: Forces
    start: Epoch
    end: Epoch
    earth: Earth
    gravity: GravityField
    weather: SpaceWeather | None
    files: tuple[DataFile, ...]
    warnings: tuple[str, ...]
    recorded_weather: SpaceWeather | None = None  # as in the file, whereas `weather` may be another stretch of it
    _known: dict[tuple[int, bool], "Environment"] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def load(cls, forces: Forces, start: Epoch, end: Epoch, catalog: Catalog | None = None) -> "Environment":
        """Read what the forces need, and refuse data that do not cover `start` to `end`."""
        survey = _Survey(catalog or Catalog.open(), start, end)
        survey.use("leap_seconds")
        earth = Earth(survey.orientation())
        if forces.gravity_file:
            survey.files.append(DataFile("gravity", forces.gravity_file, "forces.gravity_file"))
        gravity_file = forces.gravity_file or survey.use("gravity")
        gravity = remembered(read_gravity, gravity_file, forces.gravity_degree, forces.gravity_order, survey.first_day)
        if forces.sun or forces.moon or forces.srp or forces.drag != "none":
            survey.ephemeris()
        weather = survey.weather(forces)
        recorded = weather if weather and weather.path and forces.drag == "nrlmsise00" else None
        loaded = cls(forces, start, end, earth, gravity, weather, tuple(survey.files), tuple(survey.warnings), recorded)
        return loaded.with_weather_from(forces.weather_from) if forces.weather_from else loaded

    def paths(self, kind: str) -> tuple[Path, ...]:
        """Return the paths of the files in use for one data set, named by its key in the manifest."""
        return tuple(file.path for file in self.files if file.kind == kind)

    def gravity_alone(self) -> "Environment":
        """Return this environment with no force but the Earth's gravity field."""
        return replace(self, forces=self.forces.gravity_alone())

    def with_weather_from(self, day: Epoch) -> "Environment":
        """Return this environment with the observed space weather that followed `day`, from the run's first day on."""
        if self.recorded_weather is None:
            raise InputError("forces.weather_from needs drag by NRLMSISE-00 on the space-weather file. Remove it.")
        weather = _stretch_of_history(self.recorded_weather, day, self.start, self.end)
        return replace(self, forces=replace(self.forces, weather_from=day), weather=weather)

    def as_known_at(self, epoch: Epoch, observed_weather: bool = False) -> "Environment":
        """Return a copy without what was observed after `epoch`. `observed_weather` keeps the observed weather."""
        day = epoch.utc_day
        if (known := self._known.get((day, observed_weather))) is None:
            weather = self.weather if observed_weather or self.weather is None else self.weather.as_known_at(epoch)
            earth = _earth(self.earth.orientation.as_known_at(epoch))
            forces = replace(self.forces, weather_from=None) if self.forces.weather_from else self.forces
            known = replace(self, forces=forces, earth=earth, weather=weather, recorded_weather=None)
            # The members of a campaign share an environment, unless each has weather of its own.
            if len(self._known) >= (4 if self.forces.weather_from else 4096):
                self._known.clear()
            self._known[day, observed_weather] = known
        return known


_earth = lru_cache(maxsize=4096)(Earth)


def _stretch_of_history(weather: SpaceWeather, day: Epoch, start: Epoch, end: Epoch) -> SpaceWeather:
    first, days = day.utc_day, end.utc_day - start.utc_day
    earliest, latest = weather.first_day + WEATHER_MEMORY_DAYS, weather.last_observed_day - days
    if not earliest <= first <= latest:
        raise InputError(
            f"forces.weather_from is {date_of(first)}, but {weather.path} has observed weather for a run of this "
            f"length only if it starts from {date_of(earliest)} to {date_of(latest)}. Choose a day within that."
        )
    require_no_gap(weather, first - 1, first + days + 1)
    return weather.shifted(start.utc_day - first)


class _Survey:
    """A survey reads the data sets for one run, and notes the files used and the warnings."""

    def __init__(self, catalog: Catalog, start: Epoch, end: Epoch) -> None:
        self.catalog, self.start, self.end = catalog, start, end
        self.first_day, self.last_day = float(utc_mjd(start.seconds)), float(utc_mjd(end.seconds))
        self.files: list[DataFile] = []
        self.warnings: list[str] = []

    def use(self, kind: str) -> Path:
        self.files.append(self.catalog.one(kind))
        return self.files[-1].path

    def orientation(self) -> EarthOrientation:
        orientation = remembered(read_orientation, self.use("earth_orientation"), leap_seconds())
        first, last = orientation.days[[0, -1]]
        if self.first_day < first:
            raise self._uncovered(orientation.path, first, last)
        if self.last_day > last:
            error_km = orientation.possible_ut1_error(self.end) * EARTH_ROTATION_RATE * EARTH_RADIUS / 1e3
            self.warnings.append(
                f"Earth orientation ends on {date_of(last)} ({orientation.path.name}) and its last value is held. "
                f"By the end of the run the ground track may be off by up to {error_km:.3f} km. {_RENEW}"
            )
        elif self.last_day > orientation.last_observed_day + 1:
            observed = date_of(orientation.last_observed_day)
            self.warnings.append(f"Earth orientation after {observed} is predicted ({orientation.path.name}). {_RENEW}")
        return orientation

    def ephemeris(self) -> None:
        files = self.catalog.every("ephemeris")
        self.files += files
        spans = ephemeris_spans([file.path for file in files])
        if not any(first <= self.first_day and self.last_day + 0.01 <= last for first, last in spans):
            first, last = min(spans, key=lambda span: max(span[0] - self.first_day, self.last_day - span[1]))
            raise self._uncovered(files[0].path, first, last)

    def weather(self, forces: Forces) -> SpaceWeather | None:
        if forces.drag in ("none", "harris-priester"):
            return None
        if forces.f107 is not None and forces.ap is not None:
            return SpaceWeather.constant(forces.f107, forces.ap)
        if forces.drag == "jb2008":
            for path in (self.use("jb2008_solar"), self.use("jb2008_storms")):
                first, last = jb2008_span(path)
                if self.first_day < first + _JB2008_LAG_DAYS or self.last_day > last:
                    raise self._uncovered(path, first + _JB2008_LAG_DAYS, last, _CONSTANT_WEATHER)
            if not any(file.kind == "space_weather" for file in self.catalog.files):
                return None  # only the built-in prediction would need it
        path = self.use("space_weather")
        weather = remembered(read_weather, path)
        if forces.weather_from:
            return weather  # other days of it will be flown
        # The density of a day depends on the flux of the day before.
        if self.first_day < weather.first_day + 1 or self.last_day > weather.last_day + 1:
            raise self._uncovered(path, weather.first_day + 1, weather.last_day, _CONSTANT_WEATHER)
        require_no_gap(weather, self.first_day - 1, self.last_day)
        if self.last_day > weather.last_observed_day + 1:
            self.warnings.append(
                f"Space weather after {date_of(weather.last_observed_day)} is predicted, not observed ({path.name}). "
                f"The real drag may differ widely. {_RENEW}"
            )
        return weather

    def _uncovered(self, path: Path, first: float, last: float, other_remedy: str = "") -> InputError:
        return InputError(
            f"the run lasts from {self.start.iso(0)} to {self.end.iso(0)}, but {path} covers only {date_of(first)} to "
            f"{date_of(last)}. Change initial.epoch or duration_days, or give a file that covers the run with --data"
            f"{', or ' + other_remedy if other_remedy else ''}."
        )
