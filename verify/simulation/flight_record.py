"""What was planned for one spacecraft, and what it then flew."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from propagators import Burn, FlownBurn, Leg, Trajectory
from verify.plan.interface import MadePlan
from verify.plan.prediction import PredictionLog
from verify.plan.promise import Account, Arrival, Promise
from verify.propulsion.commands import Order


@dataclass(frozen=True, eq=False, kw_only=True)
class FlownLeg(Trajectory):
    """With what the engine was asked, so that another can be asked the same."""

    leg: Leg


class AsCommanded(Sequence[FlownBurn]):
    """Flown burns, each with the burn that was commanded in place of the one that came out. Made when read."""

    def __init__(self, flown: Sequence[FlownBurn], commanded: Sequence[Burn]) -> None:
        self._flown, self._commanded = flown, commanded

    def __len__(self) -> int:
        return len(self._flown)

    def __getitem__(self, index: Any) -> Any:
        rows = range(len(self))[index]
        if isinstance(rows, range):
            return tuple(self[row] for row in rows)
        return replace(self._flown[rows], burn=self._commanded[rows])


@dataclass
class Logbook:
    planned: list[Burn]
    plans: list[MadePlan] = field(default_factory=list)
    arrival: Arrival | None = None
    predictions: PredictionLog = field(default_factory=PredictionLog)
    warnings: list[str] = field(default_factory=list)
    legs: list[Trajectory] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)  # with [propulsion]: the commands of the manoeuvres flown
    delta_v: float = 0.0  # of the burns flown so far, as they came out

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
