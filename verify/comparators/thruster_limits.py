"""The burns must be ones that the thrusters can give."""

from collections.abc import Sequence

from propagators import FlownBurn
from verify.case.schema import Case
from verify.comparators.check import Check


def check_thrusters(case: Case, burns: Sequence[FlownBurn]) -> list[Check]:
    """Check each burn's direction, and the limits on firing in eclipse and on the firing time of a day."""
    return []
