"""The Sun, the Moon and the pole are tabulated on a grid fine enough for straight lines between its rows."""

from functools import lru_cache

import numpy as np

from propagators.arrays import Array, rotate
from propagators.constants import DAY
from propagators.sky import celestial_pole, moon_position, nominal_equator, sun_position
from verify.dynamics.kernels.columns import POLE
from verify.dynamics.kernels.node_step import Sky

_REACH = 40 * DAY  # for which a table serves
_PAGE, _STEP = 32 * DAY, DAY / 8
_NEIGHBOURS = np.array([[0], [1]])


def sky_from(time: float) -> Sky:
    """Return a table that serves for 40 days from `time`."""
    return _page(int(time // _PAGE))


def pole_at(times: Array) -> Array:
    """Return X, Y and s as `celestial_pole` does, but faster."""
    if not len(times) or not times.max() - (first := times.min()) < _REACH:
        return celestial_pole(times)
    sky = sky_from(first)
    share, below = np.modf((times - sky.start) / sky.step)
    before, after = sky.rows[below.astype(int) + _NEIGHBOURS, POLE:]
    return before + share[:, None] * (after - before)


def on_true_equator(times: Array, vectors: Array) -> Array:
    """Turn GCRF vectors onto the true equator, without the pole's observed offsets of a few centimetres."""
    return rotate(nominal_equator(times), vectors)


@lru_cache(maxsize=256)
def _page(page: int) -> Sky:
    times = page * _PAGE + np.arange(0, _PAGE + _REACH + _STEP, _STEP)
    sun, moon = on_true_equator(times, np.array([sun_position(times), moon_position(times)]))
    return Sky(page * _PAGE, _STEP, np.ascontiguousarray(np.column_stack([sun, moon, celestial_pole(times)])))
