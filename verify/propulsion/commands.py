"""A requested burn becomes a command, and a command alone becomes a burn again, which an engine can fly."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import solve_ivp

from propagators import Burn, Epoch, InputError
from propagators.arrays import Array, norm
from propagators.burns import Firing, frame_axes
from verify.propulsion.attitude import LOCAL_FRAME, Quaternion, attitude_of, manoeuvre_attitude, quaternion_of
from verify.propulsion.blowdown import BlowDown, Thrusting
from verify.propulsion.coast import Path

_PRESSURE_STEP = 1e-3  # the share by which the pressure may fall within one step of steady thrust
_MOST_STEPS = 200
_LEAST_EFFICIENCY = 0.7


@dataclass(frozen=True)
class Command:
    """A command is all that the spacecraft is told."""

    start: Epoch
    pulses: int
    quaternion: Quaternion


@dataclass(frozen=True, eq=False)
class Order:
    """An order holds a requested burn, the command for it, and what the tank model expects of that command."""

    burn: Burn
    command: Command
    thrusting: Thrusting

    @property
    def end(self) -> Epoch:
        """Return the epoch at which the tank model expects the firing to end."""
        return self.command.start + self.thrusting.duration


def is_manoeuvre(burn: Burn) -> bool:
    """Return whether a burn gets a command. Attitude control fires by itself."""
    return burn.size > 0 and not burn.is_attitude_control


def order_for(burn: Burn, system: BlowDown, mass: float, path: Path) -> Order:
    """Find the command whose delta-v, added up on the axes of the burn's frame, is the requested one."""
    wanted, thrusting = np.array(burn.delta_v), system.thrusting(system.pulses_for(burn.size, mass), mass)
    # The attitude is held in the local frame, which turns against any other. The burn makes up for that loss.
    for _ in range(4):
        offsets = (np.arange(32) + 0.5) / 32 * thrusting.duration - thrusting.duration / 2
        turning = local_to(burn.frame, *path(burn.epoch.seconds + offsets)).mean(axis=0)
        local = np.linalg.lstsq(turning, wanted)[0]
        if norm(local) * _LEAST_EFFICIENCY > burn.size:
            raise InputError(
                f"the burn at {burn.epoch} is too long to keep its direction in {burn.frame}, since the attitude is "
                "held in the local orbital frame. Give it in RTN, or split it with constraints.max_duration_s."
            )
        if (pulses := system.pulses_for(float(norm(local)), mass)) == round(thrusting.duration * system.pulse_rate):
            break
        thrusting = system.thrusting(pulses, mass)
    (position,), (velocity,) = path(np.array([burn.epoch.seconds]))
    attitude = manoeuvre_attitude(local, thrusting.delta_v if pulses else system.force(mass), position, velocity)
    start = Epoch(round((burn.epoch + -thrusting.centroid).nanoseconds, -6))
    return Order(burn, Command(start, pulses, quaternion_of(attitude)), thrusting)


def local_to(frame: str, position: Array, velocity: Array) -> Array:
    """Return the matrices that take vectors from the local orbital frame to another burn frame."""
    return frame_axes(frame, position, velocity) @ np.swapaxes(frame_axes(LOCAL_FRAME, position, velocity), -1, -2)


def rebuilt(command: Command, system: BlowDown, mass: float, gain: float = 1.0) -> Firing:
    """Return what the thrusters do on a command, as short steps of steady thrust. It knows nothing of the request.

    It follows the tank through time, so it shares no integral with the sizing. `gain` scales thrust and flow.
    """
    duration = command.pulses / system.pulse_rate
    if duration == 0 or gain == 0:
        return Firing(Burn(command.start, LOCAL_FRAME, (0, 0, 0)), command.start, 0.0, mass, 0.0, math.inf)

    def rates(_: float, totals: Array) -> Array:
        """Return the rates of the propellant used, and of the impulse on the body's axes."""
        return gain * np.append(system.flow(mass - totals[0]), system.force(mass - totals[0]))

    fall = math.log(system.pressure(mass) / system.pressure(mass - duration * gain * system.flow(mass)))
    times = np.linspace(0, duration, min(max(math.ceil(fall / _PRESSURE_STEP), 1), _MOST_STEPS) + 1)
    totals = solve_ivp(rates, (0, duration), np.zeros(4), "DOP853", times, rtol=1e-11, atol=1e-13).y.T
    attitude, steps = attitude_of(command.quaternion), []
    for row, change in enumerate(np.diff(totals, axis=0)):
        used, impulse, left = change[0], attitude.apply(change[1:]), mass - totals[row, 0]
        start, span = command.start + times[row], times[row + 1] - times[row]
        burn = Burn(start + span / 2, LOCAL_FRAME, tuple(impulse / (left - used / 2)))
        steps.append(Firing(burn, start, span, left, used, float(norm(impulse)) / used))
    whole = replace(steps[0].burn, delta_v=tuple(np.sum([step.burn.delta_v for step in steps], axis=0)))
    used = totals[-1, 0]
    return Firing(whole, command.start, duration, mass, used, float(norm(totals[-1, 1:])) / used, tuple(steps))
