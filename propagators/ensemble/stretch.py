"""This module hands the kernel one unbroken flight, and makes a trajectory of its answer."""

import math
import struct
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from propagators.arrays import Array
from propagators.burns import Burn, FlownBurn, frame_axes
from propagators.constants import DAY, MOON_MU, SUN_MU
from propagators.data.weather import SLOTS, SpaceWeather
from propagators.ensemble import kernel_records
from propagators.ensemble.celestial_grid import Tables
from propagators.ensemble.collocation import rule
from propagators.ensemble.density import coefficients
from propagators.ensemble.kernel import kernel
from propagators.ensemble.msis import nrlmsise00
from propagators.environment import Environment
from propagators.epoch import Epoch, utc_mjd
from propagators.errors import InputError
from propagators.propagator import Leg
from propagators.state import State, States
from propagators.tides import ORDER as TIDE_ORDER
from propagators.trajectory import Stop, Trajectory

_NO_STATES = States.of()
_BURN_ROW = struct.Struct("8d")
_NO_BURNS = np.empty((0, 8))
_REASONS: dict[int, Any] = {
    kernel_records.REENTRY: "reentry",
    kernel_records.PROPELLANT: "propellant",
    kernel_records.ESCAPE: "escape",
}
_CROSSING_SPACING = 1000.0  # s; in the long run no orbit has nodes or shadow edges half as close as this


def burn_row(burn: Burn, start: Epoch, epoch: Epoch, exhaust_speed: float, propellant: float) -> bytes:
    """Return the kernel's row for a burn at `epoch`. A negative `propellant` leaves that to the rocket equation."""
    frame, (x, y, z) = kernel_records.FRAME_CODES[burn.frame], burn.delta_v
    return _BURN_ROW.pack(epoch - start, epoch.seconds, frame, x, y, z, exhaust_speed, propellant)


def burn_table(rows: Sequence[bytes]) -> Array:
    """Return rows from `burn_row` as the array that the kernel reads."""
    return np.ndarray((len(rows), 8), float, bytearray().join(rows))


