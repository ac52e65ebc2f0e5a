"""Fly analytical orbit-control plans in a numerical propagator, and judge them.

    result = verify.run("spot-5/flown-burns")
    result.verdict, result.checks, result.nodes, result.trajectory

The names in `__all__` are the public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from propagators import Burn, Epoch, InputError
    from verify.api.campaigns import campaign
    from verify.api.single_case import analyse, assess, determine, plan, propagate, run
    from verify.case.loading import load_case
    from verify.case.schema import Case
    from verify.comparators.built_in_prediction import predict
    from verify.comparators.check import Check
    from verify.jobs.campaign.result import Campaign
    from verify.jobs.determination.estimate import Estimate
    from verify.plans.interface import Plan, Situation
    from verify.plans.prediction import Prediction
    from verify.plans.promise import Arrival, Promise
    from verify.verdict.result import Result

__all__ = [
    "Arrival",
    "Burn",
    "Campaign",
    "Case",
    "Check",
    "Epoch",
    "Estimate",
    "InputError",
    "Plan",
    "Prediction",
    "Promise",
    "Result",
    "Situation",
    "analyse",
    "assess",
    "campaign",
    "determine",
    "load_case",
    "plan",
    "predict",
    "propagate",
    "run",
]

_HOMES = {
    "propagators": ("Burn", "Epoch", "InputError"),
    "verify.api.campaigns": ("campaign",),
    "verify.api.single_case": ("analyse", "assess", "determine", "plan", "propagate", "run"),
    "verify.case.loading": ("load_case",),
    "verify.plans.prediction": ("Prediction",),
    "verify.plans.promise": ("Arrival", "Promise"),
    "verify.case.schema": ("Case",),
    "verify.comparators.check": ("Check",),
    "verify.jobs.campaign.result": ("Campaign",),
    "verify.jobs.determination.estimate": ("Estimate",),
    "verify.verdict.result": ("Result",),
    "verify.comparators.built_in_prediction": ("predict",),
    "verify.plans.interface": ("Plan", "Situation"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'verify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
