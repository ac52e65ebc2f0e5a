"""Turns the `kind` of a `[[strategies]]` table into a strategy: built in, an entry point, or `module:Class`."""

import importlib
import importlib.machinery
import inspect
import pkgutil
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from propagators import InputError
from propagators.errors import located
from verify.case.forces_table import StrategyTable
from verify.case.schema import Case
from verify.inputs.spelling import spelled, suggestion
from verify.plan.interface import Plan, Situation, Strategy

ENTRY_POINT_GROUP = "orbit_verify.strategies"

# Each is a `Section` with a `plan` method, imported when a case asks for it.
BUILT_IN = {
    "ground-track": "verify.strategies.leo.track_keeping:GroundTrackStrategy",
    "local-time": "verify.strategies.leo.local_time_keeping:LocalTimeStrategy",
    "frozen-eccentricity": "verify.strategies.leo.eccentricity_keeping:FrozenEccentricityStrategy",
    "geo-east-west": "verify.strategies.geo.east_west:EastWestStrategy",
    "geo-north-south": "verify.strategies.geo.north_south:NorthSouthStrategy",
    "geo-attitude": "verify.strategies.geo.attitude:AttitudeStrategy",
    "acquisition": "verify.strategies.acquisition.strategy:AcquisitionStrategy",
    "small-arcs": "verify.strategies.small_arcs.strategy:SmallArcsStrategy",
}


@dataclass(frozen=True)
class LoadedStrategy:
    key: str  # where it stands in the case
    table: dict[str, Any]  # with defaults filled in
    strategy: Strategy
    source: Path | None  # of the user's own code

    @property
    def kind(self) -> str:
        return str(self.table["kind"])

    @property
    def built_in(self) -> bool:
        return self.kind in BUILT_IN

    def plan(self, situation: Situation) -> Plan:
        with self._asking(situation):
            return self.strategy.plan(situation)

    def needs_new_plan(self, situation: Situation, plan: Plan) -> bool:
        with self._asking(situation):
            return bool(self.strategy.needs_new_plan(situation, plan))  # type: ignore[attr-defined]

    @contextmanager
    def _asking(self, situation: Situation) -> Iterator[None]:
        guard = nullcontext() if self.built_in else _users_code(f"planning at {situation.epoch.iso(0)}")
        with located(f"{self.key} ({self.kind})"), guard:
            yield


def require_leave_for_code(case: Case, allow_code: bool) -> None:
    """A case is data that may come from anyone, and importing a module runs it."""
    for index, table in enumerate(case.strategies):
        if ":" in table.kind and not allow_code:
            raise InputError(
                f"strategies[{index}].kind is {table.kind!r}, a Python class that would run with your rights. "
                "If you trust it, give --allow-code (in Python, allow_code=True)."
            )


def load_strategies(case: Case, allow_code: bool = False) -> list[LoadedStrategy]:
    require_leave_for_code(case, allow_code)
    folder = case.path.parent if case.path else Path.cwd()
    return [_load(f"strategies[{index}]", table, folder) for index, table in enumerate(case.strategies)]


def _load(key: str, table: StrategyTable, folder: Path) -> LoadedStrategy:
    options = dict(table.model_extra or {})
    if table.kind in BUILT_IN:
        strategy = pkgutil.resolve_name(BUILT_IN[table.kind]).read(options, key, folder)
        filled = table.model_dump(include={"kind", "after_arrival"}) | strategy.model_dump(
            mode="json", exclude_none=True
        )
        return LoadedStrategy(key, filled, strategy, None)
    with located(f"{key}.kind"), _users_code(f"loading {table.kind}"):
        factory = _find(table.kind, folder)
    with located(f"{key} ({table.kind})"), _users_code("creating it from the table's keys"):
        strategy = factory(**options)
        if not callable(getattr(strategy, "plan", None)):
            raise InputError("it has no method plan(situation). Add one that returns a verify.Plan.")
    source = getattr(getattr(inspect.unwrap(strategy.plan), "__code__", None), "co_filename", "")
    return LoadedStrategy(
        key, table.model_dump(mode="json"), strategy, Path(source) if Path(source).is_file() else None
    )


def _find(kind: str, folder: Path) -> Any:
    module, colon, name = kind.partition(":")
    if colon:
        try:
            return getattr(_import(module, folder), name)
        except ModuleNotFoundError as error:
            raise InputError(f"{error}. Put the module beside the case file, or install it.") from None
    installed = entry_points(group=ENTRY_POINT_GROUP)
    kind = spelled(kind, installed.names)
    if kind in installed.names:
        return installed[kind].load()
    hint = suggestion(kind, [*BUILT_IN, *sorted(installed.names)])
    raise InputError(f'{kind!r} is not a known strategy. {hint} Name a class of your own as "module:Class".')


def _import(module: str, folder: Path) -> Any:
    """Import from beside the case if the module is there, and forget it: another case may use the same name."""
    importlib.invalidate_caches()
    top = module.partition(".")[0]
    if importlib.machinery.PathFinder.find_spec(top, [str(folder)]) is None:
        return importlib.import_module(module)
    hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == top}
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    try:
        return importlib.import_module(module)
    finally:
        sys.path.remove(str(folder))
        for name in set(sys.modules) - before:
            first = name.partition(".")[0]
            if importlib.machinery.PathFinder.find_spec(first, [str(folder)]) is not None:
                del sys.modules[name]
        sys.modules.update(hidden)


@contextmanager
def _users_code(doing: str) -> Iterator[None]:
    """A fault in the user's class is bad input. Even `sys.exit(0)` there must not look like a pass."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename).is_file()]
        own = [
            f
            for f in frames
            if f.filename != __file__ and "importlib" not in f.filename and "contextlib" not in f.filename
        ]
        place = f" ({own[0].filename}, line {own[0].lineno})" if own else ""
        raise InputError(
            f"{doing} raised {type(error).__name__}: {error}{place}. Correct the class or its keys."
        ) from error
