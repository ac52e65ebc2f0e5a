"""The outcome of a run is held as Python objects, and gives the content of result.json."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from propagators import Epoch
from propagators.burns import is_attitude_label
from verify.case.schema import Case
from verify.comparators.check import Check, Comparison
from verify.comparators.separation import Separation
from verify.formats.burns.burn_columns import COMPONENTS, RTN
from verify.formats.exported_flight import ExportedFlight
from verify.plans.reference_track import ReferenceTrack
from verify.verdict.lifetime_budget import budget_table
from verify.verdict.needs import NotJudged
from verify.verdict.requirements import Finding

RESULT_FORMAT = 1

Job = Literal["run", "plan", "propagate", "assess"]


@dataclass(frozen=True, eq=False)
class Result:
    """A result is what `run`, `plan`, `propagate` and `assess` return. Its tables have the columns of the files."""

    job: Job
    """One of "run", "plan", "propagate" and "assess"."""
    case: Case
    """The case that was flown."""
    checks: tuple[Check, ...]
    """Every check that was made."""
    burns: pd.DataFrame
    """A pandas table, as in burns.csv."""
    nodes: pd.DataFrame | None
    """A pandas table, as in nodes.csv. It is None in GEO."""
    prediction: pd.DataFrame | None
    """A pandas table, as in prediction.csv. It is None without a box."""
    trajectory: xr.Dataset | None
    """An xarray dataset, as in trajectory.nc. It is None for a plan."""
    final_state: dict[str, Any] | None
    """`epoch`, `frame`, `position_km`, `velocity_km_s`, `mass_kg`, `longitude_deg` and `latitude_deg` at the end."""
    figures: dict[str, Any]
    """The design figures of the `reference_orbit` or the `reference_track`, and of each strategy plan by plan."""
    warnings: tuple[str, ...]
    """What a reader should know, though it changes no verdict."""
    provenance: dict[str, Any]
    """The `versions`, `engine`, `seed`, `identity`, `initial_state`, the `case` with every default filled in, and the
    SHA-256 of the `data` and the `inputs`."""
    _comparisons: tuple[Comparison, ...] = field(repr=False)
    commands: tuple[dict[str, Any], ...] = ()
    """The entries of commands.json."""
    explanation: tuple[dict[str, Any], ...] = ()
    """With `explain`, for each quantity: its `gap`, a `summary`, and the `causes`, each with `share_percent`,
    `gap_without` and `effect`."""
    _exported: ExportedFlight | None = field(default=None, repr=False)
    not_judged: tuple[NotJudged, ...] = ()
    """The `name` of each check of which the verdict says nothing, and the `reason`."""
    basis: dict[str, dict[str, Any]] = field(default_factory=dict)
    """What the verdict rests on: any of `engines`, `weather`, `forces`, `errors`, `arrival`, `look_ahead`, `lead`,
    `neighbours` and `chance`, each with a `text` and its figures. `look_ahead.exits` says when a box is left after
    the run."""
    _doubts: tuple[str, ...] = field(default=(), repr=False)  # why a pass would be no go
    _beyond: tuple[Comparison, ...] = field(default=(), repr=False)  # the coast after the run
    _without_burns: tuple[Comparison, ...] = field(default=(), repr=False)
    _stopped_at: Epoch | None = field(default=None, repr=False)  # if the flight ended early
    _reference: ReferenceTrack | None = field(default=None, repr=False)
    _separations: tuple[Separation, ...] = field(default=(), repr=False)  # of every pair, in the run

    @property
    def verdict(self) -> Literal["pass", "fail"] | None:
        """Return the verdict, or None unless the case was judged. It does not depend on the case's `expect`."""
        if self.job not in ("run", "assess"):
            return None
        met = all(finding.status == "met" for finding in self.requirements)
        return "pass" if met and self.checks and all(check.passed for check in self.checks) else "fail"

    @property
    def decision(self) -> Literal["go", "no-go", "not verified"] | None:
        """Return one decision for all commands, since each counts on those before it. It is None without any."""
        if self.job == "assess" or not (self.commands or self.case.propulsion):
            return None
        if self.verdict == "fail":
            return "no-go"
        return "go" if self.verdict == "pass" and not self._doubts else "not verified"

    @property
    def requirements(self) -> tuple[Finding, ...]:
        """Return the `[[requirements]]`, judged. One that is not checked fails the verdict, though no check failed."""
        return tuple(Finding.of(requirement, self.checks) for requirement in self.case.requirements)

    @property
    def total_delta_v_m_s(self) -> float:
        """Return the sum of the sizes of all burns, attitude control included."""
        return float(self.burns["delta_v_m_s"].sum())

    @property
    def total_propellant_kg(self) -> float:
        """Return the propellant that all burns used, attitude control included."""
        return float(self.burns["propellant_kg"].sum())

    @cached_property
    def lifetime_budget(self) -> pd.DataFrame | None:
        """Return burns, delta-v and propellant by `year` and `purpose`, or None for `assess`, which flies none.

        The table includes its totals: `.xs("total", level="purpose")` gives the years,
        and `.loc["total"]` the purposes.
        """
        return None if self.job == "assess" else budget_table(self.case, self.burns, self._stopped_at or self.case.end)

    @cached_property
    def _manoeuvres(self) -> pd.DataFrame:
        """Return the burns without the attitude-control impulses, which come in thousands."""
        labels = self.burns["label"]
        return self.burns[~labels.isin(list(filter(is_attitude_label, labels.unique())))]

    def check(self, name: str) -> Check:
        """Return the check of a name such as "ground_track.containment", or raise `KeyError`."""
        for check in self.checks:
            if check.name == name:
                return check
        raise KeyError(f"there is no check {name}, only: {', '.join(check.name for check in self.checks)}")

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""
        budget = self.lifetime_budget
        content = {
            "decision": self.decision,
            "doubts": self._doubts,
            "checks": [check.to_dict() for check in self.checks],
            "not_judged": [each._asdict() for each in self.not_judged],
            "basis": self.basis,
            "requirements": [asdict(finding) for finding in self.requirements],
            "explanation": self.explanation,
            "burns": [_burn_entry(row) for row in self.burns.to_dict("records")],
            "commands": self.commands,
            "total_delta_v_m_s": self.total_delta_v_m_s,
            "total_propellant_kg": self.total_propellant_kg,
            "manoeuvre_count": len(self._manoeuvres),
            "lifetime_budget": None if budget is None else budget.reset_index().to_dict("records"),
            "final_state": self.final_state,
            "stopped_at": self._stopped_at,
            "figures": self.figures,
            "warnings": self.warnings,
            "provenance": self.provenance,
        }
        return plain(json_head(self.job, self.case, self.verdict) | content)

    def __repr__(self) -> str:
        failed = [check.name for check in self.checks if not check.passed]
        outcome = f"verdict {self.verdict}, {len(self.burns)} burns, failed {failed}"
        return f"<Result of {self.job} {self.case.name}: {outcome}>"


def json_head(job: str, case: Case, verdict: str | None, version: int = RESULT_FORMAT) -> dict[str, Any]:
    """Return the keys with which the result.json of every job begins."""
    return {"schema_version": version, "job": job, "case": case.name, "verdict": verdict, "expect": case.expect}


def _burn_entry(row: dict[Any, Any]) -> dict[str, Any]:
    vectors = {
        "delta_v_rtn_m_s": [row.pop(name) for name in RTN],
        "commanded_m_s": [row.pop(name) for name in COMPONENTS],
    }
    return {"epoch": row.pop("epoch")} | vectors | row


def plain(value: Any) -> Any:
    """Return the value in the types of strict JSON, with None for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)
