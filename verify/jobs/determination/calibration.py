"""The delta-v that burns achieved is found from the orbit before and after them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from propagators import Burn, Epoch, InputError, Leg, Spacecraft
from propagators.arrays import Array, cross, norm, unit
from propagators.burns import Firing, schedule
from propagators.constants import STANDARD_GRAVITY
from verify.formats.orbit_file import OrbitFile
from verify.propulsion.commands import is_manoeuvre
from verify.simulation.setup import Setup

WINDOW = 1.5  # revolutions either side

_SHORTEST_WINDOW = 0.4
_POINTS_PER_REVOLUTION = 24
_ITERATIONS = 3
_ANGLES = [7, 8]  # their place among the unknowns
_CANCELLED = 0.1


@dataclass(frozen=True)
class Calibration:
    """A calibration is of burns that share one thrust scale and one misalignment. Sizes are summed, in m/s."""

    burns: tuple[Burn, ...]
    achieved: float  # along the planned directions
    across: float
    rms: float  # of the positions about the fit, in m
    unexplained: float  # the impulse that would move the orbit by as much as `rms`
    slip: float = 0.0  # of the later of two orbits along the track, in m

    @classmethod
    def unknown(cls, burns: tuple[Burn, ...]) -> "Calibration":
        """Return a calibration of NaN, for burns of which the orbit tells nothing."""
        return cls(burns, math.nan, math.nan, math.nan, math.nan)

    @property
    def planned(self) -> float:
        """Return the sum of the planned sizes, in m/s."""
        return sum(burn.size for burn in self.burns)

    @property
    def error_percent(self) -> float:
        """Return the error along the planned directions, positive if the burns came out too large."""
        return 100 * (self.achieved / self.planned - 1)

    @property
    def whole_error_percent(self) -> float:
        """Return the error with `across` and `unexplained`. Late burns, or errors that cancel, show only in the fit."""
        return 100 * math.hypot(self.achieved - self.planned, self.across, self.unexplained) / self.planned


def groups(burns: Sequence[Burn], apart: float) -> list[tuple[Burn, ...]]:
    """Group manoeuvres less than `apart` seconds from each other, which leave too little orbit between them to fit."""
    found: list[tuple[Burn, ...]] = []
    for burn in sorted(filter(is_manoeuvre, burns), key=lambda burn: burn.epoch):
        if found and burn.epoch - found[-1][-1].epoch < apart:
            found[-1] += (burn,)
        else:
            found.append((burn,))
    return found


@dataclass(frozen=True)
class Calibrator:
    setup: Setup
    orbit: OrbitFile
    burns: Sequence[Burn]
    period: float
    two_fits: bool  # the orbits before and after were determined apart, so their phases need not meet

    def calibrate(self, group: tuple[Burn, ...]) -> Calibration:
        """Fit the state before, the thrust scale and two angles to the positions on both sides of the burns."""
        case, step = self.setup.case, self.period / _POINTS_PER_REVOLUTION
        spacecraft, finite = self._spacecraft(group), case.burn_model == "finite"
        firings = schedule(self.burns, spacecraft, case.spacecraft.mass_kg, finite)
        times, after, mass = self._windows(group, firings, step)
        observed = self.orbit.states(times, self.setup.environment.earth)
        start, end = replace(observed.state(0), mass=mass), Epoch.from_seconds(times[-1])
        pulses = tuple(b for b in self.burns if b.is_attitude_control and start.epoch < b.epoch < end)

        def positions(unknowns: Array) -> Array:
            state = replace(start, position=start.position + unknowns[:3], velocity=start.velocity + unknowns[3:6])
            burns = (*(_changed(burn, unknowns[6:9]) for burn in group), *pulses)
            leg = Leg(state, end, spacecraft, burns, finite, step, find_nodes=False)
            (flown,) = self.setup.engine.propagate([leg])
            if flown.stop:
                raise InputError(f"the flight that is fitted to them stops early ({flown.stop.reason}).")
            rows = np.searchsorted(flown.samples.times, times - 1e-4)
            slip = unknowns[9:].sum() * after[:, None] * unit(observed.velocity)
            return (flown.samples.position[rows] + slip).ravel()

        planned = sum(burn.size for burn in group)
        nudge = min(1e-3 / planned, 0.1)
        nudges = np.array([1.0] * 3 + [1e-3] * 3 + [nudge] * 3 + [1.0] * self.two_fits)
        # About how far a nudge of one whole burn across its direction moves all the later positions.
        full_effect = nudge * planned * self.period / math.tau * math.sqrt(after.sum())
        unknowns, misses = _least_squares(positions, observed.position.ravel(), nudges, _CANCELLED * full_effect)
        rms = math.sqrt(3 * np.mean(misses**2))
        achieved, across = planned * (1 + unknowns[6]), planned * math.hypot(*unknowns[_ANGLES])
        return Calibration(group, achieved, across, rms, rms * math.tau / self.period, float(unknowns[9:].sum()))

    def _spacecraft(self, group: tuple[Burn, ...]) -> Spacecraft:
        """Return the spacecraft with the thrust that a blow-down tank gives halfway through the group."""
        table, commander = self.setup.case.spacecraft, self.setup.commander
        craft = table.build()
        if commander and craft.isp:
            before = sum(burn.size for burn in self.burns if burn.epoch < group[0].epoch)
            spent = before + sum(burn.size for burn in group) / 2
            craft = commander.spacecraft(table.mass_kg * math.exp(-spent / (craft.isp * STANDARD_GRAVITY)))
        return replace(craft, dry_mass=0.0)

    def _windows(self, group: tuple[Burn, ...], firings: Sequence[Firing], step: float) -> tuple[Array, Array, float]:
        """Return grid times that the orbit covers, clear of other manoeuvres; which are after; and the mass before."""
        own = [firing for firing in firings if firing.burn in group]
        others = [firing for firing in firings if firing.burn not in group and not firing.burn.is_attitude_control]
        first, last = own[0].start.seconds - 1, own[-1].end.seconds + 1
        earliest = max([first - WINDOW * self.period, *(f.end.seconds + 1 for f in others if f.start < own[0].start)])
        latest = min([last + WINDOW * self.period, *(f.start.seconds - 1 for f in others if f.start > own[0].start)])
        times = earliest + step * np.arange((latest - earliest) // step + 1)
        # Between the burns, an orbit from two fits is only the plan.
        times = times[(self.orbit.pieces_at(times) >= 0) & ((times < first) | (times > last) | (not self.two_fits))]
        after = times > last
        if min(after.sum(), (times < first).sum()) < _SHORTEST_WINDOW * _POINTS_PER_REVOLUTION:
            raise InputError(f"the ephemeris must cover {_SHORTEST_WINDOW:g} revolutions before and after them.")
        return times, after, own[0].mass


def _changed(burn: Burn, errors: Array) -> Burn:
    """Return the burn with relative errors along it and on two axes across it."""
    along = unit(np.array(burn.delta_v))
    side = cross(along, np.array([1.0, 0, 0]))
    side = unit(side if norm(side) > 0.1 else cross(along, np.array([0, 0, 1.0])))
    return replace(burn, delta_v=tuple(burn.size * (along + errors @ np.array([along, side, cross(along, side)]))))


def _least_squares(
    model: Callable[[Array], Array], observed: Array, nudges: Array, least_effect: float
) -> tuple[Array, Array]:
    """Solve by Gauss-Newton with one Jacobian, from differences: over a few revolutions it is all but linear."""
    unknowns, values = np.zeros(len(nudges)), model(np.zeros(len(nudges)))
    jacobian = np.column_stack([model(nudge) - values for nudge in np.diag(nudges)])
    free = _free_directions(jacobian, least_effect)
    for _ in range(_ITERATIONS):
        unknowns += nudges * (free @ np.linalg.lstsq(jacobian @ free, observed - values, rcond=1e-6)[0])
        values = model(unknowns)
    return unknowns, observed - values


def _free_directions(jacobian: Array, least_effect: float) -> Array:
    """Return columns that span the unknowns, without a tilt that leaves no trace and would only magnify the noise.

    The same tilt out of the plane cancels between two burns half a revolution apart.
    """
    axes = np.eye(jacobian.shape[1])
    others, tilts = np.delete(jacobian, _ANGLES, axis=1), jacobian[:, _ANGLES]
    _, effects, directions = np.linalg.svd(tilts - others @ np.linalg.lstsq(others, tilts)[0], full_matrices=False)
    return np.hstack([np.delete(axes, _ANGLES, axis=1), axes[:, _ANGLES] @ directions[effects > least_effect].T])
