"""The keys of the strategy's table make a scheduling problem together with the rest of a case."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from propagators import InputError
from propagators.constants import DAY, EARTH_RADIUS
from verify.case.ground_track_table import GroundTrackBox
from verify.case.schema import Case
from verify.case.section import NonNegative, Positive
from verify.strategies.acquisition.problem import Drift, Problem, Sizes
from verify.strategies.acquisition.solve import LONGEST_EXTENSION
from verify.strategies.registry import BuiltIn

Planner = Literal["continuous-least-delta-v", "continuous-least-time", "stepwise-least-delta-v", "stepwise-least-time"]
SizeRange = Annotated[list[NonNegative], Field(min_length=2, max_length=2)]

_SMALLEST_BURN = 1e-3  # m/s, unless the case has its own least size
_CLEARANCE = 1.0  # s kept from the edge of a closed day
_FULL_DUTY, _PLACED_DUTY = 0.999, 0.25  # shares of the time for which a continuous plan may keep the thruster on


def track_box(case: Case) -> GroundTrackBox:
    """Return the case's `[ground_track]` table, and refuse a case that has none."""
    if case.ground_track is None:
        raise InputError("it needs a pattern of tracks to acquire. Add a [ground_track] table.")
    return case.ground_track


def tracks_per_target(box: GroundTrackBox) -> int:
    """Return the step in tracks: any will do (the paper's eq. 17), or only those of the named place (eq. 18)."""
    return box.repeat_days if box.reference_epoch else 1


