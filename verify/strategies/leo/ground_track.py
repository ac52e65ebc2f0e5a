"""`kind = "ground-track"`: the optimum parabolic cycle.

At the east edge the orbit is raised just so far that drag turns the track round at the west edge.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from propagators import Burn, Epoch, InputError
from propagators.burns import schedule
from propagators.constants import DAY, JULIAN_YEAR
from verify.case.prediction import Prediction
from verify.case.section import NonNegative, Section
from verify.strategies.leo.drag_cycle import cycle_length, make_up_delta_v, make_up_height, optimum_offset
from verify.strategies.leo.track_models import ExtendedTrack, ParabolicTrack, Track, TrackModel
from verify.strategies.models.leo import LeoModel
from verify.strategies.reference import RepeatOrbit
from verify.strategies.seam import Plan, Situation

_DEFAULT_MARGIN = 0.05  # of the half width
_COMMIT_AHEAD = DAY  # a burn further off than this waits for a later, better informed plan
_SOLAR_ROTATION = 27 * DAY  # the decay rate is averaged over one


class GroundTrackStrategy(Section):
    """The keys of the strategy's table."""

    model: Literal["published", "extended"] = "extended"
    margin_km: NonNegative | None = None

    def plan(self, situation: Situation) -> Plan:
        return _Planner(self, situation).plan()


@dataclass(frozen=True)
class _Exit:
    """Where a track leaves the band that the strategy uses."""

    track: Track
    node: int  # the last one inside
    side: int  # +1 east, -1 west
    warning_time: float  # when it comes so near that a prediction error could take it out of the box


