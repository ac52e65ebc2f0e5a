"""Each `[[thrusters]]` table describes a thruster that is fixed on an Earth-pointing body."""

import math
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from propagators import InputError
from propagators.spacecraft import FixedThruster
from verify.case.section import Number, Positive, Section, Vector, direction


class FixedThrusterTable(Section):
    name: Annotated[str, Field(min_length=1)]
    """By which burns and commands call it."""
    direction_rtn: Annotated[Vector, direction("in RTN, such as [0, 1, 0]")]
    """Of its force, not of the exhaust: radial, along the track and normal. Its length does not matter."""
    thrust_n: Positive
    """It is steady."""
    isp_s: Annotated[Number, Field(ge=1)]
    """Specific impulse."""

    def build(self) -> FixedThruster:
        """Return the thruster, with a direction of unit length."""
        x, y, z = (part / math.hypot(*self.direction_rtn) for part in self.direction_rtn)
        return FixedThruster(self.name, (x, y, z), self.thrust_n, self.isp_s)


def require_distinct_names(thrusters: Sequence[FixedThrusterTable]) -> None:
    """Refuse two thrusters of one name."""
    names = [thruster.name for thruster in thrusters]
    for row, name in enumerate(names):
        if name in names[:row]:
            raise InputError(f"thrusters[{row}].name is {name!r}, as that of an earlier thruster is. Rename one.")
