"""Every comparator is given the same evidence of a flight."""

from dataclasses import dataclass
from functools import cached_property

from propagators import States
from propagators.arrays import Array
from propagators.environment import Environment
from verify.case.box import Box
from verify.case.schema import Case
from verify.comparators.check import Comparison
from verify.plans.prediction import PredictionLog
from verify.plans.promise import Arrival

# A prediction is given at its own nodes, which come a little earlier or later than the flown ones.
NODE_SLACK = 120.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """The evidence is what was flown and what was predicted. Without `predictions` only containment is wanted."""

    case: Case
    environment: Environment
    samples: States
    nodes: States
    predictions: PredictionLog | None = None
    arrival: Arrival | None = None

    @cached_property
    def node_longitudes(self) -> Array:
        """Return the Earth-fixed longitude of each node, in rad."""
        return self.environment.earth.longitude_latitude(self.nodes.times, self.nodes.position)[0]

    def predicted_at_nodes(self, history: str) -> tuple[Array, str]:
        """Return the prediction in force at each node, and a sentence that says who made it."""
        log = self.predictions or PredictionLog()
        return log.at(history, self.nodes.times, NODE_SLACK), log.describe(history)

    def at_nodes(self, box: Box, unit: str, flown: Array, half_width: float) -> list[Comparison]:
        """Set the errors `flown` at the nodes against the prediction, for a box with one quantity."""
        (quantity,), (predicted, source) = box.quantities, self.predicted_at_nodes(*box.histories)
        return [
            Comparison(quantity, unit, self.nodes.times, flown, predicted, half_width, box.agreement_tolerance, source)
        ]
