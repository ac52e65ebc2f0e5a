"""Each box of a low orbit is a set of flat faces in the offsets of a node. A circle gets a polygon inside it."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from propagators import InputError
from propagators.arrays import Array
from propagators.constants import EARTH_RADIUS
from verify.dynamics.leo.burn_response import EAST, LATE, OFFSETS, RISE, SHAPE_X, SHAPE_Y
from verify.dynamics.leo.mean_altitude import mean_altitudes
from verify.dynamics.leo.node_errors import local_time_errors, placed_on_track, track_errors
from verify.dynamics.leo.node_orbits import NodeOrbits
from verify.dynamics.leo.repeat_orbit import target_eccentricity
from verify.dynamics.leo.track_offsets import node_offsets, response, tidal_ripple
from verify.plans.interface import Situation
from verify.plans.reference_track import PHASES
from verify.strategies.optimal.motion import polygon

_EITHER_SIDE = np.array([[1.0], [-1.0]])
_ON_THE_GRID = 'Widen it, or set ground_track.reference_track = "gravity".'


class BoxFaces(NamedTuple):
    """These are the faces of one box. They read the `columns` of the offsets, which `errors` gives for any nodes."""

    quantity: str
    columns: list[int]
    weights: Array  # [face, column]
    errors: Callable[[NodeOrbits], Array]
    places: Array | float = 0.0  # where each face is judged, as a share of the revolution from its node
    ripples: Callable[[NodeOrbits], Array | float] = lambda nodes: 0.0  # the loads on top there, as [node, face]
    remedy: str = "Widen it."

    @property
    def faces(self) -> Array:
        """Return the load for a unit of each offset, indexed [face, offset]."""
        faces = np.zeros((len(self.weights), OFFSETS))
        faces[:, self.columns] = self.weights
        return faces

    def offsets(self, nodes: NodeOrbits) -> Array:
        """Return the errors of the nodes, indexed [node, column]."""
        return self.errors(nodes).reshape(len(nodes), -1)

    def scatter(self, nodes: NodeOrbits, gaps: Array) -> Array:
        """Return the most that gravity adds to each load, if it leaves these `gaps` between nodes and their course."""
        at_nodes = gaps @ self.weights.T
        between = at_nodes[:-1] + self.places * np.diff(at_nodes, axis=0)
        return np.maximum((between + self.ripples(nodes[:-1])).max(axis=0), 0)


def box_faces(situation: Situation, a: float, inclination: float) -> list[BoxFaces]:
    """Return the faces of each of the case's boxes, for an orbit of this size and inclination."""
    case, boxes = situation.case, _about_the_track(situation)
    if altitude := case.altitude:

        def above(nodes: NodeOrbits) -> Array:
            return mean_altitudes(situation, nodes) - altitude.mean_km * 1e3

        boxes.append(BoxFaces("altitude", [RISE], _EITHER_SIDE / (altitude.half_width_km * 1e3), above))
    if case.local_time:
        late = partial(local_time_errors, situation)
        boxes.append(BoxFaces("local_time", [LATE], _EITHER_SIDE / case.local_time.half_width_s, late))
    if case.eccentricity:
        centre = centre_of_shape(situation, a, inclination)
        sides = polygon(a * case.eccentricity.half_width)

        def shape(nodes: NodeOrbits) -> Array:
            return a * _components(nodes.eccentricity - centre)

        boxes.append(BoxFaces("eccentricity", [SHAPE_X, SHAPE_Y], sides, shape))
    return boxes


def centre_of_shape(situation: Situation, a: float, inclination: float) -> complex:
    """Return the eccentricity vector to steer for: that of the box, or the frozen one, or else none."""
    box = situation.case.eccentricity
    try:
        return target_eccentricity(box, situation.environment.gravity, round(a, -2), round(inclination, 4))
    except InputError:
        if box:
            raise
        return 0j


def _about_the_track(situation: Situation) -> list[BoxFaces]:
    track, tube, boxes = situation.case.ground_track, situation.case.tube, []
    if track and track.half_width_km:
        band = _EITHER_SIDE / (track.half_width_km * 1e3)
        if track.at_nodes_only:
            boxes.append(BoxFaces("ground_track", [EAST], band, partial(track_errors, situation)))
        else:
            boxes.append(_all_round(situation, "ground_track", band[:, 0] * EARTH_RADIUS / response(situation).a))
    if tube:
        boxes.append(_all_round(situation, "tube", polygon(tube.radius_m) @ [1, -1j]))
    return [box._replace(remedy=_ON_THE_GRID) for box in boxes] if track and track.reference_track == "grid" else boxes


def _all_round(situation: Situation, quantity: str, sides: Array) -> BoxFaces:
    """Return a face for each place round the orbit and each side. Its load is Re(side (across + i above))."""
    track, places = situation.reference, PHASES[:-1]
    assert track and track.ripples is not None
    by_gravity, by_tides = track.ripples[:, :-1], tidal_ripple(situation)
    ripples = (by_gravity[..., None] * sides).real + np.abs(_components(sides)) @ [by_tides.real, by_tides.imag]
    weights = (response(situation).tube(places)[:, None] * sides[:, None]).real / math.cos(places[1] / 2)
    return BoxFaces(
        quantity,
        [*range(LATE)],
        weights.reshape(-1, LATE),
        partial(node_offsets, situation),
        places.repeat(len(sides)) / math.tau,
        lambda nodes: ripples[placed_on_track(situation, nodes)[1]].reshape(len(nodes), -1),
    )


def _components(vectors: Array) -> Array:
    return np.column_stack([vectors.real, vectors.imag])
