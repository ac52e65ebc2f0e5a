"""Where one spacecraft's pole is heading: the path that all share, from its own place and with its own burns."""

import math

import numpy as np

from propagators import Forces
from propagators.arrays import Array
from propagators.constants import DAY
from verify.case.schema import Case
from verify.dynamics.geo.daily_means import Vectors
from verify.dynamics.geo.pole import PolePath, pole_change
from verify.dynamics.geo.slot import Slot
from verify.dynamics.geo.slot_propagation import in_rtn
from verify.plan.interface import Situation
from verify.strategies.geo.attitude import AttitudeStrategy
from verify.strategies.geo.peers import ATTITUDE, peer
from verify.strategies.geo.shared import pages, shared
from verify.strategies.geo.timing import manoeuvres
from verify.strategies.geo.wheel_offloading import TRAIN_LABELS, even_right_ascension

_PAGE = 64 * DAY


class PoleForecast:
    """The published model leaves out all attitude control."""

    def __init__(self, situation: Situation, slot: Slot, until: float, published: bool) -> None:
        case, self._now, self._until = situation.case, situation.state.epoch.seconds, until
        self.path = _path(case, situation.environment.forces, published, *pages(self._now, until, _PAGE))
        self._offset = slot.pole_of(situation.state) - self.path.at(self._now)
        burns = situation.committed_burns
        if published:
            burns = tuple(manoeuvres(burns))
        elif peer(case, ATTITUDE, AttitudeStrategy):
            burns = tuple([burn for burn in burns if burn.label not in TRAIN_LABELS])  # the path has those
        self._kicks = [
            (burn.epoch.seconds, pole_change(burn.delta_v[2], slot.right_ascension(burn.epoch.seconds)))
            for burn in in_rtn(situation, burns, until)
            if burn.delta_v[2]
        ]

    def at(self, time: float) -> complex:
        pole = self._offset + self.path.at(time)
        for fired, change in self._kicks:
            if fired < time:
                pole += change
        return pole

    def history(self, first: float, last: float) -> tuple[Array, Vectors]:
        rows = self.path.rows(first, last)
        times, poles = self.path.times[rows], self._offset + self.path.moved[rows]
        for fired, change in self._kicks:
            poles[times.searchsorted(fired, "right") :] += change
        return times, poles

    def first_beyond(self, inclination: float) -> float:
        """Infinite if it stays within."""
        times, poles = self.history(self._now, self._until)
        beyond = np.abs(poles) > inclination
        return times.item(row) if beyond[row := beyond.argmax()] else math.inf


@shared(objects=1, most=256)
def _path(case: Case, forces: Forces, published: bool, page: int, count: int) -> PolePath:
    first, last, attitude = page * _PAGE, (page + count) * _PAGE, peer(case, ATTITUDE, AttitudeStrategy)
    trains = attitude.trains(case, first, last) if attitude and not published else []
    times = np.array([burn.epoch.seconds for burn in trains])
    angles = even_right_ascension(case, times)
    kicks = [
        (time, pole_change(burn.delta_v[2], angle)) for burn, time, angle in zip(trains, times, angles, strict=True)
    ]
    return PolePath(forces, first, last, published, kicks)
