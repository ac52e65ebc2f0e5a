"""Drift of a near-circular orbit from node to node: ground track, local time, inclination and eccentricity.

First-order theory misses the period by far too much for a narrow band, so, as operators do, the model takes the
rest of the period and of the node's rate from the last days' node crossings. `course` has the step itself.
"""

import math
from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import chain

import numpy as np

from propagators import Burn, InputError, States
from propagators.arrays import Array, rotate, wrap
from propagators.burns import INERTIAL_FRAMES, frame_axes
from propagators.constants import ASTRONOMICAL_UNIT, DAY, EARTH_ROTATION_RATE, MOON_MU, SOLAR_PRESSURE, SUN_MU
from propagators.earth import Earth
from verify.strategies.models import tables as t
from verify.strategies.models.course import ENDED, NEEDS_AIR, Setting, advance
from verify.strategies.models.drag import Air, air_ahead
from verify.strategies.models.gravity_series import GravitySeries, gravity_series
from verify.strategies.models.impulses import Impulses
from verify.strategies.models.node_orbits import NodeOrbits, observed_table
from verify.strategies.models.oblateness import Oblate
from verify.strategies.models.sky_table import sky_from
from verify.strategies.seam import Situation

HISTORY = 3 * DAY  # of node crossings to fit

_SHORTEST_FIT = DAY
_REMEMBERED = 6  # lists of burns whose nodes are kept, since planning asks for ever longer spans
_PIECE = 60.0  # s of a finite burn taken as one impulse
_LARGEST_ECCENTRICITY = 0.03
_MOST_NODES_A_DAY = 17
_NO_IMPULSES = np.empty((0, t.STEERED + 1))


@dataclass
class _Course:
    """The nodes so far for one list of burns, and what it takes to go on."""

    nodes: Array
    air: Air | None
    impulses: Array
    masses: Array
    used: int = 0
    ended: bool = False


@dataclass
class _Fit:
    """Strategies, prediction and rehearsal all ask about the same moment, and share this."""

    gravity: GravitySeries
    setting: Setting
    latest: Array
    air: Air | None = None
    courses: dict[Hashable, _Course] = field(default_factory=dict)


@lru_cache(maxsize=2)
def _fit_of(moment: Hashable) -> list[_Fit]:
    return []


