"""This module counts the processor cores that this process may use."""

import os


def usable_cores() -> int:
    """Return the number of cores in this process's affinity mask, or of all cores on a system without such masks."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
