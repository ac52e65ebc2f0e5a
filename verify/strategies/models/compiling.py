"""Numba for the low-orbit model, with a disk cache that notices a change in any of the model's sources."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from propagators import constants

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": {"arcp", "contract"}}  # nothing that assumes away a NaN
_COMPILED = ("compiling", "daily_drag", "gravity_series", "node_orbits", "oblateness", "revolution", "step", "tables")
_SOURCES = [Path(constants.__file__), *(Path(__file__).with_name(f"{name}.py") for name in _COMPILED)]
_VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]


def compiled(function: Function) -> Function:
    """For a loop that Python calls."""
    # Numba watches only a function's own file, and names the cache after the function.
    function.__qualname__ += f"_{_VERSION}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written to
        return cast(Function, numba.njit(**_OPTIONS)(function))


def compilable(function: Function) -> Function:
    """For a formula that compiled loops call. To Python it stays the plain function."""
    return cast(Function, register_jitable(**_OPTIONS)(function))