class LeoModel:
    """Fitted to a situation, it predicts the nodes for any further burns."""

    def __init__(self, situation: Situation) -> None:
        self._situation, self._environment = situation, situation.environment
        self._field, self._holds_height = Oblate.of(self._environment.gravity), False
        state, known = situation.state, (situation.nodes, self._environment, situation.spacecraft, situation.past_burns)
        shared = _fit_of((*known, state.epoch, state.mass, situation.case.burn_model))
        if not shared:
            shared.append(self._fitted())
        self._fit = shared[0]
        self.gravity, self.latest = self._fit.gravity, NodeOrbits.of(self._fit.latest)

    def holding_height(self) -> "LeoModel":
        """The same model, as if burns made up for the decay all the time."""
        held = copy(self)
        held._holds_height = True
        return held

    def nodes(self, burns: Sequence[Burn], until: float) -> NodeOrbits:
        """From the last past node to the first one after the time `until`, or to re-entry.

        `burns` come on top of those that the situation has committed.
        """
        return NodeOrbits.of(self._table(burns, until))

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

    def scatter(self, nodes: NodeOrbits) -> tuple[Array, Array]:
        """What the gravity field adds, in rad, to the longitude and the right ascension of `nodes`."""
        setting = self._fit.setting
        turned = setting.rotation_angle + EARTH_ROTATION_RATE * (nodes.times - setting.time)
        return self.gravity.scatter(nodes.raan - turned)

    def decay_rate(self, span: float) -> float:
        """How fast drag lowers the orbit over the next `span` seconds, in m/s; positive."""
        if self._environment.forces.drag == "none":
            return 0.0
        nodes = self._table((), self._situation.epoch.seconds + span)
        if len(nodes) < 2:
            raise InputError("the orbit decays too fast for the drift model.")
        lost = nodes[-1] - nodes[0]
        return float(lost[t.DECAY] / lost[t.TIME])

    def _table(self, burns: Sequence[Burn], until: float) -> Array:
        fit, every_burn = self._fit, (*self._situation.committed_burns, *burns)
        key = self._holds_height, *sorted((burn.epoch, burn.frame, burn.delta_v) for burn in every_burn)
        course = fit.courses[key] = fit.courses.pop(key, None) or self._course(fit.latest, fit.air, burns)
        if len(fit.courses) > _REMEMBERED:
            del fit.courses[next(iter(fit.courses))]
        self._advance(
            course, fit.setting._replace(sinks=0.0) if self._holds_height else fit.setting, fit.gravity, until
        )
        return course.nodes[: course.nodes[:, t.TIME].searchsorted(until, "right") + 1]

    def _fitted(self) -> _Fit:
        situation, forces, craft = self._situation, self._environment.forces, self._situation.spacecraft
        fitted, newest = _arcs(situation)
        seen = observed_table(self._environment, newest)
        time, a, e_cos, e_sin, inclination, *_ = seen[-1].tolist()
        e = math.hypot(e_cos, e_sin)
        if not (e <= _LARGEST_ECCENTRICITY and math.sin(inclination) >= math.sin(math.radians(1))):
            raise InputError(
                f"the drift model holds for eccentricities up to {_LARGEST_ECCENTRICITY} and 1 deg or more from the "
                f"equator, but the orbit has e = {e:.3g} and i = {math.degrees(inclination):.3g} deg."
            )
        setting = Setting(
            SUN_MU * forces.sun,
            MOON_MU * forces.moon,
            SOLAR_PRESSURE * ASTRONOMICAL_UNIT**2 * craft.reflectivity_coefficient * craft.srp_area * forces.srp,
            float(craft.drag_coefficient * craft.drag_area),
            time,
            float(self._environment.earth.rotation_angle(time)),
        )
        fit = _Fit(gravity_series(self._environment.gravity, a, inclination), setting, seen[-1:])
        if newest is not fitted:
            self._follow(fit, observed_table(self._environment, fitted), rates=True)
        self._follow(fit, seen, rates=newest is fitted)
        return fit

    def _follow(self, fit: _Fit, seen: Array, rates: bool) -> None:
        """Ends `fit` on the last node of the course that best follows those `seen`. With `rates` it sets the biases."""
        start, count = self._course(seen[:1], None, ()), len(seen)
        start.air = self._air(_smoothed(seen), fit.gravity)
        for _ in range(2):  # the second round starts from elements that are right on average, not just at first
            course = _Course(start.nodes, start.air, start.impulses, start.masses)
            self._advance(course, fit.setting, fit.gravity, seen[-1, t.TIME] - 60)
            if len(course.nodes) < count:
                raise InputError("the orbit decays too fast for the drift model.")
            gaps = seen - course.nodes[:count]
            first, last, step, mean = _line(count) @ gaps if rates else (gaps[0], gaps[-1], 0 * gaps[0], gaps.mean(0))
            period_bias, raan_bias = fit.setting.period_bias + step[t.TIME], fit.setting.raan_bias + step[t.NODE]
            fit.setting = fit.setting._replace(period_bias=float(period_bias), raan_bias=float(raan_bias))
            start.nodes = start.nodes + first * _PHASES + mean * _SHAPE
        fit.latest, fit.air = course.nodes[count - 1 : count] + last * _PHASES, course.air

    def _course(self, first: Array, air: Air | None, burns: Sequence[Burn]) -> _Course:
        situation, since = self._situation, first[0, t.TIME]
        if not (burns or situation.committed_burns or _may_fire_after(situation, since)):
            return _Course(first, air, _NO_IMPULSES, np.array([situation.state.mass], float))
        impulses = Impulses.of(situation, burns, since, _PIECE)
        return _Course(first, air, _impulse_table(impulses, self._environment.earth), impulses.masses)

    def _air(self, node: Array, gravity: GravitySeries) -> Air:
        time, a, e_cos, e_sin, inclination, raan, _ = node.tolist()
        elements = a, complex(e_cos, e_sin), inclination, raan
        return air_ahead(self._environment, time, *elements, gravity.eccentricity_push)

    def _advance(self, course: _Course, setting: Setting, gravity: GravitySeries, until: float) -> None:
        """Carry `course` on past the time `until`. Its nodes do not depend on the stages in which that is done."""
        parts, last = [course.nodes], course.nodes[-1]
        while last[t.TIME] <= until and not course.ended:
            air = course.air or self._air(last, gravity)
            nodes = np.empty((len(air.days) * _MOST_NODES_A_DAY + 1, t.NODE_COLUMNS))
            nodes[0], world = last, (self._field, setting, gravity.changes, air, sky_from(air.start))
            count, course.used, outcome = advance(
                nodes, float(until), *world, course.impulses, course.masses, course.used
            )
            course.ended = outcome == ENDED or (count == 1 and course.air is None)
            course.air, last = None if outcome == NEEDS_AIR else air, nodes[count - 1]
            parts.append(nodes[1:count])
        if len(parts) > 1:
            course.nodes = np.concatenate(parts)


