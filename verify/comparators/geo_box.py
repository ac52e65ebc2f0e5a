"""Longitude, latitude and half cone, judged between the samples as well as on them."""

from dataclasses import replace

import numpy as np

from propagators import States
from propagators.arrays import Array, wrap
from propagators.earth import Earth
from verify.case.ground_track_table import GeoBox
from verify.comparators.check import Comparison
from verify.comparators.geo_kernels import offsets_and_rates, offsets_at, turning_times
from verify.plan.prediction import PredictionLog

# Cubics through samples this far apart follow the daily motion to a millionth of its size.
LONGEST_SAMPLE_STEP = 1800.0

_GRID = 300.0  # s; the same for every output step, so that the verdict cannot depend on that


def half_cone(longitude_deg: Array, latitude_deg: Array) -> Array:
    """Angle at the Earth's centre between the spacecraft and its slot, from its offsets, in deg."""
    half_east, north = np.radians(longitude_deg) / 2, np.radians(latitude_deg)
    return np.degrees(2 * np.arcsin(np.sqrt(np.sin(north / 2) ** 2 + np.cos(north) * np.sin(half_east) ** 2)))


def compare_geo(box: GeoBox, samples: States, earth: Earth, predictions: PredictionLog) -> list[Comparison]:
    knots = samples.times
    corners = knots[:-1][np.diff(knots) == 0]  # at the impulses
    times, east, north = _offsets(box, samples, earth, np.arange(knots[0], knots[-1], _GRID), knots[-1:], corners)
    predicted_east = east + wrap(predictions.at("longitude_deg", times) - box.longitude_deg - east, 360)
    predicted = [predicted_east, predictions.at("latitude_deg", times)]
    predicted.append(half_cone(*predicted))
    sources = (
        *map(predictions.describe, ("longitude_deg", "latitude_deg")),
        "From the predicted longitude and latitude.",
    )
    return [
        replace(comparison, predicted=predicted[row], tolerance=box.tolerance_deg, source=sources[row])
        for row, comparison in enumerate(_against_box(box, times, east, north))
    ]


def geo_extremes(box: GeoBox, samples: States, earth: Earth) -> list[Comparison]:
    """Containment alone, at the samples and at every extreme between them."""
    return _against_box(box, *_offsets(box, samples, earth, samples.times))


def _offsets(box: GeoBox, samples: States, earth: Earth, *wanted: Array) -> tuple[Array, Array, Array]:
    """The `wanted` times and the turning points, and the degrees east and north of the slot at each."""

    knots, curves = np.ascontiguousarray(samples.times), offsets_and_rates(samples, earth, box.longitude_deg)
    times = np.sort(np.concatenate([*wanted, turning_times(knots, curves)]), kind="stable")
    times = times[np.diff(times, prepend=-np.inf) > 0]
    east, north = offsets_at(knots, curves, times)
    return times, east, north


def _against_box(box: GeoBox, times: Array, east: Array, north: Array) -> list[Comparison]:
    rows = [("longitude", east, box.longitude_half_width_deg), ("latitude", north, box.latitude_half_width_deg)]
    if box.half_cone_deg:
        rows.append(("half_cone", half_cone(east, north), box.half_cone_deg))
    unknown = np.full(len(times), np.nan)
    return [
        Comparison(name, "deg", times, flown, unknown, half, None, "", continuous=True) for name, flown, half in rows
    ]
