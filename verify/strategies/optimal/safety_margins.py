"""Margins keep the planned motion clear of each face, by how wrong it may be.

Until the next chance to act, even a rare error must fit. Further ahead a likely one is enough, since a worse one is
seen in time and only costs a burn.
"""

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from verify.strategies.optimal.motion import Outlook

WATCHED, AIMED = 0.03, 0.05  # of the box, always kept clear. The gap between them lets a graze cost no burn.

RARE, _LIKELY = 4.0, 1.3  # standard deviations; the second is passed one time in ten
_LARGEST_SHARE = 0.7  # of the room in a box, so that some is left to steer in
_RECOVERY = DAY  # to come back from one half width outside
_HOPELESS = 1.25  # a load that no burn can bring back within the revolution at a sane cost


def wanted_margins(outlook: Outlook, next_chance: float, of_the_burns: Array | float = 0.0) -> Array:
    """Return the margins, indexed [time, face]. `of_the_burns` is the variance of the loads from execution errors."""
    deviations = np.sqrt(outlook.deviations**2 @ outlook.faces.T**2 + of_the_burns)
    rare = np.maximum(RARE * deviations, outlook.worst @ outlook.faces.T)
    # Each later look will want its own margin for the rare, so no margin shrinks with time.
    return np.maximum.accumulate(np.where(outlook.times[:, None] <= next_chance, rare, _LIKELY * deviations))


def affordable(outlook: Outlook, margins: Array) -> Array:
    """Return the margins, scaled down at the times when they would leave too little of a box to steer in."""
    margins = margins.copy()
    for box in np.unique(outlook.boxes):
        faces = outlook.boxes == box
        most = _LARGEST_SHARE * (1 - AIMED - outlook.scatter[faces].max())
        margins[:, faces] *= most / np.maximum(margins[:, faces].max(axis=1, keepdims=True), most)
    return margins


def with_recovery(times: Array, room: Array, since: float, patience: float = 1.0) -> Array:
    """Return the `room` under each face, widened by what it lacks up to the time `since`, and less and less after.

    To mend a drift at once would cost without bound, so a larger excess gets longer.
    """
    excess = np.maximum(-room[: max(int(times.searchsorted(since, "right")), 1)].min(axis=0), 0)
    return room + _fading(times, excess, since, patience)


def with_standing_excess(outlook: Outlook, room: Array, period: float) -> Array:
    """Return the `room` with time to recover from what the first revolution would lack even if nothing drifted.

    A box that can still be held gives up only its margins for that.
    """
    times = outlook.times
    first = times <= times[0] + period * 0.999
    drift = (outlook.loads_at(times[first] + period) - outlook.loads[first]) * (times[first, None] - times[0]) / period
    excess = np.maximum(-(room[first] + drift).min(axis=0), 0)
    edge = 1 - WATCHED / 2 - outlook.scatter
    is_lost = (outlook.loads[0] > edge) | ((outlook.loads[first] - drift).max(axis=0) > _HOPELESS)
    widened = room + _fading(times, excess, times[0] + period, 1.0)
    return widened if is_lost.any() else np.minimum(widened, edge - outlook.loads)


def _fading(times: Array, excess: Array, since: float, patience: float) -> Array:
    allowed = patience * _RECOVERY * np.sqrt(np.maximum(excess, 1))
    return excess * np.clip(1 - (times[:, None] - since) / allowed, 0, 1)
