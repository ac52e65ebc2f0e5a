"""This module says which forces act.

Neither engine has the Earth's albedo, winds or relativity. The Earth that casts the shadow is a sphere.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, TypeAlias

from propagators.epoch import Epoch

DragModel: TypeAlias = Literal["nrlmsise00", "harris-priester", "jb2008", "none"]
TideModel: TypeAlias = Literal["solid", "solid-and-ocean", "none"]
Geomagnetic: TypeAlias = Literal["three-hourly", "daily"]
RadioBursts: TypeAlias = Literal["screened", "kept"]
SolarActivity: TypeAlias = Literal["low", "mean", "high"]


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
    tides: TideModel = "solid"  # of those of the Sun and the Moon whose pull acts
    geomagnetic: Geomagnetic = "three-hourly"
    radio_bursts: RadioBursts = "screened"
    solar_activity: SolarActivity | None = None  # past the observations, in place of the file's own predictions

    @property
    def has_tides(self) -> bool:
        """Return whether tides are asked for, and the Sun or the Moon is there to raise them."""
        return self.tides != "none" and (self.sun or self.moon)

    @property
    def reads_weather(self) -> bool:
        """Return whether the drag, or the prediction of it, follows the space-weather file."""
        return self.drag in ("nrlmsise00", "jb2008") and self.f107 is None

    def gravity_alone(self) -> "Forces":
        """Return these forces without drag, radiation pressure, and the pull and tides of the Sun and the Moon."""
        return replace(self, drag="none", srp=False, sun=False, moon=False)
