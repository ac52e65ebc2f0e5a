"""`[[neighbours]]` are the satellites that share a slot, and `[separation]` says how far apart they must stay."""

from typing import Self

from pydantic import model_validator

from propagators import InputError
from verify.case.errors_table import ErrorsTable
from verify.case.section import ExistingFile, Positive, Section


class NeighbourTable(Section):
    case: ExistingFile | None = None
    """Another case, which is flown too, with its own strategies and errors. Its own neighbours are not."""
    ephemeris: ExistingFile | None = None
    """An orbit file, such as an OEM or element sets, in place of `case`."""
    object: str | None = None
    """The catalogue number, designator, name or SP3 id, where the ephemeris holds several."""
    errors: ErrorsTable | None = None
    """In place of the `[errors]` of `case`. A saved member of a campaign has its neighbours' draws here."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.case) == bool(self.ephemeris):
            raise InputError("give either case, to fly the neighbour too, or ephemeris, to read its orbit.")
        if self.case and self.object:
            raise InputError("object picks a satellite from an ephemeris, and a case has only one. Remove it.")
        if self.ephemeris and self.errors:
            raise InputError("errors are flown, and an ephemeris is not. Remove them, or give a case.")
        return self


class SeparationTable(Section):
    min_km: Positive
    """The least distance between any two satellites, unless both are neighbours with an ephemeris."""
