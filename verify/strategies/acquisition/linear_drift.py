"""This module holds the paper's linear theory of the drift, and what the planner asks of any drift model."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from propagators.constants import DAY, EARTH_RADIUS
from verify.case.initial_table import Initial
from verify.dynamics.kernels.oblateness import secular_rates
from verify.dynamics.leo.repeat_orbit import RepeatOrbit
from verify.strategies.acquisition.problem import Drift

SECONDS_PER_RADIAN = DAY / math.tau  # of local time


class DraftBurn(NamedTuple):
    """This is a commanded burn, in m/s, that is not yet in a plan. Its time is in s from the start of the run."""

    time: float
    along: float
    normal: float = 0.0
    latitude: float = 0.0  # the argument of latitude of a normal burn
    label: str = ""

    @property
    def size(self) -> float:
        """Return the magnitude of the delta-v, in m/s."""
        return math.hypot(self.along, self.normal)


@dataclass(frozen=True)
class Response:
    """Track (m/s, east) and local time (s/s) drift with the elements by the paper's eqs. 4 to 10, as derived."""

    orbit: RepeatOrbit
    gain: float = 1.0  # along-track delta-v delivered for each m/s commanded

    @cached_property
    def rates(self) -> Any:
        """Return the derivatives of track and local-time drift (rows) by semi-major axis and inclination (columns)."""
        return self.orbit.rates_by_elements() * [[EARTH_RADIUS], [SECONDS_PER_RADIAN]]

    @property
    def rise(self) -> float:
        """Return the change of semi-major axis, in m for each m/s commanded (eq. 28)."""
        return self.gain * 2 * self.orbit.semi_major_axis / self.orbit.speed

    @property
    def eccentricity_step(self) -> float:
        """Return how far the eccentricity vector moves for each m/s commanded."""
        return self.rise / self.orbit.semi_major_axis

    @property
    def per_delta_v(self) -> float:
        """Return κ, the westward drift of the track, in m/s, for each m/s commanded forward."""
        return -self.rates[0, 0] * self.rise

    @cached_property
    def perigee_rate(self) -> float:
        """Return the secular rate of the argument of perigee, in rad/s."""
        return float(secular_rates(self.orbit.field, self.orbit.semi_major_axis, self.orbit.inclination)[1])

    def shifts(self, burns: Sequence[DraftBurn], time: Any) -> tuple[Any, Any]:
        """Return how far burns have moved the track, in m, and local time, in s, at a time after the last of them."""
        orbit, track, local_time = self.orbit, 0.0 * time, 0.0 * time
        for burn in burns:
            tilt = burn.normal * math.cos(burn.latitude) / orbit.speed
            turn = burn.normal * math.sin(burn.latitude) / (orbit.speed * math.sin(orbit.inclination))
            rates = self.rates @ [burn.along * self.rise, tilt]
            # Turning the node also moves it along the orbit, so the Earth has turned further when it is crossed.
            jump = EARTH_RADIUS * turn * (1 - math.cos(orbit.inclination) * orbit.days / orbit.revolutions)
            track = track + jump + rates[0] * (time - burn.time)
            local_time = local_time + SECONDS_PER_RADIAN * turn + rates[1] * (time - burn.time)
        return track, local_time


class DriftModel(Protocol):
    """Times are from the start of the run, and errors are without further burns."""

    response: Response
    inclination_error: float  # rad

    def drift(self, lead_in: Sequence[DraftBurn], guess: Sequence[DraftBurn]) -> Drift:
        """Return the drift after the burns `lead_in`, for along-track burns that are roughly those of `guess`."""

    def local_time_error(self, time: float) -> float:
        """Return how late the node is, in s."""

    def eccentricity_error(self, time: float) -> complex:
        """Return the eccentricity vector less its target."""

    def latitude(self, time: float, burns: Sequence[DraftBurn]) -> float:
        """Return the argument of latitude, in rad, at a time after `burns`, give or take whole turns."""


class Injection(NamedTuple):
    """These are the errors at the start of the run, in m, rad and s."""

    track: float = 0.0
    height: float = 0.0
    inclination: float = 0.0
    local_time: float = 0.0
    eccentricity: complex = 0j

    @classmethod
    def stated(cls, initial: Initial, track: float, spacing: float) -> "Injection":
        """Take the offsets of a start on the reference orbit. A rough `track` error tells which track it is beside."""
        offset = (initial.ground_track_offset_km or 0.0) * 1e3
        return cls(
            offset + spacing * round((track - offset) / spacing),
            initial.semi_major_axis_offset_m or 0.0,
            math.radians(initial.inclination_offset_deg or 0.0),
            initial.local_time_offset_s or 0.0,
            complex(*initial.eccentricity_offset or ()),
        )


class LinearDrift:
    """This is eq. 11, to which a steady decay may be added. The burns then cancel the best line over the hold."""

    def __init__(self, response: Response, injection: Injection, decay_rate: float = 0.0, hold: float = 0.0) -> None:
        self.response, self.inclination_error = response, injection.inclination
        self._injection, self._decay_rate, self._hold = injection, decay_rate, hold
        elements = [injection.height, injection.inclination]
        self._track_rate, self._local_time_rate = (float(row @ elements) for row in response.rates)

    def drift(self, lead_in: Sequence[DraftBurn], guess: Sequence[DraftBurn]) -> Drift:
        """Return the drift after the burns `lead_in`. The theory is linear, so it needs no guess."""
        shift = self.response.shifts(lead_in, 0.0)[0]
        offset = self._injection.track + shift
        rate = self._track_rate + (self.response.shifts(lead_in, DAY)[0] - shift) / DAY
        bend = -self.response.rates[0, 0] * self._decay_rate / 2

        def line(arrival: Any) -> tuple[Any, Any]:
            middle = arrival + self._hold / 2
            return offset + bend * (self._hold**2 / 12 - middle**2), rate + 2 * bend * middle

        return Drift(line, self.response.per_delta_v)

    def local_time_error(self, time: float) -> float:
        """Return the error in s, which the injection errors and the decay make drift."""
        mean_rate = self._local_time_rate - self.response.rates[1, 0] * self._decay_rate * time / 2
        return self._injection.local_time + mean_rate * time

    def eccentricity_error(self, time: float) -> complex:
        """Return the error at injection, turned with the perigee."""
        return self._injection.eccentricity * cmath.exp(1j * self.response.perigee_rate * time)

    def latitude(self, time: float, burns: Sequence[DraftBurn]) -> float:
        """Return the argument of latitude, in rad, of the reference orbit from a node at time 0."""
        return math.tau * time / self.response.orbit.period
