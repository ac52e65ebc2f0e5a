"""The Sun changes the inclination, the inclination moves the local time, and burns at the node change it back."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from propagators import Burn, InputError
from propagators.constants import DAY, EARTH_ROTATION_RATE, MEAN_SUN_RATE
from propagators.data.gravity import GravityField
from propagators.sky import OBLIQUITY
from verify.dynamics.kernels.oblateness import flattening_term, secular_rates
from verify.dynamics.leo.model import LeoModel
from verify.plans.interface import Plan, Situation
from verify.plans.promise import Promise
from verify.strategies.burn_calendar import LONGEST_ARC
from verify.strategies.leo.burn_placement import BurnPlacement, Part


def solar_drift(motion: Any, inclination: Any, ascending_local_time: Any) -> Any:
    """Return the secular rate of a sun-synchronous inclination, in rad/s. The local time is in s after midnight."""
    from_sun = math.tau * ascending_local_time / DAY - math.pi
    return 0.75 * MEAN_SUN_RATE**2 / motion * np.sin(inclination) * math.cos(OBLIQUITY / 2) ** 4 * np.sin(2 * from_sun)


def local_time_gain(inclination: Any) -> Any:
    """Return how fast local time gets later, in s/s, for each radian above the sun-synchronous inclination."""
    return -MEAN_SUN_RATE * np.tan(inclination) * DAY / math.tau


def arc_efficiency(duration: Any, motion: Any) -> Any:
    """Return the share of a normal burn centred on the node that goes into the inclination."""
    return np.sinc(duration * motion / math.tau)


def rise_that_holds_the_track(field: GravityField, a: Any, inclination: Any, tilt: Any) -> Any:
    """Return the osculating change of height, in m, with which a change of inclination leaves the track's drift alone.

    The track repeats while the nodal period keeps its ratio to the nodal day.
    """

    def revolutions_a_day(a: Any, inclination: Any) -> Any:
        node_rate, _, latitude_rate = secular_rates(field, a, inclination)
        return latitude_rate / (EARTH_ROTATION_RATE - node_rate)

    before = revolutions_a_day(a, inclination)
    mean_rise = (before - revolutions_a_day(a, inclination + tilt)) / (revolutions_a_day(a + 1, inclination) - before)
    # At equal energy the mean height depends on the inclination, through J2.
    return mean_rise + 1.5 * flattening_term(field, a) * a * np.sin(2 * inclination) * tilt


class InclinationBurns:
    def __init__(self, situation: Situation, model: LeoModel) -> None:
        self._situation, self._model = situation, model
        self.a, self.inclination = float(model.latest.semi_major_axis[0]), float(model.latest.inclination[0])
        self.motion = math.sqrt(situation.environment.gravity.mu / self.a**3)

    @cached_property
    def period(self) -> float:
        """Return the time from the last past node to the next, in s."""
        return float(np.diff(self._model.nodes((), self._situation.epoch.seconds + DAY / 4).times[:2])[0])

    def change_at_once(self, tilt: float) -> Plan:
        """Plan a change of inclination by `tilt`, in rad, with burns that are as early as can be."""
        placement = BurnPlacement(self._situation, float(self._model.latest.times[0]), self.period)
        parts = self.parts(tilt, placement) if tilt else []
        if parts and parts[0].burn.size < (self._situation.case.operations.min_burn_m_s or 0.0):
            raise InputError(
                f"inclination_change_deg takes burns of {parts[0].burn.size:.3g} m/s, and larger ones would overshoot "
                "it. Lower operations.min_burn_m_s to that, or ask for another change."
            )
        burns = placement.earliest(parts, self._situation.epoch.seconds)
        if len(burns) < len(parts):
            raise InputError(f"only {len(burns)} of its {len(parts)} burns fit into the run. Raise duration_days.")
        delta_v = sum(burn.size for burn in burns)
        impulsive = abs(tilt) * self.motion * self.a
        figures = {"inclination_change_deg": math.degrees(tilt), "burns": len(burns), "delta_v_m_s": delta_v}
        return Plan(burns, figures=figures | {"impulsive_delta_v_m_s": impulsive}, promise=Promise(delta_v=delta_v))

    def parts(self, change: float, placement: BurnPlacement) -> list[Part]:
        """Return equal burns at the ascending node, as few as the largest burn and the longest arc allow."""
        largest = self._situation.case.operations.max_burn_m_s or math.inf
        count = max(math.ceil(abs(change) * self.motion * self.a / largest), 1)
        while True:
            burn = self._burn(change / count, placement)
            if burn.size <= largest and placement.duration(burn) <= LONGEST_ARC * self.period:
                return [Part(0.0, burn)] * count
            count += 1 + count // 20

    def _burn(self, tilt: float, placement: BurnPlacement) -> Burn:
        """Apply Thaichote's second eq. 2 at the node, made larger for the arc, with the height that keeps the track."""
        situation, speed = self._situation, self.motion * self.a
        normal, duration = tilt * speed, 0.0
        for _ in range(3):
            duration = min(placement.duration(Burn(situation.epoch, "RTN", (0.0, 0.0, normal))), self.period / 2)
            normal = tilt * speed / arc_efficiency(duration, self.motion)
        along = 0.0
        if situation.case.ground_track:
            rise = rise_that_holds_the_track(situation.environment.gravity, self.a, self.inclination, tilt)
            # An impulse across the velocity adds energy; a steered finite burn does not.
            along = rise * self.motion / 2 - (0.0 if duration else normal**2 / (2 * speed))
        return Burn(situation.epoch, "RTN", (0.0, along, normal), planned_delta_i=tilt)
