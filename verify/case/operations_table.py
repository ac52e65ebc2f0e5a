"""`[operations]` sets limits that strategies plan within, and that every run is checked against."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from propagators import Epoch, InputError
from propagators.constants import DAY
from propagators.dates import WEEKDAYS, date_of
from propagators.epoch import J2000_MJD, midnight_of, utc_mjd
from propagators.epoch_text import split_epoch
from verify.case.section import Number, Positive, Section, Switch
from verify.inputs.spelling import did_you_mean

LONGEST_LOOK_AHEAD_DAYS = 50  # Orekit is given data for 60 days beyond a run


def _days(entry: Any) -> str:
    text = str(entry).strip().lower()
    if text in WEEKDAYS:
        return text
    hint = did_you_mean(text, WEEKDAYS)
    try:
        dates = [split_epoch(part) for part in (text.split("/") if text.count("/") == 1 else [text])]
    except InputError as error:
        dates, hint = [], str(error) if "ambiguous" in str(error) else hint
    if not dates or dates[0] > dates[-1] or any(each != split_epoch(str(each.day)) for each in dates):
        hint = hint or 'Write "saturday", "2024-12-25" or "2024-12-24/2025-01-01".'
        raise InputError(f"{entry!r} names no days. {hint}")
    return "/".join(str(each.day) for each in dates)


def _utc_days(first: float, last: float) -> range:
    """Return the UTC days (MJD) from one time to another, as in `Epoch.seconds`."""

    def day_of(time: float) -> int:
        # Planners ask very often, and leap seconds matter only just after the midnight of TAI.
        tai = J2000_MJD + time / DAY
        return int(tai if tai % 1 > 0.01 else utc_mjd(time))

    return range(day_of(first), day_of(last) + 1)


class Operations(Section):
    min_burn_interval_hours: Positive | None = None
    """From centroid to centroid."""
    min_burn_m_s: Positive | None = None
    """The smallest burn."""
    max_burn_m_s: Positive | None = None
    """The largest burn."""
    days_without_burns: list[Annotated[str, BeforeValidator(_days)]] = Field([])
    """Days of UTC, such as ["saturday", "2024-12-25", "2025-07-01/2025-07-14"]."""
    burns_in_eclipse: Switch = True
    """With false, no thruster may fire while the Earth hides any of the Sun."""
    max_firing_hours_per_day: Annotated[Number, Field(gt=0, le=24)] | None = None
    """The time for which thrusters fire within any 24 hours."""
    look_ahead_days: Annotated[Number, Field(ge=0, le=LONGEST_LOOK_AHEAD_DAYS)] = 7.0
    """From the last manoeuvre to the next chance to act. The boxes must hold that long. With 0 there is no go."""
    min_chance_percent: Annotated[Number, Field(ge=0, le=99)] = 95.0
    """Of holding the boxes under the stated errors, for a go. With 0 it is not worked out, and there is no go."""
    max_attitude_impulse_m_s: Positive | None = None
    """The largest burn labelled "attitude". By default 0.005, but for those that a built-in strategy sizes."""
    max_attitude_m_s_per_day: Positive | None = None
    """The sum of such burns within any 24 hours. By default four of the largest."""

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.min_burn_m_s and self.max_burn_m_s and self.min_burn_m_s > self.max_burn_m_s:
            raise InputError("min_burn_m_s is above max_burn_m_s, so no burn is allowed. Correct one of them.")
        if set(WEEKDAYS) <= set(self.days_without_burns):
            raise InputError("days_without_burns has every day of the week. Leave at least one for burns.")
        return self

    @property
    def limit_manoeuvres(self) -> bool:
        """Return whether the size or the time of manoeuvres has any limit."""
        return any((self.min_burn_interval_hours, self.min_burn_m_s, self.max_burn_m_s, self.days_without_burns))

    @property
    def limit_attitude_control(self) -> bool:
        """Return whether either limit on attitude control is stated."""
        return bool(self.max_attitude_impulse_m_s or self.max_attitude_m_s_per_day)

    @property
    def min_interval(self) -> float:
        """Return the least time from centroid to centroid, in s, or 0 without a limit."""
        return 3600 * (self.min_burn_interval_hours or 0.0)

    def is_closed(self, first: float, last: float) -> bool:
        """Return whether a day without burns lies anywhere between two times, as in `Epoch.seconds`."""
        if not self.days_without_burns:
            return False
        return any(map(self._closes, _utc_days(first, last)))

    def closed_periods(self, first: Epoch, last: Epoch) -> list[tuple[Epoch, Epoch]]:
        """Return the unbroken stretches of days without burns between two epochs."""
        periods: list[tuple[Epoch, Epoch]] = []
        for mjd in _utc_days(first.seconds, last.seconds):
            if self._closes(mjd):
                start, end = (midnight_of(day) for day in (mjd, mjd + 1))
                periods.append((periods.pop()[0] if periods and periods[-1][1] == start else start, end))
        return periods

    def _closes(self, mjd: int) -> bool:
        day = date_of(mjd)
        weekday, text = WEEKDAYS[day.weekday()], str(day)
        return any(entry == weekday or entry[:10] <= text <= entry[-10:] for entry in self.days_without_burns)
