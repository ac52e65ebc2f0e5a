"""Run `python -m propagators.ensemble.fitting` to fit the coefficients of `density.py` to pymsis by least squares."""

import numpy as np
from numba import njit
from pymsis import Variable
from scipy.linalg import solve

from propagators.arrays import Array
from propagators.constants import DAY
from propagators.ensemble import density
from propagators.ensemble.geomagnetic import activity_terms
from propagators.ensemble.kernel_records import (
    AMPLITUDE_ROWS,
    DAY_TERMS,
    GASES,
    HISTORY,
    POINT_TERMS,
    PROFILE,
    SEASON_TERMS,
    WAVES,
    WORK,
    aligned,
)
from propagators.ensemble.lanes import BLOCKS, WIDTH, load
from propagators.ensemble.msis import nrlmsise00

_ATOMIC_MASS = 1.66e-27  # kg, as the model has it
_GASES = {"N2": 28, "O2": 32, "O": 16, "HE": 4, "H": 1, "AR": 40, "N": 14, "ANOMALOUS_O": 16}
_ABSENT = -100.0  # the logarithm for outputs that only pad the gases to a multiple of three
_PROBES = (130.0, 160.0, 1e4)  # km at which the temperature tells its profile
_POINTS, _DAILY_POINTS = 1600 * WIDTH, 800 * WIDTH
_RIDGE, _LEAST_WEIGHT = 1e-11, 0.01


def random_points(count: int, seed: int, three_hourly: bool) -> tuple[Array, Array, Array, Array, Array]:
    """Draw days of the year with their indices, and seconds, longitudes, latitudes and altitudes, over all the fit."""
    random = np.random.default_rng(seed)
    mean_flux = random.uniform(*density.MEAN_FLUXES, count)
    least = np.maximum(mean_flux + density.FLUX_EXCESSES[0], density.LEAST_FLUX)
    flux = random.uniform(least, mean_flux + density.FLUX_EXCESSES[1])
    level = random.random((count, 1))
    if three_hourly:  # from a steady level to hours that have nothing in common
        level = level + random.random((count, 1)) * (random.random((count, 6)) - level)
    days = np.column_stack([random.integers(1, 367, count), flux, mean_flux, density.MOST_AP * level**3])
    seconds = random.integers(0, int(DAY), count).astype(float)
    longitude, latitude = random.uniform(-np.pi, np.pi, count), random.uniform(-np.pi / 2, np.pi / 2, count)
    low, high = density.ALTITUDES
    return days, seconds, longitude, latitude, low + (high - low) * random.random(count) ** 3


def as_spells(days: Array) -> Array:
    """Return the kernel's rows for days as `random_points` draws them, with each midnight at the time zero."""
    return np.column_stack([np.zeros((len(days), 2)), days[:, :3], activity_terms(days[:, 3:])])


@njit  # type: ignore[untyped-decorator]
def _terms(works: Array, spells: Array, seconds: Array, places: Array, profile: Array) -> tuple[Array, ...]:
    """Compute the terms of the day, the season and the point with the kernel's own code."""
    work, of_season = works[0], np.empty((len(spells), SEASON_TERMS))
    of_day, of_point = np.empty((len(spells), DAY_TERMS)), np.empty((len(spells), POINT_TERMS))
    for first in range(0, len(spells), WIDTH):
        for lane in range(WIDTH):
            place = places[first + lane]
            work.fixed[0, lane], work.fixed[1, lane], work.sin_latitude[lane], work.altitude[lane] = place
        row = first // WIDTH
        for block in range(BLOCKS):
            density.fill_waves(work, load(seconds, row, block), block)
            exosphere, base = load(profile[0], row, block), load(profile[1], row, block)
            density.fill_heights(work, exosphere, base, load(profile[2], row, block), block)
        for lane in range(WIDTH):
            for term, value in enumerate(density.day_terms(spells[first + lane])):
                of_day[first + lane, term] = value
            of_season[first + lane] = density.season_terms(spells[first + lane])
            for term in range(POINT_TERMS):
                of_point[first + lane, term] = work.terms[term, lane]
    return of_day, of_season, of_point


def _least_squares(of_spell: Array, of_point: Array, values: Array, weights: Array) -> Array:
    """Return coefficients indexed [spell term, point term, output], for values indexed [point, output]."""
    used, table = of_spell.any(axis=0), np.zeros((of_spell.shape[1], of_point.shape[1], values.shape[1]))
    design = ((of_spell[:, used] * weights[:, None])[:, :, None] * of_point[:, None, :]).reshape(len(of_spell), -1)
    normal = design.T @ design + _RIDGE * (weights @ weights) * np.eye(design.shape[1])
    table[used] = solve(normal, design.T @ (values * weights[:, None]), assume_a="pos").reshape(-1, *table.shape[1:])
    return table


def fit(three_hourly: bool) -> Array:
    """Return new coefficients, as `density.coefficients` holds them. The points are drawn with a fixed seed."""
    count = _POINTS if three_hourly else _DAILY_POINTS
    days, seconds, longitude, latitude, altitude = random_points(count, 0, three_hourly)

    def model(altitude: Array) -> Array:
        return nrlmsise00(days[:, 0], seconds, longitude, latitude, altitude, days[:, 1:])

    lower, upper, exosphere = (model(np.full(count, km * 1e3))[:, Variable.TEMPERATURE] / 1e3 for km in _PROBES)
    low, high = (density.geopotential_height(km) / 100 for km in _PROBES[:2])
    rate = np.log((exosphere - lower) / (exosphere - upper)) / (high - low)
    rise = (exosphere - lower) * np.exp(rate * low)
    profile = np.array([exosphere, exosphere - rise, rate * rise])
    gases = model(altitude)[:, [Variable[name] for name in _GASES]] * list(_GASES.values())

    places = np.column_stack([7e6 * np.cos(longitude), 7e6 * np.sin(longitude), np.sin(latitude), altitude])
    spells = as_spells(days)
    of_day, of_season, of_point = _terms(aligned(WORK), spells, seconds, places, profile.astype(np.float32))
    of_history = spells[:, HISTORY:, None] * of_season[:, None]
    of_spell = np.hstack([of_day, of_history.reshape(count, -1)])
    table = np.zeros((of_spell.shape[1], POINT_TERMS, PROFILE + GASES))
    table[:, :WAVES, :PROFILE] = _least_squares(of_spell, of_point[:, :WAVES], profile.T, np.ones(count))
    table[0, 0, PROFILE:] = _ABSENT
    for gas, amount in enumerate(gases.T):
        # A gas counts most where there is much of it. Far up the heavy ones underflow pymsis's single precision.
        weights = (amount / gases.sum(axis=1) + _LEAST_WEIGHT) * (amount > 1e-10)
        logarithms = np.log(np.maximum(amount, 1e-10) * _ATOMIC_MASS / density.DENSITY_UNIT)
        table[..., PROFILE + gas] = _least_squares(of_spell, of_point, logarithms[:, None], weights)[..., 0]
    rows = table.reshape(len(table), -1)
    return np.pad(rows, ((0, 0), (0, AMPLITUDE_ROWS * WIDTH - rows.shape[1]))).astype(np.float32)


if __name__ == "__main__":
    for three_hourly in (False, True):
        np.save(density.fit_file(three_hourly), fit(three_hourly))
