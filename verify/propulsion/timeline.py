"""Around a burn the spacecraft leaves its default attitude, slews out, fires, and slews back."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from propagators.arrays import Array, cross, dot, norm, rotate_back, unit
from propagators.burns import frame_axes
from propagators.constants import EARTH_FLATTENING, EARTH_RADIUS, SUN_RADIUS
from propagators.sky import sun_position
from verify.case.propulsion_table import ConstraintsTable
from verify.propulsion.attitude import LOCAL_FRAME
from verify.propulsion.coast import Path

_SHADOW_STEP = 5.0  # s
_ANGLE_STEP = math.radians(0.1)  # of a slew, between two looks at the Sun
_EITHER_WAY = math.radians(175)  # nobody can tell which way round so large a slew will go


@dataclass(frozen=True)
class Timeline:
    """Times are as in `Epoch.seconds`. `attitude` is the burn's, in the local frame."""

    slew_start: float
    slew_end: float
    ignition: float
    cutoff: float
    back: float
    attitude: Rotation


class Surroundings:
    """The surroundings are the orbit, the Sun and the Earth's shadow between two times."""

    def __init__(self, limits: ConstraintsTable, path: Path, first: float, last: float) -> None:
        self._limits, self.path = limits, path
        # Only those that change the pointing, as rows of entry and exit.
        self.eclipses, self._edges = np.empty((0, 2)), np.empty(0)
        if limits.default_pointing == "sun-except-eclipse":
            times = np.arange(first, last, _SHADOW_STEP)
            # Sunrise is when the Sun's centre crosses the limb of a spherical Earth without air.
            depth = _shadow_depth(times, path(times)[0], EARTH_RADIUS, 0.0)
            rows = np.flatnonzero(np.diff(depth > 0))
            self._edges = times[rows] + _SHADOW_STEP * depth[rows] / (depth[rows] - depth[rows + 1])
            self.eclipses = np.concatenate([times[:1][depth[:1] > 0], self._edges, times[-1:][depth[-1:] > 0]])
            self.eclipses = self.eclipses.reshape(-1, 2)

    @property
    def transitions(self) -> Array:
        """Return the times of the mode transitions: the listed ones, and eclipses' edges if the pointing changes."""
        return np.append(self._edges, [epoch.seconds for epoch in self._limits.transitions])

    def timeline(self, ignition: float, cutoff: float, attitude: Rotation) -> Timeline:
        """Return the timeline of a firing, with the slews that its attitude needs and the time to settle."""
        ready = ignition - self._limits.settling_s
        slew_start, back = self._slew_reach(ready, -1, attitude), self._slew_reach(cutoff, 1, attitude)
        return Timeline(slew_start, ready, ignition, cutoff, back, attitude)

    def closest_to_sun(self, timeline: Timeline) -> tuple[float, float]:
        """Return the payload axis's least angle to the Sun, in rad, and its time. A hidden Sun gives infinity."""
        axis, line = unit(np.array(self._limits.payload_axis)), timeline
        held = np.linspace(line.slew_end, line.cutoff, math.ceil(line.cutoff - line.slew_end) + 2)
        parts = [(held, rotate_back(frame_axes(LOCAL_FRAME, *self.path(held)), line.attitude.apply(axis)))]
        for rest, ready in ((line.slew_start, line.slew_end), (line.back, line.cutoff)):
            start = self._default(np.array([rest]))[0]
            turn = (self._held(ready, line.attitude) * start.inv()).as_rotvec()
            angle = float(norm(turn))
            for way in (turn, turn * (1 - math.tau / angle)) if angle > _EITHER_WAY else (turn,):
                shares = np.linspace(0, 1, math.ceil(angle / _ANGLE_STEP) + 2)
                pointing = Rotation.from_rotvec(np.outer(shares, way)).apply(start.apply(axis))
                parts.append((rest + shares * (ready - rest), pointing))
        times, pointing = (np.concatenate(column) for column in zip(*parts, strict=True))
        position = self.path(times)[0]
        angles = angle_between(pointing, sun_position(times) - position)
        # Only the whole Sun behind the smallest Earth counts as hidden.
        angles[_shadow_depth(times, position, EARTH_RADIUS * (1 - EARTH_FLATTENING), SUN_RADIUS) > 0] = math.inf
        return float(angles.min()), float(times[angles.argmin()])

    def _slew_reach(self, ready: float, sign: int, attitude: Rotation) -> float:
        """Return the far end of a slew about a fixed axis, whose near end is the burn's attitude at `ready`."""
        assert self._limits.slew_rate_deg_s
        angles = np.linspace(0, math.pi + 1e-6, 91)
        times = ready + sign * angles / math.radians(self._limits.slew_rate_deg_s)
        spare = angles - (self._default(times).inv() * self._held(ready, attitude)).magnitude()
        row = max(int(np.argmax(spare >= 0)), 1)
        return float(np.interp(0, spare[row - 1 : row + 1], times[row - 1 : row + 1]))

    def _held(self, time: float, attitude: Rotation) -> Rotation:
        return Rotation.from_matrix(frame_axes(LOCAL_FRAME, *self.path(np.array([time])))[0].T) * attitude

    def _default(self, times: Array) -> Rotation:
        """Return the rotation from body to GCRF. Sun pointing has -z on the Sun, and y nearest to the local y."""
        position, velocity = self.path(times)
        axes = frame_axes(LOCAL_FRAME, position, velocity)
        if self._limits.default_pointing != "earth":
            z = unit(position - sun_position(times))
            x = unit(cross(axes[:, 1], z))
            eclipsed = np.searchsorted(self.eclipses.ravel(), times) % 2 == 1
            axes = np.where(eclipsed[:, None, None], axes, np.stack([x, cross(z, x), z], axis=-2))
        return Rotation.from_matrix(np.swapaxes(axes, -1, -2))


def angle_between(left: Array, right: Array) -> Array:
    """Return the angle between vectors, in rad."""
    return np.arctan2(norm(cross(left, right)), dot(left, right))


def sun_clearance(times: Array, position: Array) -> Array:
    """Return the angle from the Earth's limb to the nearest edge of the Sun, in rad. It is negative in any shadow."""
    return -_shadow_depth(times, position, EARTH_RADIUS, -SUN_RADIUS)


def _shadow_depth(times: Array, position: Array, earth_radius: float, sun_radius: float) -> Array:
    """Return the angle by which a Sun of the given size is behind the Earth's limb."""
    to_sun = sun_position(times) - position
    earth = np.arcsin(np.minimum(earth_radius / norm(position), 1.0))
    return earth - sun_radius / norm(to_sun) - angle_between(to_sun, -position)
