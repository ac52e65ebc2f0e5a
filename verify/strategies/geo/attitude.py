"""`kind = "geo-attitude"`: the delta-v that attitude control puts into the orbit (sections 2.3 and 2.4)."""

import cmath
import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from propagators import Burn, Epoch, InputError
from propagators.arrays import Array, wrap
from propagators.burns import ATTITUDE_LABEL
from propagators.constants import DAY, MEAN_SUN_RATE
from verify.case.section import NonNegative, Positive, Section, Switch, Vector, Whole
from verify.strategies.geo import budget
from verify.strategies.geo.peers import ATTITUDE, require_only_one
from verify.strategies.geo.pole import OBLIQUITY
from verify.strategies.geo.pulses import equivalent_offsets, single_offsets, train_effect
from verify.strategies.geo.slot import DEG_PER_DAY, DRIFT_PER_DELTA_V, Slot
from verify.strategies.geo.timing import NOTICE, made_clear, manoeuvres, reach, within_run
from verify.strategies.seam import Plan, Situation

Axis = Literal["roll", "pitch", "yaw"]
Count = Annotated[Whole, Field(ge=0)]

MEAN_OF_SINE = 2 / math.pi  # of its size

_AHEAD = 22 * DAY  # trains are committed this far, which is beyond the next manoeuvre
_DURING_BURN = f"{ATTITUDE_LABEL}: north-south"


class OffLoading(Section):
    """One axis's daily train."""

    pulse_m_s: Vector  # radial, transverse, normal; the normal part as it is while the Sun is north
    equinox_pulses: Count
    solstice_pulses: Count

    def counts(self, axis: Axis, declination: Array) -> Array:
        """Pitch torque falls with the square of the Sun's declination; roll and yaw torques grow in step with it."""
        season = np.abs(np.sin(declination) / math.sin(OBLIQUITY)) ** (2 if axis == "pitch" else 1)
        return np.round(self.equinox_pulses + (self.solstice_pulses - self.equinox_pulses) * season)

    @property
    def in_plane(self) -> bool:
        return any(self.pulse_m_s[:2])


class BurnPulses(Section):
    """One axis's pulses during a north-south burn."""

    pulse_m_s: Vector  # the transverse and normal parts reverse with the torque
    peak_pulses_per_s: NonNegative

    def delta_v(self, axis: Axis, duration: float, array_angle: float) -> tuple[float, float, float]:
        """The plume on the arrays pitches most at 45 deg; their dihedral gives a torque that turns with them."""
        torque = {"pitch": math.sin(2 * array_angle), "roll": math.sin(array_angle), "yaw": math.cos(array_angle)}
        pulses = round(self.peak_pulses_per_s * duration * torque[axis])
        radial, transverse, normal = self.pulse_m_s
        return abs(pulses) * radial, pulses * transverse, pulses * normal


