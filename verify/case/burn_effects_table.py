"""`[burn_effects]` asks for checks on what each burn achieved."""

from verify.case.section import Positive, Section


class BurnEffects(Section):
    """The tolerance judges each burn's change of a, e and i against the planned one."""

    tolerance_percent: Positive
    """Of the planned change of a, e and i, or else of the most that the delta-v could do."""
