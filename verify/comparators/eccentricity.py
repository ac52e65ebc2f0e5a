"""The mean eccentricity vector, judged at the ascending nodes."""

import numpy as np

from propagators import States
from propagators.arrays import rotate
from propagators.elements import Keplerian
from propagators.environment import Environment
from verify.case.eccentricity_table import EccentricityBox
from verify.comparators.check import Comparison
from verify.comparators.ground_track import NODE_SLACK
from verify.plan.prediction import PredictionLog


def compare_eccentricity(
    box: EccentricityBox, nodes: States, environment: Environment, predictions: PredictionLog
) -> Comparison:
    """The histories are complex: (e cos ω + i e sin ω) less the centre of the box."""
    field, times, to_equator = environment.gravity, nodes.times, environment.earth.true_equator(nodes.times)
    orbit = Keplerian.from_cartesian(rotate(to_equator, nodes.position), rotate(to_equator, nodes.velocity), field.mu)
    a, inclination = orbit.semi_major_axis, orbit.inclination
    # At the node, J2's short-period term lies along the line of nodes.
    short_period = field.j2 * (field.radius / a) ** 2 * (1.5 - np.sin(inclination) ** 2)
    flown = orbit.eccentricity * np.exp(1j * orbit.argument_of_perigee) - short_period
    centre = box.centre(field, float(a[-1]), float(inclination[-1])) if len(nodes) else 0j
    predicted = predictions.at("eccentricity_x", times, NODE_SLACK) + 1j * predictions.at(
        "eccentricity_y", times, NODE_SLACK
    )
    source = predictions.describe("eccentricity_x")
    return Comparison(
        "eccentricity",
        "1",
        times,
        flown - centre,
        predicted - centre,
        box.half_width,
        box.tolerance,
        source,
        centre=centre,
    )
