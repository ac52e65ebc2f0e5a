"""The tides are a small gravity field that does not turn with the Earth, and is tabulated every six hours."""

import math

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from propagators.ensemble.kernel_records import Record
from propagators.ensemble.lanes import BLOCKS, compiled, components, load, load_vectors, store, vectors
from propagators.ensemble.pines_gravity import COLUMNS, harmonics, pines_table
from propagators.tides import Tides

_STEP = DAY / 4  # a straight line over it misses the fortnightly tide by 0.1 %
_ROWS_AT_ONCE = 4096


def tide_tables(tides: Tides | None, first: float, last: float) -> Array:
    """Return a table of Pines' terms for each step from `first` to `last`, or none without tides."""
    if tides is None:
        return np.empty((0, 0, COLUMNS), np.float32)
    times = np.arange(first, last + _STEP, _STEP)
    parts = np.split(times, range(_ROWS_AT_ONCE, len(times), _ROWS_AT_ONCE))
    return np.concatenate([pines_table(tides.coefficients(part)).astype(np.float32) for part in parts])


@compiled
def fill_tide(work: Record, start: float, tables: Array) -> None:
    """Fill in the tides' acceleration. It is so weak that the first guess of the positions is near enough."""
    # Rows count from the time zero, so that no bit depends on where the tables begin.
    begin, end = (start + work.offset) / _STEP, (start + work.offset + work.step) / _STEP
    before = math.floor(min(begin, end))
    after, skipped = max(math.ceil(max(begin, end)), before + 1), round(work.sky_start / _STEP)
    for block in range(BLOCKS):
        share = (begin - before + (end - begin) * load(work.points, 0, block)) * (1 / (after - before))
        # The true equator is turned from GCRF by small angles, which the Earth's pole gives.
        pole_x, pole_y = load(work.axes, 6, block), load(work.axes, 7, block)
        x, y, z = components(load_vectors(work.position, 0, block))
        position = vectors(x - pole_x * z, y - pole_y * z, z + pole_x * x + pole_y * y)
        first = harmonics(work, position, tables[before - skipped], work.tide_degree, work.tide_order)
        second = harmonics(work, position, tables[after - skipped], work.tide_degree, work.tide_order)
        x, y, z = components(first + (second - first) * share)
        store(work.tide, 0, vectors(x + pole_x * z, y + pole_y * z, z - pole_x * x - pole_y * y), block)
