"""`kind = "geo-north-south"`: one burn a cycle puts the orbit's pole back to a start point (section 4)."""

import cmath
import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from propagators import Burn, Epoch, InputError
from propagators.arrays import Array
from propagators.burns import frame_axes
from propagators.constants import DAY, EARTH_ROTATION_RATE
from verify.case.prediction import Prediction
from verify.case.promise import Promise
from verify.case.section import NonNegative, Number, Section
from verify.strategies.geo import budget
from verify.strategies.geo.attitude import AttitudeStrategy
from verify.strategies.geo.cycle import Cycle, last_plan
from verify.strategies.geo.peers import ATTITUDE, NORTH_SOUTH, peer, require_only_one
from verify.strategies.geo.pole import (
    PolePath,
    equal_inclination_start,
    periodic_offset,
    pole_change,
    pole_of,
    secular_rate,
)
from verify.strategies.geo.slot import GEO_SPEED, SIDEREAL_DAY, Slot, Vectors
from verify.strategies.geo.timing import Calendar, made_clear, within_run
from verify.strategies.seam import Plan, Situation

_LEAD = 1.5 * DAY  # a burn further off than this waits for a later plan
_LONGEST_ARC = math.radians(60)  # of one burn, which then loses 4.5 %


class NorthSouthStrategy(Section):
    """The keys of the strategy's table."""

    model: Literal["published", "extended"] = "extended"
    policy: Literal["equal-inclination", "secular"] = "equal-inclination"
    thrusters: Literal["prime", "back-up"] = "prime"  # prime ones push north
    cycle_days: Annotated[Number, Field(ge=3, le=366)] = 14.0
    latitude_error_deg: NonNegative = 0.003

    def plan(self, situation: Situation) -> Plan:
        require_only_one(situation, NORTH_SOUTH)
        plan = last_plan(situation)
        return _Planner(self, situation, plan.cycle if plan else None).plan()

    def expected_burn(self, situation: Situation, cycle: Cycle) -> Burn | None:
        """The next burn that is not planned yet, if the east-west strategy flies `cycle`."""
        return _Planner(self, situation, cycle).next_burn()


def _length_in_step(wanted: float, east_west: Cycle | None) -> float:
    """The whole number of east-west cycles that is at most a tenth over `wanted`; zero if there is no such number."""
    return 1.1 * wanted // east_west.length * east_west.length if east_west and east_west.window else 0.0


