"""One quadrature serves the hourly forecasts of station keeping and the states of any near-geostationary orbit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from propagators import Burn, Forces, InputError, Spacecraft, States
from propagators.arrays import Array, norm, rotate_back, spin, wrap
from propagators.burns import mean_exhaust_speed
from propagators.constants import GEO_RADIUS, MOON_MU, SUN_MU
from propagators.data.gravity import GravityField
from propagators.earth import Earth
from propagators.elements import is_geosynchronous
from verify.dynamics.accelerations import harmonics, sunlight_strength
from verify.dynamics.geo.drift import Drift
from verify.dynamics.geo.sky_grid import sky_at, sky_rows
from verify.dynamics.geo.slot import Slot
from verify.dynamics.impulses import Impulses, burn_rows, seconds_per_m_s
from verify.dynamics.kernels.columns import AXES, DELTA_V, FIRED, STEERED
from verify.dynamics.kernels.daily_means import STEP, mean_elements
from verify.dynamics.kernels.gauss_equations import Triple
from verify.dynamics.kernels.slot_quadrature import (
    EAST,
    MASS,
    NORTH,
    POSITION,
    ROWS_BEFORE,
    WHEN,
    ForceParameters,
    sweep,
)
from verify.plans.interface import Situation
from verify.plans.prediction import Prediction

_HIGHEST_DEGREE = 6  # of the gravity field; each degree is 6.6 times weaker than the last at this height
_PREDICTION_STEP = STEP / 4
_FORECAST_PIECE = 900.0  # s of a finite burn that count as one impulse
_STATE_STEP = 600.0  # s, at the most; also the piece of a finite burn


@dataclass(slots=True, eq=False)
class SlotPropagation:
    """This is all that a forecast near the slot follows from, which is far less to keep than its histories."""

    slot: Slot
    now: float
    until: float
    state: tuple[Triple, Triple, float]  # position and velocity on the true equator, and mass
    burns: tuple[Burn, ...]
    seconds_per_m_s: float | Array | None  # for each burn, if there are fixed thrusters; None for impulses
    earth: Earth
    forces: ForceParameters

    @classmethod
    def of(cls, situation: Situation, burns: Sequence[Burn], until: float) -> "SlotPropagation":
        """Set up a forecast with `burns` on top of the committed ones."""
        state, world, slot = situation.state, situation.environment, Slot.of(situation)
        start = slot.on_equator(state.position), slot.on_equator(state.velocity), float(state.mass)
        every_burn = *situation.committed_burns, *burns
        forces = _forces(situation, every_burn, slot.longitude)
        per_m_s: float | Array | None = seconds_per_m_s(situation) or None
        if per_m_s and situation.spacecraft.thrusters:
            per_m_s = np.array([seconds_per_m_s(situation, burn) for burn in every_burn])
        return cls(slot, state.epoch.seconds, until, start, every_burn, per_m_s, world.earth, forces)

    def drift(self) -> Drift:
        """Return the hourly forecast, from the last sample before now."""
        path = self._swept(STEP, at_impulses=False)
        times, east = path[:, WHEN], path[:, EAST]
        angle = self.slot.right_ascension(times.item(0))
        return Drift(times.item(0), times, angle, east, *mean_elements(east, angle))

    def angles(self) -> tuple[Array, Array, Array]:
        """Return hourly times from the last sample before now, and the angles east and north of the slot, in rad."""
        path = self._swept(STEP, at_impulses=False)
        return path[:, WHEN], path[:, EAST], np.arcsin(path[:, NORTH]) + self.slot.wobble

    def prediction(self) -> Prediction:
        """Return a finer forecast, with the corner at each impulse."""
        path = self._swept(_PREDICTION_STEP, at_impulses=True)
        return Prediction(
            np.maximum.accumulate(path[:, WHEN]),
            longitude_deg=np.degrees(wrap(self.slot.longitude + path[:, EAST])),
            latitude_deg=np.degrees(np.arcsin(path[:, NORTH]) + self.slot.wobble),
        )

    def _swept(self, step: float, at_impulses: bool) -> Array:
        first, last = math.floor(self.now / step), math.ceil(self.until / step)
        clock, turning = (self.now, first * step, step), (self.slot.right_ascension(first * step), self.slot.rate)
        sky = sky_rows(step, first - ROWS_BEFORE, last)
        path = sweep(self.state, clock, turning, sky, self._impulses(), self.forces, None, at_impulses)
        if not len(path) or path[-1, WHEN] < last * step - 1e-3:
            raise InputError("the spacecraft is out of the geostationary region, or will be. Check the burns' sizes.")
        return path

    def _impulses(self) -> Array:
        """Cut finite burns at today's mass, which is far quicker than `Impulses` and enough for some weeks."""
        rows = burn_rows(self.burns, self.earth)
        if self.seconds_per_m_s is not None:
            durations = self.seconds_per_m_s * norm(rows[:, DELTA_V:AXES])
            counts = (durations / _FORECAST_PIECE).astype(int) + 1
            pieces = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
            rows, durations, counts = (np.repeat(each, counts, axis=0) for each in (rows, durations, counts))
            rows[:, FIRED] += durations * ((pieces + 0.5) / counts - 0.5)
            rows[:, DELTA_V:AXES], rows[:, STEERED] = rows[:, DELTA_V:AXES] / counts[:, None], True
        return rows.take(rows[:, FIRED].argsort(kind="stable"), axis=0)


