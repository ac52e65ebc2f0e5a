"""Other burns than the flown ones would have changed the flight in proportion to their difference.

That difference is held in six elements. They are dated at a time `since`, and then only a burn changes them.
"""

import math
from typing import Protocol

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import exprel

from propagators import Trajectory
from propagators.arrays import Array, running_total
from propagators.constants import DAY, EARTH_RADIUS
from verify.comparators.check import Comparison
from verify.dynamics.geo import slot_response
from verify.dynamics.geo.slot_response import DRIFT, MEAN_LONGITUDE
from verify.dynamics.kernels.columns import BY_AXIS, A
from verify.dynamics.kernels.daily_means import SIDEREAL_DAY
from verify.dynamics.kernels.oblateness import Oblate
from verify.dynamics.leo.burn_response import EAST, LATE, OFFSETS, RISE, SHAPE_X, SHAPE_Y, TILT, BurnResponse
from verify.dynamics.leo.drag_table import drag_table
from verify.dynamics.leo.node_orbits import NodeOrbits
from verify.dynamics.leo.track_offsets import Response
from verify.simulation.setup import Setup

_TABLE_DAYS = 14  # that every drag table covers


class LinearOrbit(Protocol):
    """A linear orbit says how one kind of flight answers to other burns."""

    period: float  # of one revolution, in s
    places: int  # in a revolution, at which a burn is tried

    def changes(self, since: Array, times: Array) -> Array:
        """Return what 1 m/s along each axis of RTN does to the elements, indexed [time, element, axis]."""

    def carried(self, since: Array, until: Array) -> Array:
        """Return the matrices that take the elements from one date to another."""

    def readings(self, box: Comparison, since: Array, times: Array) -> Array:
        """Return what a unit of each element adds to a quantity, indexed [time, element]. A vector is complex."""

    def kept_by(self, box: Comparison) -> list[int]:
        """Return the elements that must end as they were flown, for a box to be as easy to hold afterwards."""


