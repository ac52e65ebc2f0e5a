"""The other strategies of a case, whose burns a strategy has to allow for before they are planned."""

from typing import TypeVar

from propagators import InputError
from verify.case.schema import Case
from verify.case.section import Section
from verify.plan.interface import Situation
from verify.strategies.geo.shared import shared

EAST_WEST, NORTH_SOUTH, ATTITUDE = "geo-east-west", "geo-north-south", "geo-attitude"

_Strategy = TypeVar("_Strategy", bound=Section)


@shared(objects=1, most=64)
def peer(case: Case, kind: str, strategy: type[_Strategy]) -> _Strategy | None:
    tables = [table for table in case.strategies if table.kind == kind]
    return strategy.read(dict(tables[0].model_extra or {})) if tables else None


def require_only_one(situation: Situation, kind: str) -> None:
    if [table.kind for table in situation.case.strategies].count(kind) > 1:
        raise InputError("the case has it more than once, and each would undo the other's work. Keep one.")
