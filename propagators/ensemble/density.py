"""NRLMSISE-00 is replaced by a fit of the model's own form, since pymsis would cost many times the rest of a flight.

The three numbers that fix the temperature profile (Bates, 1959) are sums of waves in latitude, local time, longitude
and UT. So is the logarithm of each gas, once diffusion along that profile is allowed for. The amplitudes depend on the
season and the indices alone, so they are added up once for a spell of weather. `fitting.py` makes the coefficients.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np

from propagators.arrays import Array
from propagators.constants import DAY
from propagators.ensemble.kernel_records import (
    AMPLITUDE_ROWS,
    DAILY_AP,
    DAY_OF_YEAR,
    DAY_TERMS,
    FLUX,
    GASES,
    HISTORY,
    MEAN_FLUX,
    MIDNIGHT,
    POINT_TERMS,
    PROFILE,
    SEASON_TERMS,
    WAVES,
    Record,
)
from propagators.ensemble.lanes import (
    BLOCKS,
    Lanes,
    Vectors,
    broadcasting,
    compiled,
    components,
    converted,
    cos_sin,
    inlined,
    largest,
    load,
    load_vectors,
    loading,
    maximum,
    power_of_two,
    rounded,
    sqrt,
    store,
)

# Where the fit holds. Elsewhere pymsis itself is asked.
ALTITUDES = (200e3, 3000e3)
MEAN_FLUXES, FLUX_EXCESSES, LEAST_FLUX, MOST_AP = (60.0, 300.0), (-130.0, 200.0), 50.0, 400.0

DENSITY_UNIT = 1e-15  # kg/m³
_BASE, _POLAR_RADIUS = 120.0, 6356.77  # km
_OUTPUTS = PROFILE + GASES
_load_outputs, _load_amplitudes = loading(_OUTPUTS), broadcasting(_OUTPUTS)


def fit_file(three_hourly: bool) -> Path:
    """Return where the fit is kept. The model has one set of coefficients for the day's Ap, and one for a history."""
    return Path(__file__).with_name(f"nrlmsise00_{'three_hourly' if three_hourly else 'daily'}.npy")


@cache
def coefficients(three_hourly: bool) -> Array:
    """Return a fit, with a row for each day term and then for each term of the history times each season term.

    A row runs over the outputs within each point term.
    """
    return np.load(fit_file(three_hourly))


@compiled
def _covers(spell: Array) -> bool:
    flux, mean_flux = spell[FLUX], spell[MEAN_FLUX]
    usual_flux = flux >= LEAST_FLUX and FLUX_EXCESSES[0] <= flux - mean_flux <= FLUX_EXCESSES[1]
    return usual_flux and MEAN_FLUXES[0] <= mean_flux <= MEAN_FLUXES[1]


@compiled
def day_terms(spell: Array) -> tuple[float, ...]:
    """Return the terms of the fit that depend on the season, the flux and the day's Ap."""
    _, cos, sin = season_terms(spell)
    mean, excess = (spell[MEAN_FLUX] - 170) / 100, (spell[FLUX] - spell[MEAN_FLUX]) / 100
    square, (ap, calm, oxygen, helium) = excess * excess, spell[DAILY_AP:HISTORY]
    return (
        *(1.0, mean, excess, square, ap, calm, oxygen, helium),
        *(cos, cos * mean, cos * excess, cos * square, cos * ap, cos * calm, cos * oxygen, cos * helium),
        *(sin, sin * mean, sin * excess, sin * square, sin * ap, sin * calm, sin * oxygen, sin * helium),
        *(mean * mean, mean * excess, cos * cos - sin * sin, 2 * cos * sin),
    )


@compiled
def season_terms(spell: Array) -> tuple[float, float, float]:
    """Return the terms by which each of those of the history of ap is multiplied."""
    angle = math.tau / 365 * spell[DAY_OF_YEAR]
    return 1.0, math.cos(angle), math.sin(angle)


@compiled
def _add_up(work: Record, part: int, terms: tuple[float, ...], fit: Array, first: int) -> None:
    for row in range(AMPLITUDE_ROWS):
        amplitudes = load(fit, first * AMPLITUDE_ROWS + row)
        for term in range(1, len(terms)):
            amplitudes += load(fit, (first + term) * AMPLITUDE_ROWS + row) * terms[term]
        store(work.day_amplitudes, part * AMPLITUDE_ROWS + row, amplitudes)


@compiled
def _add_up_day(work: Record, spell: Array, fit: Array) -> None:
    """Fill in the amplitudes of the day's terms, and then those for a unit of each term of the history."""
    _add_up(work, 0, day_terms(spell), fit, 0)
    for term in range(len(spell) - HISTORY):
        _add_up(work, 1 + term, season_terms(spell), fit, DAY_TERMS + SEASON_TERMS * term)


@compiled
def _add_up_spell(work: Record, spell: Array) -> None:
    for row in range(AMPLITUDE_ROWS):
        amplitudes = load(work.day_amplitudes, row)
        for term in range(len(spell) - HISTORY):
            amplitudes += load(work.day_amplitudes, (1 + term) * AMPLITUDE_ROWS + row) * spell[HISTORY + term]
        store(work.amplitudes, row, amplitudes)


@inlined
def _exp(x: Lanes) -> Lanes:
    """Return the exponential in single precision, to 3 parts in a million."""
    twos = maximum(x * (1 / math.log(2)), -100.0)
    whole = rounded(twos)
    rest = (twos - whole) * math.log(2)
    return power_of_two(whole) * (1 + rest * (1 + rest * (1 / 2 + rest * (1 / 6 + rest * (1 / 24 + rest * (1 / 120))))))


