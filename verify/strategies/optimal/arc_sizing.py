"""The chosen arcs are sized again as the burns that they become, about the motion that the full model gives them."""

import math
from dataclasses import dataclass

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from verify.strategies.optimal.arc_programme import ArcProgramme
from verify.strategies.optimal.arc_search import ArcCycle
from verify.strategies.optimal.burn_windows import BurnWindows
from verify.strategies.optimal.execution import Burns, Execution, as_controls, sizes_of
from verify.strategies.optimal.firing_times import FiringTimes
from verify.strategies.optimal.motion import Controls
from verify.strategies.optimal.thrusters import UNLIMITED, Thrusters


@dataclass(frozen=True)
class ArcSizing:
    """The sizing follows a search in the `rough` programme, whose controls were the segments of the firing `times`."""

    windows: BurnWindows
    thrusters: Thrusters
    execution: Execution
    rough: ArcProgramme
    times: FiringTimes

    def as_flown(self, burns: Burns, cycle: ArcCycle) -> tuple[list[Burn], Array]:
        """Return burns that fit the firing times and the limits, and the loads then."""
        burns, loads = self.times.fitted(burns), self.rough.loads(cycle.solution)
        # Where the fit cuts one burn short, the others must answer for that without growing.
        for growth in (self.times.length, 0.0, 0.0):
            if not burns:
                break
            sized, loads = self._sized_again(burns, cycle.step, growth)
            burns = self.times.fitted(self._of_allowed_size(sized))
            if math.isclose(sizes_of(burns).sum(), sizes_of(sized).sum(), rel_tol=1e-3):
                break
        return self._placed(burns), loads

    def _sized_again(self, burns: Burns, step: int, growth: float) -> tuple[Burns, Array]:
        """Return the cheapest burns at these times, and their loads. Each may last `growth` s longer."""
        limits, thrusters = self.windows.limits, self.thrusters
        own, sizes, durations = as_controls(burns), sizes_of(burns), self.times.durations(burns)
        controls = own if thrusters.are_fixed else own + Controls.at_each(own.times, thrusters.directions)
        parts = controls.times == own.times[:, None]  # [burn, control]
        horizon = self.rough.horizon.with_loads(self._free_loads(burns, durations))
        fine = ArcProgramme(horizon, self.windows, thrusters, self.execution, controls, durations @ parts)
        fine.start_from(self.rough)
        fine.limit(*self.times.daily_limits(controls, durations @ parts))
        least = np.full(len(own), limits.min_burn_m_s or 0.0)
        longest = np.maximum(sizes * (1 + growth / np.maximum(durations, 1e-6)), least)
        fine.limit(parts, np.minimum(longest, limits.max_burn_m_s or UNLIMITED))
        opposes = (controls.directions * (parts.T @ own.directions)).sum(axis=1) < 0
        most = np.where(opposes & bool(limits.min_burn_m_s), 0, np.inf)
        solution = fine.solve(np.pad(least, (0, len(controls) - len(own))), most, step)
        if math.isinf(solution.cost):  # the smallest burns do not fit into the firing time
            solution = fine.solve(np.zeros(len(controls)), most, step)
        sized = parts * solution.sizes[: len(controls)] @ controls.directions
        return dict(zip(burns, sized, strict=True)), fine.loads(solution)

    def _free_loads(self, burns: Burns, durations: Array) -> Array:
        """Return the loads that give those of the full model, once the linear effect of these burns is added."""
        outlook, motion, controls = self.rough.horizon.outlook, self.execution.motion, as_controls(burns)
        times, changes = outlook.times, self.execution.element_changes(controls, durations) * sizes_of(burns)
        flown = motion.outlook(times[-1], [*self.windows.known_burns, *self._placed(burns)])
        offsets = motion.offsets_of_elements(times) @ ((times[:, None] > controls.times) @ changes.T)[:, :, None]
        # A daily mean blurs each burn over a day, which the linear effect does not.
        return np.where(outlook.is_soft, outlook.loads, flown.loads_at(times) - offsets[:, :, 0] @ outlook.faces.T)

    def _of_allowed_size(self, burns: Burns) -> Burns:
        sizes = sizes_of(burns)
        allowed = map(self.windows.calendar.nearest_size, sizes)
        return {time: burns[time] * new / old for time, old, new in zip(burns, sizes, allowed, strict=True) if new}

    def _placed(self, burns: Burns) -> list[Burn]:
        placed = [self.thrusters.named(self.execution.motion.burn(time, burns[time])) for time in sorted(burns)]
        # The calendar takes every burn for one of the weakest thruster, so it is asked only where pulses may interfere.
        has_pulses = any(burn.is_attitude_control for burn in self.windows.known_burns)
        return self.windows.calendar.made_clear(placed) if has_pulses else placed
