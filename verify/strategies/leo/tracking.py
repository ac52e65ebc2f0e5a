"""What the last days' node crossings show."""

from collections.abc import Callable

import numpy as np

from propagators import InputError
from propagators.arrays import Array
from verify.strategies.leo.band import Band, Errors
from verify.strategies.models.leo import HISTORY
from verify.strategies.seam import Situation


def recent_errors(situation: Situation, measure: Callable[[Array, Array], Array]) -> Errors:
    """`measure` turns the times and longitudes of all past nodes into errors."""
    nodes = situation.nodes
    values = measure(nodes.times, situation.environment.earth.longitude_latitude(nodes.times, nodes.position)[0])
    return Errors(nodes.times, values).between(situation.epoch.seconds - HISTORY, np.inf)


def require_room_for_scatter(coast: Errors, band: Band, key: str, scale: float, unit: str) -> None:
    """No burn can take out the scatter that the gravity field gives the nodes."""
    scatter = coast.scatter()
    if scatter >= 2 * band.edge:
        raise InputError(
            f"the band is {2 * band.edge / scale:.3g} {unit} wide after the margin, but the gravity field scatters the "
            f"nodes over {scatter / scale:.3g} {unit}. Raise {key} to well above {scatter / scale / 2:.3g}."
        )
