"""The gradient of the geopotential is summed over fully normalised Legendre functions, order by order."""

import math
from typing import Any

import numpy as np

from propagators.arrays import Array
from verify.dynamics.kernels.decorators import compilable


@compilable
def harmonic_sums(
    cosine: Array, sine: Array, with_j2: bool, ratio: Any, sin_lat: Any, cos_lat: Any, longitude: Any
) -> tuple[Any, Any, Any]:
    """Return the pull upward, northward and eastward, as shares of the central one. `ratio` is R/r."""
    degree, order = cosine.shape[0] - 1, cosine.shape[1] - 1
    powers = [ratio**n for n in range(degree + 1)]
    up, north, east, sectoral = 0 * ratio, 0 * ratio, 0 * ratio, 0 * ratio + 1
    for m in range(min(order, degree) + 1):
        if m:
            sectoral = sectoral * cos_lat * math.sqrt(3 if m == 1 else (2 * m + 1) / (2 * m))
        cos_m, sin_m = np.cos(m * longitude), np.sin(m * longitude)
        below, legendre = 0 * ratio, sectoral
        for n in range(m, degree + 1):
            step = math.sqrt((n * n - m * m) * (2 * n + 1) / abs(2 * n - 1))
            if n > m:
                back = math.sqrt(((n - 1) ** 2 - m * m) / abs((2 * n - 1) * (2 * n - 3)))
                below, legendre = legendre, (2 * n + 1) / step * (sin_lat * legendre - back * below)
            if n >= 2 and (with_j2 or (n, m) != (2, 0)):
                c, s = cosine[n, m], sine[n, m]
                wave = powers[n] * (c * cos_m + s * sin_m)
                up -= (n + 1) * legendre * wave
                north += (step * below - n * sin_lat * legendre) * wave
                east += m * legendre * powers[n] * (s * cos_m - c * sin_m)
    return up, north / cos_lat, east / cos_lat
