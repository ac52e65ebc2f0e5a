"""Longitude, latitude and half cone are judged between the samples as well as on them."""

import numpy as np

from propagators import States
from propagators.arrays import Array, wrap
from verify.case.geo_box_table import GeoBox
from verify.comparators.check import Comparison
from verify.comparators.evidence import Evidence
from verify.comparators.geo_kernels import offsets_and_rates, offsets_at, turning_times
from verify.plans.interface import Situation

# Cubics through samples this far apart follow the daily motion to a millionth of its size.
LONGEST_SAMPLE_STEP = 1800.0

_GRID = 300.0  # s; the same for every output step, so that the verdict cannot depend on that


def half_cone(longitude_deg: Array, latitude_deg: Array) -> Array:
    """Return the angle at the Earth's centre between the spacecraft and its slot, from its offsets, in deg."""
    half_east, north = np.radians(longitude_deg) / 2, np.radians(latitude_deg)
    return np.degrees(2 * np.arcsin(np.sqrt(np.sin(north / 2) ** 2 + np.cos(north) * np.sin(half_east) ** 2)))


def compare(box: GeoBox, flight: Evidence) -> list[Comparison]:
    """Measure the angles from the slot, at every extreme between the samples too."""
    knots, log = np.ascontiguousarray(flight.samples.times), flight.predictions
    curves = offsets_and_rates(flight.samples, flight.environment.earth, box.longitude_deg)
    times = np.sort(np.concatenate([_grid(knots) if log else knots, turning_times(knots, curves)]), kind="stable")
    times = times[np.diff(times, prepend=-np.inf) > 0]
    east, north = offsets_at(knots, curves, times)
    flown = [east, north, half_cone(east, north)]
    predicted, sources = [np.full(len(times), np.nan)] * 3, [""] * 3
    if log:
        longitude, latitude = (log.at(name, times) for name in box.histories)
        longitude = east + wrap(longitude - box.longitude_deg - east, 360)
        predicted = [longitude, latitude, half_cone(longitude, latitude)]
        sources = [*map(log.describe, box.histories), "From the predicted longitude and latitude."]
    limits = box.longitude_half_width_deg, box.latitude_half_width_deg, box.half_cone_deg
    return [
        Comparison(name, "deg", times, flown[row], predicted[row], limits[row], box.tolerance_deg, sources[row], True)
        for row, name in enumerate(box.quantities)
        if name != "half_cone" or box.half_cone_deg
    ]


def _grid(knots: Array) -> Array:
    """Return the times at which agreement is judged: an even grid, the end, and the corner at each impulse."""
    return np.concatenate([np.arange(knots[0], knots[-1], _GRID), knots[-1:], knots[:-1][np.diff(knots) == 0]])


def predict(situation: Situation, states: States) -> list[Array]:
    """Return the longitude and the latitude of the modelled states, in deg."""
    return list(np.degrees(situation.environment.earth.longitude_latitude(states.times, states.position)))
