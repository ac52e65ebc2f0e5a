"""Series of burns at the ascending node that change the inclination."""

import math

import numpy as np

from propagators import Burn, InputError
from propagators.constants import DAY
from verify.dynamics.leo.model import LeoModel
from verify.plans.interface import Plan, Situation
from verify.plans.promise import Promise
from verify.strategies.burn_calendar import LONGEST_ARC
from verify.strategies.leo import inclination as formulas
from verify.strategies.leo.burn_placement import BurnPlacement, Part


class Tilting:
    def __init__(self, situation: Situation, model: LeoModel) -> None:
        self._situation, self._node = situation, float(model.latest.times[0])
        self._a, self._inclination = float(model.latest.semi_major_axis[0]), float(model.latest.inclination[0])
        self._motion = math.sqrt(situation.environment.gravity.mu / self._a**3)
        self.period = float(np.diff(model.nodes((), situation.epoch.seconds + DAY / 4).times[:2])[0])

    def change_at_once(self, tilt: float) -> Plan:
        placement = BurnPlacement(self._situation, self._node, self.period)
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
        impulsive = abs(tilt) * self._motion * self._a
        figures = {"inclination_change_deg": math.degrees(tilt), "burns": len(burns), "delta_v_m_s": delta_v}
        return Plan(burns, figures=figures | {"impulsive_delta_v_m_s": impulsive}, promise=Promise(delta_v=delta_v))

    def parts(self, change: float, placement: BurnPlacement) -> list[Part]:
        """Equal burns at the ascending node, as few as the largest burn and a sensible arc allow."""
        largest = self._situation.case.operations.max_burn_m_s or math.inf
        count = max(math.ceil(abs(change) * self._motion * self._a / largest), 1)
        while True:
            burn = self._burn(change / count, placement)
            if burn.size <= largest and placement.duration(burn) <= LONGEST_ARC * self.period:
                return [Part(0.0, burn)] * count
            count += 1 + count // 20

    def _burn(self, tilt: float, placement: BurnPlacement) -> Burn:
        """Thaichote's second eq. 2 at the node, made larger for the arc, with the height that keeps the track."""
        situation, speed = self._situation, self._motion * self._a
        normal, duration = tilt * speed, 0.0
        for _ in range(3):
            duration = min(placement.duration(Burn(situation.epoch, "RTN", (0.0, 0.0, normal))), self.period / 2)
            normal = tilt * speed / formulas.arc_efficiency(duration, self._motion)
        along = 0.0
        if situation.case.ground_track:
            rise = formulas.rise_that_holds_the_track(situation.environment.gravity, self._a, self._inclination, tilt)
            # An impulse across the velocity adds energy; a steered finite burn does not.
            along = rise * self._motion / 2 - (0.0 if duration else normal**2 / (2 * speed))
        return Burn(situation.epoch, "RTN", (0.0, along, normal), planned_delta_i=tilt)
