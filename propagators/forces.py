"""This module says which forces act."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, TypeAlias

from propagators.epoch import Epoch

DragModel: TypeAlias = Literal["nrlmsise00", "harris-priester", "jb2008", "none"]


@dataclass(frozen=True)
class Forces:
    """These settings choose the force model. The default is the full one for a low orbit."""

    gravity_degree: int = 21
    gravity_order: int = 21
    gravity_file: Path | None = None
    drag: DragModel = "nrlmsise00"
    srp: bool = True
    sun: bool = True
    moon: bool = True
    f107: float | None = None  # with `ap`, replaces the space-weather file
    ap: int | None = None
    # The run's first day gets the space weather of this day. The model is the same, so it is not compared.
    weather_from: Epoch | None = field(default=None, compare=False)

    def gravity_alone(self) -> "Forces":
        """Return these forces without drag, solar radiation pressure and the attraction of the Sun and the Moon."""
        return replace(self, drag="none", srp=False, sun=False, moon=False)
