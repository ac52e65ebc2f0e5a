"""Five offsets of an orbit from its reference, at the nodes, give its distance from the track all round the orbit.

They are the first five of `burn_response`. docs/explanation/models.md has the formulas, which are linear, so a planner
can hold a box with them.
"""

import math
from typing import NamedTuple

import numpy as np

from propagators.arrays import Array, stack
from propagators.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS, MOON_MU, SUN_MU
from verify.case.ground_track_table import GroundTrackBox
from verify.dynamics.leo.burn_response import TILT
from verify.dynamics.leo.node_errors import placed_on_track
from verify.dynamics.leo.node_orbits import NodeOrbits
from verify.plans.interface import Situation
from verify.plans.reference_track import ReferenceTrack

_MOON_AT_PERIGEE = 3.56e8  # m
_LARGEST_POLAR_MOTION = math.radians(0.6 / 3600)


class Response(NamedTuple):
    """These matrices turn offsets from a near-circular orbit into distances, at arguments of latitude `u`."""

    a: float
    inclination: float
    box: GroundTrackBox

    @property
    def turn(self) -> float:
        """Return the angle by which the Earth turns under the orbit's plane, for each angle that the orbit does."""
        return self.box.repeat_days / self.box.repeat_revolutions

    def across(self, u: Array) -> Array:
        """Return the matrix of the distance to the left of the Earth-fixed flight, at the orbit's height."""
        k, sin_i, cos_u, sin_u = self.turn, math.sin(self.inclination), np.cos(u), np.sin(u)
        forward = 1 - k * math.cos(self.inclination)
        by_longitude = -sin_i * cos_u
        # An eccentric orbit is early or late at each latitude, and finds the Earth turned.
        shape = 2 * k * by_longitude * sin_u, 2 * k * by_longitude * (1 - cos_u)
        matrix = stack(by_longitude * self.a / EARTH_RADIUS, 0.0, forward * sin_u, *shape)
        return matrix / np.hypot(forward, k * by_longitude)[..., None]

    def above(self, u: Array) -> Array:
        """Return the matrix of the height above the reference."""
        return stack(0.0, 1.0, 0.0, -np.cos(u), -np.sin(u))

    def tube(self, u: Array) -> Array:
        """Return both matrices in one, as across + i above."""
        return self.across(u) + 1j * self.above(u)


def response(situation: Situation) -> Response:
    """Return the matrices of the case's reference track."""
    assert situation.reference and situation.case.ground_track
    return Response(*situation.reference.mean_orbit, situation.case.ground_track)


def node_offsets(situation: Situation, nodes: NodeOrbits) -> Array:
    """Return the offsets from the reference track of the last past node and those after it, a row each."""
    track, earth = situation.reference, situation.environment.earth
    assert track
    east, revolutions = placed_on_track(situation, nodes)
    offsets = np.column_stack([east, elements_from(track, revolutions, nodes)])
    # The reference is fixed to the crust, whose pole is some 10 m from the true one.
    x, y = (earth.orientation.at(name, nodes.times) for name in ("pole_x", "pole_y"))
    longitudes = nodes.longitude(earth)
    offsets[:, TILT] += track.mean_orbit[0] * (x * np.sin(longitudes) + y * np.cos(longitudes))
    return offsets


def elements_from(track: ReferenceTrack, revolutions: Array, nodes: NodeOrbits) -> Array:
    """Return the columns after `EAST`, for nodes that begin these revolutions of a track."""
    a, rise = track.mean_orbit[0], nodes.semi_major_axis - track.semi_major_axis[revolutions]
    shape = a * (nodes.eccentricity - track.eccentricity[revolutions])
    return stack(rise, a * (nodes.inclination - track.inclination[revolutions]), shape.real, shape.imag)


def tidal_ripple(situation: Situation) -> complex:
    """Bound how far the Sun, the Moon and polar motion take a flight from its offsets, in m, as across + i above.

    The Sun and the Moon pull by at most 1.5 μ a / d³ across the plane and 2 μ a / d³ within it, and a pull f swings an
    orbit by 2 f / n² across and 4 f / n² in height. Polar motion moves a node by its own size times cot i.
    """
    (a, inclination, _), forces = response(situation), situation.environment.forces
    gradient = forces.moon * MOON_MU / _MOON_AT_PERIGEE**3 + forces.sun * SUN_MU / ASTRONOMICAL_UNIT**3
    tidal = gradient * a**4 / situation.environment.gravity.mu
    return complex(3 * tidal + _LARGEST_POLAR_MOTION * a * abs(math.cos(inclination)), 8 * tidal)