class AboutASlot:
    """This is the `LinearOrbit` of a geostationary flight, by Hill's equations."""

    period, places = SIDEREAL_DAY, 48

    def __init__(self, flight: Trajectory) -> None:
        x, y, _ = flight.samples.position.T
        self._times, self._angles = flight.samples.times, np.unwrap(np.arctan2(y, x))

    def changes(self, since: Array, times: Array) -> Array:
        """Return what 1 m/s along each axis of RTN does to the elements, indexed [time, element, axis]."""
        angles = self._angle(since, times)
        return np.stack([slot_response.element_changes(angles, axis).T for axis in _axes(times)], axis=-1)

    def carried(self, since: Array, until: Array) -> Array:
        """Return the matrices that take the elements from one date to another."""
        matrices = np.tile(np.eye(slot_response.OFFSETS), (len(since), 1, 1))
        matrices[:, MEAN_LONGITUDE, DRIFT] = self._angle(since, until) - self._angle(until, until)
        return matrices

    def readings(self, box: Comparison, since: Array, times: Array) -> Array:
        """Return what a unit of each element adds to a quantity, indexed [time, element]. The cone is complex."""
        offsets = slot_response.offsets_of_elements(self._angle(since, times))
        east, north = np.degrees(offsets[:, slot_response.EAST]), np.degrees(offsets[:, slot_response.NORTH])
        return east if box.quantity == "longitude" else north if box.quantity == "latitude" else east + 1j * north

    def kept_by(self, box: Comparison) -> list[int]:
        """Return the elements in the plane for the longitude, those of the plane for the latitude, or else both."""
        within = [MEAN_LONGITUDE, DRIFT, slot_response.SHAPE_X, slot_response.SHAPE_Y]
        plane = [slot_response.TILT_X, slot_response.TILT_Y]
        return {"longitude": within, "latitude": plane, "half_cone": within + plane}[box.quantity]

    def _angle(self, since: Array, times: Array) -> Array:
        """Return the right ascension, counted on from the revolution of each date."""
        first, angles = np.interp([since, times], self._times, self._angles)
        return angles - math.tau * (first // math.tau)


class AboutALowOrbit:
    """This is the `LinearOrbit` of a near-circular low flight with at least one node, by Gauss's equations and J2."""

    places = 8

    def __init__(self, setup: Setup, flight: Trajectory) -> None:
        self._track, nodes = setup.case.ground_track, NodeOrbits.observed(setup.environment, flight.nodes)
        a, inclination = float(nodes.semi_major_axis.mean()), float(nodes.inclination.mean())
        self._response = BurnResponse(Oblate.of(setup.environment.gravity), a, inclination)
        self.period = self._response.period
        self._nodes = np.concatenate([nodes.times[:1] - self.period, nodes.times, nodes.times[-1:] + self.period])
        self._growth = _growth_of_height(setup, nodes, flight.nodes.mass)

    def changes(self, since: Array, times: Array) -> Array:
        """Return what 1 m/s along each axis of RTN does to the elements, indexed [time, element, axis]."""
        u = self._argument_of_latitude(times)
        at_once = np.stack([self._response.at_once(u, *axis.T).T for axis in _axes(times)], axis=-1)
        return self.carried(times, since) @ at_once

    def carried(self, since: Array, until: Array) -> Array:
        """Return the matrices that take the elements from one date to another."""
        matrices, growth = self._response.carried_on(until - since), self._growth(until) - self._growth(since)
        matrices[:, RISE, RISE] = np.exp(growth)
        matrices[:, [EAST, LATE], RISE] *= exprel(growth)[:, None]
        return matrices

    def readings(self, box: Comparison, since: Array, times: Array) -> Array:
        """Return what a unit of each element adds to a quantity, indexed [time, element]. A vector is complex."""
        return (self._of_offsets(box, times)[..., None, :] @ self.carried(since, times))[:, 0]

    def kept_by(self, box: Comparison) -> list[int]:
        """Return the height, the offsets that the box reads, and the inclination if those drift with it."""
        if box.quantity in ("ground_track", "tube"):
            return [RISE, EAST, TILT, *[SHAPE_X, SHAPE_Y] * box.continuous]
        return [RISE, *{"altitude": [], "local_time": [LATE, TILT], "eccentricity": [SHAPE_X, SHAPE_Y]}[box.quantity]]

    def _of_offsets(self, box: Comparison, times: Array) -> Array:
        """Return what a unit of each offset of `burn_response` adds to a quantity, in the unit of that."""
        offset, a = np.eye(OFFSETS), self._response.a
        if box.quantity == "tube" or (box.quantity == "ground_track" and box.continuous):
            assert self._track
            track = Response(a, self._response.inclination, self._track)
            tube = track.tube(self._argument_of_latitude(times)) @ offset[:LATE]
            return tube if box.quantity == "tube" else tube.real * EARTH_RADIUS / a / 1e3
        return {
            "ground_track": offset[EAST] / 1e3,
            "altitude": offset[RISE] / 1e3,
            "local_time": offset[LATE],
            "eccentricity": (offset[SHAPE_X] + 1j * offset[SHAPE_Y]) / a,
        }[box.quantity]

    def _argument_of_latitude(self, times: Array) -> Array:
        return math.tau * np.interp(times, self._nodes, np.arange(len(self._nodes)))


def _growth_of_height(setup: Setup, nodes: NodeOrbits, masses: Array) -> BSpline:
    """Return the logarithm of how much a difference of height has grown by any time, as the higher orbit decays less.

    Its rate is the decay divided by the scale height of the air.
    """
    spacecraft, rates = setup.case.true_spacecraft(), []
    times = np.arange(nodes.times[0], nodes.times[-1] + DAY, _TABLE_DAYS * DAY)
    for row in nodes.times[:-1].searchsorted(times):
        orbit = nodes.semi_major_axis[row], nodes.eccentricity[row], nodes.inclination[row], nodes.raan[row]
        days = drag_table(setup.environment, nodes.times[row], *(each.item() for each in orbit)).days[:_TABLE_DAYS]
        rates += [*days[:, A] * days[:, BY_AXIS] * spacecraft.drag_coefficient * spacecraft.drag_area / masses[row]]
    return make_interp_spline(times[0] + DAY * np.arange(len(rates) + 1), DAY * running_total(np.array(rates)), k=1)


def _axes(times: Array) -> Array:
    """Return each axis of RTN once for each time, indexed [axis, time, component]."""
    return np.broadcast_to(np.eye(3)[:, None], (3, len(times), 3))
