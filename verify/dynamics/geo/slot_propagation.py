"""The course that a spacecraft will take near its slot, under all forces and a list of burns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from propagators import Burn, Forces, InputError, Spacecraft, States
from propagators.arrays import Array, spin, wrap
from propagators.burns import frame_axes
from propagators.constants import EARTH_ROTATION_RATE, GEO_RADIUS, MOON_MU, SUN_MU
from propagators.data.gravity import GravityField
from verify.dynamics.accelerations import harmonics, sunlight_strength
from verify.dynamics.geo.daily_means import STEP, Vectors
from verify.dynamics.geo.equinoctial import GeoModel
from verify.dynamics.geo.sky_grid import sky_rows
from verify.dynamics.geo.slot import Slot, Triple
from verify.dynamics.kernels.slot_quadrature import HIGHEST_ORDER, ROWS_BEFORE, Pulls, impulses, sweep
from verify.plan.interface import Situation
from verify.plan.prediction import Prediction
from verify.strategies.geo.shared import shared
from verify.strategies.geo.timing import as_rows, pace, reach

_PREDICTION_STEP = STEP / 4


@dataclass(slots=True, eq=False)
class Course:
    """All that it follows from. That is far less to keep than its histories."""

    slot: Slot
    now: float
    until: float
    state: tuple[Triple, Triple, float]  # position and velocity on the true equator, and mass
    burns: tuple[Burn, ...]  # in RTN
    pace: float
    pulls: Pulls

    @classmethod
    def of(cls, situation: Situation, slot: Slot, burns: Sequence[Burn], until: float) -> "Course":
        """With `burns` on top of the committed ones."""
        state, environment = situation.state, situation.environment
        return cls(
            slot,
            state.epoch.seconds,
            until,
            (slot.on_equator(state.position), slot.on_equator(state.velocity), float(state.mass)),
            in_rtn(situation, (*situation.committed_burns, *burns), until),
            pace(situation),
            _pulls(environment.gravity, environment.forces, situation.spacecraft, slot.longitude),
        )

    def longitudes(self) -> tuple[float, Array]:
        """The time of the first sample, which is the last one before now, and the angles east of the slot."""
        first, count, _, offsets = self._swept(STEP)
        return first, offsets[0, :count]

    def prediction(self) -> Prediction:
        """Finer than a forecast, and with the corner at each impulse."""
        first, count, kicks, offsets = self._swept(_PREDICTION_STEP)
        times = np.append(first + _PREDICTION_STEP * np.arange(count), kicks[:, 0])
        rows = np.argsort(times)
        rows = rows[~np.isnan(offsets[0, rows])]
        return Prediction(
            times[rows],
            longitude_deg=np.degrees(wrap(self.slot.longitude + offsets[0, rows])),
            latitude_deg=np.degrees(np.arcsin(offsets[1, rows]) + self.slot.wobble),
        )

    def _swept(self, step: float) -> tuple[float, int, Array, Array]:
        first, last = math.floor(self.now / step), math.ceil(self.until / step)
        clock, turning = (self.now, first * step, step), (self.slot.right_ascension(first * step), self.slot.rate)
        kicks = impulses(as_rows(self.burns), self.pace)
        offsets = sweep(self.state, clock, turning, sky_rows(step, first - ROWS_BEFORE, last), kicks, self.pulls)
        if math.isnan(offsets.item(0, last - first)):
            raise InputError("the spacecraft is out of the geostationary region, or will be. Check the burns' sizes.")
        return first * step, last - first + 1, kicks, offsets


def in_rtn(situation: Situation, burns: tuple[Burn, ...], until: float) -> tuple[Burn, ...]:
    """Burns in other frames are rare, so the general model says how their axes lie. Those after `until` are dropped."""
    if not [burn for burn in burns if burn.frame != "RTN"]:
        return burns
    burns = tuple(burn for burn in burns if burn.epoch.seconds <= until)
    if all(burn.frame == "RTN" for burn in burns):
        return burns
    states = GeoModel(replace(situation, committed_burns=burns)).states((), until)
    return tuple(burn if burn.frame == "RTN" else _turned(burn, states, pace(situation)) for burn in burns)


def _turned(burn: Burn, states: States, pace: float) -> Burn:
    """On the axes at its epoch: before an impulse, or halfway through a finite burn."""
    before = states.state(max(int(states.times.searchsorted(burn.epoch.seconds - reach(pace, burn.size))) - 1, 0))
    cos, sin = (wave(EARTH_ROTATION_RATE * (burn.epoch - before.epoch)) for wave in (math.cos, math.sin))
    position = cos * before.position + sin * before.velocity / EARTH_ROTATION_RATE
    velocity = cos * before.velocity - sin * before.position * EARTH_ROTATION_RATE
    if pace:
        velocity = velocity + np.array(burn.delta_v) @ frame_axes(burn.frame, position, velocity) / 2
    rtn, axes = (frame_axes(frame, position, velocity) for frame in ("RTN", burn.frame))
    return Burn(burn.epoch, "RTN", tuple(rtn @ (np.array(burn.delta_v) @ axes)), label=burn.label)


@shared(objects=1, most=256)
def _pulls(field: GravityField, forces: Forces, spacecraft: Spacecraft, longitude: float) -> Pulls:
    return Pulls(
        float(field.mu),
        1.5 * field.j2 * field.mu * field.radius**2,
        SUN_MU * forces.sun,
        MOON_MU * forces.moon,
        sunlight_strength(spacecraft) * forces.srp,
        spacecraft.exhaust_speed,
        _harmonics(field, longitude),
    )


@shared(objects=1, most=16)
def _harmonics(field: GravityField, longitude: float) -> Vectors:
    around = longitude + np.linspace(0, math.tau, 16, endpoint=False)
    position = spin(np.array([GEO_RADIUS, 0.0, 0.0]), around)
    pull = spin(harmonics(field, position, HIGHEST_ORDER, with_j2=False), -around)
    series = np.fft.rfft(pull[:, :2], axis=0, norm="forward")[: HIGHEST_ORDER + 1]
    series[1:] *= 2
    return series.T.copy()
