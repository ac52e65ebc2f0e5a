"""The planner sees the thrusters as the directions in which it may burn, and how long a burn takes in each."""

from dataclasses import replace

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from verify.plans.interface import Situation
from verify.strategies.optimal.motion import Controls, Motion

UNLIMITED = 1e3  # m/s, for the largest burn where the case states none


class Thrusters:
    """These are the case's fixed thrusters, or else one that is turned to any of the `steered` directions."""

    def __init__(self, situation: Situation, steered: Array) -> None:
        case, spacecraft = situation.case, situation.spacecraft
        # Of two that point the same way, the first is taken for a direction, so that must be the thriftier one.
        self._fixed = fixed = sorted(spacecraft.thrusters, key=lambda thruster: -thruster.isp)
        self.are_fixed = bool(fixed)
        self.directions = np.array([thruster.direction for thruster in fixed]) if fixed else steered
        crafts = [spacecraft.with_thrust_of(thruster.name) for thruster in fixed] or [spacecraft]
        # An impulse too counts against the limits for as long as its thruster would need.
        takes_time = case.burn_model == "finite" or fixed or case.operations.max_firing_hours_per_day
        self._seconds = np.array([each.seconds_per_m_s(situation.state.mass) if takes_time else 0.0 for each in crafts])
        self._costs = np.array([fixed[0].isp / thruster.isp for thruster in fixed] or [1.0])

    def later_controls(self, motion: Motion, starts: Array) -> Controls:
        """Return the motion's burns in some later windows, or those of the fixed thrusters at the same places."""
        controls = motion.later_controls(starts)
        return Controls.at_each(np.unique(controls.times), self.directions) if self.are_fixed else controls

    def numbers(self, delta_v: Array) -> Array:
        """Return which thruster gives each of some burns, indexed [burn, axis]."""
        return (delta_v @ self.directions.T).argmax(axis=1) if self.are_fixed else np.zeros(len(delta_v), int)

    def seconds_per_m_s(self, delta_v: Array) -> Array:
        """Return how long each of some burns lasts for each m/s."""
        return self._seconds[self.numbers(delta_v)]

    def costs(self, delta_v: Array) -> Array:
        """Return the propellant that each of some burns takes for each m/s, against that of the thriftiest thruster."""
        return self._costs[self.numbers(delta_v)]

    def duration(self, burn: Burn) -> float:
        """Return how long anyone's burn lasts, in s."""
        names = [thruster.name for thruster in self._fixed]
        return burn.size * (self._seconds[names.index(burn.thruster)] if burn.thruster else self._seconds.max())

    def named(self, burn: Burn) -> Burn:
        """Return a burn in RTN with the name of its thruster, if that is a fixed one."""
        if not self.are_fixed:
            return burn
        return replace(burn, thruster=self._fixed[self.numbers(np.array([burn.delta_v]))[0]].name)
