"""`[promises]` asks for checks on the strategies' cycles and budgets."""

from typing import Self

from pydantic import model_validator

from propagators import InputError
from verify.case.section import Positive, Section


class Promises(Section):
    """These tolerances judge what the strategies promise besides the box."""

    cycle_tolerance_percent: Positive | None = None
    """How far a cycle may lie outside the range that its strategy promised."""
    budget_tolerance_percent: Positive | None = None
    """How far delta-v and propellant may differ from the strategy's first budget. That is a mean over many cycles, so
    in GEO judge it over a year."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.cycle_tolerance_percent or self.budget_tolerance_percent):
            raise InputError("it sets no limit. Add cycle_tolerance_percent or budget_tolerance_percent.")
        return self
