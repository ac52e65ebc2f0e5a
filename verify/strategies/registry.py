"""The table of built-in strategies is the only place that spells their kinds. Other code asks what a strategy does."""

import json
import pkgutil
from functools import cache, lru_cache
from typing import ClassVar, TypeVar, cast

from propagators import InputError
from verify.case.schema import Case
from verify.case.section import Section

# Each class is imported when a case asks for it.
BUILT_IN = {
    "ground-track": "verify.strategies.leo.track_keeping:GroundTrackStrategy",
    "local-time": "verify.strategies.leo.local_time_keeping:LocalTimeStrategy",
    "frozen-eccentricity": "verify.strategies.leo.eccentricity_keeping:FrozenEccentricityStrategy",
    "geo-east-west": "verify.strategies.geo.east_west:EastWestStrategy",
    "geo-north-south": "verify.strategies.geo.north_south:NorthSouthStrategy",
    "geo-attitude": "verify.strategies.geo.attitude_control:AttitudeStrategy",
    "acquisition": "verify.strategies.acquisition.strategy:AcquisitionStrategy",
    "small-arcs": "verify.strategies.small_arcs.strategy:SmallArcsStrategy",
    "optimal": "verify.strategies.optimal.strategy:OptimalStrategy",
}


class BuiltIn(Section):
    """A built-in strategy is its table of keys, with a method `plan`. Campaigns share it, so it keeps no state."""

    holds: ClassVar[tuple[str, ...]] = ()  # the boxed quantities that it keeps
    announces_arrival: ClassVar[bool] = False
    plans_for_fixed_thrusters: ClassVar[bool] = False

    @classmethod
    @cache
    def kind(cls) -> str:
        """Return the name under which the table has this class."""
        return next(kind for kind, name in BUILT_IN.items() if name == f"{cls.__module__}:{cls.__name__}")

    def require_only_one(self, case: Case) -> None:
        """Refuse a case that has this kind of strategy twice."""
        if [table.kind for table in case.strategies].count(self.kind()) > 1:
            raise InputError("the case has it more than once, and each would undo the other's work. Keep one.")


_Strategy = TypeVar("_Strategy", bound=BuiltIn)


def built_in_class(kind: str) -> type[BuiltIn]:
    """Import the class of a built-in kind."""
    return pkgutil.resolve_name(BUILT_IN[kind])


def built_ins(case: Case) -> list[BuiltIn]:
    """Return the case's built-in strategies, so that one can allow for another before that has planned."""
    return [_with_keys(table.kind, table.keys_json) for table in case.strategies if table.kind in BUILT_IN]


def peer(case: Case, wanted: type[_Strategy]) -> _Strategy | None:
    """Return the case's first strategy of a class."""
    kind = wanted.kind()
    for table in case.strategies:
        if table.kind == kind:
            return cast(_Strategy, _with_keys(kind, table.keys_json))
    return None


def holder(case: Case, *quantities: str) -> BuiltIn | None:
    """Return the case's first built-in strategy that keeps any of these boxed quantities."""
    return next((strategy for strategy in built_ins(case) if set(strategy.holds) & set(quantities)), None)


@lru_cache(maxsize=256)
def _with_keys(kind: str, keys_json: str) -> BuiltIn:
    return built_in_class(kind).read(json.loads(keys_json))
