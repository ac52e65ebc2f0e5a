"""One spacecraft's pole follows the path that all share, from its own place and with its own burns."""

import math
from functools import lru_cache

import numpy as np

from propagators import Forces
from propagators.arrays import Array
from propagators.constants import DAY
from verify.dynamics.geo.pole import PolePath, pole_change
from verify.dynamics.geo.sky_grid import pages
from verify.dynamics.geo.slot import Slot
from verify.dynamics.impulses import burn_rows
from verify.dynamics.kernels.columns import DELTA_V, FIRED
from verify.dynamics.kernels.daily_means import Vectors
from verify.plans.interface import Situation
from verify.strategies.burn_calendar import manoeuvres
from verify.strategies.geo.attitude_control import AttitudeStrategy
from verify.strategies.geo.wheel_offloading import TRAIN_LABELS, DailyTrains
from verify.strategies.registry import peer

_PAGE = 64 * DAY


class PoleForecast:
    """This forecast has the committed burns. The published model leaves out all attitude control."""

    def __init__(self, situation: Situation, slot: Slot, until: float, published: bool) -> None:
        case, self._now, self._until = situation.case, situation.state.epoch.seconds, until
        attitude = None if published else peer(case, AttitudeStrategy)
        trains = attitude and attitude.daily_trains(case)
        self.path = _path(trains, situation.environment.forces, published, *pages(self._now, until, _PAGE))
        self._offset = slot.pole_of(situation.state) - self.path.at(self._now)
        burns = situation.committed_burns
        if published:
            burns = tuple(manoeuvres(burns))
        elif trains:
            burns = tuple([burn for burn in burns if burn.label not in TRAIN_LABELS])  # the path has those
        # The orbit's normal is so near the Earth's axis that either gives the northward delta-v.
        normals = [(row[FIRED], row[DELTA_V + 2]) for row in burn_rows(burns, situation.environment.earth).tolist()]
        self._impulses = [(time, pole_change(north, slot.right_ascension(time))) for time, north in normals if north]

    def at(self, time: float) -> complex:
        """Return the pole at one time."""
        pole = self._offset + self.path.at(time)
        for fired, change in self._impulses:
            if fired < time:
                pole += change
        return pole

    def history(self, first: float, last: float) -> tuple[Array, Vectors]:
        """Return times from `first` to just beyond `last`, and the pole at each."""
        rows = self.path.rows(first, last)
        times, poles = self.path.times[rows], self._offset + self.path.moved[rows]
        for fired, change in self._impulses:
            poles[times.searchsorted(fired, "right") :] += change
        return times, poles

    def first_beyond(self, inclination: float) -> float:
        """Return when the inclination first exceeds a limit in rad, or infinity if it stays within."""
        times, poles = self.history(self._now, self._until)
        beyond = np.abs(poles) > inclination
        return times.item(row) if beyond[row := beyond.argmax()] else math.inf


@lru_cache(maxsize=256)
def _path(trains: DailyTrains | None, forces: Forces, published: bool, page: int, count: int) -> PolePath:
    first, last, impulses = page * _PAGE, (page + count) * _PAGE, []
    if trains:
        for burn in trains.between(first, last):
            time = burn.epoch.seconds
            impulses.append((time, pole_change(burn.delta_v[2], trains.right_ascension(time))))
    return PolePath(forces, first, last, published, impulses)
