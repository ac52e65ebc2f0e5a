"""Each `[[burns]]` table lists one burn in advance."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from propagators import Burn, InputError, Spacecraft
from propagators.burns import burn_frame
from verify.case.section import EpochValue, NonNegative, Number, Positive, Section, Vector


class BurnTable(Section):
    epoch: EpochValue
    """The centroid of the delta-v. A finite burn is placed around it."""
    frame: Annotated[str, AfterValidator(burn_frame)] | None = None
    """RTN (also QSW, RSW, RIC and UVW), TNW, NTW, VNC, LVLH_CCSDS, EME2000 or GCRF. Needed with `delta_v_m_s`."""
    delta_v_m_s: Vector | None = None
    """On the three axes of the frame. Needed unless the burn has `size_m_s` or `duration_s`."""
    thruster: str | None = None
    """The name of one of `[[thrusters]]`. By default the one that points the burn's way."""
    size_m_s: Positive | None = None
    """The delta-v along the `thruster`, in place of `frame` and `delta_v_m_s`."""
    duration_s: Positive | None = None
    """For how long the `thruster` fires, in place of `frame` and `delta_v_m_s`."""
    planned_delta_a_m: Number | None = None
    """The intended change of semi-major axis. By default what Gauss's equations give for an impulse."""
    planned_delta_e: NonNegative | None = None
    """How far the eccentricity vector is meant to move. By default from Gauss's equations."""
    planned_delta_i_deg: Number | None = None
    """The intended change of inclination. By default from Gauss's equations."""
    label: str = ""
    """Free text. "attitude" or "attitude: ..." marks attitude control, which has its own limits in `[operations]`."""

    @model_validator(mode="after")
    def _has_one_delta_v(self) -> Self:
        given = [key for key in ("delta_v_m_s", "size_m_s", "duration_s") if getattr(self, key)]
        if not given:
            other = ", or else size_m_s or duration_s" if self.thruster else "; it has no default"
            raise InputError(f"delta_v_m_s is missing. Add it{other}.")
        if given[1:]:
            raise InputError(f"{' and '.join(given)} each say how large the burn is. Keep one.")
        if self.delta_v_m_s and not self.frame:
            raise InputError("frame is missing. Add it; it has no default.")
        if not self.delta_v_m_s and not self.thruster:
            raise InputError(f"{given[0]} gives no direction. Add thruster, or give frame and delta_v_m_s instead.")
        if not self.delta_v_m_s and self.frame:
            raise InputError(f"with {given[0]} the thruster gives the direction, so frame has no effect. Remove it.")
        return self

    def build(self, spacecraft: Spacecraft) -> Burn:
        """Return the burn, in SI. One with `duration_s` has no delta-v yet, since that depends on the mass."""
        name = self.thruster or ""
        x, y, z = self.delta_v_m_s or spacecraft.thruster(name).delta_v(self.size_m_s or 0.0)
        tilt = None if self.planned_delta_i_deg is None else math.radians(self.planned_delta_i_deg)
        planned = self.planned_delta_a_m, self.planned_delta_e, tilt
        return Burn(self.epoch, self.frame or "RTN", (x, y, z), *planned, self.label, thruster=name)
