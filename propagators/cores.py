"""This module counts the processor cores that this process may use."""

import os


def usable_cores() -> int:
    """Return the number of cores in this process's affinity mask, or of all cores on a system without such masks."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def usable_threads() -> int:
    """Return on how many cores one job may work. NUMBA_NUM_THREADS sets that, as it does in a worker process."""
    return int(os.environ.get("NUMBA_NUM_THREADS") or usable_cores())
