"""The `[operations]` table: limits that strategies plan within, and that every run is checked against."""

import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from propagators import Epoch, InputError
from propagators.epoch import date_of, utc_mjd
from verify.case.section import Positive, Section

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _days(entry: Any) -> str:
    text = str(entry).strip().lower()
    if text in _WEEKDAYS:
        return text
    try:
        dates = [datetime.date.fromisoformat(part.strip()) for part in text.split("/", 1)]
    except ValueError:
        dates = []
    if not dates or dates[0] > dates[-1]:
        raise InputError(f'{entry!r} names no days. Write "saturday", "2024-12-25" or "2024-12-24/2025-01-01".')
    return "/".join(map(str, dates))


class Operations(Section):
    min_burn_interval_hours: Positive | None = None  # from centroid to centroid
    min_burn_m_s: Positive | None = None
    max_burn_m_s: Positive | None = None
    days_without_burns: list[Annotated[str, BeforeValidator(_days)]] = Field([])  # of UTC

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.min_burn_m_s and self.max_burn_m_s and self.min_burn_m_s > self.max_burn_m_s:
            raise InputError("min_burn_m_s is above max_burn_m_s, so no burn is allowed. Correct one of them.")
        if set(_WEEKDAYS) <= set(self.days_without_burns):
            raise InputError("days_without_burns has every day of the week. Leave at least one for burns.")
        return self

    @property
    def min_interval(self) -> float:
        """In s."""
        return 3600 * (self.min_burn_interval_hours or 0.0)

    def is_closed(self, first: float, last: float) -> bool:
        """Whether a day without burns lies anywhere between two times, as in `Epoch.seconds`."""
        if not self.days_without_burns:
            return False
        days = map(date_of, range(int(utc_mjd(first)), int(utc_mjd(last)) + 1))
        return any(self._closes(day) for day in days)

    def closed_periods(self, first: Epoch, last: Epoch) -> list[tuple[Epoch, Epoch]]:
        """The unbroken stretches of days without burns between two epochs."""
        periods: list[tuple[Epoch, Epoch]] = []
        for mjd in range(int(utc_mjd(first.seconds)), int(utc_mjd(last.seconds)) + 1):
            if self._closes(date_of(mjd)):
                start, end = (Epoch.parse(str(date_of(day))) for day in (mjd, mjd + 1))
                periods.append((periods.pop()[0] if periods and periods[-1][1] == start else start, end))
        return periods

    def _closes(self, day: datetime.date) -> bool:
        weekday, text = _WEEKDAYS[day.weekday()], str(day)
        return any(entry == weekday or entry[:10] <= text <= entry[-10:] for entry in self.days_without_burns)
