"""Every comparator is given the same evidence of a flight."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from propagators import Burn, States
from propagators.arrays import Array, norm, wrap
from propagators.burns import with_thrust_for
from propagators.constants import DAY
from propagators.environment import Environment
from verify.case.box import Box
from verify.case.schema import Case
from verify.comparators.check import Comparison
from verify.comparators.extremes import with_extremes
from verify.comparators.lead_time import BurnResponse, LeadTime
from verify.comparators.track_distance import LONGEST_SAMPLE_STEP, distances_and_rates
from verify.dynamics.leo.node_errors import placed_nodes
from verify.plans.prediction import PredictionLog
from verify.plans.promise import Arrival
from verify.plans.reference_track import ReferenceTrack

# A prediction is given at its own nodes, which come a little earlier or later than the flown ones.
NODE_SLACK = 120.0


class Predicted(NamedTuple):
    """This is what was predicted of one history, at the times of a flight. NaN marks where nothing was."""

    in_force: Array
    furthest: Array  # from the flight, of all the predictions that are judged at each time
    source: str  # says who predicted it
    users_own: bool
    lead: float  # how far ahead the predictions were judged on average, in s


@dataclass(frozen=True, eq=False)
class Evidence:
    """The evidence is what was flown and what was predicted. Without `predictions` only containment is wanted."""

    case: Case
    environment: Environment
    samples: States
    nodes: States
    predictions: PredictionLog | None = None
    arrival: Arrival | None = None
    burns: Sequence[Burn] = ()  # as commanded
    modelled: bool = False  # by a planning run, which in a low orbit knows only the nodes
    reference: ReferenceTrack | None = None

    @cached_property
    def node_longitudes(self) -> Array:
        """Return the Earth-fixed longitude of each node, in rad."""
        return self.environment.earth.longitude_latitude(self.nodes.times, self.nodes.position)[0]

    @cached_property
    def placed_nodes(self) -> tuple[Array, Array]:
        """Return the ground-track error of each node, in m, and the revolution of the reference that it begins."""
        assert self.case.ground_track
        nodes, tracks = (self.nodes.times, self.node_longitudes), self.arrival.tracks if self.arrival else 0
        return placed_nodes(self.case.ground_track, self.reference, *nodes, self.case.start, tracks)

    def off_track(self, *rows: int) -> tuple[Array, Array, Array]:
        """Return times, and one or two rows of `distances_and_rates` then, with their extremes between the samples.

        Without a node no revolution is known, so there is nothing. A modelled flight has only the times.
        """
        knots = self.samples.times
        if not (len(self.nodes) and len(knots)):
            return np.empty(0), np.empty(0), np.empty(0)
        curves = np.zeros((2, 2, len(knots)))
        if not self.modelled:
            curves[:, : len(rows)] = self.track_curves[:, list(rows)]
        return with_extremes(knots, curves.reshape(4, -1), LONGEST_SAMPLE_STEP if self.predictions else None)

    @cached_property
    def track_curves(self) -> Array:
        """Return `distances_and_rates` at the samples. The flight must have a node."""
        assert self.reference
        flown = self.environment.earth, self.samples, self.nodes.times, *self.placed_nodes
        return np.array(distances_and_rates(self.reference, *flown))

    def predicted(
        self, history: str, times: Array, flown: Array, limit: float, response: BurnResponse, slack: float = NODE_SLACK
    ) -> Predicted:
        """Return the predictions of a history at the `times` of its `flown` values. They must agree within `limit`."""
        log = self.predictions or PredictionLog()
        in_force, renewals = log.at(history, times, slack), log.renewals(history)
        if not (renewals and times.size):
            return Predicted(in_force, in_force, log.describe(history), False, 0.0)

        def near_the_flight(values: Array, rows: slice) -> Array:
            return flown[rows] + wrap(values - flown[rows], 360) if history == "longitude_deg" else values

        in_force = near_the_flight(in_force, slice(None))
        furthest, trials = in_force.copy(), list(self._lead_time.trials(renewals, times, response, limit))
        for logged, rows, *_ in trials:
            values = near_the_flight(logged.prediction.at(history, times[rows], slack), rows)
            further = np.abs(values - flown[rows]) > np.abs(furthest[rows] - flown[rows])
            furthest[rows] = np.where(further, values, furthest[rows])
        lead = np.average([trial.lead for trial in trials], weights=[trial.in_force + 1e-9 for trial in trials])
        users_own = any(logged.users_own for logged in renewals)
        return Predicted(in_force, furthest, log.describe(history), users_own, float(lead))

    def at_nodes(
        self, box: Box, unit: str, flown: Array, half_width: float | None, response: BurnResponse
    ) -> list[Comparison]:
        """Set the errors `flown` at the nodes against the prediction, for a box with one quantity."""
        (quantity,), (history,) = box.quantities, box.histories
        times, tolerance = self.nodes.times, box.agreement_tolerance
        predicted = self.predicted(history, times, flown, tolerance or half_width or np.inf, response)
        return [comparison(quantity, unit, times, flown, predicted, half_width, tolerance)]

    @cached_property
    def _lead_time(self) -> LeadTime:
        case, spacecraft = self.case, self.case.believed_spacecraft()

        def seconds_per_m_s(burn: Burn) -> float:
            finite = case.burn_model == "finite"
            return with_thrust_for(burn, spacecraft).seconds_per_m_s(case.spacecraft.mass_kg) if finite else 0.0

        burns, speed = sorted(self.burns, key=lambda burn: burn.epoch), float(norm(self.samples.velocity[0]))
        return LeadTime(case.planning.lead_days * DAY, burns, speed, seconds_per_m_s)


def as_vector(x: Predicted, y: Predicted, centre: complex = 0j) -> Predicted:
    """Join the predictions of two components into that of the vector x + iy, measured from a `centre`."""
    # The furthest components may be of two predictions, which errs on the safe side.
    vector = x._replace(in_force=x.in_force + 1j * y.in_force - centre, furthest=x.furthest + 1j * y.furthest - centre)
    return vector._replace(users_own=x.users_own or y.users_own)


def comparison(
    quantity: str,
    unit: str,
    times: Array,
    flown: Array,
    predicted: Predicted,
    half_width: float | None,
    tolerance: float | None,
) -> Comparison:
    """Return the comparison of a quantity. Without a tolerance, the user's own prediction is held to the half width."""
    source = predicted.source
    if predicted.users_own and half_width and not tolerance:
        tolerance, source = half_width, f"{source} With no tolerance stated, it is held to the half width."
    ahead: dict[str, Any] = {"furthest": predicted.furthest, "lead": predicted.lead}
    return Comparison(quantity, unit, times, flown, predicted.in_force, half_width, tolerance, source, **ahead)
