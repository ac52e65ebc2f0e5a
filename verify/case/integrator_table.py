"""`[integrator]` sets the accuracy of Orekit's flight."""

from typing import Annotated

from pydantic import Field

from verify.case.section import Number, Section


class IntegratorTable(Section):
    tolerance_m: Annotated[Number, Field(ge=1e-9, le=1e-2)] | None = None
    """The error allowed in a step. By default the engine's own, from a convergence test."""
    max_step_s: Annotated[Number, Field(ge=1)] | None = None
    """The longest step. By default the engine's own."""