class _Planner:
    def __init__(self, options: NorthSouthStrategy, situation: Situation, east_west: Cycle | None) -> None:
        self._options, self._situation, self._slot = options, situation, Slot.of(situation)
        self._now, self._end = situation.epoch.seconds, situation.case.end.seconds
        self._forces, self._published = situation.environment.forces, options.model == "published"
        in_step = _length_in_step(options.cycle_days * DAY, east_west)
        self._east_west, self._length = east_west if in_step else None, in_step or options.cycle_days * DAY
        half_width = self._slot.half_widths()[1]
        if half_width is None:
            raise InputError("it needs a limit to hold. Add latitude_half_width_deg or half_cone_deg to [geo_box].")
        self._limit = half_width - math.radians(options.latitude_error_deg)
        self._calendar, self._sign = Calendar(situation), 1 if options.thrusters == "prime" else -1
        self._wait = self._calendar.longest_wait(2 * self._length)
        self._pole = pole_of(situation.state, self._slot.earth)
        self._path = self._path_until(self._now + 3 * self._length + self._wait + 4 * DAY)
        self._add_committed_burns()

    def plan(self) -> Plan:
        first = not self._situation.plans_of(NORTH_SOUTH)
        promise, figures = self._lifetime() if first else (Promise(), {})
        burn, burns = self.next_burn(), []
        if burn is None:
            replan = self._now + self._length / 2
        elif burn.epoch.seconds > self._now + _LEAD:
            replan = burn.epoch.seconds - _LEAD + DAY / 2
        else:
            burns = within_run(self._situation, made_clear(self._situation, self._within_limits(burn)))
            replan = max([burn.epoch.seconds, *(b.epoch.seconds for b in burns)]) + 0.55 * self._length - self._wait
            replan = max(replan, burn.epoch.seconds + DAY, *(b.epoch.seconds + DAY / 2 for b in burns))
        if burns:
            figures |= self._figures(burns)
            if last_plan(self._situation) is None:
                play = _LEAD + self._wait
                promise = replace(promise, cycle=(self._length - play, self._length + play))
        prediction = self._prediction(burns, replan) if self._published else None
        return Plan(burns, prediction, Epoch.from_seconds(replan), figures, promise=promise)

    def next_burn(self) -> Burn | None:
        """The whole correction, on the open day nearest to when it is due and before the box is left."""
        outside = self._path.times[np.abs(self._pole + self._path.moved) > self._limit]
        deadline = outside[0] if outside.size else math.inf
        due = max(min(self._due(deadline), deadline - DAY / 2), self._now)
        choices = []
        span = self._wait + _LEAD
        # Guesses a whole day apart could each fall to the far side of one pass, and miss it.
        for time in np.arange(max(due - span, self._now), max(due, self._now + DAY) + span, 0.6 * DAY):
            for _ in range(2):
                change = self._change(time)
                time = self._slot.nearest_pass(cmath.phase(1j * self._sign * change), time)
            size = GEO_SPEED * abs(change)
            if self._calendar.allows(time, self._split(size)[1]):
                choices.append((max(time - deadline, 0.0), abs(time - due), time, size))
        if not choices:
            return None
        *_, time, size = min(choices)
        return Burn(Epoch.from_seconds(round(time)), "RTN", (0.0, 0.0, self._sign * size))

    def _due(self, deadline: float) -> float:
        """A cycle after the last burn, or half a cycle after the start; in the window that is nearest to that."""
        plans = self._situation.plans_of(NORTH_SOUTH)
        earlier = [made.plan.burns[0].epoch.seconds for made in plans if made.plan.burns]
        begun = plans[0].epoch.seconds if plans else self._now
        due = earlier[-1] + self._length if earlier else begun + self._length / 2
        if (cycle := self._east_west) and cycle.window:
            middles = cycle.start + sum(cycle.window) / 2 + cycle.length * np.arange(self._length / cycle.length + 2)
            middles = middles[(middles > self._now - DAY / 2) & (middles < deadline)]
            if middles.size and np.abs(middles - due).min() < 0.75 * cycle.length:
                return float(middles[np.argmin(np.abs(middles - due))])
        return due

    def _change(self, time: float) -> complex:
        return complex(self._starts(self._path, time) - self._pole - self._path.at(time))

    def _starts(self, path: PolePath, times: ArrayLike) -> Vectors:
        """Where the pole should be just after a burn."""
        times = np.asarray(times)
        periodic = periodic_offset(self._forces, times)
        if self._options.policy == "secular":
            return periodic - secular_rate(self._forces, times) * self._length / 2
        return equal_inclination_start(periodic, path.at(times + self._length) - path.at(times))

    def _within_limits(self, burn: Burn) -> list[Burn]:
        """A correction above the largest burn is spread over several days; one under the smallest may be left out."""
        limits = self._situation.case.operations
        pieces, size = self._split(burn.size)
        size = self._calendar.nearest_size(self._sign * size)
        times: list[float] = []
        for time in np.round(burn.epoch.seconds + np.arange(0, self._length - DAY, SIDEREAL_DAY)):
            rested = not times or time - times[-1] >= limits.min_interval + 3600
            if len(times) < pieces and rested and self._calendar.allows(time, size):
                times.append(time)
        if len(times) < pieces and burn.size < 1.5 * GEO_SPEED * abs(self._path.at(self._now + self._length)):
            raise InputError(
                f"a cycle needs {burn.size:.3g} m/s, which takes {pieces} burns, but there is room for {len(times)}. "
                "Raise spacecraft.thrust_n or operations.max_burn_m_s, open more days, or lower "
                "operations.min_burn_interval_hours."
            )
        return [Burn(Epoch.from_seconds(time), "RTN", (0.0, 0.0, size)) for time in times if size]

    def _split(self, impulse: float) -> tuple[int, float]:
        """Number and size of the burns that tilt the orbit as `impulse` would. A long arc does less than its size."""
        situation = self._situation
        largest = situation.case.operations.max_burn_m_s or math.inf
        if self._published or situation.case.burn_model != "finite" or situation.spacecraft.thrust is None:
            pieces = math.ceil(impulse / largest) or 1
            return pieces, impulse / pieces
        utmost = 2 * situation.spacecraft.thrust / (situation.state.mass * EARTH_ROTATION_RATE)  # of half a turn
        pieces = math.ceil(impulse / (utmost * math.sin(min(largest / utmost, _LONGEST_ARC / 2)))) or 1
        return pieces, utmost * math.asin(impulse / pieces / utmost)

    def _path_until(self, last: float) -> PolePath:
        return PolePath(self._forces, self._slot.earth, self._now, last, self._published)

    def _add_committed_burns(self) -> None:
        burns = self._situation.committed_burns
        burns = tuple(burn for burn in burns if not (self._published and burn.is_attitude_control))
        times = np.array([burn.epoch.seconds for burn in burns])
        self._path.add_impulses(times, pole_change(self._normal_parts(burns), self._slot.right_ascension(times)))

    def _normal_parts(self, burns: tuple[Burn, ...]) -> Array:
        state = self._situation.state
        normal = frame_axes("RTN", state.position, state.velocity)[2]
        axes = {frame: frame_axes(frame, state.position, state.velocity) @ normal for frame in {b.frame for b in burns}}
        return np.array([axes[burn.frame] @ burn.delta_v for burn in burns])

    def _lifetime(self) -> tuple[Promise, dict[str, Any]]:
        """The budget of evenly spaced cycles to the end of the run. Refuses a policy that the box cannot hold."""
        length, path = self._length, self._path_until(self._end + 3 * self._length)
        attitude = peer(self._situation, ATTITUDE, AttitudeStrategy)
        if attitude and not self._published:
            trains = attitude.trains(self._slot, self._now, self._end)
            at = np.array([burn.epoch.seconds for burn in trains])
            path.add_impulses(at, pole_change([burn.delta_v[2] for burn in trains], self._slot.right_ascension(at)))
        times = np.arange(self._now + length / 2, max(self._end, self._now + length), length)
        offsets = self._starts(path, times) - path.at(times)
        sizes = GEO_SPEED * np.abs(np.diff(offsets, prepend=self._pole))
        highest = np.abs(offsets[:, None] + path.at(times[:, None] + np.linspace(0, length, 33))).max()
        if highest > self._limit:
            other = ', use policy = "equal-inclination"' if self._options.policy == "secular" else ""
            raise InputError(
                f"cycles of {length / DAY:.3g} days take the inclination to {math.degrees(highest):.4f} deg, but the "
                f"box less latitude_error_deg leaves {math.degrees(self._limit):.4f}. Lower cycle_days{other}, "
                "or widen the box."
            )
        total = math.fsum(math.prod(self._split(size)) for size in sizes[times < self._end])
        steady = sizes[1:] if len(sizes) > 1 else sizes
        return budget.promise(self._situation, total, north_south=True), {
            "cycle_days": length / DAY,
            "highest_inclination_deg": math.degrees(highest),
            "smallest_burn_m_s": steady.min(),
            "largest_burn_m_s": steady.max(),
            "budget_m_s": total,
        }

    def _figures(self, burns: list[Burn]) -> dict[str, Any]:
        time = burns[0].epoch.seconds
        start = complex(self._starts(self._path, time))
        figures = {
            "delta_v_m_s": sum(burn.size for burn in burns),
            "right_ascension_deg": math.degrees(self._slot.right_ascension(time)) % 360,
            "start_x_deg": math.degrees(start.real),
            "start_y_deg": math.degrees(start.imag),
        }
        if self._east_west:
            figures["day_of_east_west_cycle"] = (time - self._east_west.start) / DAY
        return figures

    def _prediction(self, burns: list[Burn], until: float) -> Prediction:
        times = np.arange(self._now, until + DAY, 900.0)
        poles = self._pole + self._path.at(times)
        for burn in burns:
            at = burn.epoch.seconds
            poles += (times > at) * pole_change(burn.delta_v[2], self._slot.right_ascension(at))
        latitude = -(poles * np.exp(-1j * self._slot.right_ascension(times))).real
        return Prediction(times, latitude_deg=np.degrees(latitude))
