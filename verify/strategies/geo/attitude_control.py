"""Attitude control puts delta-v into the orbit (sections 2.3 and 2.4)."""

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from propagators import Burn, InputError, Spacecraft
from propagators.arrays import Array
from propagators.burns import ATTITUDE_LABEL
from propagators.constants import DAY, MEAN_SUN_RATE
from verify.case.schema import Case
from verify.case.section import NonNegative, Positive, Section, Switch, Vector
from verify.dynamics.geo.sky_grid import sun_angles
from verify.dynamics.geo.slot import DEG_PER_DAY, Slot, box_of
from verify.dynamics.impulses import seconds_per_m_s
from verify.dynamics.kernels.impulse_response import DRIFT_PER_DELTA_V
from verify.dynamics.kernels.impulse_rows import half_duration
from verify.plans.interface import Plan, Situation
from verify.strategies.burn_calendar import NOTICE, BurnCalendar, manoeuvres
from verify.strategies.geo import budget
from verify.strategies.geo.wheel_offloading import Axis, DailyTrains, OffLoading
from verify.strategies.registry import BuiltIn

MEAN_OF_SINE = 2 / math.pi  # of its size

_AHEAD = 22 * DAY  # trains are committed this far, which is beyond the next north-south burn
_DURING_BURN = f"{ATTITUDE_LABEL}: north-south"


class BurnPulses(Section):
    """One axis's pulses during a north-south burn."""

    pulse_m_s: Vector
    """Radial, transverse and normal delta-v of one pulse. The last two reverse with the torque."""
    peak_pulses_per_s: NonNegative
    """Pulses per second of the burn, at the array angle where the torque is strongest."""

    def delta_v(self, axis: Axis, duration: float, array_angle: float) -> tuple[float, float, float]:
        """Return the pulses' sum. The plume pitches most at 45 deg; the other torques turn with the arrays."""
        torque = {"pitch": math.sin(2 * array_angle), "roll": math.sin(array_angle), "yaw": math.cos(array_angle)}
        pulses = round(self.peak_pulses_per_s * duration * torque[axis])
        radial, transverse, normal = self.pulse_m_s
        return abs(pulses) * radial, pulses * transverse, pulses * normal


