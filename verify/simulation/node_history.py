"""A node history grows in place, so that adding a leg's crossings does not copy the thousands before them."""

from propagators import States
from propagators.trajectory import join_nodes


class NodeHistory:
    """`nodes` are the crossings so far. Those that were handed out earlier stay as they are."""

    def __init__(self, nodes: States) -> None:
        self.nodes = self._room = nodes

    def add(self, found: States) -> None:
        """Append the crossings of the next leg. One that the last leg found too counts once."""
        last = self.nodes[-1:]
        new = join_nodes([last, found])[len(last) :]
        if not len(new):
            return
        rows = slice(len(self.nodes), len(self.nodes) + len(new))
        if rows.stop > len(self._room):
            self._room = States.join([self.nodes, new] * 2)  # the second half is there to be overwritten
        room = self._room
        room.times[rows], room.mass[rows] = new.times, new.mass
        room.position[rows], room.velocity[rows] = new.position, new.velocity
        self.nodes = room[: rows.stop]
