"""The ground track is judged at the ascending nodes."""

from propagators.arrays import Array
from verify.case.ground_track_table import GroundTrackBox
from verify.comparators.check import Comparison
from verify.comparators.evidence import Evidence
from verify.dynamics.leo.node_errors import track_errors
from verify.dynamics.leo.node_orbits import NodeOrbits
from verify.plans.interface import Situation


def compare(box: GroundTrackBox, flight: Evidence) -> list[Comparison]:
    """Measure each node's distance from its reference along the equator."""
    tracks = flight.arrival.tracks if flight.arrival else 0
    errors = box.errors(flight.nodes.times, flight.node_longitudes, flight.case.start, tracks)
    return flight.at_nodes(box, "km", errors / 1e3, box.half_width_km)


def predict(situation: Situation, nodes: NodeOrbits) -> list[Array]:
    """Return the errors of the modelled nodes, in km."""
    return [track_errors(situation, nodes) / 1e3]
