"""The one door into compiled code, and its cache on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

from propagators.arrays import Array
from propagators.ensemble.flight import fly


def _sources_digest() -> str:
    folder = Path(__file__).parent
    paths = [*sorted(folder.glob("*.py")), folder.parent / "constants.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def compile_kernel(cache: bool) -> Callable[..., Any]:
    """Numba watches only this file for changes, but it keys its cache on a closure's variables too."""
    digest = _sources_digest()

    def kernel(
        works: Array,
        jobs: Array,
        burns: Array,
        offsets: Array,
        rows: Array,
        sky: Array,
        days: Array,
        fit: Array,
        single: Array,
        double: Array,
    ) -> tuple[int, float, int, int, int, int]:
        _ = digest
        work = works[0]
        status = fly(work, jobs[0], burns, offsets, rows, sky, days, fit, single, double)
        return status, work.offset, work.nodes, work.edges, work.burns, work.samples

    return njit(cache=cache, nogil=True, no_cfunc_wrapper=True)(kernel)


try:
    kernel = compile_kernel(cache=True)
except RuntimeError:  # neither the package's folder nor the user's cache can be written
    kernel = compile_kernel(cache=False)
