"""Neighbours that are cases fly in closed loops of their own. No strategy sees another satellite."""

from collections.abc import Sequence
from dataclasses import replace

from propagators import Epoch, Leg
from propagators.errors import located
from verify.simulation.burn_queue import Cut
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.flight_record import FlightRecord, FlownLeg
from verify.simulation.look_ahead import coasting_leg
from verify.simulation.setup import Setup

NeighbourFlights = dict[str, FlightRecord]  # by name


class _NeighbourLoop(ClosedLoop):
    """A neighbour's loop ends once it is no longer needed, though its case may go on."""

    def __init__(self, setup: Setup, until: Epoch) -> None:
        super().__init__(setup, predicts=False)
        self.until = until

    def next_leg(self) -> Leg | None:
        legs = self.record.legs
        return None if legs and legs[-1].final.epoch >= self.until else super().next_leg()

    def _cut(self, pauses: list[Epoch], most_burns: int | None = None) -> Cut:
        return super()._cut([*pauses, self.until], most_burns)

    def leg_beyond_its_case(self) -> Leg | None:
        """Return the coast that takes the flight from the end of its case to `until`, if there is one."""
        last = self.record.legs[-1]
        if last.stop or last.final.epoch >= self.until:
            return None
        return replace(coasting_leg(self._setup, last.final, self.until), sample_step=self._setup.case.output_step)


def fly_neighbours(setups: Sequence[Setup], ends: Sequence[Epoch]) -> list[NeighbourFlights]:
    """Fly the neighbours of each set-up to its end. The set-ups are one case, or members of one cell."""
    flights: list[NeighbourFlights] = [{} for _ in setups]
    for name, first in setups[0].flown_neighbours.items():
        with located(f"the neighbour {name}"):
            loops = [_NeighbourLoop(setup.flown_neighbours[name], end) for setup, end in zip(setups, ends, strict=True)]
            fly(loops, first.engine)
            coasts = {loop: leg for loop in loops if (leg := loop.leg_beyond_its_case())}
            flown = first.engine.propagate(list(coasts.values())) if coasts else []
        for (loop, leg), coast in zip(coasts.items(), flown, strict=True):
            loop.record.coast = FlownLeg.of(leg, coast)
        for own, loop in zip(flights, loops, strict=True):
            own[name] = loop.record
    return flights