class _Planner:
    def __init__(self, options: GroundTrackStrategy, situation: Situation) -> None:
        box = situation.case.ground_track
        if box is None:
            raise InputError("it needs a band to hold. Add a [ground_track] table.")
        margin_km = _DEFAULT_MARGIN * box.half_width_km if options.margin_km is None else options.margin_km
        if margin_km >= box.half_width_km:
            raise InputError(f"margin_km is {margin_km:g}, which leaves no band. Keep it under half_width_km.")
        self._situation, self._now, self._end = situation, situation.epoch.seconds, situation.case.end.seconds
        self._edge = (box.half_width_km - margin_km) * 1e3
        self._warning = max((box.half_width_km - max(box.tolerance_km or 0, 2 * margin_km)) * 1e3, self._edge / 2)
        # After this many revolutions the track is nearly back over the same ground, so the scatter cancels.
        self._near_repeat = Fraction(box.repeat_revolutions, box.repeat_days).limit_denominator(4).numerator

        drift = LeoModel(situation)
        field, inclination = situation.environment.gravity, float(drift.latest.inclination[0])
        self._orbit = RepeatOrbit.design(field, box.repeat_revolutions, box.repeat_days, inclination)
        self._published = options.model == "published"
        self._decay_rate = drift.decay_rate(_SOLAR_ROTATION)
        if self._published and self._decay_rate <= 0:
            raise InputError('the published cycle needs drag. Switch drag on, or use model = "extended".')
        self._model: TrackModel = (
            ParabolicTrack(situation, self._orbit, self._decay_rate)
            if self._published
            else ExtendedTrack(situation, drift)
        )

    def plan(self) -> Plan:
        burns: list[Burn] = []
        figures: dict[str, Any] = {}
        leaving = self._next_exit(burns, self._now)
        if leaving and leaving.warning_time < self._now + _COMMIT_AHEAD:
            burn, turn, figures = self._correction(leaving)
            burns = [burn] if self._fits(burn) else []
            leaving = self._next_exit(burns, turn) if burns else None
            if leaving:
                figures["predicted_cycle_days"] = (leaving.track.times[leaving.node] - burn.epoch.seconds) / DAY
        earliest = max([self._now, *(burn.epoch.seconds for burn in burns)]) + self._orbit.period
        until = min(max(leaving.warning_time, earliest), self._end) if leaving else self._end
        prediction = None
        if self._published:
            track = self._model.track(burns, until + DAY)
            prediction = Prediction(track.times, ground_track_error_km=track.errors / 1e3)
        return Plan(
            burns, prediction, Epoch.from_seconds(until) if until < self._end else None, figures if burns else {}
        )

    def _next_exit(self, burns: Sequence[Burn], after: float) -> _Exit | None:
        """The first time after `after`, within the run, that the track is beyond an edge and heading out."""
        span, ahead = after - self._now + _SOLAR_ROTATION, self._near_repeat
        while True:
            until = min(self._now + span, self._end)
            track = self._model.track(burns, until + (ahead + 1) * self._orbit.period)
            times, errors = track.times[:-ahead], track.errors[:-ahead]
            outward = np.sign(errors) * (track.errors[ahead:] - errors) > 0
            beyond = np.flatnonzero((times > after) & (times <= until) & (np.abs(errors) > self._edge) & outward)
            if beyond.size:
                node, side = int(beyond[0]) - 1, int(np.sign(errors[beyond[0]]))
                safe = np.flatnonzero(side * errors[: node + 1] < self._warning)
                return _Exit(track, max(node, 0), side, times[safe[-1]] if safe.size else self._now)
            if until >= self._end:
                return None
            span *= 2

    def _correction(self, leaving: _Exit) -> tuple[Burn, float, dict[str, Any]]:
        """The latest burn that keeps the track inside, the time when the track has turned, and design figures."""
        times, period = leaving.track.times, self._orbit.period
        first = int(np.searchsorted(times + period / 2, self._now + period / 4))
        node = max(leaving.node, first)
        while True:
            # At the descending node a burn leaves the time of the next ascending node alone.
            time = times[min(node, len(times) - 1)] + period / 2
            rise, turn, figures = self._size(time, leaving.side)
            burn = self._burn(time, rise)
            track = self._model.track([burn], time + self._near_repeat * period)
            early = track.times < (time + turn) / 2
            inside = np.all(leaving.side * track.errors[early] <= self._edge)
            if node > first and not inside and self._starts_in_time(burn):
                node = max(node - max(self._near_repeat // 8, 1), first)  # the scatter of the nodes reaches outside
            elif not self._starts_in_time(burn) and node + 1 < len(times):
                first = node = node + 1
            else:
                return burn, turn, figures | {"rise_m": rise, "delta_v_m_s": burn.delta_v[1]}

    def _size(self, time: float, side: int) -> tuple[float, float, dict[str, Any]]:
        """The change of height at `time`, the time when the track then turns, and design figures."""
        per_metre = self._orbit.drift_per_metre
        span = _SOLAR_ROTATION
        for _ in range(2):  # the second time over the half cycle that the first one found
            error, offset, decay = self._parabola(time, span)
            band = max(self._edge + side * error, 0.0)
            if side * decay <= 0:
                # Nothing will bring the track back to this edge: stop the drift, and let it leave on its own.
                _, offset, _ = self._parabola(time, 2 * self._near_repeat * self._orbit.period)
                return -offset, time + self._near_repeat * self._orbit.period, {"approach": "stop the drift"}
            # In a quiet Sun the falling inclination can outweigh drag, which mirrors the cycle.
            target = side * optimum_offset(self._orbit, abs(decay), band)
            cycle = cycle_length(target, decay)
            span = float(np.clip(cycle / 2, 2 * self._near_repeat * self._orbit.period, JULIAN_YEAR))
        rise, turn = make_up_height(offset, cycle, decay), time + cycle / 2
        if not self._published:
            rise, turn = self._graze(time, side, rise, min(cycle, JULIAN_YEAR))
        return (
            float(rise),
            float(turn),
            {
                "approach": "optimum",
                "decay_m_per_day": self._decay_rate * DAY,
                "band_km": band / 1e3,
                "offset_m": float(offset + rise),
                "drift_m_per_day": float(-(offset + rise) * per_metre * DAY),
                "parabolic_cycle_days": float(cycle / DAY),
            },
        )

    def _parabola(self, time: float, span: float) -> tuple[float, float, float]:
        """Error, height above the reference and decay rate of the parabola that fits the track from `time` on."""
        track = self._model.track((), time + span)
        rows = slice(max(min(int(np.searchsorted(track.times, time)), len(track.times) - 3), 0), None)
        curve, slope, error = np.polyfit(track.times[rows] - time, track.errors[rows], 2)
        return error, -slope / self._orbit.drift_per_metre, 2 * curve / self._orbit.drift_per_metre

    def _graze(self, time: float, side: int, rise: float, span: float) -> tuple[float, float]:
        """Newton's method for the rise whose track just touches the far edge within `span`, or at most a year."""
        turn = time + span / 2
        for _ in range(12):
            track = self._model.track([self._burn(time, rise)], time + span)
            farthest = int(np.argmin(np.where(track.times > time, side * track.errors, math.inf)))
            turn = max(track.times[farthest], time + self._orbit.period)
            gap = side * track.errors[farthest] + self._edge
            if farthest > 0.95 * len(track.times) and span < JULIAN_YEAR:
                span = min(2 * span, JULIAN_YEAR)
            elif abs(gap) < 1e-3 * self._edge:
                break
            else:
                rise += side * gap / (self._orbit.drift_per_metre * max(turn - time, span / 8))
        return rise, turn

    def _burn(self, time: float, rise: float) -> Burn:
        delta_v = make_up_delta_v(self._orbit, rise)
        return Burn(Epoch.from_seconds(round(time)), "RTN", (0.0, delta_v, 0.0), planned_delta_a=rise)

    def _half_duration(self, burn: Burn) -> float:
        situation = self._situation
        finite = situation.case.burn_model == "finite"
        return 0.51 * schedule([burn], situation.spacecraft, situation.state.mass, finite)[0].duration

    def _starts_in_time(self, burn: Burn) -> bool:
        return burn.epoch.seconds - self._half_duration(burn) >= self._now

    def _fits(self, burn: Burn) -> bool:
        return burn.epoch.seconds + self._half_duration(burn) <= self._end
