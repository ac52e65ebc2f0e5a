"""Sets a flight against the boxes and predictions of its case."""

import math
from dataclasses import replace

from propagators import Trajectory
from verify.comparators.check import Comparison
from verify.comparators.eccentricity import compare_eccentricity
from verify.comparators.geo_box import compare_geo
from verify.comparators.ground_track import compare_nodes
from verify.simulation.flight_record import Logbook
from verify.simulation.setup import Setup


def compare(setup: Setup, trajectory: Trajectory, log: Logbook) -> list[Comparison]:
    case, earth = setup.case, setup.environment.earth
    if case.geo_box:
        comparisons = compare_geo(case.geo_box, trajectory.samples, earth, log.predictions)
    else:
        tracks = log.arrival.tracks if log.arrival else 0
        comparisons = compare_nodes(case, trajectory.nodes, earth, log.predictions, tracks)
    if case.eccentricity:
        comparisons.append(
            compare_eccentricity(case.eccentricity, trajectory.nodes, setup.environment, log.predictions)
        )
    if case.boxes_apply_from == "start":
        return comparisons
    arrival = log.arrival.epoch.seconds if log.arrival else math.inf
    return [replace(comparison, applies_from=arrival) for comparison in comparisons]
