"""With `[propulsion]`, burns are split to fit the constraints, and each is flown from its command."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from propagators import Burn, Epoch, FlownBurn, InputError, Spacecraft, State
from propagators.burns import TIMING_SLACK, Firing, require_within, schedule
from propagators.constants import STANDARD_GRAVITY
from propagators.environment import Environment
from verify.case.propulsion_table import PropulsionTable, ThrusterTable
from verify.case.schema import Case
from verify.case.spacecraft_table import SpacecraftTable
from verify.propulsion.blowdown import BlowDown
from verify.propulsion.coast import coast, revolution
from verify.propulsion.command_files import read_commands
from verify.propulsion.commands import Order, is_manoeuvre, order_for
from verify.propulsion.splitting import fewest_parts, spread
from verify.simulation.execution_errors import ExecutionError

_SAME_THRUSTER = 0.01


def with_equivalent_thruster(case: Case) -> Case:
    """Return the case with the thrust and specific impulse of its tank at the start, which strategies plan with."""
    if case.constraints and case.propulsion is None:
        case = case.model_copy(update={"propulsion": _steady_thruster(case.spacecraft)})
    if case.propulsion is None:
        if case.operations.max_firing_hours_per_day and not (case.thrusters or case.spacecraft.thrust_n):
            raise InputError(
                "operations.max_firing_hours_per_day needs a thrust, which tells how long each burn fires. "
                "Add spacecraft.thrust_n, or [[thrusters]]."
            )
        return case
    if case.burn_model != "finite":
        raise InputError(
            '[propulsion] and [constraints] are about commands, which take time. Set burn_model = "finite".'
        )
    thrust, isp = BlowDown(case.propulsion, case.spacecraft).as_one_thruster(case.spacecraft.mass_kg)
    derived = {"thrust_n": thrust, "isp_s": isp}
    for key, value in derived.items():
        if (stated := getattr(case.spacecraft, key)) and abs(stated / value - 1) > _SAME_THRUSTER:
            raise InputError(f"spacecraft.{key} is {stated:g}, but [propulsion] gives {value:.4g}. Remove it.")
    return case.model_copy(update={"spacecraft": case.spacecraft.model_copy(update=derived)})


def _steady_thruster(spacecraft: SpacecraftTable) -> PropulsionTable:
    """Return a regulated system with the spacecraft's own thruster, commanded in milliseconds."""
    if not (spacecraft.thrust_n and spacecraft.isp_s):
        raise InputError("[constraints] are judged on commands. Add spacecraft.thrust_n and isp_s, or [propulsion].")
    flow = 1e3 * spacecraft.thrust_n / (spacecraft.isp_s * STANDARD_GRAVITY)
    thruster = ThrusterTable(thrust_n=[spacecraft.thrust_n], flow_g_s=[flow])
    return PropulsionTable(regulated=True, cycle_s=1e-3, thrusters=(thruster,))


def commanded_firings(case: Case, flown: Sequence[FlownBurn], orders: Sequence[Order], finite: bool) -> list[Firing]:
    """Place the flown burns in time as they were commanded, without the errors that they came out with."""
    spacecraft, mass, firings = case.believed_spacecraft(), case.spacecraft.mass_kg, list[Firing]()
    ordered = {order.burn: order for order in orders}
    for burn in sorted((done.commanded for done in flown), key=lambda burn: burn.epoch):
        (firing,) = schedule([burn], spacecraft, mass, finite)
        if order := ordered.get(burn):
            used = order.thrusting.initial_mass - order.thrusting.final_mass
            firing = replace(firing, start=order.command.start, duration=order.thrusting.duration, propellant=used)
        firings.append(firing)
        mass -= firing.propellant
    return firings


class Commander:
    """A commander turns the closed loop's burns into commands, and those into thrust."""

    def __init__(self, case: Case, environment: Environment) -> None:
        assert case.propulsion
        self._case, self._environment, self._file = case, environment, case.propulsion.commands_file
        self._system = BlowDown(case.propulsion, case.spacecraft)
        self._given = read_commands(self._file) if self._file else []

    def spacecraft(self, mass: float) -> Spacecraft:
        """Return the spacecraft with one steady thruster that matches the tank as it is now."""
        thrust, isp = self._system.as_one_thruster(mass)
        return replace(self._case.spacecraft.build(), thrust=thrust, isp=isp)

    def split(
        self, burns: Sequence[Burn], pending: Sequence[Burn], state: State, warn: Callable[[str], None]
    ) -> list[Burn]:
        """Return the new `burns`, with those that are too large in parts."""
        limits = self._case.constraints
        if not limits or not limits.split or not (limits.max_duration_s or limits.max_impulse_n_s):
            return list(burns)
        done, waiting = list[Burn](), sorted(burns, key=lambda burn: burn.epoch)
        while waiting:
            burn, pieces = waiting.pop(0), []
            spent = sum(other.size for other in (*pending, *done) if other.epoch < burn.epoch)
            mass = self._system.thrusting(self._system.pulses_for(spent, state.mass), state.mass).final_mass
            parts = fewest_parts(burn.size, limits, self._system, mass) if is_manoeuvre(burn) else []
            if parts and len(parts) > 1:
                others = [other.epoch for other in (*pending, *done, *waiting) if is_manoeuvre(other)]
                pieces = spread(burn, parts, revolution(state, self._environment), others, self._case)
                large = f"The burn of {burn.size:.4g} m/s at {burn.epoch.iso(0)} is too large"
                warn(
                    f"{large}, and is flown in {len(parts)} parts until {pieces[-1].epoch.iso(0)}."
                    if pieces
                    else f"{large}, and its {len(parts)} parts do not fit in the run. Raise duration_days."
                )
            done += pieces or [burn]
        return done

    def approach(self, burn: Burn, mass: float, number: int) -> Epoch:
        """Return a time safely before the ignition of the manoeuvre that `number` others have gone before."""
        if self._file:
            if number >= len(self._given):
                raise InputError(f"{self._file} has no command for the burn at {burn.epoch}. Give one for each burn.")
            return self._given[number].start
        return burn.epoch + (-self._system.pulses_for(burn.size, mass) / self._system.pulse_rate - 1)

    def order(self, burn: Burn, state: State, number: int, overrun: float = 0.0) -> Order:
        """Command a burn from the orbit and the tank at its approach. The last command's `overrun` is forgiven."""
        if self._file:
            command = self._given[number]
            order = Order(burn, command, self._system.thrusting(command.pulses, state.mass))
        else:
            span = 2 * self._system.pulses_for(burn.size, state.mass) / self._system.pulse_rate
            path = coast(state, self._environment, span + overrun, burn.epoch - state.epoch + span)
            order = order_for(burn, self._system, state.mass, path)
        if state.epoch > self._case.start and state.epoch - order.command.start > TIMING_SLACK + overrun:
            raise InputError(
                f"the burn at {burn.epoch} would ignite at {order.command.start}, but the thrusters are not free "
                f"until {state.epoch.iso(3)}. Move it away from the burn before it."
            )
        return order

    def firing(self, order: Order, state: State, error: ExecutionError) -> Firing:
        """Rebuild the thrust from the command alone, with its error, and refuse it unless it is within the run."""
        firing = error.apply_to_command(order, self._system, state, self._case.end, self._environment)
        require_within([firing], self._case.start, self._case.end)
        return firing

    def require_all_used(self, number: int) -> None:
        """Refuse a file with more commands than the `number` of manoeuvres flown."""
        if number < len(self._given):
            raise InputError(
                f"{self._file} has {len(self._given)} commands for {number} burns. "
                "Add the burn that each is meant to give, or remove the command."
            )
