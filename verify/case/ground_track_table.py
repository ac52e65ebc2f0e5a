"""The boxes to stay in, and how an error is measured against each."""

import datetime
import math
import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from propagators import Epoch, InputError
from propagators.arrays import Array, running_total, wrap
from propagators.constants import DAY, EARTH_RADIUS
from verify.case.section import EpochValue, Longitude, Positive, Section, Whole


def _first_row(times: Array, start: Epoch) -> int:
    return min(int(np.searchsorted(times, start.seconds - 1e-3)), len(times) - 1)


def _anchored(times: Array, offsets: Array, start: Epoch, period: float) -> Array:
    """Shifted by whole periods so that the first entry from `start` on is nearest to zero."""
    if not len(times):
        return np.empty(0)
    anchor = offsets[_first_row(times, start)]
    return offsets - anchor + wrap(anchor, period)


class GroundTrackBox(Section):
    """A band about a pattern of ascending nodes that repeats."""

    repeat_revolutions: Annotated[Whole, Field(gt=0, le=100_000)]
    """Revolutions after which the track repeats."""
    repeat_days: Annotated[Whole, Field(gt=0)]
    """Days after which the track repeats."""
    reference_longitude_deg: Longitude
    """Of any one ascending node of the pattern."""
    reference_epoch: EpochValue | None = None
    """When that node is crossed. The spacecraft must then hold that place, not the nearest track."""
    half_width_km: Positive
    """Along the equator, on either side."""
    tolerance_km: Positive | None = None
    """For agreement. Without it the prediction is shown but not judged."""

    @model_validator(mode="after")
    def _possible_pattern(self) -> Self:
        revolutions, days = self.repeat_revolutions, self.repeat_days
        if not 1.2 < revolutions / days < 16.7:
            raise InputError(
                f"repeat_revolutions = {revolutions} in repeat_days = {days} is {revolutions / days:.3g} revolutions a "
                "day. An orbit with a ground-track box makes 1.2 to 16.7; check that the two are not swapped."
            )
        if (common := math.gcd(revolutions, days)) > 1:
            raise InputError(
                f"{revolutions} revolutions in {days} days already repeat sooner. "
                f"Write repeat_revolutions = {revolutions // common} and repeat_days = {days // common}."
            )
        return self

    @property
    def spacing(self) -> float:
        """Longitude between neighbouring tracks, in rad."""
        return math.tau / self.repeat_revolutions

    def errors(self, times: Array, longitudes: Array, start: Epoch, tracks: int = 0) -> Array:
        """Equatorial distance in m, east positive, of each node from its own reference node.

        The first node from `start` on takes the nearest track. The others follow from it revolution by revolution,
        so a lost track is never taken for its neighbour. With `reference_epoch` it takes the named track instead.
        An acquisition moves the reference by a number of `tracks` to the east.
        """
        share = self.repeat_days / self.repeat_revolutions
        revolutions = running_total(np.maximum(np.round(np.diff(times) / (share * DAY)), 1))
        offsets = np.unwrap(longitudes - math.radians(self.reference_longitude_deg) + math.tau * share * revolutions)
        period = self.spacing
        if self.reference_epoch and len(times):
            row = _first_row(times, start)
            due = (times[row] - self.reference_epoch.seconds) / (share * DAY)
            # Whole revolutions ahead of the named place or behind it are that place again.
            offsets, period = offsets + math.tau * share * (round(due) - revolutions[row]), math.tau * share
            offsets -= offsets[row] - wrap(offsets[row])
        return (_anchored(times, offsets, start, period) - tracks * self.spacing) * EARTH_RADIUS


class LocalTimeBox(Section):
    """A band about the mean local solar time of a node."""

    node: Literal["ascending", "descending"]
    """The node that `reference` belongs to."""
    reference: str
    """Its mean local solar time, such as "10:30:00"."""
    half_width_s: Positive
    """On either side."""
    tolerance_s: Positive | None = None
    """For agreement. Without it the prediction is shown but not judged."""

    @field_validator("reference", mode="before")
    @classmethod
    def _time_of_day(cls, value: Any) -> str:
        text = value.isoformat() if isinstance(value, datetime.time) else str(value).strip()
        if clock := re.fullmatch(r"(0?[1-9]|1[0-2])(:[\d:.]+)\s*([ap])\.?m\.?", text.lower()):
            text = f"{int(clock[1]) % 12 + 12 * (clock[3] == 'p'):02d}{clock[2]}"
        if not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?", text):
            raise InputError(f'{value!r} is not a time of day. Write it like "10:30:00", from 00:00:00 to 23:59:59.')
        return text

    @property
    def ascending_reference(self) -> float:
        """The reference at the ascending node, in s after midnight. The descending node is 12 h away."""
        seconds = sum(float(part) * size for part, size in zip(self.reference.split(":"), (3600, 60, 1), strict=False))
        return (seconds + (DAY / 2 if self.node == "descending" else 0)) % DAY

    def errors(self, times: Array, ascending_local_times: Array, start: Epoch) -> Array:
        """In s, late positive, followed continuously from the first node from `start` on."""
        return _anchored(times, np.unwrap(ascending_local_times - self.ascending_reference, period=DAY), start, DAY)


class GeoBox(Section):
    """A box, a cone, or both, about a geostationary slot."""

    longitude_deg: Longitude
    """Of the slot, east positive."""
    longitude_half_width_deg: Positive | None = None
    """On either side of the slot."""
    latitude_half_width_deg: Positive | None = None
    """On either side of the equator."""
    half_cone_deg: Positive | None = None
    """The angle at the Earth's centre between the spacecraft and its slot."""
    tolerance_deg: Positive | None = None
    """For agreement in longitude, latitude and half cone. Without it the prediction is not judged."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.longitude_half_width_deg or self.latitude_half_width_deg or self.half_cone_deg):
            raise InputError(
                "it sets no limit. Add longitude_half_width_deg, latitude_half_width_deg or half_cone_deg."
            )
        return self

    def offsets(self, longitudes_deg: Array) -> Array:
        """Degrees east of the slot, followed continuously from the first."""
        return np.unwrap(wrap(longitudes_deg - self.longitude_deg, 360), period=360)
