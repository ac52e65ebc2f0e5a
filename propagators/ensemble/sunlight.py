"""Solar radiation pressure is shadowed by a spherical Earth, with umbra and penumbra.

Segments are not cut at the shadow's edges. The shadow function is integrated against each point's basis function, so
the quadrature of light times any smooth function stays exact, and with it the state at the segment's end.
"""

import math

import numpy as np

from propagators.constants import ASTRONOMICAL_UNIT, EARTH_RADIUS, SOLAR_PRESSURE, SUN_RADIUS
from propagators.ensemble.collocation import basis, find_roots, value_at
from propagators.ensemble.kernel_records import Record
from propagators.ensemble.lanes import (
    BLOCKS,
    WIDTH,
    Vectors,
    compiled,
    dot,
    inlined,
    largest,
    load,
    load_vectors,
    maximum,
    sqrt,
    store,
    total,
)

_ABSCISSAE, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_PANEL = 0.02  # of a segment
_CLEAR = 0.2  # a shadow function this far below zero at every point does not reach zero between them


@inlined
def full_pressure(sun: Vectors, position: Vectors) -> Vectors:
    """Return the unshadowed radiation pressure, in N/m², as a GCRF vector that points away from the Sun."""
    away = position - sun
    square = dot(away, away)
    return away * (SOLAR_PRESSURE * ASTRONOMICAL_UNIT**2 / (square * sqrt(square)))


@compiled
def shadow_functions(work: Record) -> bool:
    """Fill in `penumbra` and `umbra`, which are positive inside, and say whether the shadow is near.

    They are the cosine of the angle between the Sun and the Earth, less that at which their discs touch.
    """
    nearest = -math.inf
    for block in range(BLOCKS):
        position = load_vectors(work.position, 0, block)
        away = position - load_vectors(work.sun, 0, block)
        by_radius, by_distance = 1.0 / sqrt(dot(position, position)), 1.0 / sqrt(dot(away, away))
        earth, sun = EARTH_RADIUS * by_radius, SUN_RADIUS * by_distance
        cosines = sqrt(maximum(1.0 - earth * earth, 0.0) * (1.0 - sun * sun))
        middle = dot(position, away) * by_radius * by_distance - cosines
        store(work.penumbra, 0, middle + earth * sun, block)
        store(work.umbra, 0, middle - earth * sun, block)
        store(work.signal, 0, earth, block)
        store(work.scratch, 0, sun, block)
        nearest = max(nearest, largest(middle))
    return nearest > -_CLEAR


@compiled
def _hidden(penumbra: float, sin_earth: float, sin_sun: float) -> float:
    """Return the share of the Sun's disc that the Earth's covers (Montenbruck and Gill, section 3.4.2)."""
    earth, sun = math.asin(min(sin_earth, 1.0)), math.asin(sin_sun)
    apart = max(math.acos(min(penumbra + math.cos(earth + sun), 1.0)), 1e-12)
    chord = (apart * apart + sun * sun - earth * earth) / (2 * apart)
    of_sun, of_earth = max(min(chord / sun, 1.0), -1.0), max(min((apart - chord) / earth, 1.0), -1.0)
    lens = math.acos(of_sun) + (earth / sun) ** 2 * math.acos(of_earth) - apart / sun * math.sqrt(1 - of_sun * of_sun)
    return lens / math.pi


@compiled
def light_the_points(work: Record) -> None:
    """Fill in `work.lit`, the sunlit fraction averaged over the segment with each point's basis function as weight."""
    store(work.lit, 0, 1.0)
    if not shadow_functions(work):
        return
    count = find_roots(work, work.penumbra, 0)
    if count == 0 and work.penumbra[0] < 0:
        return
    count = find_roots(work, work.umbra, count)
    edges = work.roots
    for k in range(1, count):
        while k and edges[k] < edges[k - 1]:
            edges[k], edges[k - 1] = edges[k - 1], edges[k]
            k -= 1
    edges[count] = 1.0
    shade = ends = 0.0 * load(work.lit, 0)
    low = 0.0
    for k in range(count + 1):
        high = edges[k]
        if value_at(work, work.umbra, (low + high) / 2) > 0:
            ends += basis(work, high) - basis(work, low)
        elif value_at(work, work.penumbra, (low + high) / 2) > 0:
            panels = int((high - low) / _PANEL) + 1
            width = (high - low) / panels
            for panel in range(panels):
                for point in range(len(_WEIGHTS)):
                    at = basis(work, low + width * (panel + (_ABSCISSAE[point] + 1) / 2))
                    earth, sun = total(at * load(work.signal, 0)), total(at * load(work.scratch, 0))
                    shade += at * (
                        _hidden(total(at * load(work.penumbra, 0)), earth, sun) * _WEIGHTS[point] * width / 2
                    )
        low = high
    store(work.scratch, 0, ends)
    for point in range(WIDTH):
        shade += load(work.once_by_point, point) * work.scratch[point]
    store(work.lit, 0, 1.0 - shade / load(work.weights, 0))
