"""The `kind` of a `[[strategies]]` table names a built-in strategy, an entry point, or a user's class or object."""

import importlib
import importlib.machinery
import inspect
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from copy import deepcopy
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from propagators import InputError
from propagators.errors import located
from verify.case.python_values import OF_AN_OBJECT
from verify.case.schema import Case
from verify.case.strategies_table import StrategyTable
from verify.inputs.spelling import spelled, suggestion
from verify.plans.interface import Plan, Situation, Strategy
from verify.strategies.registry import BUILT_IN, BuiltIn, built_in_class, built_ins

ENTRY_POINT_GROUP = "orbit_verify.strategies"


@dataclass(frozen=True)
class LoadedStrategy:
    """A loaded strategy knows its place in the case, so that its faults can be located."""

    key: str  # where it stands in the case
    table: dict[str, Any]  # with defaults filled in
    strategy: Strategy
    source: Path | None  # of the user's own code

    @property
    def holds(self) -> tuple[str, ...]:
        """Return the boxed quantities that a built-in strategy keeps, or none."""
        return self.strategy.holds if isinstance(self.strategy, BuiltIn) else ()

    @property
    def kind(self) -> str:
        """Return the kind as the case names it."""
        return str(self.table["kind"])

    @property
    def built_in(self) -> bool:
        """Return whether the strategy is one of ours."""
        return self.kind in BUILT_IN

    def plan(self, situation: Situation) -> Plan:
        """Ask for a plan. A fault in a user's class becomes an `InputError`."""
        return self._ask("plan", situation)

    def needs_new_plan(self, situation: Situation, plan: Plan) -> bool:
        """Ask whether the plan in force is still good."""
        return bool(self._ask("needs_new_plan", situation, plan))

    def _ask(self, method: str, situation: Situation, *more: Any) -> Any:
        try:
            return getattr(self.strategy, method)(situation, *more)
        except (Exception, SystemExit):
            guard = nullcontext() if self.built_in else _users_code(f"planning at {situation.epoch.iso(0)}")
            with located(f"{self.key} ({self.kind})"), guard:
                raise


def require_permission_for_code(case: Case, allow_code: bool) -> None:
    """Refuse a user's class without permission. A case may come from anyone, and importing a module runs it."""
    for index, table in enumerate(case.strategies):
        if ":" in table.kind and table.kind not in case._origin.given_strategies and not allow_code:
            raise InputError(
                f"strategies[{index}].kind is {table.kind!r}, a Python class that would run with your rights. "
                "If you trust it, give --allow-code (in Python, allow_code=True)."
            )


def load_strategies(case: Case, allow_code: bool = False) -> list[LoadedStrategy]:
    """Create the case's strategies from their tables, in order."""
    require_permission_for_code(case, allow_code)
    folder = case.path.parent if case.path else Path.cwd()
    given = case._origin.given_strategies
    loaded = [_load(f"strategies[{index}]", table, folder, given) for index, table in enumerate(case.strategies)]
    if case.arrival and (own := [strategy.kind() for strategy in built_ins(case) if strategy.announces_arrival]):
        raise InputError(f"[arrival] is for listed burns; the {own[0]} strategy chooses its own. Remove one.")
    for each in loaded if case.thrusters else ():
        if isinstance(each.strategy, BuiltIn) and not each.strategy.plans_for_fixed_thrusters:
            able = " or ".join(f'"{kind}"' for kind in BUILT_IN if built_in_class(kind).plans_for_fixed_thrusters)
            raise InputError(
                f"{each.key} ({each.kind}) plans for one thruster that is turned to each burn, but [[thrusters]] are "
                f"fixed. Use kind = {able}, or give spacecraft.thrust_n and isp_s in place of [[thrusters]]."
            )
    return loaded


def _load(key: str, table: StrategyTable, folder: Path, given: Mapping[str, Any]) -> LoadedStrategy:
    options = dict(table.model_extra or {})
    if table.kind in BUILT_IN:
        strategy: Any = built_in_class(table.kind).read(options, key, folder)
        keys = strategy.model_dump(mode="json", exclude_none=True)
        return LoadedStrategy(key, table.model_dump(include={"kind", "after_arrival"}) | keys, strategy, None)
    with located(f"{key}.kind"), _users_code(f"loading {table.kind}"):
        code = given[table.kind] if table.kind in given else _find(table.kind, folder)
    with located(f"{key} ({table.kind})"), _users_code("creating it from the table's keys"):
        strategy = deepcopy(code) if table.kind.endswith(OF_AN_OBJECT) else code(**options)
        if not callable(getattr(strategy, "plan", None)):
            raise InputError("it has no method plan(situation). Add one that returns a verify.Plan.")
    source = getattr(getattr(inspect.unwrap(strategy.plan), "__code__", None), "co_filename", "")
    return LoadedStrategy(
        key, table.model_dump(mode="json"), strategy, Path(source) if Path(source).is_file() else None
    )


def _find(kind: str, folder: Path) -> Any:
    if kind.endswith(OF_AN_OBJECT):
        raise InputError(f"{kind} was given as an object in Python. Give it again: case.replace(strategies=[...]).")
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
    """Turn a fault in the user's class into bad input. Even `sys.exit(0)` there must not look like a pass."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename).is_file()]
        own = [f for f in frames if not any(part in f.filename for part in (__file__, "importlib", "contextlib"))]
        place = f" ({own[0].filename}, line {own[0].lineno})" if own else ""
        raise InputError(
            f"{doing} raised {type(error).__name__}: {error}{place}. Correct the class or its keys."
        ) from error
