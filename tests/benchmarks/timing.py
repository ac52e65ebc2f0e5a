"""The benchmarks of the propagators take their times here."""

import time


def least_seconds(work, repeats):
    """The first call, which warms up, is not counted. Nor are Java's own threads."""
    seconds = []
    for _ in range(repeats + 1):
        start = time.thread_time()
        work()
        seconds.append(time.thread_time() - start)
    return min(seconds[1:])
