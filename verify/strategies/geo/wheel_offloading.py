"""Wheels are off-loaded by daily trains (section 2.3). These depend on the slot alone, so all plans share them."""

import cmath
import math
from bisect import bisect_left
from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple, get_args

import erfa
import numpy as np
from pydantic import Field

from propagators import Burn, Epoch
from propagators.arrays import Array, wrap
from propagators.burns import ATTITUDE_LABEL
from propagators.constants import DAY, EARTH_ROTATION_RATE
from propagators.epoch import J2000_JD, J2000_MJD, utc_mjd
from propagators.sky import OBLIQUITY
from verify.case.section import Section, Vector, Whole
from verify.dynamics.geo.sky_grid import sun_angles
from verify.dynamics.kernels.daily_means import SIDEREAL_DAY, Vectors
from verify.strategies.geo.pulse_trains import equivalent_offsets, single_offsets, train_effect

Axis = Literal["roll", "pitch", "yaw"]
Count = Annotated[Whole, Field(ge=0)]

_LABELS = {axis: f"{ATTITUDE_LABEL}: {axis} off-loading" for axis in get_args(Axis)}
TRAIN_LABELS = frozenset(_LABELS.values())

_PAGE = 64 * DAY


class OffLoading(Section):
    """One axis's daily train."""

    pulse_m_s: Vector
    """Radial, transverse and normal delta-v of one pulse. The normal part is given for the Sun in the north."""
    equinox_pulses: Count
    """Pulses a day at an equinox."""
    solstice_pulses: Count
    """Pulses a day at a solstice."""

    def counts(self, axis: Axis, declination: Array) -> Array:
        """Return the pulses a day. Pitch torque goes with the square of the Sun's declination, the others with it."""
        season = np.abs(np.sin(declination) / math.sin(OBLIQUITY)) ** (2 if axis == "pitch" else 1)
        return np.round(self.equinox_pulses + (self.solstice_pulses - self.equinox_pulses) * season)

    @property
    def in_plane(self) -> bool:
        """Return whether the pulses have a part in the orbit's plane."""
        return any(self.pulse_m_s[:2])

    @property
    def seasons(self) -> Array:
        """Return the pulses a day at an equinox and at a solstice."""
        return np.array([self.equinox_pulses, self.solstice_pulses], dtype=float)

    def effect(self, counts: Array, spacing: float) -> Vectors:
        """Return what trains from right ascension zero do to the eccentricity vector."""
        return train_effect(self.pulse_m_s[0], self.pulse_m_s[1], counts, spacing)


def is_off_loading(burn: Burn) -> bool:
    """Return whether a burn belongs to a daily train."""
    return burn.is_attitude_control and burn.label.endswith("off-loading")


class DailyTrains(NamedTuple):
    """This is all that the trains depend on, so that the plans of a life and the members of a campaign share them."""

    axes: tuple[tuple[Axis, OffLoading], ...]
    spacing: float
    singly: bool  # each pulse is an impulse of its own
    longitude: float  # of the slot
    start: float  # of the run

    def right_ascension(self, times: Any) -> Any:
        """Return that of the slot, with UTC as it ran at the start for UT1, so that no later plan finds another."""
        return self.longitude + _greenwich_at_zero(self.start) + EARTH_ROTATION_RATE * times

    def between(self, since: float, until: float) -> list[Burn]:
        """Return the off-loading from one time to just before another, in time order."""
        found = []
        for page in range(int(since // _PAGE), int(until // _PAGE) + 1):
            times, burns = _page(self, page)
            found += burns[bisect_left(times, since) : bisect_left(times, until)]
        return found


@lru_cache(maxsize=16)
def _greenwich_at_zero(start: float) -> float:
    return float(erfa.era00(J2000_JD, float(utc_mjd(start)) - J2000_MJD - start / DAY))


@lru_cache(maxsize=256)
def _page(trains: DailyTrains, page: int) -> tuple[list[float], list[Burn]]:
    first, last, burns = page * _PAGE, (page + 1) * _PAGE, []
    for axis, train in trains.axes:
        middles = _middles(trains, train, first, last)
        declinations = sun_angles(middles)[1]
        (radial, transverse, normal), label = train.pulse_m_s, _LABELS[axis]
        counts = train.counts(axis, declinations).astype(int).tolist()
        offsets = {
            n: (single_offsets if trains.singly else equivalent_offsets)(n, trains.spacing).tolist()
            for n in set(counts)
        }
        for middle, north, count in zip(middles.tolist(), np.sign(declinations).tolist(), counts, strict=True):
            times = [round(middle + offset) for offset in offsets[count]]
            each = count / max(len(times), 1)
            delta_v = each * radial, each * transverse, each * normal * north
            burns += [Burn(Epoch.from_seconds(t), "RTN", delta_v, label=label) for t in times if first <= t < last]
    burns.sort(key=lambda burn: burn.epoch.nanoseconds)
    return [burn.epoch.seconds for burn in burns], burns


def _middles(trains: DailyTrains, train: OffLoading, first: float, last: float) -> Array:
    """Return the middle of each train, from a few days before `first` to a few after `last`.

    A train opposes radiation pressure, which moves the eccentricity vector 90 deg ahead of the Sun.
    """
    longitude, at_zero = trains.longitude, trains.right_ascension(0.0)
    if not train.in_plane:
        # At a fixed right ascension each half year undoes the tilt of the one before.
        turns = np.arange(first // SIDEREAL_DAY - 3, last // SIDEREAL_DAY + 4)
        return turns * SIDEREAL_DAY - at_zero / EARTH_ROTATION_RATE
    array_angle = math.pi / 2 - cmath.phase(train.effect(np.array(1), trains.spacing))
    times = np.arange(first - 3 * DAY, last + 3 * DAY, DAY) + DAY * (0.5 + (array_angle - longitude) / math.tau)
    for _ in range(2):
        reached = math.pi + trains.right_ascension(times) - sun_angles(times)[0]
        times = times + wrap(array_angle - reached) * DAY / math.tau
    return times
