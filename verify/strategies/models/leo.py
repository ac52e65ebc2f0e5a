"""Drift of a near-circular orbit from node to node: ground track, local time, inclination and eccentricity.

J2 gives the nodal period and the turning of node and perigee. Every other force adds its change per revolution.
First-order theory misses the period by far too much for a narrow band, so, as operators do, the model takes the
rest of the period and of the node's rate from the last days' node crossings.
"""

import dataclasses
import math
from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from propagators import Burn, InputError, States
from propagators.arrays import Array, dot, rotate, running_total, wrap
from propagators.burns import frame_axes
from propagators.constants import DAY, EARTH_RADIUS, EARTH_ROTATION_RATE, REENTRY_ALTITUDE
from verify.strategies.models.impulses import Impulses
from verify.strategies.models.node_orbits import NodeOrbits
from verify.strategies.models.oblateness import flattening_term, secular_rates
from verify.strategies.models.revolution import Change, GravityChanges, drag_changes, gauss, slow_changes
from verify.strategies.seam import Situation

HISTORY = 3 * DAY  # of node crossings to fit

_SHORTEST_FIT = DAY
_REMEMBERED = 6  # lists of burns whose nodes are kept, since planning asks for ever longer spans
_BLOCK = 256  # revolutions worked out at once
_PIECE = 60.0  # s of a finite burn taken as one impulse
_LARGEST_ECCENTRICITY = 0.03
_LOWEST_ORBIT = EARTH_RADIUS + REENTRY_ALTITUDE
_STALE_HEIGHT, _STALE_TIME = 40.0, 120.0  # m and s by which a block may move before its drag is worked out again


@dataclass
class _Work:
    """What is worked out already. Strategies, prediction and rehearsal all ask about the same moment."""

    period_bias: float = 0.0
    raan_bias: float = 0.0
    latest: NodeOrbits | None = None
    known: dict[Hashable, tuple[NodeOrbits, int]] = dataclasses.field(default_factory=dict)


@lru_cache(maxsize=2)
def _work_for(moment: Hashable) -> _Work:
    return _Work()


