"""Only some rows of a long history are drawn, chosen so that a page stays small and no extreme is hidden."""

import numpy as np

from propagators.arrays import Array

_BUCKETS = 2000
_CELLS = 100


def bucket_size(count: int, buckets: int = _BUCKETS) -> int:
    """Return how many rows share one lowest and one highest value, which is 1 if all are drawn."""
    return 1 if count <= 2 * buckets else -(-count // buckets)


def thinned(*series: Array, buckets: int = _BUCKETS) -> Array:
    """Choose both ends, and in each bucket of rows the lowest, the highest and a missing value of every series."""
    count = len(series[0])
    if (size := bucket_size(count, buckets)) == 1:
        return np.arange(count)
    rows = [np.array([0, count - 1])]
    for values in series:
        # Repeats of the last value fill the last bucket, and are never the first of their size.
        table = np.pad(values, (0, -count % size), mode="edge").reshape(-1, size)
        missing, starts = np.isnan(table), np.arange(0, count, size)
        rows.append(starts + np.argmax(table == np.fmin.reduce(table, axis=1, keepdims=True), axis=1))
        rows.append(starts + np.argmax(table == np.fmax.reduce(table, axis=1, keepdims=True), axis=1))
        rows.append((starts + missing.argmax(axis=1))[missing.any(axis=1)])
    return np.unique(np.concatenate(rows))


def outline(x: Array, y: Array) -> Array:
    """Choose a row for each grid cell that a path in a plane visits, and its extremes in x, y and distance."""
    known = np.flatnonzero(np.isfinite(x + y))
    if not known.size:
        return known
    x, y = x[known], y[known]
    cell = max(np.ptp(x), np.ptp(y), 1e-9) / _CELLS
    cells = np.round((x - x.min()) / cell) * (_CELLS + 1) + np.round((y - y.min()) / cell)
    extremes = [x.argmin(), x.argmax(), y.argmin(), y.argmax(), np.hypot(x, y).argmax()]
    return known[np.union1d(np.unique(cells, return_index=True)[1], extremes)]
