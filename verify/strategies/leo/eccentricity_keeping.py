"""The frozen-eccentricity strategy puts the eccentricity vector back by opposed burns, which keep the height.

The ground track drifts between the two burns of a pair, so a long `min_burn_interval_hours` needs room in its band.
"""

import math
from typing import Literal

import numpy as np

from propagators import Burn, Epoch, InputError
from propagators.constants import DAY
from verify.case.section import NonNegative
from verify.dynamics.leo.model import LeoModel
from verify.plans.interface import Plan, Situation
from verify.strategies.leo.burn_placement import BurnPlacement
from verify.strategies.leo.eccentricity_targeting import along_track_parts, target_vector, two_burns, way_to_frozen
from verify.strategies.registry import BuiltIn

_DEFAULT_MARGIN = 0.2  # of the half width
_REVIEW = 7 * DAY
_LOOK_AHEAD = 2 * _REVIEW


class FrozenEccentricityStrategy(BuiltIn):
    """Holds the eccentricity vector near its frozen point by pairs of opposed burns."""

    holds = ("eccentricity",)

    model: Literal["published", "extended"] = "extended"
    """Act on the vector as it is, or look two weeks ahead."""
    margin: NonNegative | None = None
    """Kept clear inside the box. By default 20 % of the half width."""

    def plan(self, situation: Situation) -> Plan:
        """Plan pairs of burns if the vector is leaving its box, or else set when to plan again."""
        model = LeoModel(situation)
        if not self._is_leaving(situation, model):
            return self._wait(situation, model)
        a, time = float(model.latest.semi_major_axis[0]), situation.epoch.seconds
        speed, nodes = math.sqrt(situation.environment.gravity.mu / a), model.nodes((), time + DAY)
        self._require_fine_burns(situation, speed)
        placement = BurnPlacement(situation, float(nodes.times[0]), float(np.mean(np.diff(nodes.times))))
        burns: list[Burn] = []
        for _ in range(2):  # the second time for the day on which the first one found room
            wanted = way_to_frozen(situation, model, burns[0].epoch.seconds if burns else time)
            parts = along_track_parts(situation, a, two_burns(a, speed, 0.0, wanted))
            forward, backward = (placement.allowed_sizes(placement.in_short_arcs(part)) for part in parts)
            # In pairs, so that the height is never off by more than one burn's worth. Every other pair starts
            # backward, and so undoes the step that the one before it gave the ground track.
            pairs = [pair[:: (-1) ** row] for row, pair in enumerate(zip(forward, backward, strict=True))]
            burns = placement.earliest([part for pair in pairs for part in pair], time)
        burns = burns[: len(burns) // 2 * 2]
        figures = {"delta_e": abs(wanted), "delta_v_m_s": sum(burn.size for burn in burns)} if burns else {}
        return Plan(burns, replan_at=burns[-1].epoch + DAY if burns else None, figures=figures)

    def needs_new_plan(self, situation: Situation, plan: Plan) -> bool:
        """Return whether the vector is predicted to pass the edge of its box, less the margin."""
        return self._is_leaving(situation, LeoModel(situation))

    def _edge(self, situation: Situation) -> float:
        box = situation.case.eccentricity
        if box is None:
            raise InputError("it needs a box to hold. Add an [eccentricity] table.")
        margin = _DEFAULT_MARGIN * box.half_width if self.margin is None else self.margin
        if margin >= box.half_width:
            raise InputError("margin leaves no box. Keep it under eccentricity.half_width.")
        return box.half_width - margin

    def _require_fine_burns(self, situation: Situation, speed: float) -> None:
        """Refuse a least burn whose pair moves the vector across the box, since another pair would always follow."""
        largest = speed * self._edge(situation) / 2
        if (situation.case.operations.min_burn_m_s or 0.0) >= largest:
            raise InputError(
                "a pair of the smallest burns moves the eccentricity vector right across its box. Lower "
                f"operations.min_burn_m_s to well under {largest:.2g}, or raise eccentricity.half_width."
            )

    def _is_leaving(self, situation: Situation, model: LeoModel) -> bool:
        edge, now = self._edge(situation), situation.epoch.seconds
        nodes = model.nodes((), now + (DAY if self.model == "published" else _LOOK_AHEAD))
        day = nodes.eccentricity[nodes.times < now + DAY]
        scatter = float(np.abs(day - np.polyval(np.polyfit(np.arange(len(day)), day, 1), np.arange(len(day)))).max())
        if scatter >= edge and not situation.committed_burns:
            raise InputError(
                f"the box leaves {edge:.2g} after the margin, but the gravity field scatters the vector by "
                f"{scatter:.2g}. Raise eccentricity.half_width to well above that."
            )
        return bool(np.abs(nodes.eccentricity[1:] - target_vector(situation, model)).max() > edge)

    def _wait(self, situation: Situation, model: LeoModel) -> Plan:
        """Plan no burn until the vector is predicted to near the edge."""
        nodes = model.nodes((), min(situation.epoch.seconds + 120 * DAY, situation.case.end.seconds))
        outside = np.abs(nodes.eccentricity - target_vector(situation, model)) > self._edge(situation)
        due = nodes.times[outside][0] - _REVIEW if outside.any() else nodes.times[-1]
        return Plan(replan_at=Epoch.from_seconds(max(due, situation.epoch.seconds + DAY)), review_every=_REVIEW)
