"""The delta-v that burns achieved is found from the orbit before and after them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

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
_FIRST_BURN = 7  # its place among the unknowns
_NUDGE = 1e-3  # m/s
_CANCELLED = 0.1  # of a burn's usual effect; a trace fainter than this would only magnify the noise


@dataclass(frozen=True)
class Calibration:
    """A calibration is of one burn, or of several that the orbit cannot tell apart. Sizes are summed, in m/s."""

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
    def unexplained_percent(self) -> float:
        """Return `unexplained` as a share of the smallest burn."""
        return 100 * self.unexplained / min(burn.size for burn in self.burns)

    @property
    def whole_error_percent(self) -> float:
        """Return the error with `across` and `unexplained`. Late burns, or errors that cancel, show only in the fit.

        It is a share of the smallest burn, since all of it may be that one's.
        """
        error = math.hypot(self.achieved - self.planned, self.across, self.unexplained)
        return 100 * error / min(burn.size for burn in self.burns)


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

    def calibrate(self, group: tuple[Burn, ...]) -> list[Calibration]:
        """Fit the state before, and the errors of each burn along it and across it, to the positions about them."""
        case, step = self.setup.case, self.period / _POINTS_PER_REVOLUTION
        spacecraft, finite = self._spacecraft(group), case.burn_model == "finite"
        firings = schedule(self.burns, spacecraft, case.spacecraft.mass_kg, finite)
        times, after, mass = self._windows(group, firings, step)
        observed = self.orbit.states(times, self.setup.environment.earth)
        start, end = replace(observed.state(0), mass=mass), Epoch.from_seconds(times[-1])
        pulses = tuple(b for b in self.burns if b.is_attitude_control and start.epoch < b.epoch < end)

        def positions(unknowns: Array) -> Array:
            state = replace(start, position=start.position + unknowns[:3], velocity=start.velocity + unknowns[3:6])
            burns = (*map(_changed, group, _burn_errors(unknowns)), *pulses)
            leg = Leg(state, end, spacecraft, burns, finite, step, find_nodes=False)
            (flown,) = self.setup.engine.propagate([leg])
            if flown.stop:
                raise InputError(f"the flight that is fitted to them stops early ({flown.stop.reason}).")
            rows = np.searchsorted(flown.samples.times, times - 1e-4)
            slip = unknowns[6] * after[:, None] * unit(observed.velocity)
            return (flown.samples.position[rows] + slip).ravel()

        nudges = np.array([1.0] * 3 + [_NUDGE] * 3 + [1.0] + [_NUDGE] * 3 * len(group))
        values = positions(unknowns := np.zeros(len(nudges)))
        # One Jacobian, from differences, will do: over a few revolutions the problem is all but linear.
        jacobian = np.column_stack([positions(nudge) - values for nudge in np.diag(nudges)])
        # About how far a nudge across a burn's direction moves all the later positions.
        faint = _CANCELLED * _NUDGE * self.period / math.tau * math.sqrt(after.sum())
        parts, free = _observable(jacobian, np.array([burn.size for burn in group]), self.two_fits, faint)
        for _ in range(_ITERATIONS):
            unknowns += nudges * (
                free @ np.linalg.lstsq(jacobian @ free, observed.position.ravel() - values, rcond=1e-9)[0]
            )
            values = positions(unknowns)
        rms, errors = math.sqrt(3 * np.mean((observed.position.ravel() - values) ** 2)), _burn_errors(unknowns)
        calibrations = []
        for rows in parts:
            burns = tuple(group[row] for row in rows)
            achieved, across = sum(burn.size for burn in burns) + errors[rows, 0].sum(), norm(errors[rows, 1:]).sum()
            calibrations.append(
                Calibration(burns, achieved, across, rms, rms * math.tau / self.period, float(unknowns[6]))
            )
        return calibrations

    def _spacecraft(self, group: tuple[Burn, ...]) -> Spacecraft:
        """Return the spacecraft with the thrust that a blow-down tank gives halfway through the group."""
        table, commander = self.setup.case.spacecraft, self.setup.commander
        craft = self.setup.case.believed_spacecraft()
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
    """Return the burn with errors, in m/s, along it and on two axes across it."""
    along = unit(np.array(burn.delta_v))
    side = cross(along, np.array([1.0, 0, 0]))
    side = unit(side if norm(side) > 0.1 else cross(along, np.array([0, 0, 1.0])))
    return replace(burn, delta_v=tuple(burn.size * along + errors @ np.array([along, side, cross(along, side)])))


def _burn_errors(unknowns: Array) -> Array:
    """Return a row for each burn. Before them among the unknowns stand the state and the slip along the track."""
    return unknowns[_FIRST_BURN:].reshape(-1, 3)


def _observable(jacobian: Array, sizes: Array, with_slip: bool, faint: float) -> tuple[list[Array], Array]:
    """Return the sets of burns that the data can tell apart, and columns that span what can be fitted.

    Burns whose errors of size could cancel, leaving a trace no larger than `faint`, share one thrust scale. A tilt is
    fitted only if it leaves a trace of its own. The largest burn's come first, since it misses by most.
    """
    axes = np.eye(jacobian.shape[1])
    free, of_burns = axes[:, : _FIRST_BURN - (not with_slip)], axes[_FIRST_BURN:].reshape(len(sizes), 3, -1)

    def own_trace(directions: Array) -> Array:
        effects, others = jacobian @ directions, np.linalg.qr(jacobian @ free)[0]
        return effects - others @ (others.T @ effects)

    _, strengths, combinations = np.linalg.svd(own_trace(of_burns[:, 0].T), full_matrices=False)
    hidden = combinations[strengths <= faint]
    count, labels = connected_components(np.abs(hidden.T @ hidden) > _CANCELLED**2)
    parts = [np.flatnonzero(labels == label) for label in range(count)]
    free = np.column_stack([free, *(sizes[rows] @ of_burns[rows, 0] / sizes[rows].sum() for rows in parts)])
    for row in np.argsort(-sizes, kind="stable"):
        _, strengths, directions = np.linalg.svd(own_trace(tilts := of_burns[row, 1:].T), full_matrices=False)
        free = np.column_stack([free, tilts @ directions[strengths > faint].T])
    return parts, free
