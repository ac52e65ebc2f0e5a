"""Satellites that share a slot stay apart by holding their eccentricity and inclination vectors in separate circles."""

from typing import Annotated

from pydantic import Field

from verify.case.section import EccentricityVector, NonNegative, Number, Positive, Section


class EccentricityCircle(Section):
    centre: EccentricityVector
    """e cos(Ω + ω) and e sin(Ω + ω), on the true equator."""
    radius: Positive
    """Within which the daily mean of the vector is held."""
    toward_sun: Annotated[NonNegative, Field(le=0.02)] = 0.0
    """The centre lies this far toward the Sun besides, which saves delta-v. Give all neighbours the same."""


class InclinationCircle(Section):
    centre_deg: Annotated[list[Annotated[Number, Field(ge=-15, le=15)]], Field(min_length=2, max_length=2)]
    """The orbit's pole, i sin Ω and −i cos Ω, on the true equator."""
    radius_deg: Positive
    """Within which the daily mean of the vector is held."""