class LeoModel:
    """Fitted to a situation, it predicts the nodes for any further burns."""

    def __init__(self, situation: Situation) -> None:
        self._situation, self._environment = situation, situation.environment
        fitted, newest = _arcs(situation)
        seen = NodeOrbits.observed(self._environment, newest)
        a, e, inclination = seen.semi_major_axis[-1], abs(seen.eccentricity[-1]), seen.inclination[-1]
        if e > _LARGEST_ECCENTRICITY or math.sin(inclination) < math.sin(math.radians(1)):
            raise InputError(
                f"the drift model holds for eccentricities up to {_LARGEST_ECCENTRICITY} and 1 deg or more from the "
                f"equator, but the orbit has e = {e:.3g} and i = {math.degrees(inclination):.3g} deg."
            )
        # Rounded, so that the many models of one run share the series.
        self.gravity = _gravity_changes(self._environment.gravity, float(round(a, -3)), float(round(inclination, 3)))
        self._holds_height = False
        state, model = situation.state, situation.case.burn_model
        key = (
            situation.nodes,
            self._environment,
            situation.spacecraft,
            situation.past_burns,
            state.epoch,
            state.mass,
            model,
        )
        self._work = _work_for(key)
        if self._work.latest is None:
            self._work.period_bias = self._work.raan_bias = 0.0
            latest = self._fit(NodeOrbits.observed(self._environment, fitted), rates=True)
            self._work.latest = latest if newest is fitted else self._fit(seen, rates=False)
        self.latest = self._work.latest

    def holding_height(self) -> "LeoModel":
        """The same model, as if burns made up for the decay all the time."""
        held = copy(self)
        held._holds_height = True
        return held

    def nodes(self, burns: Sequence[Burn], until: float) -> NodeOrbits:
        """From the last past node to the first one after the time `until`, or to re-entry.

        `burns` come on top of those that the situation has committed.
        """
        every_burn = sorted((b.epoch, b.frame, b.delta_v) for b in (*self._situation.committed_burns, *burns))
        key = self._holds_height, *every_burn
        nodes, used = self._work.known.pop(key, (self.latest, 0))
        if nodes.times[-1] <= until:
            nodes, used = self._advance(
                nodes, Impulses.of(self._situation, burns, self.latest.times[0], _PIECE), until, used
            )
        self._work.known = dict([*self._work.known.items(), (key, (nodes, used))][-_REMEMBERED:])
        return nodes[: int(np.searchsorted(nodes.times, until, side="right")) + 1]

    def states(self, nodes: NodeOrbits, burns: Sequence[Burn], times: Array) -> States:
        """Osculating states from `nodes`. A burn shows in them only from the next node on."""
        before = nodes[np.maximum(np.searchsorted(nodes.times, times, side="right") - 1, 0)]
        mass = Impulses.of(self._situation, burns, self.latest.times[0], _PIECE).mass_at(times)
        # The model's right ascension is that of the osculating node, which J2 puts a few metres from the mean one.
        at_nodes = States(before.times, *before.cartesian(self._environment, before.times), mass)
        before = replace(
            before, raan=before.raan + wrap(before.raan - NodeOrbits.observed(self._environment, at_nodes).raan)
        )
        return States(times, *before.cartesian(self._environment, times), mass)

    def scatter(self, longitude: Array) -> tuple[Array, Array]:
        """What the gravity field adds, in rad, to the longitude and the right ascension of nodes at `longitude`."""
        node_rate, _, latitude_rate = secular_rates(
            self._environment.gravity, self.latest.semi_major_axis[0], self.latest.inclination[0]
        )
        return self.gravity.scatter(longitude, float(math.tau * (node_rate - EARTH_ROTATION_RATE) / latitude_rate))

    def decay_rate(self, span: float) -> float:
        """How fast drag lowers the orbit over the next `span` seconds, in m/s; positive."""
        if self._environment.forces.drag == "none":
            return 0.0
        nodes = self.nodes((), self._situation.epoch.seconds + span)
        mass = np.full(len(nodes) - 1, self._situation.state.mass)
        changes = drag_changes(self._environment, self._situation.spacecraft, nodes, mass)
        return float(-changes[:, Change.A].sum() / np.ptp(nodes.times))

    def _fit(self, seen: NodeOrbits, rates: bool) -> NodeOrbits:
        """The last node of the model that best follows the nodes `seen`. With `rates` it also sets the biases."""
        impulses = Impulses.of(self._situation, (), seen.times[0], _PIECE)
        first = seen[:1]
        for _ in range(2):
            modelled = self._advance(first, impulses, seen.times[-1] - 60)[0][: len(seen)]
            if len(modelled) < len(seen):
                raise InputError("the orbit decays too fast for the drift model.")
            count = np.arange(len(seen))
            lift = np.mean(seen.semi_major_axis - modelled.semi_major_axis)
            tilt = np.mean(seen.inclination - modelled.inclination)
            gaps = np.column_stack([seen.times - modelled.times, seen.raan - modelled.raan])
            if rates:
                (period, raan_step), (delay, raan) = np.polyfit(count, gaps, 1)
                self._work.period_bias += period
                self._work.raan_bias += raan_step
                gaps = np.array([delay, raan]) + np.outer(count, [period, raan_step])
            last = replace(
                modelled[-1:], times=modelled.times[-1:] + gaps[-1, 0], raan=modelled.raan[-1:] + gaps[-1, 1]
            )
            # The second round starts from elements that are right on average, not just at the first node.
            a, inclination = first.semi_major_axis + lift, first.inclination + tilt
            first = NodeOrbits(first.times + gaps[0, 0], a, first.eccentricity, inclination, first.raan + gaps[0, 1])
        return last

    def _advance(self, known: NodeOrbits, impulses: Impulses, until: float, used: int = 0) -> tuple[NodeOrbits, int]:
        """`known` carried on past the time `until`, and the impulses used by then."""
        parts, size = [known], _BLOCK
        while (start := parts[-1][-1:]).times[0] <= until and size:
            period = math.tau * math.sqrt(start.semi_major_axis[0] ** 3 / self._environment.gravity.mu)
            block = self._block(start, impulses, used, min(size, int((until - start.times[0]) / period) + 3))
            if block is None:
                size //= 2  # the orbit changes too fast for so long a block; in the end it has re-entered
            else:
                parts.append(block[0][1:])
                used, size = block[1], min(2 * size, _BLOCK)
        return NodeOrbits.join(parts), used

    def _block(self, first: NodeOrbits, impulses: Impulses, used: int, count: int) -> tuple[NodeOrbits, int] | None:
        """`count` revolutions by successive approximation, and the impulses used by their end."""
        nodes = self._accumulate(first, np.zeros((count, len(Change))))
        basis, slow = None, np.zeros((count, len(Change)))
        for attempt in range(9):
            # The costly forces wait for a first guess that has the burns and the gravity field in it.
            if attempt and (basis is None or not _close(basis, nodes, _STALE_HEIGHT, _STALE_TIME)):
                mass = impulses.mass_at(nodes.times[:-1])
                basis, slow = nodes, slow_changes(self._environment, self._situation.spacecraft, nodes, mass)
                slow[:, [Change.A, Change.MEAN_A]] *= not self._holds_height
            rows = slice(used, max(int(np.searchsorted(impulses.times, nodes.times[-1])), used))
            tesseral = self.gravity.at(nodes[:-1].longitude(self._environment.earth))
            with np.errstate(invalid="ignore"):
                previous, nodes = nodes, self._accumulate(first, slow + tesseral + self._burns(nodes, impulses, rows))
            perigee = nodes.semi_major_axis * (1 - np.abs(nodes.eccentricity))
            if not (np.all(perigee > _LOWEST_ORBIT) and np.all(np.diff(nodes.times) > 0)):
                return None
            if attempt and _close(previous, nodes, 1.0, 0.05):
                return nodes, rows.stop
        return None

    def _accumulate(self, first: NodeOrbits, changes: Array) -> NodeOrbits:
        a = first.semi_major_axis + running_total(changes[:, Change.A])
        inclination = first.inclination + running_total(changes[:, Change.I])
        mean_a, mean_i = a[:-1] + changes[:, Change.MEAN_A], inclination[:-1] + changes[:, Change.MEAN_I]
        rates = secular_rates(self._environment.gravity, mean_a, mean_i, np.abs(first.eccentricity))
        node_rate, perigee_rate, latitude_rate = rates
        turned = running_total(math.tau * perigee_rate / latitude_rate)
        pushes = (changes[:, Change.EX] + 1j * changes[:, Change.EY]) * np.exp(-0.5j * (turned[:-1] + turned[1:]))
        eccentricity = (first.eccentricity + running_total(pushes)) * np.exp(1j * turned)
        nodes = NodeOrbits(first.times, a, eccentricity, inclination, first.raan)
        period = (
            math.tau + np.diff(nodes.mean_phase()) - changes[:, Change.PHASE]
        ) / latitude_rate + self._work.period_bias
        raan_steps = node_rate * period + changes[:, Change.RAAN] + self._work.raan_bias
        return replace(nodes, times=first.times + running_total(period), raan=first.raan + running_total(raan_steps))

    def _burns(self, nodes: NodeOrbits, impulses: Impulses, rows: slice) -> Array:
        changes, times = np.zeros((len(nodes) - 1, len(Change))), impulses.times[rows]
        if not times.size:
            return changes
        field = self._environment.gravity
        revolution = np.maximum(np.searchsorted(nodes.times, times, side="right") - 1, 0)
        orbit = nodes[revolution]
        a, inclination = orbit.semi_major_axis, orbit.inclination
        u = math.tau * (times - orbit.times) / np.diff(nodes.times)[revolution]
        position, velocity = orbit.cartesian(self._environment, times)
        delta_v = impulses.vectors(rows, position, velocity)
        each = gauss(field.mu, a, inclination, u, rotate(frame_axes("RTN", position, velocity), delta_v))
        # The semi-major axis sets the drift, so it comes from the energy in full, J2's share included.
        energy = dot(delta_v, velocity + delta_v / 2)
        bulge = flattening_term(field, a)
        d_a = 2 * a**2 / field.mu * energy / (1 + 3 * bulge * (1 - 1.5 * np.sin(inclination) ** 2))
        d_a = d_a / (1 - d_a / a) - 1.5 * bulge * a * np.sin(2 * inclination) * each[:, Change.I]
        each[:, Change.A], each[:, Change.MEAN_A] = d_a, d_a * (1 - u / math.tau)
        np.add.at(changes, revolution, each)
        return changes