class Workbench:
    """A workbench holds the kernel's memory, for one thread at a time."""

    def __init__(self, environment: Environment, harmonics: tuple[Array, Array]) -> None:
        forces, field = environment.forces, environment.gravity
        self._weather, self._has_drag = environment.weather, forces.drag != "none"
        self._harmonics = harmonics
        self._works = kernel_records.aligned(kernel_records.WORK)
        self._jobs = kernel_records.aligned(kernel_records.JOB)
        constants = {
            "mu": field.mu,
            "radius": field.radius,
            "j2": field.j2,
            "degree": field.degree,
            "order": field.order,
            "tide_degree": environment.tides.degree if environment.tides else 0,
            "tide_order": TIDE_ORDER,
            "sun_mu": SUN_MU * forces.sun,
            "moon_mu": MOON_MU * forces.moon,
            "has_drag": self._has_drag,
            "has_srp": forces.srp,
        }
        for name, value in (rule() | constants).items():
            self._works[name] = value

    def use(self, tables: Tables) -> None:
        """Take these tables for the flights that follow, and drop any density left from an interrupted flight."""
        self._tables = tables
        self._works["sky_start"], self._works["has_density"] = tables.sky_start, 0

    def fly(
        self,
        leg: Leg,
        start: State,
        end: Epoch,
        offsets: Array,
        burns: Sequence[Burn] = (),
        burn_rows: Array = _NO_BURNS,
        flow: float = 0.0,
    ) -> Trajectory:
        """Fly through impulses or, with a `flow` in kg/s, thrust all the way. The samples' `offsets` ascend."""
        craft, span = leg.spacecraft, end - start.epoch
        capacity = int(abs(span) / _CROSSING_SPACING) + 4 if leg.find_nodes or leg.find_shadow_edges else 0
        self._jobs[0] = (
            start.epoch.seconds,
            end.seconds,
            span,
            *start.position.tolist(),
            *start.velocity.tolist(),
            start.mass,
            craft.dry_mass,
            craft.drag_area * craft.drag_coefficient,
            craft.srp_area * craft.reflectivity_coefficient,
            flow,
            leg.find_nodes,
            leg.find_shadow_edges,
            capacity,
        )
        first_sample = 2 * capacity + 2 * len(burns)
        rows = np.empty((first_sample + len(offsets) + 2 * len(burns) + 2, 8))
        weather, tables = (leg.weather or self._weather) if self._has_drag else None, self._tables
        spells, fit = tables.spells(weather), coefficients(weather is not None and weather.three_hourly_ap is not None)
        if span < 0:
            offsets = offsets[::-1].copy()
        models = tables.sky, tables.tides, spells, fit, *self._harmonics
        arguments = self._works, self._jobs, burn_rows, offsets, rows, *models
        status, flown, nodes, edges, impulses, samples = kernel(*arguments)
        while status == kernel_records.NEEDS_DENSITY:
            assert weather is not None
            self._supply_density(start.epoch.seconds, weather, spells)
            status, flown, nodes, edges, impulses, samples = kernel(*arguments)

        reached = end if flown == span else start.epoch + flown
        if status == kernel_records.STUCK:
            raise InputError(
                f"the ensemble engine cannot follow the flight beyond {reached}. "
                "Check the initial state, and the spacecraft's mass, areas and thrust."
            )
        last = rows[first_sample + samples - 1].copy()
        final = State(reached, last[1:4], last[4:7], float(last[7]))
        return Trajectory(
            _states(rows, first_sample, samples, span),
            _states(rows, 0, nodes, span),
            final,
            _Impulses(burns[:impulses], burn_rows, rows[2 * capacity :], start.epoch) if impulses else (),
            Stop(_REASONS[status], reached) if status else None,
            _states(rows, capacity, edges, span),
        )

    def _supply_density(self, start: float, weather: SpaceWeather, spells: Array) -> None:
        work = self._works[0]
        begins, midnight, day, *indices = spells[work["spell"], : kernel_records.DAILY_AP]
        today, slot = int(utc_mjd(midnight + DAY / 2)), round((begins - midnight) / DAY * SLOTS)
        if weather.three_hourly_ap is None:
            indices.append(weather.ap[weather.rows(today)])
        else:
            indices.extend(weather.ap_history(today, slot))
        seconds = np.maximum(start - midnight + work["offset"] + work["step"] * work["points"], 0)
        longitude, latitude = np.arctan2(work["fixed"][1], work["fixed"][0]), np.arcsin(work["sin_latitude"])
        work["density"] = nrlmsise00(day, seconds, longitude, latitude, work["altitude"], indices)[:, 0]
        work["has_density"] = 1


def _states(rows: Array, first: int, count: int, span: float) -> States:
    if not count:
        return _NO_STATES
    table = rows[first : first + count] if span >= 0 else rows[first : first + count][::-1]
    return States(table[:, 0], table[:, 1:4], table[:, 4:7], table[:, 7])


class _Impulses(Sequence[FlownBurn]):
    """These flown burns are made only when they are read, since a campaign flies millions and just counts them."""

    def __init__(self, burns: Sequence[Burn], burn_rows: Array, states: Array, start: Epoch) -> None:
        self._burns, self._burn_rows, self._states, self._start = burns, burn_rows, states, start

    def __len__(self) -> int:
        return len(self._burns)

    def __getitem__(self, index: Any) -> Any:
        return self._flown[index]

    @cached_property
    def _flown(self) -> tuple[FlownBurn, ...]:
        count = len(self)
        states = self._states[: 2 * count].reshape(count, 2, 8).copy()
        axes = frame_axes("RTN", states[:, 0, 1:4], states[:, 0, 4:7])
        changes = np.einsum("bij,bj->bi", axes, states[:, 1, 4:7] - states[:, 0, 4:7])
        flown = []
        for burn, row, pair, change in zip(self._burns, self._burn_rows.tolist(), states, changes, strict=False):
            offset = row[kernel_records.OFFSET]
            epoch = burn.epoch if burn.epoch - self._start == offset else self._start + offset
            before, after = (State(epoch, state[1:4], state[4:7], float(state[7])) for state in pair)
            size = math.hypot(*row[kernel_records.DELTA_V : kernel_records.DELTA_V + 3])
            flown.append(FlownBurn(burn, epoch, 0.0, size, change, row[kernel_records.USES], before, before, after))
        return tuple(flown)
