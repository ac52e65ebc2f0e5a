"""Fly analytical orbit-control plans in a numerical propagator, and judge them.

    result = verify.run("spot-5/flown-burns")
    result.verdict, result.checks, result.nodes, result.trajectory

The names in `__all__` are the public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from propagators import Burn as Burn
    from propagators import Epoch as Epoch
    from propagators import InputError as InputError
    from verify.api.campaigns import campaign as campaign
    from verify.api.orbit_design import design as design
    from verify.api.results import Campaign as Campaign
    from verify.api.results import Result as Result
    from verify.api.results import load_result as load_result
    from verify.api.single_case import analyse as analyse
    from verify.api.single_case import assess as assess
    from verify.api.single_case import determine as determine
    from verify.api.single_case import plan as plan
    from verify.api.single_case import propagate as propagate
    from verify.api.single_case import run as run
    from verify.case.loading import load_case as load_case
    from verify.case.schema import Case as Case
    from verify.comparators.built_in_prediction import predict as predict
    from verify.comparators.check import Check as Check
    from verify.jobs.design.result import Design as Design
    from verify.jobs.determination.estimate import Estimate as Estimate
    from verify.plans.interface import Plan as Plan
    from verify.plans.interface import Situation as Situation
    from verify.plans.prediction import Prediction as Prediction
    from verify.plans.promise import Arrival as Arrival
    from verify.plans.promise import Promise as Promise

_HOMES = {
    "propagators": ("Burn", "Epoch", "InputError"),
    "verify.api.campaigns": ("campaign",),
    "verify.api.orbit_design": ("design",),
    "verify.api.results": ("Campaign", "Result", "load_result"),
    "verify.api.single_case": ("analyse", "assess", "determine", "plan", "propagate", "run"),
    "verify.case.loading": ("load_case",),
    "verify.case.schema": ("Case",),
    "verify.comparators.built_in_prediction": ("predict",),
    "verify.comparators.check": ("Check",),
    "verify.jobs.design.result": ("Design",),
    "verify.jobs.determination.estimate": ("Estimate",),
    "verify.plans.interface": ("Plan", "Situation"),
    "verify.plans.prediction": ("Prediction",),
    "verify.plans.promise": ("Arrival", "Promise"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'verify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(name for names in _HOMES.values() for name in names)


if not TYPE_CHECKING:  # a type checker cannot read a computed list, and would take it for empty
    __all__ = __dir__()
