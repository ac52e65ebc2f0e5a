"""The two ways to predict the ground track: the papers' parabola, and the full drift model."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from propagators import Burn
from propagators.arrays import Array
from propagators.burns import INERTIAL_FRAMES, frame_axes
from verify.strategies.leo.drag_cycle import make_up_delta_v, track_shift
from verify.strategies.models.leo import HISTORY, LeoModel
from verify.strategies.predict import track_errors
from verify.strategies.reference import RepeatOrbit
from verify.strategies.seam import Situation


class Track(NamedTuple):
    """Ground-track errors in m at ascending nodes, starting with the last past one."""

    times: Array
    errors: Array


class TrackModel(Protocol):
    def track(self, burns: Sequence[Burn], until: float) -> Track:
        """The track to the time `until`, with `burns` on top of the committed ones."""
        ...


class ExtendedTrack:
    """Drag that changes over time, the Sun's and Moon's pull on the inclination, and the rest of `LeoModel`."""

    def __init__(self, situation: Situation, model: LeoModel) -> None:
        self._situation, self._model = situation, model

    def track(self, burns: Sequence[Burn], until: float) -> Track:
        nodes = self._model.nodes(burns, until)
        return Track(nodes.times, track_errors(self._situation, nodes))


class ParabolicTrack:
    """A constant decay rate and nothing else. Error and height come from the last days' node crossings."""

    def __init__(self, situation: Situation, orbit: RepeatOrbit, decay_rate: float) -> None:
        case, nodes = situation.case, situation.nodes
        assert case.ground_track
        self._situation, self._orbit, self._decay_rate = situation, orbit, decay_rate
        longitudes = situation.environment.earth.longitude_latitude(nodes.times, nodes.position)[0]
        recent = nodes.times > situation.epoch.seconds - HISTORY
        errors, times = case.ground_track.errors(nodes.times, longitudes, case.start)[recent], nodes.times[recent]
        self._past = [burn for burn in situation.past_burns if burn.epoch.seconds > times[0]]
        self._origin = times[-1]
        self._line = np.polyfit(times - self._origin, errors - self._bends(self._past, times), 1)

    def track(self, burns: Sequence[Burn], until: float) -> Track:
        times = np.arange(self._origin, until + self._orbit.period, self._orbit.period)
        every_burn = [*self._past, *self._situation.committed_burns, *burns]
        return Track(times, np.polyval(self._line, times - self._origin) + self._bends(every_burn, times))

    def _bends(self, burns: Sequence[Burn], times: Array) -> Array:
        """How far decay and burns take the track from a straight line."""
        shift = track_shift(self._orbit, 0.0, self._decay_rate, times - self._origin)
        for burn in burns:
            rise = _along_track(burn) / make_up_delta_v(self._orbit, 1.0)
            shift = shift + track_shift(self._orbit, rise, 0.0, np.maximum(times - burn.epoch.seconds, 0))
        return shift


def _along_track(burn: Burn) -> float:
    """The parabola does not know where on the orbit a burn falls, so it cannot see one in inertial axes."""
    if burn.frame in INERTIAL_FRAMES:
        return 0.0
    outward, forward, _ = np.eye(3)
    return float(np.array(burn.delta_v) @ frame_axes(burn.frame, outward, forward) @ forward)
