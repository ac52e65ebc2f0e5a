"""Work that the members of a campaign, and the plans of one life, have in common."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])


def shared(objects: int, most: int) -> Callable[[_Function], _Function]:
    """Keep up to `most` results of a pure function whose first arguments are immutable `objects` without a hash."""

    def decorate(function: _Function) -> _Function:
        results: dict[tuple[Any, ...], tuple[Any, Any]] = {}

        @wraps(function, updated=())
        def remembered(*arguments: Any) -> Any:
            key = (*map(id, arguments[:objects]), arguments[objects:])
            if (found := results.get(key)) is None:
                if len(results) >= most:
                    results.clear()
                # The arguments are kept too, so that no other object can take their identity.
                found = results[key] = function(*arguments), arguments
            return found[0]

        return cast(_Function, remembered)

    return decorate


def pages(first: float, last: float, length: float) -> tuple[int, int]:
    """The first of some pages of a fixed grid that cover a span, and their number. Nearby spans get the same ones."""
    return math.floor(first / length), int((last - first) / length) + 2
