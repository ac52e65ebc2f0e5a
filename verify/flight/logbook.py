"""What was planned for one spacecraft, and what it then flew."""

from dataclasses import dataclass, field
from typing import Any

from propagators import Burn, Trajectory
from verify.case.prediction import PredictionLog
from verify.case.promise import Account, Arrival, Promise
from verify.propulsion.commands import Order
from verify.strategies.seam import MadePlan


@dataclass
class Logbook:
    planned: list[Burn]
    plans: list[MadePlan] = field(default_factory=list)
    arrival: Arrival | None = None
    predictions: PredictionLog = field(default_factory=PredictionLog)
    warnings: list[str] = field(default_factory=list)
    legs: list[Trajectory] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)  # with [propulsion]: the commands of the manoeuvres flown

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def figures(self) -> dict[str, list[dict[str, Any]]]:
        """The design figures of each strategy, plan by plan."""
        figures: dict[str, list[dict[str, Any]]] = {}
        for made in self.plans:
            if made.plan.figures:
                figures.setdefault(made.kind, []).append({"planned_at": made.epoch.iso(0), **made.plan.figures})
        return figures

    def accounts(self) -> list[Account]:
        return [
            Account(
                kind, tuple((tuple(m.plan.burns), m.plan.promise or Promise()) for m in self.plans if m.kind == kind)
            )
            for kind in dict.fromkeys(made.kind for made in self.plans)
        ]