class AcquisitionOptions(BuiltIn):
    model: Literal["published", "extended"] = "extended"
    """The drift model. `"published"` plans once on the paper's linear theory; `"extended"` after every burn."""
    planner: Planner
    """Continuous thrust or separate burns, for the least delta-v or the least time."""
    wait_days: NonNegative = 0.0
    """No burn for so long after `initial.epoch`."""
    deadline_days: Positive | None = None
    """The latest arrival, from the start. Without it, as late as leaves `hold_days` of the run."""
    hold_days: Annotated[Positive, Field(ge=1)] = 7.0
    """The run must go on this long after the deadline. The extended model centres the track over this time."""
    delta_v_budget_m_s: Positive | None = None
    """The most for all of the acquisition's burns. Without it there is no limit."""
    daily_limit_m_s: Positive | None = None
    """The most delta-v in a UTC day. A continuous plan needs it, and thrusts at this rate. A stepwise case is refused
    if `[operations]` would allow more."""
    calibration_burn_m_s: SizeRange | None = None
    """The least and largest size of a stepwise plan's first burn. It also holds for the first along-track one.
    Without it, the sizes of `[operations]`."""
    touch_up_burn_m_s: SizeRange | None = None
    """The least and largest size of a stepwise plan's last burn. Without it, the sizes of `[operations]`."""
    inclination_tolerance_deg: Positive = 0.005
    """A smaller change of plane is not made."""
    local_time_recovery_days: Annotated[Positive, Field(ge=1)] = 90.0
    """The time in which a biased inclination takes out the local-time error."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.stepwise and self.daily_limit_m_s is None:
            raise InputError("daily_limit_m_s is missing, and a continuous plan thrusts at that rate. Add it.")
        return self

    @property
    def stepwise(self) -> bool:
        """Return whether the planner makes separate burns, and not continuous thrust."""
        return self.planner.startswith("stepwise")

    @property
    def hold(self) -> float:
        """Return `hold_days` in s."""
        return self.hold_days * DAY

    def places_burns(self, case: Case) -> bool:
        """Return whether each burn goes where on the orbit it steers the eccentricity."""
        return self.model == "extended" and case.eccentricity is not None

    def half_duration(self, case: Case) -> float:
        """Return how long before or after its epoch a stepwise burn may be firing, in s."""
        if not self.stepwise or case.burn_model != "finite" or not case.spacecraft.thrust_n:
            return 0.0
        return 0.55 * (case.operations.max_burn_m_s or 0.0) * case.spacecraft.mass_kg / case.spacecraft.thrust_n

    def problem(self, case: Case, drift: Drift, period: float) -> Problem:
        """Return the scheduling problem as it stands at the start of the run."""
        box, deadline = track_box(case), self._deadline(case)
        leeway = period if self.stepwise and self.places_burns(case) else 0.0
        room = self.half_duration(case) + leeway / 2
        closed = case.operations.closed_periods(case.start, case.start + deadline + LONGEST_EXTENSION)
        margin = room + _CLEARANCE
        problem = Problem(
            drift,
            tracks_per_target(box) * box.spacing * EARTH_RADIUS,
            self.wait_days * DAY + room,
            deadline - room,
            self.stepwise,
            self.planner.endswith("time"),
            closed=tuple((first - case.start - margin, last - case.start + margin) for first, last in closed),
            budget=self.delta_v_budget_m_s or math.inf,
            leeway=leeway,
        )
        return self._in_steps(case, problem) if self.stepwise else replace(problem, acceleration=self._rate(case))

    def _deadline(self, case: Case) -> float:
        latest = case.duration_days - self.hold_days
        if latest <= 0 or (self.deadline_days or 0) > latest + 1e-9:
            arrival = self.deadline_days or self.wait_days + 1
            raise InputError(
                f"the run must go on for hold_days = {self.hold_days:g} after the latest arrival, to show that the "
                f"track is kept. Raise duration_days to {arrival + self.hold_days:g} or more."
            )
        return (self.deadline_days or latest) * DAY

    def _rate(self, case: Case) -> float:
        assert self.daily_limit_m_s
        rate, spacecraft = self.daily_limit_m_s / DAY, case.spacecraft
        if case.burn_model == "finite" and spacecraft.thrust_n:
            duty = _PLACED_DUTY if self.places_burns(case) else _FULL_DUTY
            if rate > duty * spacecraft.thrust_n / spacecraft.mass_kg:
                least = 1.005 * rate * spacecraft.mass_kg / duty
                raise InputError(
                    f"the thruster cannot deliver daily_limit_m_s = {self.daily_limit_m_s:g}. "
                    f"spacecraft.thrust_n is {spacecraft.thrust_n:g}, and the least that would do is {least:.3g}."
                )
        return rate

    def _in_steps(self, case: Case, problem: Problem) -> Problem:
        limits = case.operations
        if limits.max_burn_m_s is None or limits.min_burn_interval_hours is None:
            raise InputError(
                "a stepwise plan needs max_burn_m_s and min_burn_interval_hours under [operations]. Add them."
            )
        if limits.min_interval < (duration := 2 * self.half_duration(case)):
            hours = 1.005 * duration / 3600
            raise InputError(
                f"burns of the largest size would overlap. operations.min_burn_interval_hours is "
                f"{limits.min_burn_interval_hours:g}, and the least that would do is {hours:.3g}."
            )
        a_day = math.ceil(DAY / limits.min_interval - 1e-9)
        if self.daily_limit_m_s and a_day * limits.max_burn_m_s > self.daily_limit_m_s * (1 + 1e-9):
            raise InputError(
                f"[operations] allows {a_day * limits.max_burn_m_s:g} m/s a day, which is above daily_limit_m_s. "
                f"Lower operations.max_burn_m_s to {self.daily_limit_m_s / a_day:g}, or remove daily_limit_m_s."
            )
        middle = Sizes(limits.min_burn_m_s or min(_SMALLEST_BURN, limits.max_burn_m_s), limits.max_burn_m_s)
        first, last = self._sizes("calibration_burn_m_s", middle), self._sizes("touch_up_burn_m_s", middle)
        spacing = limits.min_interval + problem.leeway
        return replace(problem, spacing=spacing, middle=middle, calibration=first, touch_up=last)

    def _sizes(self, key: str, allowed: Sizes) -> Sizes:
        least, most = getattr(self, key) or allowed
        sizes = Sizes(max(least, allowed.least), min(most, allowed.most))
        if sizes.least > sizes.most:
            raise InputError(
                f"{key} is [{least:g}, {most:g}], which allows no burn. Give the least size and then the largest, "
                f"within the {allowed.least:g} to {allowed.most:g} m/s of [operations]."
            )
        return sizes
