"""This module counts the processor cores that this process may use."""

import os


def usable_cores() -> int:
    """Return the number of cores in this process's affinity mask, or of all cores on a system without such masks."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_threads() -> int:
    """Return how many threads may fly at once. A worker process has NUMBA_NUM_THREADS set, and keeps to that."""
    return int(os.environ.get("NUMBA_NUM_THREADS") or usable_cores())
