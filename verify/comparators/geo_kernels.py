"""Smooth curves take longitude and latitude through the samples, of which a campaign has a hundred million."""

import math
from functools import lru_cache
from pathlib import Path

import numpy as np

from propagators import States
from propagators.arrays import Array, wrap
from propagators.compiling import Compiler
from propagators.constants import DAY, EARTH_ROTATION_RATE
from propagators.earth import Earth

_KNOT = DAY / 8  # between which the Earth's axes are taken to move steadily: good to 1e-7 deg
_PAGE = 256  # knots
_PROBES = 6  # in each step between samples
_PROBES_AT = np.arange(_PROBES + 1) / _PROBES  # in fractions of the step

_Cubic = tuple[float, float, float, float]

_numba = Compiler([Path(__file__)])


@lru_cache(maxsize=256)
def _earth_page(earth: Earth, page: int) -> Array:
    """Return for each knot the matrix to the true equator, that of polar motion, the rotation angle and its rate."""
    times = (page * _PAGE + np.arange(_PAGE + 1)) * _KNOT
    angle = earth.rotation_angle(times)
    rate = EARTH_ROTATION_RATE + wrap(np.diff(angle) - EARTH_ROTATION_RATE * _KNOT) / _KNOT
    equator = earth.true_equator(times).reshape(-1, 9)
    wobble = earth.polar_motion(times[:-1] + _KNOT / 2).reshape(-1, 9)
    return np.column_stack([equator[:-1], np.diff(equator, axis=0) / _KNOT, wobble, angle[:-1], rate])


def offsets_and_rates(samples: States, earth: Earth, slot_deg: float) -> Array:
    """Return rows of degrees east of the slot, followed continuously, degrees north, and the rates of both."""
    times = samples.times
    curves = np.full((4, len(times)), np.nan)
    row = 0
    while row < len(times):
        page = int(times[row] // (_KNOT * _PAGE))
        end = max(int(times.searchsorted((page + 1) * _KNOT * _PAGE)), row + 1)
        own, r, v = (np.ascontiguousarray(part[row:end]) for part in (times, samples.position, samples.velocity))
        _fill(curves, row, own, r, v, _earth_page(earth, page), page * _KNOT * _PAGE, math.radians(slot_deg))
        row = end
    return curves


@_numba.compilable
def _turned(matrix: Array, first: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    return (
        matrix[first] * x + matrix[first + 1] * y + matrix[first + 2] * z,
        matrix[first + 3] * x + matrix[first + 4] * y + matrix[first + 5] * z,
        matrix[first + 6] * x + matrix[first + 7] * y + matrix[first + 8] * z,
    )


@_numba.compiled
def _fill(
    curves: Array, first: int, times: Array, position: Array, velocity: Array, page: Array, origin: float, slot: float
) -> None:
    for row in range(len(times)):
        number = min(max(int((times[row] - origin) / _KNOT), 0), _PAGE - 1)
        knot, elapsed = page[number], times[row] - origin - number * _KNOT
        x, y, z = _turned(knot, 0, position[row, 0], position[row, 1], position[row, 2])
        dx, dy, dz = _turned(knot, 9, position[row, 0], position[row, 1], position[row, 2])
        vx, vy, vz = _turned(knot, 0, velocity[row, 0], velocity[row, 1], velocity[row, 2])
        x, y, z, vx, vy, vz = x + dx * elapsed, y + dy * elapsed, z + dz * elapsed, vx + dx, vy + dy, vz + dz
        rate = knot[28]
        cos, sin = math.cos(knot[27] + rate * elapsed), math.sin(knot[27] + rate * elapsed)
        vx, vy = vx + rate * y, vy - rate * x
        x, y, z = _turned(knot, 18, cos * x + sin * y, cos * y - sin * x, z)
        vx, vy, vz = _turned(knot, 18, cos * vx + sin * vy, cos * vy - sin * vx, vz)
        level, column = math.sqrt(x * x + y * y), first + row
        east = math.degrees(math.atan2(y, x) - slot)
        before = curves[0, column - 1] if column else 0.0
        curves[0, column] = east - 360 * np.rint((east - before) / 360)
        curves[1, column] = math.degrees(math.atan(z / level))
        curves[2, column] = math.degrees((x * vy - y * vx) / level**2)
        curves[3, column] = math.degrees((vz - z * (x * vx + y * vy + z * vz) / (level**2 + z * z)) / level)


@_numba.compilable
def _cubic(curves: Array, axis: int, left: int, right: int, step: float) -> _Cubic:
    """Return the coefficients of Hermite's cubic, in rising powers of the fraction of a step."""
    rise, start, end = curves[axis, right] - curves[axis, left], curves[axis + 2, left], curves[axis + 2, right]
    return curves[axis, left], step * start, 3 * rise - step * (2 * start + end), step * (start + end) - 2 * rise


@_numba.compilable
def _value_and_slope(cubic: _Cubic, x: float) -> tuple[float, float]:
    level, line, square, cube = cubic
    return level + x * (line + x * (square + x * cube)), line + x * (2 * square + 3 * x * cube)


@_numba.compiled
def offsets_at(knots: Array, curves: Array, times: Array) -> Array:
    """Return the angles east and north at ascending times. No cubic spans an impulse."""
    offsets, left = np.empty((2, len(times))), 0
    for row in range(len(times)):
        while left + 1 < len(knots) and knots[left + 1] <= times[row]:
            left += 1
        right = min(left + 1, len(knots) - 1)
        step = knots[right] - knots[left]
        for axis in range(2):
            x = (times[row] - knots[left]) / step if step > 0 else 0.0
            offsets[axis, row] = _value_and_slope(_cubic(curves, axis, left, right, step), x)[0]
    return offsets


@_numba.compilable
def _slopes(eastward: _Cubic, northward: _Cubic, x: float) -> tuple[float, float, float]:
    """Return the slopes of east, north, and the distance from the slot."""
    east, east_slope = _value_and_slope(eastward, x)
    north, north_slope = _value_and_slope(northward, x)
    return east_slope, north_slope, east * east_slope + north * north_slope


@_numba.compiled
def turning_times(knots: Array, curves: Array) -> Array:
    """Return when longitude, latitude or the distance from the slot has an extreme between two samples."""
    times, count = np.empty(3 * _PROBES * len(knots)), 0
    for left in range(len(knots) - 1):
        step = knots[left + 1] - knots[left]
        eastward, northward = _cubic(curves, 0, left, left + 1, step), _cubic(curves, 1, left, left + 1, step)
        before = _slopes(eastward, northward, 0.0)
        for probe in range(1, _PROBES + 1 if step > 0 else 0):
            after = _slopes(eastward, northward, _PROBES_AT[probe])
            if before[0] * after[0] <= 0 or before[1] * after[1] <= 0 or before[2] * after[2] <= 0:  # seldom
                for was, now in ((before[0], after[0]), (before[1], after[1]), (before[2], after[2])):
                    if was * now <= 0 and was != now:
                        times[count] = knots[left] + step * (probe - now / (now - was)) / _PROBES
                        count += 1
            before = after
    return times[:count]
