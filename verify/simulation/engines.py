"""The table of engines has a row for each numerical propagator. It loads none, so that `--help` can list them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from propagators import Propagator
    from propagators.environment import Environment
    from propagators.orekit import Integration


class Engine(NamedTuple):
    """An engine is made for an environment, and refuses a force that it lacks when it is made."""

    make: Callable[["Environment", "Integration"], "Propagator"]
    batch_size: int  # the most members of a campaign to fly together
    reads_integrator: bool = False


def _orekit(environment: "Environment", integration: "Integration") -> "Propagator":
    from propagators.orekit import OrekitPropagator

    return OrekitPropagator(environment, integration)


def _ensemble(environment: "Environment", integration: "Integration") -> "Propagator":
    from propagators.cores import usable_threads
    from propagators.ensemble import EnsemblePropagator

    return EnsemblePropagator(environment, usable_threads())


ENGINES = {
    "orekit": Engine(_orekit, batch_size=4, reads_integrator=True),
    "ensemble": Engine(_ensemble, batch_size=64),
}
REFERENCE = "orekit"  # the default of a run, and the one that checks every other
FAST = "ensemble"  # the default of a campaign, and the one that checks the reference
