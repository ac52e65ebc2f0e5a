"""A low orbit is planned at its ascending nodes, with the learned model for its free motion."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from propagators import Burn, Epoch, InputError
from propagators.arrays import Array
from propagators.constants import DAY
from verify.dynamics.kernels.oblateness import phasor
from verify.dynamics.leo.burn_response import LATE, SHAPE_X, SHAPE_Y, TILT
from verify.dynamics.leo.learned_model import Experience, LearnedModel
from verify.dynamics.leo.near_patterns import require_near_pattern
from verify.dynamics.leo.node_orbits import NodeOrbits
from verify.plans.interface import Situation
from verify.strategies.optimal.low_orbit_faces import BoxFaces, box_faces, centre_of_shape
from verify.strategies.optimal.motion import Controls, Outlook, level
from verify.strategies.optimal.safety_margins import AIMED

_PLACES, _DIRECTIONS = 8, 16  # of a burn, round the orbit and round the horizon
_KNOTS = 64  # nodes at which the boxes are kept; the first ones are all taken
_SCATTERED = 128  # nodes that show the whole scatter
_TOWARD_FROZEN, _EARLY = 0.05, 1e-4  # the most that each of these ties adds to the cost of a burn


class LowOrbit:
    """This is the `Motion` of a low orbit."""

    longest_cycle, foresight, boxes_from = 120 * DAY, 0.0, -math.inf

    def __init__(self, situation: Situation, before: Experience | None) -> None:
        self._situation, self.model = situation, LearnedModel(situation, before)
        self._response, self.period = self.model.response, self.model.response.period
        a, inclination = self._response.a, self._response.inclination
        if track := situation.case.ground_track:
            require_near_pattern(
                situation.environment.gravity, track.repeat_revolutions, track.repeat_days, a, inclination
            )
        self._boxes = box_faces(situation, a, inclination)
        self._faces = np.concatenate([box.faces for box in self._boxes])
        self._turns_the_plane = bool(self._faces[:, [TILT, LATE]].any())
        headings = np.linspace(0, math.tau, _DIRECTIONS if self._turns_the_plane else 2, endpoint=False)
        self.directions = level(phasor(headings))
        self._nodes: NodeOrbits

    def outlook(self, until: float, others: Sequence[Burn]) -> Outlook:
        """Return the motion up to the time `until`, with no burns to come but the `others`."""
        situation, model = replace(self._situation, committed_burns=tuple(others)), self.model
        self._nodes = nodes = model.nodes((), max(until, situation.epoch.seconds + _SCATTERED * self.period), situation)
        count = min(int(nodes.times.searchsorted(until)) + 1, len(nodes))
        if len(nodes) < _PLACES:
            raise InputError("the orbit decays too fast for the drift model.")
        share = np.linspace(0, 1, min(count, _KNOTS))
        knots = np.round(share * (len(share) - 1) + share**2 * (count - len(share))).astype(int)
        smooth = model.without_scatter(nodes)
        loads, scatter = zip(*(_steerable(box, nodes, smooth, knots) for box in self._boxes), strict=True)
        lead, spreads = nodes.times[knots] - nodes.times[0], situation.error_spreads
        unknown = self._response.to_height(np.full(len(lead), spreads.height), spreads.height * lead) ** 2
        unknown += self._response.to_navigation(spreads.along_track, spreads.eccentricity, spreads.tilt) ** 2
        return Outlook(
            nodes.times[knots],
            np.concatenate(loads, axis=1),
            np.concatenate(scatter),
            self._faces,
            np.repeat([f"[{box.quantity}]" for box in self._boxes], [len(box.weights) for box in self._boxes]),
            np.sqrt(model.deviations(lead) ** 2 + unknown),
            model.after_a_storm(lead),
        )

    def controls(self, start: float) -> Controls:
        """Return level burns at eight places. Of equal ones, those that steer the eccentricity cost a little less."""
        places = Controls.at_each(self._times_at(np.array([start]), np.arange(_PLACES) / _PLACES), self.directions)
        times, directions = places.times, places.directions
        moved = directions[:, 1] * phasor(self._argument_of_latitude(times))
        away = (np.abs(moved) - (moved * phasor(-np.angle(self._way_to_frozen))).real) / 2
        return Controls(times, directions, 1 + _TOWARD_FROZEN * away + _EARLY * (times - start) / self.period)

    def later_controls(self, starts: Array) -> Controls:
        """Return along-track burns at the places that matter, and normal ones at a node and at a pole."""
        along = [0, 0.25, 0.5, 0.75] if self._faces[:, [SHAPE_X, SHAPE_Y]].any() else [0]
        normal = [0, 0.25] if self._turns_the_plane else []
        places, headings = np.repeat(along + normal, 2), np.array([1, -1] * len(along) + [1j, -1j] * len(normal))
        times = self._times_at(starts, places)
        return Controls(times, np.tile(level(headings), (len(starts), 1)), np.ones(len(times)))

    def response(self, times: Array, fired: Array, directions: Array) -> Array:
        """Return the offsets, indexed [time, offset, impulse], of impulses of 1 m/s at the times `fired`."""
        u = self._argument_of_latitude(fired)
        radial, along, normal = directions.T
        return self._response.to_impulses(times[:, None] - fired, u, along, normal, radial)

    def element_changes(self, fired: Array, directions: Array) -> Array:
        """Return the offsets of those impulses dated back to the last node, indexed [offset, impulse]."""
        at_once = self._response.at_once(self._argument_of_latitude(fired), *directions.T)
        return np.einsum("coe,ec->oc", self._response.carried_on(self._nodes.times[0] - fired), at_once)

    def offsets_of_elements(self, times: Array) -> Array:
        """Return the offsets for a unit of each offset at the last node, indexed [time, offset, element]."""
        return self._response.carried_on(times - self._nodes.times[0])

    def positions(self, times: Array) -> Array:
        """Return roughly where the last outlook has the spacecraft, in GCRF."""
        before = self._nodes[np.maximum(self._nodes.times.searchsorted(times, "right") - 1, 0)]
        return before.cartesian(self._situation.environment, times)[0]

    def burn(self, time: float, delta_v: Array) -> Burn:
        """Return a burn in RTN, labelled with its purpose."""
        radial, along, normal = delta_v.tolist()
        label = "plane change" if abs(normal) > abs(along) else "drag make-up" if along > 0 else "lowering"
        case = self._situation.case
        if case.burn_model != "finite" and not case.thrusters:  # a normal impulse lengthens the velocity too
            along -= normal**2 / (2 * self._response.a * math.tau / self.period)
        return Burn(Epoch.from_seconds(round(time)), "RTN", (radial, along, normal), label=label)

    @cached_property
    def _way_to_frozen(self) -> complex:
        centre = centre_of_shape(self._situation, self._response.a, self._response.inclination)
        return centre - complex(self.model.without_scatter(self._nodes[:1]).eccentricity[0])

    def _revolutions(self, times: Array) -> Array:
        last = self._nodes.times[-1]
        return (
            np.interp(times, self._nodes.times, np.arange(len(self._nodes))) + np.maximum(times - last, 0) / self.period
        )

    def _argument_of_latitude(self, times: Array) -> Array:
        return math.tau * self._revolutions(times)

    def _times_at(self, starts: Array, places: Array) -> Array:
        """Return for each start the next time at each place, which is a share of the revolution from the node."""
        return (starts[:, None] + (places - self._revolutions(starts)[:, None]) % 1 * self.period).ravel()


def _steerable(box: BoxFaces, nodes: NodeOrbits, smooth: NodeOrbits, knots: Array) -> tuple[Array, Array]:
    """Return a box's loads at the knots without the scatter of the nodes, and the most that it adds to each face."""
    raw, course = box.offsets(nodes), box.offsets(smooth)
    # A reference that the gravity field has flown holds the scatter already.
    roughness = [np.abs(np.diff(offsets[:_SCATTERED], 2, axis=0)).sum(axis=0) for offsets in (raw, course)]
    course = np.where(roughness[0] < roughness[1], raw, course)
    scatter = box.scatter(nodes[:_SCATTERED], (raw - course)[:_SCATTERED])
    if scatter.max() > 1 - 2 * AIMED:
        raise InputError(
            f"the gravity field alone takes {scatter.max():.0%} of [{box.quantity}], and no burn changes that. "
            f"{box.remedy}"
        )
    return course[knots] @ box.weights.T, scatter