# The columns of a node that a fit moves: by a line through the gaps, and by their mean.
_PHASES, _SHAPE = (np.eye(t.NODE_COLUMNS)[rows].sum(0) for rows in ([t.TIME, t.NODE], [t.AXIS, t.INCLINATION]))


def _smoothed(seen: Array) -> Array:
    """The first node without its scatter, so that the same air serves again at the next look."""
    first = _line(len(seen))[0] @ seen
    first[t.TIME] = seen[0, t.TIME]
    return first


@lru_cache(maxsize=128)
def _line(count: int) -> Array:
    """Turns evenly spaced values into the first and last value, the step and the mean of their least-squares line."""
    middle = (count - 1) / 2
    return np.array([[0, 1], [2 * middle, 1], [1, 0], [middle, 1]]) @ np.linalg.pinv(np.vander(np.arange(count), 2))


def _may_fire_after(situation: Situation, time: float) -> bool:
    """Whether the last past burn may have been on after `time`."""
    if not situation.past_burns:
        return False
    burn, thrust = situation.past_burns[-1], situation.spacecraft.thrust or math.inf
    return burn.epoch.seconds + burn.size * 2 * situation.state.mass / thrust + 1 > time


def _impulse_table(impulses: Impulses, earth: Earth) -> Array:
    table = np.empty((len(impulses.times), t.STEERED + 1))
    if len(table):
        table[:, t.FIRED], table[:, t.STEERED] = impulses.times, impulses.steered
    for frame in set(impulses.frames.tolist()):
        rows = impulses.frames == frame
        delta_v = impulses.delta_v[rows] @ _on_a_circle(frame)
        axes = t.VELOCITY_AXES if frame in ("TNW", "VNC") else t.RADIAL_AXES
        if frame in INERTIAL_FRAMES:
            delta_v, axes = rotate(earth.true_equator(impulses.times[rows]), delta_v), t.EQUATOR_AXES
        table[rows, t.DELTA_V : t.DELTA_V + 3], table[rows, t.AXES] = delta_v, axes
    return table


@cache
def _on_a_circle(frame: str) -> Array:
    """The frame's axes in RTN on a circular orbit, or in GCRF if they are fixed in space."""
    outward, forward, _ = np.eye(3)
    return frame_axes(frame, outward, forward)


def _arcs(situation: Situation) -> tuple[States, States]:
    """The latest nodes without a burn among them that are enough to fit rates, and the latest ones of all.

    No fit spans a burn, since nobody knows how well that came out.
    """
    times, newest = situation.nodes.times, None
    end = len(times)
    for burn_time in chain((burn.epoch.seconds for burn in reversed(situation.past_burns)), [-math.inf]):
        if (cut := int(times.searchsorted(burn_time))) < end:
            arc = situation.nodes[max(cut, int(times.searchsorted(times[end - 1] - HISTORY, "right"))) : end]
            newest, end = newest or arc, cut
            if len(arc) > 2 and arc.times[-1] - arc.times[0] > _SHORTEST_FIT:
                return arc, newest
    raise InputError("the drift model needs a day or more of past node crossings, and this orbit has too few.")
