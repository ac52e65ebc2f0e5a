"""Two models forecast the longitude: the paper's, and one with every force."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from propagators import Burn, InputError
from propagators.constants import DAY, MEAN_SUN_RATE
from verify.dynamics.geo.drift import Drift
from verify.dynamics.geo.sky_grid import sun_right_ascension
from verify.dynamics.geo.slot import Slot
from verify.dynamics.geo.slot_propagation import SlotPropagation
from verify.dynamics.kernels.daily_means import STEP
from verify.plans.interface import Situation
from verify.plans.prediction import DeferredPrediction, Prediction
from verify.strategies.geo.attitude_control import AttitudeStrategy
from verify.strategies.geo.design import Design
from verify.strategies.geo.wheel_offloading import is_off_loading

_SHORTEST = 3 * DAY  # from which daily means can be taken


class ExtendedDrift:
    """This model has triaxiality, radiation pressure, Sun and Moon, and every burn and pulse."""

    def __init__(self, situation: Situation, attitude: AttitudeStrategy | None, with_latitude: bool = True) -> None:
        self._situation, self._attitude = situation, attitude
        self._quantities = ("longitude_deg", "latitude_deg") if with_latitude else ("longitude_deg",)

    def forecast(self, burns: Sequence[Burn], until: float) -> tuple[Drift, Prediction]:
        """Forecast the longitude with further `burns`, for planning and as the prediction to be judged."""
        situation = self._situation
        until = max(until, situation.state.epoch.seconds + _SHORTEST)
        pulses = self._attitude.still_to_plan(situation, until, burns) if self._attitude else []
        propagation = SlotPropagation.of(situation, [*pulses, *burns], until)
        return propagation.drift(), DeferredPrediction(self._quantities, propagation.prediction)


class PublishedDrift:
    """This model is a parabola and an arc of the eccentricity circle, from such elements as tracking gives.

    The paper's orbit is equatorial. One that the design takes as inclined has its figure of eight too.
    """

    def __init__(self, situation: Situation, design: Design) -> None:
        attitude = design.attitude
        self._situation, self._attitude, self._slot = situation, attitude, Slot.of(situation)
        self._acceleration, self._circle = design.acceleration, design.circle
        self._pole = self._slot.pole_of(situation.state) if design.inclination else 0j
        trains = attitude.trains_to_plan(situation, situation.epoch.seconds + _SHORTEST) if attitude else []
        quiet = replace(situation, committed_burns=(*filter(is_off_loading, situation.committed_burns), *trains))
        self._tracked = ExtendedDrift(quiet, None).forecast((), 0.0)[0]

    def forecast(self, burns: Sequence[Burn], until: float) -> tuple[Drift, Prediction]:
        """Forecast the longitude with further `burns`, for planning and as the prediction to be judged."""
        situation, slot, tracked = self._situation, self._slot, self._tracked
        now = situation.epoch.seconds
        times, fit = np.arange(tracked.first, max(until, now + _SHORTEST) + STEP, STEP), now + DAY
        since, angle = times - fit, slot.right_ascension(times)
        rate = (tracked.mean_at(fit + DAY / 2) - tracked.mean_at(fit - DAY / 2)) / DAY
        mean = tracked.mean_at(fit) + rate * since + self._acceleration * since**2 / 2
        arc = self._circle * np.exp(1j * sun_right_ascension(fit)) * (np.exp(1j * MEAN_SUN_RATE * since) - 1)
        eccentricity = tracked.eccentricity_at(fit) + arc
        east = mean + 2 * (np.exp(1j * angle) * eccentricity.conj()).imag
        east += ((np.exp(1j * angle) * self._pole.conjugate()) ** 2).imag / 4  # −i²/4 sin 2u
        drift = Drift(tracked.first, times, tracked.right_ascension, east, mean, eccentricity)
        pulses = self._attitude.still_to_plan(situation, now) if self._attitude else []
        for burn in (*situation.committed_burns, *pulses, *burns):
            if burn.frame != "RTN":
                raise InputError(
                    f"the published model takes burns in RTN only, and one is in {burn.frame}. Convert it."
                )
            if not is_off_loading(burn):
                drift = drift.after(burn.epoch.seconds, burn.delta_v[1], burn.delta_v[0])
        return drift, Prediction(times, longitude_deg=np.degrees(slot.longitude + drift.east))
