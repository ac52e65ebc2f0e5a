"""The `[campaign]` table: how many lives to fly, how they differ, and what they must prove."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from propagators import InputError
from verify.case.section import EpochValue, Number, Section, Whole
from verify.case.spread import Spread

MOST_LIVES = 100_000  # members times cells
MOST_CELLS = 100

_KEY = re.compile(r"\w+(\.\w+|\[\d+\])*")
_FIXED_KEYS = re.compile(r"(name|description|expect|schema_version|errors\.seed|campaign(?!\.dispersions\b))\b")

Count = Annotated[Whole, Field(ge=0, le=1000)]


class History(Section):
    """A span of observed space weather. Each member gets a stretch that lies wholly within it."""

    first: EpochValue
    last: EpochValue


class Dispersions(Section):
    """Drawn once for each life, and added to the keys of the same names in `[errors]`."""

    density_percent: Spread | None = None
    reflectivity_percent: Spread | None = None
    thrust_percent: Spread | None = None
    delta_v_m_s: Spread | None = None
    pointing_deg: Spread | None = None  # about each axis
    timing_s: Spread | None = None
    weather: History | None = None  # sets forces.weather_from


class CampaignTable(Section):
    members: Annotated[Whole, Field(ge=1, le=MOST_LIVES)] = 1000
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = 0
    probability_percent: Annotated[Number, Field(gt=1, lt=100)] | None = None
    per: Literal["cycle", "lifetime"] | None = None
    confidence_percent: Annotated[Number, Field(ge=50, lt=100)] = 95.0
    cycle_of: str | None = None  # the kind of the strategy whose manoeuvres end one cycle and start the next
    recheck_worst: Count = 2
    recheck_random: Count = 2
    driver_members: Count = 16
    dispersions: Dispersions = Dispersions()
    sweep: dict[str, list[Any]] = Field(default_factory=dict)

    @field_validator("sweep", mode="before")
    @classmethod
    def _dotted_keys(cls, table: Any) -> Any:
        """TOML reads an unquoted `spacecraft.mass_kg` as a table within a table."""
        return dict(_flattened(table)) if isinstance(table, dict) else table

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.probability_percent is None) != (self.per is None):
            raise InputError('probability_percent and per ("cycle" or "lifetime") go together. Give both, or neither.')
        for key, values in self.sweep.items():
            if not _KEY.fullmatch(key):
                raise InputError(f'sweep: {key!r} is not a key. Write it like "strategies[0].approach".')
            if _FIXED_KEYS.match(key):
                raise InputError(f"sweep: {key} is the same for a whole campaign. Remove it from the sweep.")
            if not values:
                raise InputError(f"sweep: {key} has no values. Give at least one.")
        if (cells := math.prod(map(len, self.sweep.values()))) > MOST_CELLS:
            raise InputError(f"sweep has {cells:,} cells, and the limit is {MOST_CELLS}. Give fewer values.")
        return self

    @property
    def cells(self) -> list[dict[str, Any]]:
        """Every combination of the swept values; without a sweep, one empty cell."""
        return [dict(zip(self.sweep, values, strict=True)) for values in itertools.product(*self.sweep.values())]


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
