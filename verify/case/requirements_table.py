"""Each `[[requirements]]` table ties one of the mission's requirements to the checks that it rests on."""

from collections import Counter
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from propagators import InputError
from verify.case.section import Section


def _as_list(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


def _as_id(value: Any) -> Any:
    if isinstance(value, int | float):  # 4.10 would be read as 4.1
        raise InputError(f'{value} is a number. Put the id in quotes, like "4.10".')
    return value.strip() if isinstance(value, str) else value


class Requirement(Section):
    """A requirement of the mission, shown in the report with its evidence. A pass needs all of them met."""

    id: Annotated[str, Field(min_length=1), BeforeValidator(_as_id)]
    """Your own id for it, such as "MIS-120"."""
    text: str = ""
    """Its wording. This is shown, never interpreted: the limits are those of the checks."""
    checks: Annotated[list[str], Field(min_length=1), BeforeValidator(_as_list)]
    """The checks that it rests on, such as "ground_track.containment". It is met if all are made and pass."""


def _distinct(requirements: tuple[Requirement, ...]) -> tuple[Requirement, ...]:
    for name, count in Counter(requirement.id for requirement in requirements).items():
        if count > 1:
            raise InputError(f"{count} of them have the id {name!r}. Give each its own, or list all checks in one.")
    return requirements


Requirements = Annotated[tuple[Requirement, ...], AfterValidator(_distinct)]
