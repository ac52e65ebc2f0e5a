"""SGP4 element sets come from TLEs or OMMs."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from propagators.arrays import Array
from propagators.epoch import Epoch
from propagators.errors import InputError, located
from propagators.orekit.context import file_context
from propagators.orekit.jvm import motion_of, orekit, parsing, plain_errors

_SGP4_TYPES = (0, 2, 3)  # type 4 is SGP4-XP, whose elements mean something else


class ElementSets:
    """These are the sets of one object in time order. Of two with one epoch the later in the file counts."""

    def __init__(self, sets: Iterable[Any]) -> None:
        by_epoch = {file_context().epoch(each.getDate()): each for each in sets}
        self.epochs: list[Epoch] = sorted(by_epoch)
        self.times = np.array([epoch.seconds for epoch in self.epochs])
        self._sets = [by_epoch[epoch] for epoch in self.epochs]
        if any(each.getEphemerisType() not in _SGP4_TYPES for each in self._sets):
            raise InputError("its ephemeris type is not SGP4's (0). Give ordinary elements, or an OEM.")

    @classmethod
    def from_lines(cls, pairs: Iterable[tuple[int, str, str]]) -> "ElementSets":
        """Parse TLEs, each given as the number of its first line in the file, and its two lines."""
        tle, sets = orekit("propagation.analytical.tle.TLE"), []
        for number, first, second in pairs:
            with located(f"line {number}"), parsing("TLE"):
                if not tle.isFormatOK(first, second):
                    raise InputError("this TLE is not in the fixed columns of 69 characters. Keep every space of it.")
                sets.append(tle(first, second, file_context().scales.getUTC()))
        return cls(sets)

    @classmethod
    def join(cls, parts: Sequence["ElementSets"]) -> "ElementSets":
        """Merge several collections into one. Of two sets with one epoch, the one from the later part counts."""
        return cls(each for part in parts for each in part._sets)

    def at(self, times: Array, sets: Array) -> tuple[Array, Array]:
        """Return position and velocity in TEME, in SI, each time from the set with the index given in `sets`."""
        context, motion = file_context(), np.empty((len(times), 6))
        shifted, teme, current, model = context.origin.shiftedBy, context.frames.getTEME(), -1, None
        with plain_errors():
            for row, (time, index) in enumerate(zip(times.tolist(), sets.tolist(), strict=True)):
                if model is None or index != current:
                    select = orekit("propagation.analytical.tle.TLEPropagator").selectExtrapolator
                    current, model = index, select(self._sets[index], teme)
                motion[row] = motion_of(model.getPVCoordinates(shifted(time)))
        return motion[:, :3], motion[:, 3:]
