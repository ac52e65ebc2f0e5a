"""Numba for the few loops that planning spends its time in."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from propagators import constants

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": {"arcp", "contract", "nsz"}}
_SOURCES = (*sorted(Path(__file__).parent.glob("*.py")), Path(constants.__file__))
_VERSION = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))


def compiled(function: _Function) -> _Function:
    """Compiled at its first call, and kept on disk."""
    # Numba files the code under this name, and by itself would not notice a change in another file.
    function.__qualname__ += f"_{_VERSION:08x}"
    return cast(_Function, numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def compilable(function: _Function) -> _Function:
    """It stays plain Python, and compiled functions may call it too."""
    return cast(_Function, register_jitable(**_OPTIONS)(function))