_gravity_changes = lru_cache(maxsize=16)(GravityChanges)


def _arcs(situation: Situation) -> tuple[States, States]:
    """The latest nodes without a burn among them that are enough to fit rates, and the latest ones of all.

    No fit spans a burn, since nobody knows how well that came out.
    """
    times = situation.nodes.times
    cuts = np.searchsorted(times, [burn.epoch.seconds for burn in situation.past_burns])
    arcs = [
        rows[times[rows] > times[rows[-1]] - HISTORY] for rows in np.split(np.arange(len(times)), cuts) if rows.size
    ]
    long_enough = [rows for rows in arcs if rows.size > 2 and np.ptp(times[rows]) > _SHORTEST_FIT]
    if not long_enough:
        raise InputError("the drift model needs a day or more of past node crossings, and this orbit has too few.")
    fitted = situation.nodes[long_enough[-1]]
    return fitted, fitted if long_enough[-1] is arcs[-1] else situation.nodes[arcs[-1]]


def _close(one: NodeOrbits, other: NodeOrbits, height: float, time: float) -> bool:
    # Averaged, since the tesseral terms move the semi-major axis by tens of metres without changing the drag.
    lift = abs(np.mean(one.semi_major_axis - other.semi_major_axis))
    swing = np.abs(one.eccentricity - other.eccentricity).max() * EARTH_RADIUS
    return bool(lift < height and swing < 10 * height and np.abs(one.times - other.times).max() < time)
