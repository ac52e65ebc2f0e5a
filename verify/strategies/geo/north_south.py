"""In north-south keeping, one burn a cycle puts the orbit's pole back to a start point (section 4).

Days without burns that last too long for the box are not refused: the flight then fails.
"""

import cmath
import math
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from propagators import Burn, Epoch, InputError
from propagators.constants import DAY, EARTH_ROTATION_RATE
from verify.case.section import NonNegative, Number
from verify.dynamics.geo.pole import equal_inclination_start, pole_change
from verify.dynamics.geo.slot import Slot, box_of, half_widths
from verify.dynamics.kernels.daily_means import SIDEREAL_DAY
from verify.dynamics.kernels.impulse_response import GEO_SPEED
from verify.plans.interface import Plan, Situation
from verify.plans.prediction import Prediction
from verify.plans.promise import Promise
from verify.strategies.burn_calendar import LONGEST_ARC, BurnCalendar
from verify.strategies.geo import budget
from verify.strategies.geo.drift_cycle import Cycle, east_west_memory
from verify.strategies.geo.pole_forecast import PoleForecast
from verify.strategies.registry import BuiltIn

_LEAD = 1.5 * DAY  # a burn further off than this waits for a later plan


class NorthSouthStrategy(BuiltIn):
    """Holds the latitude of a geostationary orbit with one normal burn a cycle."""

    holds = ("latitude",)

    model: Literal["published", "extended"] = "extended"
    """How the pole's motion is forecast. "published" has Sun and Moon on circles; "extended" has their true places,
    the equator's motion, off-loading, and the loss over a long burn."""
    policy: Literal["equal-inclination", "secular"] = "equal-inclination"
    """Where a burn puts the pole. With "equal-inclination" a cycle starts and ends at the same inclination; "secular"
    opposes the secular motion alone, which is a little cheaper and needs more room."""
    thrusters: Literal["prime", "back-up"] = "prime"
    """Prime ones push north near a right ascension of 270 deg, back-up ones south near 90 deg."""
    cycle_days: Annotated[Number, Field(ge=3, le=366)] = 14.0
    """Time between burns. It gives way to a whole number of east-west cycles that is at most a tenth longer."""
    latitude_error_deg: NonNegative = 0.003
    """Room kept free at each edge of the box."""

    def plan(self, situation: Situation) -> Plan:
        """Commit the next burn if it is near, or else say when to look again."""
        self.require_only_one(situation.case)
        memory = east_west_memory(situation)
        return _Planner(self, situation, memory.cycle if memory else None).plan()

    def expected_burn(self, situation: Situation, cycle: Cycle) -> Burn | None:
        """Return the next burn that is not planned yet, if the east-west strategy flies `cycle`."""
        return _Planner(self, situation, cycle).next_burn()


def _length_in_step(wanted: float, east_west: Cycle | None) -> float:
    """Return the length of a whole number of east-west cycles that is at most a tenth over `wanted`, or else zero."""
    return 1.1 * wanted // east_west.length * east_west.length if east_west and east_west.window else 0.0


