"""Besides its keys, a case knows where they came from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from propagators.identity import Identity


class Origin(NamedTuple):
    """An origin has what it takes to validate a changed copy of the case as the case itself was."""

    path: Path | None = None
    given_strategies: Mapping[str, Any] = {}  # the classes and objects that were given in Python, by their kinds
    from_orbit_file: Mapping[str, Any] = {}  # the values that the case left to `initial.file`, by their whole keys
    # Those of a stored result, which stand in for `initial.file`.
    stored_start: Mapping[str, Any] | None = None
    stored_identity: Identity = Identity()