def geo_states(situation: Situation, burns: Sequence[Burn], until: float) -> States:
    """Return GCRF states at every step and on both sides of each impulse, until that time or the orbit leaves GEO."""
    state, world, slot = situation.state, situation.environment, Slot.of(situation, longitude_deg=0.0)
    if not is_geosynchronous(state):
        raise InputError("the GEO drift model needs an orbit near the geostationary one, and this one has left it.")
    now, to_equator = state.epoch.seconds, world.earth.true_equator(state.epoch.seconds)
    count = max(math.ceil((until - now) / _STATE_STEP), 1)
    step = (until - now) / count if until - now > 1e-3 else _STATE_STEP
    start = tuple(to_equator @ state.position), tuple(to_equator @ state.velocity), float(state.mass)
    sky = sky_at(now + step * np.arange(-ROWS_BEFORE, count + 3), step)
    field = np.array([world.gravity.cosine, world.gravity.sine])[:, : _HIGHEST_DEGREE + 1, : _HIGHEST_DEGREE + 1].copy()
    forces = _forces(situation, (*situation.committed_burns, *burns), slot.longitude)
    impulses = Impulses.of(situation, burns, now, _STATE_STEP).rows
    path = sweep(start, (now, now, step), (slot.right_ascension(now), slot.rate), sky, impulses, forces, field, True)
    path = path[1:][path[1:, WHEN] <= until + 1e-6]
    times = np.maximum.accumulate(np.clip(path[:, WHEN], now, until))
    position, velocity = np.split(path[:, POSITION:], 2, axis=1)
    axes = world.earth.true_equator(times)
    later = States(times, rotate_back(axes, position), rotate_back(axes, velocity), path[:, MASS])
    return States.join([States.of(state), later])


def _forces(situation: Situation, burns: Sequence[Burn], longitude: float) -> ForceParameters:
    """Return the forces, with one exhaust speed for all thrusters: here the mass matters only to radiation pressure."""
    world, spacecraft = situation.environment, situation.spacecraft
    forces = _parameters(world.gravity, world.forces, spacecraft, longitude)
    return forces._replace(exhaust_speed=mean_exhaust_speed(burns, spacecraft)) if spacecraft.thrusters else forces


@lru_cache(maxsize=256)
def _parameters(field: GravityField, forces: Forces, spacecraft: Spacecraft, longitude: float) -> ForceParameters:
    around = longitude + np.linspace(0, math.tau, 16, endpoint=False)
    position = spin(np.array([GEO_RADIUS, 0.0, 0.0]), around)
    pull = spin(harmonics(field, position, _HIGHEST_DEGREE, with_j2=False), -around)
    ring = np.fft.rfft(pull[:, :2], axis=0, norm="forward")[: _HIGHEST_DEGREE + 1]
    ring[1:] *= 2
    bodies, sunlight = (SUN_MU * forces.sun, MOON_MU * forces.moon), sunlight_strength(spacecraft) * forces.srp
    earth = float(field.mu), float(field.radius), float(field.j2)
    return ForceParameters(*earth, *bodies, sunlight, spacecraft.exhaust_speed, ring.T.copy())
