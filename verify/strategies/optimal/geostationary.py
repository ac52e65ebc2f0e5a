"""A geostationary orbit is planned at every half hour, with the slot's forecast for its free motion."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from propagators import Burn, Epoch
from propagators.arrays import Array, rotate_back
from propagators.constants import DAY, EARTH_ROTATION_RATE, GEO_RADIUS
from propagators.sky import nominal_equator
from verify.comparators.registry import boxes_apply_from
from verify.dynamics.geo import slot_response
from verify.dynamics.geo.pole import secular_rate
from verify.dynamics.geo.sky_grid import sky_rows
from verify.dynamics.geo.slot import Slot, box_of
from verify.dynamics.geo.slot_propagation import SlotPropagation
from verify.dynamics.geo.slot_response import EAST, NORTH, OFFSETS, SHAPE_X, TILT_X, TILT_Y
from verify.dynamics.kernels.daily_means import SIDEREAL_DAY, STEP, mean_elements, pole_from
from verify.dynamics.kernels.slot_quadrature import SUN
from verify.plans.interface import Situation
from verify.strategies.optimal.motion import Controls, Outlook, level, polygon
from verify.strategies.optimal.vector_circles import EccentricityCircle, InclinationCircle

_ALONG = level(np.array([1, -1]))
# A normal burn that is turned a little does the east-west work too, almost for nothing.
_ACROSS = level(np.array([0.1 + 1j, -0.1 + 1j, 0.1 - 1j, -0.1 - 1j]) / abs(0.1 + 1j))
# The places of later burns, from that at which a normal one opposes the pole's secular motion.
_LATER_ALONG, _LATER_ACROSS = np.radians([0, 90, 180, 270]), np.radians([-25, 0, 25, 155, 180, 205])
_SETTLING = 2 * DAY  # at most, by which it arrives early, to mend the errors of braking
_TRACKED = 14 * DAY  # no error of the drift goes unseen for longer


class Geostationary:
    """This is the `Motion` of an orbit about a slot."""

    period = SIDEREAL_DAY
    longest_cycle = 18 * DAY  # an error of 1 mm/s moves the longitude by 0.006 deg in that time
    foresight = 120 * DAY  # the eccentricity goes round with the Sun, and is cheap to hold only if steered early

    def __init__(self, situation: Situation, shape: EccentricityCircle | None, tilt: InclinationCircle | None) -> None:
        self._situation, self._shape, self._tilt, self._slot = situation, shape, tilt, Slot.of(situation)
        arrival = boxes_apply_from(situation.case, situation.arrival)
        self.boxes_from = arrival - min(_SETTLING, 0.05 * max(arrival - situation.case.start.seconds, 0))
        boxes = self._box_faces()
        faces = np.concatenate([*boxes.values()])
        self._boxes = np.repeat([*boxes], [len(each) for each in boxes.values()])
        self._faces = faces if shape or tilt else faces[:, :SHAPE_X]
        turns_the_plane = faces[:, [NORTH, TILT_X, TILT_Y]].any()
        self.directions = np.concatenate([_ALONG, _ACROSS]) if turns_the_plane else _ALONG
        self._times: Array
        self._angles: Array  # the mean right ascension at those times
        self._north: Array

    def outlook(self, until: float, others: Sequence[Burn]) -> Outlook:
        """Return the motion up to the time `until`, with no burns to come but the `others`."""
        situation = replace(self._situation, committed_burns=tuple(others))
        hours, offsets = self._hourly_offsets(SlotPropagation.of(situation, (), until + DAY))
        times = hours[0] + STEP / 2 * np.arange(1, (until - hours[0]) // (STEP / 2) + 2)
        times = times[times >= situation.epoch.seconds]
        loads = CubicSpline(hours, offsets)(times) @ self._faces.T * (times >= self.boxes_from)[:, None]
        deviations = self._deviations(times - times[0])
        scatter, is_soft = np.zeros(len(self._faces)), np.count_nonzero(self._faces[:, SHAPE_X:], axis=1) > 0
        return Outlook(times, loads, scatter, self._faces, self._boxes, deviations, 0 * deviations, is_soft)

    def later_controls(self, starts: Array) -> Controls:
        """Return burns at a few places of each day."""
        angles = self._angle(starts)[:, None]
        waits = ((self._best_place + places - angles) % math.tau for places in (_LATER_ALONG, _LATER_ACROSS))
        along, across = ((starts[:, None] + wait / EARTH_ROTATION_RATE).ravel() for wait in waits)
        return Controls.at_each(along, _ALONG) + Controls.at_each(across, self.directions[len(_ALONG) :])

    def response(self, times: Array, fired: Array, directions: Array) -> Array:
        """Return the offsets, indexed [time, offset, impulse], of impulses of 1 m/s at the times `fired`."""
        offsets = self.offsets_of_elements(times) @ self.element_changes(fired, directions)
        return offsets * (times[:, None, None] > fired)

    def element_changes(self, fired: Array, directions: Array) -> Array:
        """Return what those impulses do to the elements of `slot_response`, indexed [element, impulse]."""
        return slot_response.element_changes(self._angle(fired), directions)

    def offsets_of_elements(self, times: Array) -> Array:
        """Return the offsets for a unit of each of those elements, indexed [time, offset, element]."""
        return slot_response.offsets_of_elements(self._angle(times))[:, : self._faces.shape[1]]

    def positions(self, times: Array) -> Array:
        """Return roughly where the last outlook has the spacecraft, in GCRF."""
        angle, north = self._angle(times), np.interp(times, self._times, self._north)
        toward = np.column_stack([np.cos(north) * np.cos(angle), np.cos(north) * np.sin(angle), np.sin(north)])
        return GEO_RADIUS * rotate_back(nominal_equator(times), toward)

    def burn(self, time: float, delta_v: Array) -> Burn:
        """Return a burn in RTN, labelled with its purpose."""
        radial, along, normal = delta_v.tolist()
        label = "north-south" if abs(normal) > abs(along) else "relocation" if time < self.boxes_from else "east-west"
        return Burn(Epoch.from_seconds(round(time)), "RTN", (radial, along, normal), label=label)

    @cached_property
    def _best_place(self) -> float:
        """Return the right ascension at which a normal burn opposes the pole's secular motion."""
        return float(np.angle(secular_rate(self._situation.environment.forces, self._slot.time))) + math.pi / 2

    def _box_faces(self) -> dict[str, Array]:
        """Return the faces of each box, indexed [face, offset]."""
        box, axes, either_side = box_of(self._situation.case), np.eye(OFFSETS), np.array([[1.0], [-1.0]])
        boxes = {}
        for name, offset, width in (
            ("geo_box.longitude_half_width_deg", EAST, box.longitude_half_width_deg),
            ("geo_box.latitude_half_width_deg", NORTH, box.latitude_half_width_deg),
        ):
            if width:
                boxes[name] = either_side * axes[offset] / math.radians(width)
        for name, first, radius in (
            ("geo_box.half_cone_deg", EAST, box.half_cone_deg and math.radians(box.half_cone_deg)),
            ("its eccentricity circle", SHAPE_X, self._shape and self._shape.radius),
            ("its inclination circle", TILT_X, self._tilt and math.radians(self._tilt.radius_deg)),
        ):
            if radius:
                boxes[name] = polygon(radius) @ axes[first : first + 2]
        return boxes

    def _hourly_offsets(self, forecast: SlotPropagation) -> tuple[Array, Array]:
        """Return times and the offsets then, and keep where the spacecraft is."""
        times, east, north = forecast.angles()
        slot = self._slot.right_ascension(times)
        mean, shape = mean_elements(east, slot[0])
        self._times, self._angles, self._north = times, slot + mean, north
        if not (self._shape or self._tilt):
            return times, np.column_stack([east, north])
        tilt = 1j * pole_from(north, self._angles)
        if circle := self._shape:
            first = round(times[0] / STEP)
            sun = sky_rows(STEP, first, first + len(times) - 1)[:, SUN : SUN + 2] @ [1, 1j]
            shape -= complex(*circle.centre) + circle.toward_sun * sun / np.abs(sun)
        if self._tilt:
            tilt -= 1j * complex(*np.radians(self._tilt.centre_deg))
        return times, np.column_stack([east, north, shape.real, shape.imag, tilt.real, tilt.imag])

    def _angle(self, times: Array) -> Array:
        beyond = times - np.clip(times, self._times[0], self._times[-1])
        return np.interp(times, self._times, self._angles) + EARTH_ROTATION_RATE * beyond

    def _deviations(self, lead: Array) -> Array:
        """Return the standard deviations of the offsets, from those of the orbit solution."""
        spreads = self._situation.error_spreads
        drift = 1.5 * EARTH_ROTATION_RATE * spreads.height * np.minimum(lead, _TRACKED)
        deviations = np.tile([0.0, spreads.tilt, *[spreads.eccentricity] * 2, *[spreads.tilt] * 2], (len(lead), 1))
        deviations[:, EAST] = np.hypot(drift, math.hypot(spreads.along_track, 2 * spreads.eccentricity))
        return deviations[:, : self._faces.shape[1]] / GEO_RADIUS
