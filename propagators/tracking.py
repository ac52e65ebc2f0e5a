"""Ground stations and measurements are in SI, with angles in rad."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from propagators.epoch import Epoch

SPEED_OF_LIGHT = 299792458.0

Kind: TypeAlias = Literal["range", "range_rate", "azimuth", "elevation", "position"]
Coefficient: TypeAlias = Literal["drag_coefficient", "reflectivity_coefficient"]


@dataclass(frozen=True)
class Station:
    """A station has geodetic coordinates on WGS 84, in rad and m."""

    name: str
    latitude: float
    longitude: float
    altitude: float


@dataclass(frozen=True)
class Measurement:
    """A measurement is tagged at reception. A position has three values, in GCRF, and no station.

    The other kinds have one value. A two-way range or range rate is the mean of the two legs. A range rate is the
    derivative of the range by the time of reception. Azimuth runs from north through east.
    """

    kind: Kind
    epoch: Epoch
    values: tuple[float, ...]
    sigma: float
    station: Station | None = None
    two_way: bool = True
