"""What the last days' node crossings show."""

import math
from collections.abc import Callable

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY, EARTH_RADIUS
from verify.strategies.leo.band import Errors
from verify.strategies.models.leo import HISTORY, LeoModel
from verify.strategies.seam import Situation


def recent_errors(situation: Situation, measure: Callable[[Array, Array], Array]) -> Errors:
    """`measure` turns the times and longitudes of all past nodes into errors."""
    nodes = situation.nodes
    values = measure(nodes.times, situation.environment.earth.longitude_latitude(nodes.times, nodes.position)[0])
    return Errors(nodes.times, values).between(situation.epoch.seconds - HISTORY, np.inf)


def largest_scatter(model: LeoModel) -> tuple[float, float]:
    """Of the ground track in m, and of local time in s."""
    longitude, raan = model.gravity.largest_scatter
    return longitude * EARTH_RADIUS, raan * DAY / math.tau