class AttitudeStrategy(BuiltIn):
    """Adds the delta-v of wheel off-loading, and of attitude control during north-south burns."""

    off_loading: dict[Axis, OffLoading] = Field({})
    """A daily train of pulses for each axis that is named."""
    north_south: dict[Axis, BurnPulses] = Field({})
    """Pulses for each axis during any mainly normal burn. They need `spacecraft.thrust_n`."""
    pulse_spacing_s: Annotated[Positive, Field(ge=2, le=3600)] = 200.0
    """Time between the pulses of a train."""
    single_pulses: Switch = False
    """Fly each pulse of a train by itself. Otherwise a train is one impulse for each 25 deg of its arc."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not self.off_loading and not self.north_south:
            raise InputError("it fires nothing. Add an axis under off_loading or north_south.")
        for axis, train in self.off_loading.items():
            if (most := max(train.equinox_pulses, train.solstice_pulses)) * self.pulse_spacing_s > DAY / 2:
                raise InputError(f"{most} {axis} pulses take over half a day. Lower their number or pulse_spacing_s.")
        return self

    def plan(self, situation: Situation) -> Plan:
        """Commit the trains of the next three weeks, and the pulses of every north-south burn that lacks them."""
        self.require_only_one(situation.case)
        until = situation.epoch + _AHEAD
        burns = BurnCalendar(situation).within_run(self.still_to_plan(situation, until.seconds))
        first = not situation.plans_of(self.kind())
        return Plan(
            burns,
            replan_at=until + -DAY,
            figures=self._figures() if first else {},
            review_every=_AHEAD,
            promise=budget.promise(situation, self._budget(situation)) if first else None,
            withdraw=_orphaned_pulses(situation),
        )

    def needs_new_plan(self, situation: Situation, plan: Plan) -> bool:
        """Return whether a north-south burn has been added or withdrawn. The trains are topped up along with it."""
        return bool(self._unaccompanied(situation) or _orphaned_pulses(situation))

    def still_to_plan(self, situation: Situation, until: float, besides: Sequence[Burn] = ()) -> list[Burn]:
        """Return the uncommitted thrusting up to `until`, clear of the committed burns and of those `besides`."""
        burns = [pulse for burn in self._unaccompanied(situation) for pulse in self.during(situation, burn)]
        burns += self.trains_to_plan(situation, until)
        return BurnCalendar(situation).made_clear([*besides, *burns])[len(besides) :] if burns else []

    def trains_to_plan(self, situation: Situation, until: float) -> list[Burn]:
        """Return the off-loading up to `until` that is not committed yet."""
        plans = situation.plans_of(self.kind())
        since = (plans[-1].epoch + _AHEAD).seconds if plans else situation.state.epoch.seconds + NOTICE
        return self.daily_trains(situation.case).between(since, until) if since < until else []

    def daily_trains(self, case: Case) -> DailyTrains:
        """Return the off-loading in the case's slot."""
        longitude, axes = math.radians(box_of(case).longitude_deg), tuple(self.off_loading.items())
        return DailyTrains(axes, self.pulse_spacing_s, self.single_pulses, longitude, case.start.seconds)

    def during(self, situation: Situation, burn: Burn) -> list[Burn]:
        """Return the pulses of a north-south burn, an impulse for each axis, just after it."""
        duration = self._duration(situation.spacecraft, situation.state.mass, burn.size)
        angle = Slot.of(situation).array_angle(burn.epoch.seconds)
        after = burn.epoch + math.ceil(half_duration(seconds_per_m_s(situation), burn.size))
        burns = [
            Burn(after, "RTN", pulses.delta_v(axis, duration, angle), label=f"{_DURING_BURN} {axis}")
            for axis, pulses in self.north_south.items()
        ]
        return [burn for burn in burns if burn.size]

    def accelerations(self) -> Array:
        """Return what the off-loading does to the longitude, at an equinox and at a solstice, in rad/s²."""
        daily = sum((train.pulse_m_s[1] * train.seasons for train in self.off_loading.values()), np.zeros(2))
        return DRIFT_PER_DELTA_V * daily / DAY

    def circle_reductions(self) -> Array:
        """Return by how much the timed trains shrink the eccentricity circle, at an equinox and at a solstice."""
        daily = [np.abs(train.effect(train.seasons, self.pulse_spacing_s)) for train in self.off_loading.values()]
        return sum(daily, np.zeros(2)) / (MEAN_SUN_RATE * DAY)

    def mean_coupling(self, spacecraft: Spacecraft, mass: float, delta_v: float) -> tuple[float, float]:
        """Return the yearly mean sizes of the radial and the transverse delta-v that come with a north-south burn."""
        peaks = [np.abs(pulses.pulse_m_s[:2]) * pulses.peak_pulses_per_s for pulses in self.north_south.values()]
        radial, transverse = sum(peaks, np.zeros(2)) * MEAN_OF_SINE * self._duration(spacecraft, mass, delta_v)
        return radial, transverse

    def _unaccompanied(self, situation: Situation) -> Sequence[Burn]:
        """Return the committed north-south burns whose pulses are not planned yet."""
        committed = situation.committed_burns
        if not (self.north_south and (burns := _north_south_burns(committed))):
            return []
        pulses = [burn for burn in committed if _DURING_BURN in burn.label]
        return [burn for burn in burns if not any(_accompanies(situation, pulse, burn) for pulse in pulses)]

    def _duration(self, spacecraft: Spacecraft, mass: float, delta_v: float) -> float:
        if self.north_south and spacecraft.thrust is None:
            raise InputError("the pulses of a north-south burn go by its duration. Add spacecraft.thrust_n.")
        return delta_v * mass / (spacecraft.thrust or math.inf)

    def _budget(self, situation: Situation) -> float:
        rate = sum(math.hypot(*pulses.pulse_m_s) * pulses.peak_pulses_per_s for pulses in self.north_south.values())
        mass = situation.state.mass * budget.mean_mass_share(situation)
        thrusting = self._duration(situation.spacecraft, mass, budget.secular_north_south(situation))
        daily = _off_loading_budget(self, situation.epoch.seconds, situation.case.end.seconds)
        return daily + MEAN_OF_SINE * rate * thrusting

    def _figures(self) -> dict[str, float]:
        figures = {"peak_acceleration_deg_day2": max(self.accelerations(), key=abs) / DEG_PER_DAY * DAY}
        for axis, train in self.off_loading.items():
            if train.in_plane:
                effect = complex(train.effect(train.seasons.max(), self.pulse_spacing_s))
                figures[f"{axis}_daily_eccentricity"] = abs(effect)
                figures[f"{axis}_start_array_angle_deg"] = (90 - math.degrees(cmath.phase(effect))) % 360
        return figures


@lru_cache(maxsize=16)
def _off_loading_budget(strategy: AttitudeStrategy, now: float, end: float) -> float:
    declinations = sun_angles(np.arange(now + DAY / 2, end, DAY))[1]
    return math.fsum(
        math.hypot(*train.pulse_m_s) * train.counts(axis, declinations).sum()
        for axis, train in strategy.off_loading.items()
    )


def _north_south_burns(burns: Iterable[Burn]) -> list[Burn]:
    normals = ((burn, burn.delta_v[1 if burn.frame in ("VNC", "LVLH_CCSDS") else 2]) for burn in manoeuvres(burns))
    return [burn for burn, normal in normals if abs(normal) > burn.size / 2]


def _accompanies(situation: Situation, pulse: Burn, burn: Burn) -> bool:
    return 0 < pulse.epoch - burn.epoch < half_duration(seconds_per_m_s(situation), burn.size) + 600


def _orphaned_pulses(situation: Situation) -> list[Burn]:
    """Return the strategy's own pulses for north-south burns that have been withdrawn."""
    if not (pulses := [burn for burn in situation.own_burns if _DURING_BURN in burn.label]):
        return []
    recent = takewhile(lambda burn: situation.epoch - burn.epoch < DAY, reversed(situation.past_burns))
    burns = _north_south_burns([*recent, *situation.committed_burns])
    return [pulse for pulse in pulses if not any(_accompanies(situation, pulse, burn) for burn in burns)]