class AttitudeStrategy(Section):
    """The keys of the strategy's table."""

    off_loading: dict[Axis, OffLoading] = Field({})
    north_south: dict[Axis, BurnPulses] = Field({})
    pulse_spacing_s: Annotated[Positive, Field(ge=2, le=3600)] = 200.0
    single_pulses: Switch = False

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not self.off_loading and not self.north_south:
            raise InputError("it fires nothing. Add an axis under off_loading or north_south.")
        for axis, train in self.off_loading.items():
            if (most := max(train.equinox_pulses, train.solstice_pulses)) * self.pulse_spacing_s > DAY / 2:
                raise InputError(f"{most} {axis} pulses take over half a day. Lower their number or pulse_spacing_s.")
        return self

    def plan(self, situation: Situation) -> Plan:
        require_only_one(situation, ATTITUDE)
        until = situation.epoch + _AHEAD
        burns = within_run(situation, self.still_to_plan(situation, until.seconds))
        first = not situation.plans_of(ATTITUDE)
        return Plan(
            burns,
            replan_at=until + -DAY,
            figures=self._figures() if first else {},
            review_every=_AHEAD,
            promise=budget.promise(situation, self._budget(situation)) if first else None,
        )

    def needs_new_plan(self, situation: Situation, plan: Plan) -> bool:
        """Trains are topped up when others plan, so that no prediction is renewed on their account."""
        assert plan.replan_at
        return plan.replan_at - situation.epoch < _AHEAD - 3 * DAY or bool(self._unaccompanied(situation))

    def still_to_plan(self, situation: Situation, until: float, besides: Sequence[Burn] = ()) -> list[Burn]:
        """The thrusting up to `until` that is not committed yet, clear of all that is and of the burns `besides`."""
        plans = situation.plans_of(ATTITUDE)
        since = (plans[-1].epoch + _AHEAD).seconds if plans else situation.epoch.seconds + NOTICE
        trains = self.trains(Slot.of(situation), since, until)
        pulses = [pulse for burn in self._unaccompanied(situation) for pulse in self.during(situation, burn)]
        return made_clear(situation, [*besides, *pulses, *trains])[len(besides) :]

    def trains(self, slot: Slot, since: float, until: float) -> list[Burn]:
        """The off-loading between two times."""
        burns, spread = [], single_offsets if self.single_pulses else equivalent_offsets
        for axis, train in self.off_loading.items():
            middles = self._middles(slot, train, since - DAY, until + DAY)
            declinations = slot.sun(middles)[1]
            radial, transverse, normal = train.pulse_m_s
            for middle, declination, count in zip(middles, declinations, train.counts(axis, declinations), strict=True):
                times = np.round(middle + spread(int(count), self.pulse_spacing_s))
                each = count / max(len(times), 1)
                delta_v = each * radial, each * transverse, each * normal * np.sign(declination)
                label = f"{ATTITUDE_LABEL}: {axis} off-loading"
                burns += [Burn(Epoch.from_seconds(t), "RTN", delta_v, label=label) for t in times if since <= t < until]
        return sorted(burns, key=lambda burn: burn.epoch)

    def during(self, situation: Situation, burn: Burn) -> list[Burn]:
        """The pulses of a north-south burn, an impulse for each axis, just after it."""
        duration, angle = self._duration(situation, burn.size), Slot.of(situation).array_angle(burn.epoch.seconds)
        after = burn.epoch + math.ceil(reach(situation, burn.size))
        burns = [
            Burn(after, "RTN", pulses.delta_v(axis, duration, float(angle)), label=f"{_DURING_BURN} {axis}")
            for axis, pulses in self.north_south.items()
        ]
        return [burn for burn in burns if burn.size]

    def accelerations(self) -> Array:
        """Of the longitude by the off-loading, at an equinox and at a solstice, in rad/s²."""
        daily = sum((train.pulse_m_s[1] * _seasons(train) for train in self.off_loading.values()), np.zeros(2))
        return DRIFT_PER_DELTA_V * daily / DAY

    def circle_reductions(self) -> Array:
        """By how much the timed trains shrink the eccentricity circle, at an equinox and at a solstice."""
        daily = [np.abs(self._effect(train, _seasons(train))) for train in self.off_loading.values()]
        return sum(daily, np.zeros(2)) / (MEAN_SUN_RATE * DAY)

    def mean_coupling(self, situation: Situation, delta_v: float) -> tuple[float, float]:
        """Sizes of the radial and the transverse delta-v that come with a north-south burn, over a year."""
        peaks = [np.abs(pulses.pulse_m_s[:2]) * pulses.peak_pulses_per_s for pulses in self.north_south.values()]
        radial, transverse = sum(peaks, np.zeros(2)) * MEAN_OF_SINE * self._duration(situation, delta_v)
        return radial, transverse

    def _effect(self, train: OffLoading, counts: Array) -> Any:
        return train_effect(train.pulse_m_s[0], train.pulse_m_s[1], counts, self.pulse_spacing_s)

    def _middles(self, slot: Slot, train: OffLoading, first: float, last: float) -> Array:
        """A train opposes radiation pressure, which moves the eccentricity vector 90 deg ahead of the Sun."""
        if not train.in_plane:
            # At a fixed right ascension each half year undoes the tilt of the one before.
            return slot.passes(0.0, first, last)
        array_angle = math.pi / 2 - cmath.phase(self._effect(train, np.array(1)))
        times = np.arange(first, last + DAY, DAY)
        times = times + wrap(array_angle - slot.array_angle(first)) * DAY / math.tau
        for _ in range(2):
            times = times + wrap(array_angle - slot.array_angle(times)) * DAY / math.tau
        return times

    def _unaccompanied(self, situation: Situation) -> Sequence[Burn]:
        """Committed north-south burns whose pulses are not planned yet."""
        if not self.north_south:
            return []
        pulses = [burn.epoch for burn in situation.committed_burns if burn.label.startswith(_DURING_BURN)]
        burns = filter(_is_north_south, manoeuvres(situation.committed_burns))
        return [b for b in burns if not any(0 < at - b.epoch < reach(situation, b.size) + 600 for at in pulses)]

    def _duration(self, situation: Situation, delta_v: float) -> float:
        if self.north_south and situation.spacecraft.thrust is None:
            raise InputError("the pulses of a north-south burn go by its duration. Add spacecraft.thrust_n.")
        return delta_v * situation.state.mass / (situation.spacecraft.thrust or math.inf)

    def _budget(self, situation: Situation) -> float:
        days = np.arange(situation.epoch.seconds + DAY / 2, situation.case.end.seconds, DAY)
        declinations = Slot.of(situation).sun(days)[1]
        trains = [math.hypot(*t.pulse_m_s) * t.counts(axis, declinations).sum() for axis, t in self.off_loading.items()]
        rate = sum(math.hypot(*pulses.pulse_m_s) * pulses.peak_pulses_per_s for pulses in self.north_south.values())
        thrusting = self._duration(situation, budget.secular_north_south(situation)) * budget.mean_mass_share(situation)
        return float(sum(trains) + MEAN_OF_SINE * rate * thrusting)

    def _figures(self) -> dict[str, float]:
        figures = {"peak_acceleration_deg_day2": max(self.accelerations(), key=abs) / DEG_PER_DAY * DAY}
        for axis, train in self.off_loading.items():
            if train.in_plane:
                effect = complex(self._effect(train, _seasons(train).max()))
                figures[f"{axis}_daily_eccentricity"] = abs(effect)
                figures[f"{axis}_start_array_angle_deg"] = (90 - math.degrees(cmath.phase(effect))) % 360
        return figures


def _seasons(train: OffLoading) -> Array:
    return np.array([train.equinox_pulses, train.solstice_pulses], dtype=float)


def _is_north_south(burn: Burn) -> bool:
    normal = {"RTN": 2, "TNW": 2, "VNC": 1, "LVLH_CCSDS": 1, "EME2000": 2, "GCRF": 2}[burn.frame]
    return abs(burn.delta_v[normal]) > burn.size / 2
