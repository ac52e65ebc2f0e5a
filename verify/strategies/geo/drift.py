"""Forecasts of the longitude, and what further burns would make of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from propagators import Burn, InputError
from propagators.arrays import Array
from propagators.constants import DAY, EARTH_ROTATION_RATE, MEAN_SUN_RATE
from verify.case.prediction import Prediction
from verify.strategies.geo.attitude import AttitudeStrategy
from verify.strategies.geo.daily import STEP, daily_mean, eccentricity_from
from verify.strategies.geo.eccentricity import eccentricity_change
from verify.strategies.geo.slot import GEO_SPEED, Slot, Vectors
from verify.strategies.models.geo import GeoModel
from verify.strategies.seam import Situation

_SHORTEST = 3 * DAY  # from which daily means can be taken
_MODEL_STEP = 900.0


@dataclass(frozen=True, eq=False)
class Drift:
    """Histories in rad, east of the slot."""

    times: Array
    right_ascension: Array
    east: Array
    mean: Array  # without the daily swing
    eccentricity: Vectors

    def after(self, time: float, transverse: float, radial: float = 0.0) -> "Drift":
        """With one more impulse, by the linear equations of motion about the slot."""
        angle = EARTH_ROTATION_RATE * np.maximum(self.times - time, 0.0)
        fired = self.times > time
        shift = -(3 * transverse * angle + 2 * radial * fired) / GEO_SPEED
        swing = (4 * transverse * np.sin(angle) + 2 * radial * fired * np.cos(angle)) / GEO_SPEED
        at = self.right_ascension[0] + EARTH_ROTATION_RATE * (time - self.times[0])
        eccentricity = self.eccentricity + fired * eccentricity_change(radial, transverse, at)
        return replace(self, east=self.east + shift + swing, mean=self.mean + shift, eccentricity=eccentricity)

    def mean_at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.mean))

    def rate_at(self, time: float) -> float:
        return (self.mean_at(time + STEP) - self.mean_at(time - STEP)) / (2 * STEP)

    def eccentricity_at(self, time: float) -> complex:
        return complex(np.interp(time, self.times, self.eccentricity))

    def between(self, first: float, last: float) -> slice:
        return slice(*np.searchsorted(self.times, [first, last]))

    def first_time(self, condition: Array) -> float:
        """Infinite if it never holds."""
        return float(self.times[np.argmax(condition)]) if condition.any() else np.inf


class ExtendedDrift:
    """Triaxiality, radiation pressure, Sun and Moon, and every burn and pulse."""

    def __init__(self, situation: Situation, attitude: AttitudeStrategy | None) -> None:
        self._situation, self._attitude, self._slot = situation, attitude, Slot.of(situation)

    def forecast(self, burns: Sequence[Burn], until: float) -> tuple[Drift, Prediction]:
        situation, slot = self._situation, self._slot
        until = max(until, situation.epoch.seconds + _SHORTEST)
        pulses = self._attitude.still_to_plan(situation, until, burns) if self._attitude else []
        states = GeoModel(situation, _MODEL_STEP).states([*burns, *pulses], until)
        if states.times[-1] < until - 1:
            raise InputError("the burns take the spacecraft out of the geostationary region. Check their sizes.")
        east, north = slot.offsets(states.times, states.position)
        east = np.unwrap(east)
        prediction = Prediction(
            states.times, longitude_deg=np.degrees(slot.longitude + east), latitude_deg=np.degrees(north)
        )
        times = np.arange(states.times[0], until, STEP)
        east, angle = np.interp(times, states.times, east), slot.right_ascension(times)
        mean = daily_mean(east)
        return Drift(times, angle, east, mean, eccentricity_from(east - mean, angle + mean)), prediction


class PublishedDrift:
    """A parabola and an arc of the eccentricity circle, from mean elements such as two days of tracking give."""

    def __init__(self, situation: Situation, attitude: AttitudeStrategy | None, acceleration: float, circle: float):
        self._situation, self._attitude, self._slot = situation, attitude, Slot.of(situation)
        self._acceleration, self._circle = acceleration, circle
        off_loading = attitude and attitude.model_copy(update={"north_south": {}})
        quiet = replace(situation, committed_burns=tuple(filter(_is_off_loading, situation.committed_burns)))
        self._tracked = ExtendedDrift(quiet, off_loading).forecast((), 0.0)[0]

    def forecast(self, burns: Sequence[Burn], until: float) -> tuple[Drift, Prediction]:
        situation, slot, tracked = self._situation, self._slot, self._tracked
        now = situation.epoch.seconds
        times, fit = np.arange(now, max(until, now + _SHORTEST), STEP), now + DAY
        since, angle = times - fit, slot.right_ascension(times)
        rate = (tracked.mean_at(fit + DAY / 2) - tracked.mean_at(fit - DAY / 2)) / DAY
        mean = tracked.mean_at(fit) + rate * since + self._acceleration * since**2 / 2
        arc = self._circle * np.exp(1j * slot.sun(fit)[0]) * (np.exp(1j * MEAN_SUN_RATE * since) - 1)
        eccentricity = tracked.eccentricity_at(fit) + arc
        drift = Drift(times, angle, mean + 2 * (np.exp(1j * angle) * eccentricity.conj()).imag, mean, eccentricity)
        pulses = self._attitude.still_to_plan(situation, now) if self._attitude else []
        for burn in (*situation.committed_burns, *pulses, *burns):
            if burn.frame != "RTN":
                raise InputError(
                    f"the published model takes burns in RTN only, and one is in {burn.frame}. Convert it."
                )
            if not _is_off_loading(burn):
                drift = drift.after(burn.epoch.seconds, burn.delta_v[1], burn.delta_v[0])
        return drift, Prediction(times, longitude_deg=np.degrees(slot.longitude + drift.east))


def _is_off_loading(burn: Burn) -> bool:
    return burn.is_attitude_control and burn.label.endswith("off-loading")
