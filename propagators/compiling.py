"""Numba's cache on disk is renewed here whenever any file changes that the compiled code is made from."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from propagators import constants

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Compiler:
    """A compiler provides decorators for the functions of the files `sources`. The `options` are Numba's.

    Never ask for `fastmath`. With it, code that has just been compiled rounds otherwise than code from the cache, and
    a campaign's numbers would depend on which worker flew a member.
    """

    def __init__(self, sources: Iterable[Path], **options: Any) -> None:
        texts = [path.read_bytes() for path in (*sorted(sources), Path(constants.__file__), Path(__file__))]
        self._version = hashlib.sha256(b"".join(texts)).hexdigest()[:8]
        self._options = {"error_model": "numpy"} | options

    def compiled(self, function: _Function) -> _Function:
        """Decorate a loop that Python calls. It is compiled at its first call."""
        # Numba watches only a function's own file, and names the cache after the function.
        function.__qualname__ += f"_{self._version}"
        try:
            return cast(_Function, numba.njit(cache=True, no_cfunc_wrapper=True, **self._options)(function))
        except RuntimeError:  # neither the package's folder nor the user's cache can be written to
            return cast(_Function, numba.njit(no_cfunc_wrapper=True, **self._options)(function))

    def compilable(self, function: _Function) -> _Function:
        """Decorate a formula that compiled loops call. To Python it stays the plain function."""
        return cast(_Function, register_jitable(forceinline=True, **self._options)(function))


def awaits_compiling(kernel: Any) -> bool:
    """Return whether a `compiled` function has a cache on disk, but no code in it yet for this processor."""
    try:
        if kernel.signatures:
            return False
        # Numba has no public way to ask. Its index leaves out what another release or another source has made.
        processors = [processor for _, processor, _ in kernel._cache._cache_file._load_index()]
    except (AttributeError, OSError):  # NUMBA_DISABLE_JIT is set, or there is no cache to use
        return False
    return kernel.targetctx.codegen().magic_tuple() not in processors
