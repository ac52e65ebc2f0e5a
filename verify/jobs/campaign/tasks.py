"""A task is a piece of a campaign, in a form that any process can be given and can perform."""

import gc
import hashlib
import json
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import cloudpickle

from propagators import InputError
from propagators.errors import located
from propagators.folders import naming
from verify.case.case_origin import Origin
from verify.case.schema import Case
from verify.jobs.campaign.batch import fly_batch, recheck
from verify.jobs.campaign.fingerprint import fingerprint, flight_table
from verify.jobs.campaign.member_summary import MemberSummary
from verify.simulation.setup import Setup

# A cluster's worker may have several threads, and an engine serves one.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class CellSpec:
    """A specification holds a cell, and the fingerprint that a worker must find where it runs."""

    table: str  # JSON
    path: str
    data: str | None
    engine: str
    allow_code: bool
    fingerprint: tuple[tuple[str, str], ...]
    given_strategies: bytes  # pickled with their code, since a worker cannot import from a notebook

    @classmethod
    def of(cls, cell: Setup, data: str | None, allow_code: bool) -> "CellSpec":
        """Describe a cell that has been set up. `data` is the user's data folder."""
        path = cell.case.path or Path.cwd() / "case.toml"  # a strategy's module is looked for beside it
        table, found = json.dumps(flight_table(cell)), tuple(sorted(fingerprint(cell).items()))
        try:
            given = cloudpickle.dumps(dict(cell.case._origin.given_strategies))
        except Exception as error:
            raise InputError(
                f"a strategy cannot be sent to the workers ({error}). "
                'Put its class into a module, and name it as "module:Class".'
            ) from None
        return cls(table, str(path), data, cell.engine_name, allow_code, found, given)

    @cached_property
    def key(self) -> str:
        """Return a checksum of the case, the engine, the fingerprint and the strategies given in Python."""
        parts = self.table, self.engine, self.fingerprint, self.given_strategies
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Task:
    """A task flies its members, `without` one noise if that is named; or else it is a `recheck` of one in Orekit."""

    spec: CellSpec
    members: range
    without: str | None = None
    recheck: bool = False

    @property
    def key(self) -> str:
        """Return the name under which the task's records are saved."""
        purpose = "recheck" if self.recheck else f"without-{self.without}" if self.without else "lives"
        return f"{self.spec.key}-{purpose}-{self.members[0]}-{self.members[-1]}"

    def given_up(self, reason: str) -> list[Any]:
        """Return the records that stand for the answer when the task kills its workers."""
        return [
            {"error": reason} if self.recheck else MemberSummary(n, "crashed", reason).to_record() for n in self.members
        ]


def perform(task: Task) -> str:
    """Fly the task, and return a record for each member, as JSON."""
    with _ONE_AT_A_TIME, _seldom_collecting(), naming(Path(task.spec.data)) if task.spec.data else nullcontext():
        cell = _setup(task.spec)
        if task.recheck:
            records = [recheck(cell, member) for member in task.members]
        else:
            records = [life.to_record() for life in fly_batch(cell, task.members, task.without)]
    return json.dumps(records, separators=(",", ":"), default=lambda number: number.item())


@lru_cache(maxsize=2)
def _setup(spec: CellSpec) -> Setup:
    with located(f"a worker on {platform.node()}, which needs the same packages, and files at the same paths"):
        case = Case._of(json.loads(spec.table), Origin(Path(spec.path), cloudpickle.loads(spec.given_strategies)))
        cell = Setup.of(case, spec.data, spec.engine, spec.allow_code)
        if differing := sorted({name for name, _ in fingerprint(cell).items() ^ set(spec.fingerprint)}):
            raise InputError(f"it has another {', '.join(differing)}. Make them alike, and run the campaign again.")
    return cell


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Put off the search for reference cycles. A batch makes next to none, and would spend a tenth of its time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000 if thresholds[0] else 0, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
