"""The nodes that follow from a first one and a list of burns, worked out as far as anyone has asked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from propagators import Burn
from propagators.arrays import Array, rotate
from propagators.burns import INERTIAL_FRAMES
from propagators.environment import Environment
from verify.dynamics.impulses import Impulses, axes_on_a_circle
from verify.dynamics.kernels import columns as t
from verify.dynamics.kernels.node_step import ENDED, NEEDS_AIR, Setting, advance
from verify.dynamics.kernels.oblateness import Oblate
from verify.dynamics.leo.drag_table import Air, air_ahead
from verify.dynamics.leo.gravity_series import GravitySeries
from verify.dynamics.leo.sky_table import sky_from
from verify.plan.interface import Situation

PIECE = 60.0  # s of a finite burn taken as one impulse

_MOST_NODES_A_DAY = 17


class World(NamedTuple):
    environment: Environment
    field: Oblate
    gravity: GravitySeries

    def air_at(self, node: Array) -> Air:
        time, a, e_cos, e_sin, inclination, raan, _ = node.tolist()
        elements = a, complex(e_cos, e_sin), inclination, raan
        return air_ahead(self.environment, time, *elements, self.gravity.eccentricity_push)


class Thrusting(NamedTuple):
    impulses: Array  # with the impulse columns of `tables`
    masses: Array  # before the first, and after each

    @classmethod
    def of(cls, situation: Situation, new_burns: Sequence[Burn], since: float) -> "Thrusting":
        """Of all burns flown or planned that act from the time `since` on."""
        if not (new_burns or situation.committed_burns or _may_fire_after(situation, since)):
            return cls(np.empty((0, t.STEERED + 1)), np.array([situation.state.mass], float))
        impulses = Impulses.of(situation, new_burns, since, PIECE)
        table = np.empty((len(impulses.times), t.STEERED + 1))
        table[:, t.FIRED], table[:, t.STEERED] = impulses.times, impulses.steered
        for frame in set(impulses.frames.tolist()):
            rows = impulses.frames == frame
            delta_v = impulses.delta_v[rows] @ axes_on_a_circle(frame)
            axes = t.VELOCITY_AXES if frame in ("TNW", "VNC") else t.RADIAL_AXES
            if frame in INERTIAL_FRAMES:
                to_equator = situation.environment.earth.true_equator(impulses.times[rows])
                delta_v, axes = rotate(to_equator, delta_v), t.EQUATOR_AXES
            table[rows, t.DELTA_V : t.DELTA_V + 3], table[rows, t.AXES] = delta_v, axes
        return cls(table, impulses.masses)


@dataclass
class Course:
    """Its nodes do not depend on the stages in which they were worked out."""

    world: World
    setting: Setting
    thrusting: Thrusting
    nodes: Array  # with the node columns of `tables`
    air: Air | None
    used: int = 0  # impulses
    ended: bool = False

    def up_to(self, until: float) -> Array:
        """To the first node after the time `until`, or to re-entry."""
        parts, last, (_, field, gravity) = [self.nodes], self.nodes[-1], self.world
        while last[t.TIME] <= until and not self.ended:
            air = self.air or self.world.air_at(last)
            nodes = np.empty((len(air.days) * _MOST_NODES_A_DAY + 1, t.NODE_COLUMNS))
            nodes[0], forces = last, (field, self.setting, gravity.changes, air, sky_from(air.start))
            count, self.used, outcome = advance(nodes, float(until), *forces, *self.thrusting, self.used)
            self.ended = outcome == ENDED or (count == 1 and self.air is None)
            self.air, last = None if outcome == NEEDS_AIR else air, nodes[count - 1]
            parts.append(nodes[1:count])
        if len(parts) > 1:
            self.nodes = np.concatenate(parts)
        return self.nodes[: self.nodes[:, t.TIME].searchsorted(until, "right") + 1]


def _may_fire_after(situation: Situation, time: float) -> bool:
    """Whether the last past burn may have been on after `time`."""
    if not situation.past_burns:
        return False
    burn, thrust = situation.past_burns[-1], situation.spacecraft.thrust or math.inf
    return burn.epoch.seconds + 2 * burn.size * situation.state.mass / thrust + 1 > time
