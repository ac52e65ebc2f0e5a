"""`[arrival]` says where and when the reference orbit or the slot is reached."""

from typing import Annotated

from pydantic import Field

from verify.case.section import EpochValue, Section, Whole


class ArrivalTable(Section):
    """The table is for listed burns, and for a relocation in GEO. An acquisition strategy announces its own arrival."""

    tracks_east: Annotated[Whole, Field(ge=-100_000, le=100_000)] = 0
    """The target track, counted from the one nearest to the first node."""
    epoch: EpochValue | None = None
    """When `boxes_apply_from` and `after_arrival` take effect. By default the last listed manoeuvre."""
