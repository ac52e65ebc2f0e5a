"""The built-in prediction for any list of burns."""

from collections.abc import Sequence

import numpy as np

from propagators import Burn, Epoch
from propagators.arrays import Array
from verify.case.prediction import Prediction
from verify.strategies.models.geo import GeoModel
from verify.strategies.models.leo import LeoModel
from verify.strategies.models.node_orbits import NodeOrbits
from verify.strategies.seam import Situation


def predict(situation: Situation, burns: Sequence[Burn], until: Epoch) -> Prediction:
    """What the built-in models expect of the case's boxes, if `burns` are flown on top of the committed ones.

    In LEO the histories are at the ascending nodes, starting with the last past one.
    """
    case, earth = situation.case, situation.environment.earth
    if case.is_geo:
        states = GeoModel(situation).states(burns, until.seconds)
        longitude, latitude = np.degrees(earth.longitude_latitude(states.times, states.position))
        return Prediction(states.times, longitude_deg=longitude, latitude_deg=latitude)
    # A little further, since the flown nodes come earlier or later than the predicted ones.
    nodes = LeoModel(situation).nodes(burns, until.seconds + 600)
    histories = {}
    if case.ground_track:
        histories["ground_track_error_km"] = track_errors(situation, nodes) / 1e3
    if case.local_time:
        histories["local_time_error_s"] = local_time_errors(situation, nodes)
    if case.eccentricity:
        histories |= {"eccentricity_x": nodes.eccentricity.real, "eccentricity_y": nodes.eccentricity.imag}
    return Prediction(nodes.times, **histories)


def _with_past(situation: Situation, nodes: NodeOrbits) -> tuple[Array, Array]:
    """Times and longitudes of all nodes, since an error is followed from the first crossing of the run."""
    earth, past = situation.environment.earth, situation.nodes[:-1]
    longitudes = earth.longitude_latitude(past.times, past.position)[0]
    return np.append(past.times, nodes.times), np.append(longitudes, nodes.longitude(earth))


def track_errors(situation: Situation, nodes: NodeOrbits) -> Array:
    """Ground-track errors, in m, of predicted nodes that start with the last past one."""
    assert situation.case.ground_track
    tracks = situation.arrival.tracks if situation.arrival else 0
    return situation.case.ground_track.errors(*_with_past(situation, nodes), situation.case.start, tracks)[
        -len(nodes) :
    ]


def local_time_errors(situation: Situation, nodes: NodeOrbits) -> Array:
    """Local-time errors, in s, of predicted nodes that start with the last past one."""
    assert situation.case.local_time
    times, longitudes = _with_past(situation, nodes)
    local_times = situation.environment.earth.mean_local_time(times, longitudes)
    return situation.case.local_time.errors(times, local_times, situation.case.start)[-len(nodes) :]
