"""How burns come out, given the biases and the random errors of `[errors]`."""

from dataclasses import dataclass, field

import erfa
import numpy as np

from propagators import Burn
from propagators.arrays import Array
from verify.case.errors_table import ErrorsTable

_STREAM = 1  # of the seed's random numbers; orbit knowledge has another


@dataclass
class BurnError:
    """What goes wrong with one burn."""

    gain: float = 1.0
    extra: float = 0.0  # m/s
    pointing: Array = field(default_factory=lambda: np.zeros(3))  # a rotation vector on the burn's axes, in rad
    delay: float = 0.0

    def __post_init__(self) -> None:
        self._turn = erfa.rv2m(self.pointing).T.tolist() if self.pointing.any() else None
        self.matters = bool(self.gain != 1 or self.extra or self._turn or self.delay)

    def spoil(self, burn: Burn) -> Burn:
        if not (self.matters and burn.size):
            return burn
        scale, (x, y, z) = max(self.gain + self.extra / burn.size, 0.0), burn.delta_v
        if self._turn:
            x, y, z = (a * x + b * y + c * z for a, b, c in self._turn)
        planned = burn.planned_delta_a, burn.planned_delta_e, burn.planned_delta_i
        epoch = burn.epoch + self.delay if self.delay else burn.epoch
        return Burn(epoch, burn.frame, (scale * x, scale * y, scale * z), *planned, burn.label)


class BurnErrors:
    """Hands out the errors of one spacecraft's burns, in the order in which they are planned."""

    def __init__(self, errors: ErrorsTable) -> None:
        gain, pointing = 1 + errors.thrust_percent / 100, np.radians(errors.pointing_deg)
        self._of_attitude_control = BurnError(gain, 0.0, pointing)
        self._bias = BurnError(gain, errors.delta_v_m_s, pointing, errors.timing_s)
        self._spreads = errors.each_burn
        self.shifts_burns = bool(errors.timing_s or (errors.each_burn and errors.each_burn.timing_s))
        self._random = np.random.default_rng([errors.seed, _STREAM]) if errors.each_burn else None

    def draw(self, burn: Burn) -> BurnError:
        if burn.is_attitude_control:
            return self._of_attitude_control
        bias, spreads = self._bias, self._spreads
        if spreads is None or self._random is None:
            return bias
        # All six are always drawn, so that leaving out one error changes none of the others.
        normal = self._random.standard_normal(6)
        return BurnError(
            bias.gain * (1 + float(spreads.size_percent.at(normal[0])) / 100 if spreads.size_percent else 1),
            bias.extra + (float(spreads.size_m_s.at(normal[1])) if spreads.size_m_s else 0),
            bias.pointing + (np.radians(spreads.pointing_deg.at(normal[2:5])) if spreads.pointing_deg else 0),
            bias.delay + (float(spreads.timing_s.at(normal[5])) if spreads.timing_s else 0),
        )
