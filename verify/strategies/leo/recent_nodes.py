"""What the last days' node crossings show."""

from collections.abc import Callable

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_RADIUS
from verify.case.ground_track_table import GroundTrackBox
from verify.dynamics.leo.gravity_series import GravitySeries
from verify.dynamics.leo.node_fit import HISTORY
from verify.plans.interface import Situation
from verify.strategies.leo.band import Band, Errors


def recent_errors(situation: Situation, measure: Callable[[Array, Array], Array]) -> Errors:
    """`measure` turns the times and longitudes of all past nodes into errors."""
    nodes = situation.nodes
    values = measure(nodes.times, situation.environment.earth.longitude_latitude(nodes.times, nodes.position)[0])
    return Errors(nodes.times, values).between(situation.epoch.seconds - HISTORY, np.inf)


def track_band(box: GroundTrackBox, margin_km: float | None, gravity: GravitySeries) -> Band:
    scatter = gravity.largest_scatter[0] * EARTH_RADIUS
    return Band.within(box.half_width_km, margin_km, scatter, "ground_track.half_width_km", 1e3)
