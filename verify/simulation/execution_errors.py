"""The errors of `[errors]` and the fixed thrusters turn commanded burns into executed ones, here and nowhere else."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import erfa
import numpy as np

from propagators import Burn, Epoch, Spacecraft, State
from propagators.burns import ExecutedBurn, Firing, schedule
from propagators.environment import Environment
from propagators.spacecraft import FixedThruster
from verify.case.errors_table import ErrorsTable
from verify.propulsion.blowdown import BlowDown
from verify.propulsion.coast import coast
from verify.propulsion.commands import Order, local_to, rebuilt

_STREAM = 1  # of the seed's random numbers; navigation has another


@dataclass(frozen=True, eq=False, slots=True)
class ExecutionError:
    """An execution error is what goes wrong with one burn."""

    gain: float = 1.0
    extra: float = 0.0  # m/s
    pointing: Sequence[float] = (0.0, 0.0, 0.0)  # a rotation vector on the burn's axes, in rad
    delay: float = 0.0
    thruster: FixedThruster | None = None  # it pushes its own way, whichever way the burn was meant to go

    def apply(self, burn: Burn) -> Burn:
        """Return the burn as it comes out, which without an error is the same object."""
        if self.thruster:
            burn = _along(self.thruster, burn)
        if not burn.size or not (self.gain != 1 or self.extra or self.delay or any(self.pointing)):
            return burn
        scale, (x, y, z) = max(self.gain + self.extra / burn.size, 0.0), burn.delta_v
        if any(self.pointing):
            x, y, z = (a * x + b * y + c * z for a, b, c in erfa.ufunc.rv2m(self.pointing).T.tolist())
        return ExecutedBurn.of(burn, burn.epoch + self.delay, burn.frame, (scale * x, scale * y, scale * z))

    def apply_to_command(self, order: Order, system: BlowDown, state: State, end: Epoch, world: Environment) -> Firing:
        """Return what the thrusters do on a command. No delay puts that before `state`, or past the `end`."""
        burn = order.burn
        firing = rebuilt(order.command, system, state.mass, self.apply(burn).size / burn.size)
        if self.delay:
            firing = replace(firing, start=max(firing.start + min(self.delay, max(end - firing.end, 0.0)), state.epoch))
        centroid = firing.start + order.thrusting.centroid
        firing = replace(firing, burn=ExecutedBurn.of(burn, centroid, firing.burn.frame, firing.burn.delta_v))
        if not any(self.pointing):
            return firing
        path = coast(state, world, 0, centroid - state.epoch)
        (to_its_frame,) = local_to(burn.frame, *path(np.array([centroid.seconds])))
        askew = ExecutionError(pointing=(self.pointing @ to_its_frame).tolist())
        return replace(firing, steps=tuple(replace(step, burn=askew.apply(step.burn)) for step in firing.steps))


def _along(thruster: FixedThruster, burn: Burn) -> Burn:
    delta_v = thruster.delta_v(burn.size)
    is_aligned = burn.frame == "RTN" and math.dist(delta_v, burn.delta_v) <= 1e-12 * burn.size
    return burn if is_aligned else ExecutedBurn.of(burn, burn.epoch, "RTN", delta_v)


class ExecutionErrors:
    """This draws the errors of one spacecraft's burns, in the order in which they are planned."""

    def __init__(self, errors: ErrorsTable) -> None:
        gain, pointing = 1 + errors.thrust_percent / 100, np.radians(errors.pointing_deg).tolist()
        self._of_attitude_control = ExecutionError(gain, 0.0, pointing)
        self._bias = ExecutionError(gain, errors.delta_v_m_s, pointing, errors.timing_s)
        self._spreads = errors.each_burn
        self.shifts_burns = bool(errors.timing_s or (errors.each_burn and errors.each_burn.timing_s))
        self._random = np.random.default_rng([errors.seed, _STREAM]) if errors.each_burn else None

    def draw(self, burn: Burn) -> ExecutionError:
        """Return the error of the next burn. Attitude control has only the biases of thrust and pointing."""
        if burn.is_attitude_control:
            return self._of_attitude_control
        bias, spreads = self._bias, self._spreads
        if spreads is None or self._random is None:
            return bias
        # All six are always drawn, so that leaving out one error changes none of the others.
        normal, askew = self._random.standard_normal(6).tolist(), spreads.pointing_deg
        pointing = [math.radians(askew.at(each)) if askew else 0.0 for each in normal[2:5]]
        return ExecutionError(
            bias.gain * (1 + float(spreads.size_percent.at(normal[0])) / 100 if spreads.size_percent else 1),
            bias.extra + (float(spreads.size_m_s.at(normal[1])) if spreads.size_m_s else 0),
            [drawn + steady for drawn, steady in zip(pointing, bias.pointing, strict=True)],
            bias.delay + (float(spreads.timing_s.at(normal[5])) if spreads.timing_s else 0),
        )


def executed_firings(
    burns: Sequence[Burn], spacecraft: Spacecraft, now: State, end: Epoch, finite: bool
) -> list[Firing]:
    """Place each burn in time. Errors cannot put one into the past, past the end, or on top of another."""
    if not any(isinstance(burn, ExecutedBurn) for burn in burns):
        return schedule(burns, spacecraft, now.mass, finite)
    firings, free, mass = {}, now.epoch, now.mass
    for row, burn in sorted(enumerate(burns), key=lambda pair: pair[1].epoch):
        (firing,) = schedule([burn], spacecraft, mass, finite)
        if shift := max(free - firing.start, min(end - firing.end, 0.0)):
            moved = ExecutedBurn.of(burn, burn.epoch + shift, burn.frame, burn.delta_v)
            firing = replace(firing, burn=moved, start=firing.start + shift)
        firings[row], free, mass = firing, firing.end, mass - firing.propellant
    return [firings[row] for row in range(len(burns))]
