"""The `[errors]` table: how the flight differs from what the strategies believe."""

from dataclasses import replace
from typing import Annotated

import erfa
import numpy as np
from pydantic import Field

from propagators import Burn, Spacecraft
from verify.case.section import Number, Section, Vector


class ErrorsTable(Section):
    density_percent: Annotated[Number, Field(ge=-100, le=1000)] = 0.0
    thrust_percent: Annotated[Number, Field(gt=-100, le=1000)] = 0.0
    delta_v_m_s: Annotated[Number, Field(ge=-100, le=100)] = 0.0  # added to the size of every burn
    pointing_deg: Vector = Field([0.0, 0.0, 0.0])  # a rotation vector on the axes of each burn's frame

    def spacecraft(self, believed: Spacecraft) -> Spacecraft:
        """Denser air acts as a larger area would."""
        drag_area = believed.drag_area * (1 + self.density_percent / 100)
        return replace(believed, drag_area=drag_area, thrust=believed.thrust and believed.thrust * self._gain)

    def burn(self, commanded: Burn) -> Burn:
        """The burn that comes out. A thrust error leaves its duration alone."""
        if commanded.size == 0 or not (self.thrust_percent or self.delta_v_m_s or any(self.pointing_deg)):
            return commanded
        bias = 0.0 if commanded.is_attitude_control else self.delta_v_m_s
        scale = max(self._gain + bias / commanded.size, 0.0)
        x, y, z = scale * np.array(commanded.delta_v) @ erfa.rv2m(np.radians(self.pointing_deg))
        return replace(commanded, delta_v=(x, y, z))

    @property
    def _gain(self) -> float:
        return 1 + self.thrust_percent / 100