class _Planner:
    def __init__(self, options: NorthSouthStrategy, situation: Situation, east_west: Cycle | None) -> None:
        self._options, self._situation, self._slot = options, situation, Slot.of(situation)
        self._now, self._published = situation.state.epoch.seconds, options.model == "published"
        in_step = _length_in_step(options.cycle_days * DAY, east_west)
        self._east_west, self._length = east_west if in_step else None, in_step or options.cycle_days * DAY
        half_width = half_widths(box_of(situation.case))[1]
        if half_width is None:
            raise InputError("it needs a limit to hold. Add latitude_half_width_deg or half_cone_deg to [geo_box].")
        self._limit = half_width - math.radians(options.latitude_error_deg)
        self._calendar, self._plans = BurnCalendar(situation, may_slip=True), situation.plans_of(options.kind())
        self._sign = 1 if options.thrusters == "prime" else -1
        self._wait = self._calendar.longest_wait(2 * self._length)
        horizon = self._now + 3 * self._length + self._wait + 4 * DAY
        self._pole = PoleForecast(situation, self._slot, horizon, self._published)

    def plan(self) -> Plan:
        promise, figures = (Promise(), {}) if self._plans else self._lifetime()
        burn, burns = self.next_burn(), []
        if burn is None:
            replan = self._now + self._length / 2
        elif burn.epoch.seconds > self._now + _LEAD:
            replan = burn.epoch.seconds - _LEAD + DAY / 2
        else:
            burns = self._calendar.within_run(self._calendar.made_clear(self._within_limits(burn)))
            replan = max([burn.epoch.seconds, *(b.epoch.seconds for b in burns)]) + 0.55 * self._length - self._wait
            replan = max(replan, burn.epoch.seconds + DAY, *(b.epoch.seconds + DAY / 2 for b in burns))
        if burns:
            figures |= self._figures(burns)
            if east_west_memory(self._situation) is None:
                play = _LEAD + self._wait
                promise = replace(promise, cycle=(self._length - play, self._length + play))
        prediction = self._prediction(burns, replan) if self._published else None
        return Plan(burns, prediction, Epoch.from_seconds(replan), figures, promise=promise)

    def next_burn(self) -> Burn | None:
        """Return the whole correction, on the open day nearest to when it is due and before the box is left."""
        deadline = self._pole.first_beyond(self._limit)
        due = max(min(self._due(deadline), deadline - DAY / 2), self._now)
        best = self._choice(due, due, deadline)
        if best and best[1] > 0.45 * DAY:  # the pass on the other side may be as near
            best = min(best, self._choice(2 * due - best[2], due, deadline) or best)
        if best is None or best[0]:
            span = self._wait + _LEAD
            # Guesses a whole day apart could each fall to the far side of one pass, and miss it.
            guesses = np.arange(max(due - span, self._now), max(due, self._now + DAY) + span, 0.6 * DAY).tolist()
            best = min(filter(None, (self._choice(guess, due, deadline) for guess in guesses)), default=None)
        return best and Burn(Epoch.from_seconds(round(best[2])), "RTN", (0.0, 0.0, self._sign * best[3]))

    def _choice(self, time: float, due: float, deadline: float) -> tuple[float, float, float, float] | None:
        """Return for the open pass nearest to `time` how late it is, how far from `due`, its time and its size."""
        for _ in range(2):
            change = self._start(self._pole, time) - self._pole.at(time)
            time = self._slot.nearest_pass(cmath.phase(1j * self._sign * change), time)
        size = GEO_SPEED * abs(change)
        if not self._calendar.is_free(time, self._split(size)[1]):
            return None
        return max(time - deadline, 0.0), abs(time - due), time, size

    def _due(self, deadline: float) -> float:
        """Return the time a cycle after the last burn, or half a cycle after the start, moved to the nearest window."""
        plans = self._plans
        if last := next((made.plan.burns for made in reversed(plans) if made.plan.burns), None):
            due = last[0].epoch.seconds + self._length
        else:
            due = (plans[0].epoch.seconds if plans else self._now) + self._length / 2
        if (cycle := self._east_west) and cycle.window:
            first, count = cycle.start + sum(cycle.window) / 2, round(self._length / cycle.length) + 2
            middles = [first + cycle.length * number for number in range(count)]
            gaps = [(abs(middle - due), middle) for middle in middles if self._now - DAY / 2 < middle < deadline]
            if gaps and min(gaps)[0] < 0.75 * cycle.length:
                return min(gaps)[1]
        return due

    def _start(self, pole: PoleForecast, time: float) -> complex:
        """Return where the pole should be just after a burn."""
        periodic = pole.path.periodic_offset(time)
        if self._options.policy == "secular":
            return periodic - pole.path.secular_rate(time) * self._length / 2
        return equal_inclination_start(periodic, pole.at(time + self._length) - pole.at(time))

    def _within_limits(self, burn: Burn) -> list[Burn]:
        """Spread a correction above the largest burn over several days. One under the smallest may be left out."""
        limits = self._situation.case.operations
        pieces, size = self._split(burn.size)
        size = self._calendar.nearest_size(self._sign * size)
        times: list[float] = []
        for day in range(math.ceil((self._length - DAY) / SIDEREAL_DAY)):
            time = round(burn.epoch.seconds + day * SIDEREAL_DAY)
            if (not times or time - times[-1] >= limits.min_interval + 3600) and self._calendar.is_free(time, size):
                times.append(time)
            if len(times) == pieces:
                break
        usual = GEO_SPEED * abs(self._pole.at(self._now + self._length) - self._pole.at(self._now))
        if len(times) < pieces and burn.size < 1.5 * usual:
            raise InputError(
                f"a cycle needs {burn.size:.3g} m/s, which takes {pieces} burns, but there is room for {len(times)}. "
                "Raise spacecraft.thrust_n or operations.max_burn_m_s, open more days, or lower "
                "operations.min_burn_interval_hours."
            )
        return [Burn(Epoch.from_seconds(time), "RTN", (0.0, 0.0, size)) for time in times if size]

    def _split(self, impulse: float) -> tuple[int, float]:
        """Return the number and size of the burns that tilt the orbit as `impulse` would. A long arc does less."""
        situation = self._situation
        largest = situation.case.operations.max_burn_m_s or math.inf
        if self._published or situation.case.burn_model != "finite" or situation.spacecraft.thrust is None:
            pieces = math.ceil(impulse / largest) or 1
            return pieces, impulse / pieces
        utmost = 2 * situation.spacecraft.thrust / (situation.state.mass * EARTH_ROTATION_RATE)  # of half a turn
        pieces = math.ceil(impulse / (utmost * math.sin(min(largest / utmost, LONGEST_ARC * math.pi)))) or 1
        return pieces, utmost * math.asin(impulse / pieces / utmost)

    def _lifetime(self) -> tuple[Promise, dict[str, Any]]:
        """Budget evenly spaced cycles to the end of the run, and refuse a policy that the box cannot hold."""
        length, end = self._length, self._situation.case.end.seconds
        pole = PoleForecast(replace(self._situation, committed_burns=()), self._slot, end + 3 * length, self._published)
        times = np.arange(self._now + length / 2, max(end, self._now + length), length)
        offsets = np.array([self._start(pole, time) - pole.at(time) for time in times.tolist()])
        sizes = GEO_SPEED * np.abs(np.diff(offsets, prepend=0))
        free = np.interp(times[:, None] + np.linspace(0, length, 33), *pole.history(self._now, end + 2 * length))
        highest = np.abs(offsets[:, None] + free).max()
        if highest > self._limit:
            other = ', use policy = "equal-inclination"' if self._options.policy == "secular" else ""
            raise InputError(
                f"cycles of {length / DAY:.3g} days take the inclination to {math.degrees(highest):.4f} deg, but the "
                f"box less latitude_error_deg leaves {math.degrees(self._limit):.4f}. Lower cycle_days{other}, "
                "or widen the box."
            )
        total = math.fsum(math.prod(self._split(size)) for size in sizes[times < end].tolist())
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
        start = self._start(self._pole, time)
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
        poles = np.array([self._pole.at(time) for time in times.tolist()])
        for burn in burns:
            at = burn.epoch.seconds
            poles += (times > at) * pole_change(burn.delta_v[2], self._slot.right_ascension(at))
        latitude = -(poles * np.exp(-1j * self._slot.right_ascension(times))).real
        return Prediction(times, latitude_deg=np.degrees(latitude))