@inlined
def _wave(work: Record, row: int, cos: Lanes, sin: Lanes, powers: int, block: int) -> int:
    sin_latitude = load(work.terms, 1, block)
    for _ in range(powers):
        store(work.terms, row, cos, block)
        store(work.terms, row + 1, sin, block)
        cos, sin, row = cos * sin_latitude, sin * sin_latitude, row + 2
    return row


@compiled
def fill_waves(work: Record, seconds: Lanes, block: int) -> None:
    """Fill in the first point terms, which are the waves. `seconds` count from the start of the UTC day."""
    x, y, _ = components(converted(load_vectors(work.fixed, 0, block), np.float32))
    sin_latitude = converted(load(work.sin_latitude, 0, block), np.float32)
    scale = sqrt(maximum(1 - sin_latitude * sin_latitude, 0.0) / (x * x + y * y + 1))
    x, y = x * scale, y * scale
    cos, sin = cos_sin(seconds * (math.tau / DAY) - math.pi)
    ut_x, ut_y = converted(cos, np.float32), converted(sin, np.float32)
    daily_x, daily_y = x * ut_x - y * ut_y, x * ut_y + y * ut_x
    twice_x, twice_y = daily_x * daily_x - daily_y * daily_y, 2 * daily_x * daily_y
    power = converted(1.0, np.float32)
    for row in range(7):
        store(work.terms, row, power, block)
        power *= sin_latitude
    waves = (
        (daily_x, daily_y, 5),
        (twice_x, twice_y, 4),
        (twice_x * daily_x - twice_y * daily_y, twice_x * daily_y + twice_y * daily_x, 4),
        (x, y, 7),
        (ut_x, ut_y, 7),
        (x * daily_x - y * daily_y, x * daily_y + y * daily_x, 6),
    )
    row = 7
    for cos, sin, powers in waves:
        row = _wave(work, row, cos, sin, powers, block)


def geopotential_height(km: Lanes) -> Lanes:
    """Return the geopotential height above the base of the profile, in km, of an altitude in km."""
    return (km - _BASE) * (_POLAR_RADIUS + _BASE) / (km + _POLAR_RADIUS)


_height = inlined(geopotential_height)


@compiled
def fill_heights(work: Record, exosphere: Lanes, base: Lanes, gradient: Lanes, block: int) -> None:
    """Fill in the other point terms from exospheric and base temperature, in 1000 K, and the base's rise in 100 km."""
    km = converted(load(work.altitude, 0, block), np.float32) * 1e-3
    height, reach = _height(km) * 1e-2, (exosphere - base) / gradient
    temperature = exosphere - (exosphere - base) * _exp(0 - height / reach)
    # The logarithm of three times the ratio of the temperatures, which is near 1.
    y = (3 * base - temperature) / (3 * base + temperature)
    square = y * y
    log = 2 * y * (1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square * (1 / 9 + square * (1 / 11))))))
    diffusion = ((log - math.log(3)) * reach - height) / exosphere
    polar, bend = load(work.terms, 2, block), height * height * 0.05
    low = _exp((ALTITUDES[0] / 1e3 - km) * (1 / 76))
    terms = (
        *(log, diffusion, diffusion * polar, bend / exosphere, bend * polar / exosphere),
        *(height, height * polar, bend, low, low * polar, low * low, low * low * low),
    )
    for term in range(POINT_TERMS - WAVES):
        store(work.terms, WAVES + term, terms[term], block)


@inlined
def _weighted_terms(work: Record, first: int, last: int, block: int) -> Vectors:
    """Return what the point terms from `first` up to `last` add to the fit, with an axis for each output."""
    outputs = load(work.terms, first, block) * _load_amplitudes(work.amplitudes, first)
    for term in range(first + 1, last):
        outputs += load(work.terms, term, block) * _load_amplitudes(work.amplitudes, term)
    return outputs


@compiled
def fill_density(work: Record, start: float, spell: Array, fit: Array) -> bool:
    """Fill in the density at the points of the segment, in kg/m³, or return False unless the fit covers them all.

    The waves of the call before are kept until `work.has_waves` is cleared.
    """
    altitude = load(work.altitude, 0)
    if not (_covers(spell) and largest(altitude) <= ALTITUDES[1] and largest(0.0 - altitude) <= -ALTITUDES[0]):
        return False
    if work.amplitudes_spell != work.spell:
        if work.amplitudes_spell < 0 or work.amplitudes_day != spell[MIDNIGHT]:
            _add_up_day(work, spell, fit)
        _add_up_spell(work, spell)
        work.amplitudes_day, work.amplitudes_spell = spell[MIDNIGHT], work.spell
    for block in range(BLOCKS):
        if not work.has_waves:
            fill_waves(work, start - spell[MIDNIGHT] + work.offset + work.step * load(work.points, 0, block), block)
            store(work.of_waves, 0, _weighted_terms(work, 0, WAVES, block), block)
        exosphere, base, gradient = components(load_vectors(work.of_waves, 0, block))
        fill_heights(work, exosphere, base, gradient, block)
        outputs = _load_outputs(work.of_waves, 0, block) + _weighted_terms(work, WAVES, POINT_TERMS, block)
        density = converted(0.0, np.float32)
        for logarithm in components(outputs)[PROFILE:]:
            density += _exp(logarithm)
        store(work.density, 0, converted(density, np.float64) * DENSITY_UNIT, block)
    work.has_waves = 1
    return True
