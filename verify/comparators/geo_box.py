"""Longitude, latitude and half cone, judged between the samples as well as on them."""

from collections.abc import Callable

import numpy as np

from propagators import States
from propagators.arrays import Array, dot, wrap
from propagators.earth import Earth
from verify.case.boxes import GeoBox
from verify.case.prediction import PredictionLog
from verify.comparators.check import Comparison

# Cubics through samples this far apart follow the daily motion to a millionth of its size.
LONGEST_SAMPLE_STEP = 1800.0

_GRID = 300.0  # s; the same for every output step, so that the verdict cannot depend on that
_CHUNK = 50_000  # rows turned into the Earth's frame at once, which bounds memory


def half_cone(longitude_deg: Array, latitude_deg: Array) -> Array:
    """Angle at the Earth's centre between the spacecraft and its slot, from its offsets, in deg."""
    half_east, north = np.radians(longitude_deg) / 2, np.radians(latitude_deg)
    return np.degrees(2 * np.arcsin(np.sqrt(np.sin(north / 2) ** 2 + np.cos(north) * np.sin(half_east) ** 2)))


def compare_geo(box: GeoBox, samples: States, earth: Earth, predictions: PredictionLog) -> list[Comparison]:
    offsets = _offset_curves(box, samples, earth)
    times = _times_with_extremes(samples.times, offsets)
    east, north = offsets(times)
    predicted_east = east + wrap(predictions.at("longitude_deg", times) - box.longitude_deg - east, 360)
    predicted_north = predictions.at("latitude_deg", times)
    rows = [
        ("longitude", east, predicted_east, box.longitude_half_width_deg, predictions.describe("longitude_deg")),
        ("latitude", north, predicted_north, box.latitude_half_width_deg, predictions.describe("latitude_deg")),
    ]
    if box.half_cone_deg:
        source = "From the predicted longitude and latitude."
        rows.append(
            ("half_cone", half_cone(east, north), half_cone(predicted_east, predicted_north), box.half_cone_deg, source)
        )
    return [
        Comparison(quantity, "deg", times, flown, predicted, half_width, box.tolerance_deg, source, continuous=True)
        for quantity, flown, predicted, half_width, source in rows
    ]


def _angles_and_rates(samples: States, earth: Earth) -> Array:
    position, velocity = earth.from_gcrf("ITRF", samples.times, samples.position, samples.velocity)
    (x, y, z), (vx, vy, vz) = position.T, velocity.T
    level, squared = np.hypot(x, y), dot(position, position)
    rates = (x * vy - y * vx) / level**2, (vz - z * dot(position, velocity) / squared) / level
    return np.degrees([[np.arctan2(y, x), np.arctan2(z, level)], rates])


def _offset_curves(box: GeoBox, samples: States, earth: Earth) -> Callable[[Array], Array]:
    """Degrees east and north of the slot at any times: Hermite cubics, none of which spans an impulse."""
    chunks = [_angles_and_rates(samples[row : row + _CHUNK], earth) for row in range(0, len(samples), _CHUNK)]
    angles, rates = np.concatenate(chunks, axis=-1)
    angles[0] = box.offsets(angles[0])
    knots = samples.times

    def at(times: Array) -> Array:
        left = np.searchsorted(knots, times, side="right") - 1
        right = np.minimum(left + 1, len(knots) - 1)
        step = knots[right] - knots[left]
        x = (times - knots[left]) / np.where(step > 0, step, 1)
        bend = step * x * (1 - x) * ((1 - x) * rates[:, left] - x * rates[:, right])
        return angles[:, left] + x * x * (3 - 2 * x) * (angles[:, right] - angles[:, left]) + bend

    return at


def _times_with_extremes(knots: Array, offsets: Callable[[Array], Array]) -> Array:
    """A fixed grid, the impulses, where a curve has corners, and the turning points of all three quantities."""
    grid = np.arange(knots[0], knots[-1], _GRID)
    east, north = offsets(grid)
    times = [grid, knots[-1:], knots[:-1][np.diff(knots) == 0]]
    for values in (east, north, east**2 + north**2):
        before, after = np.diff(values)[:-1], np.diff(values)[1:]
        turns = before * after < 0
        times.append(grid[1:-1][turns] + _GRID / 2 * (before + after)[turns] / (before - after)[turns])
    return np.unique(np.concatenate(times))
