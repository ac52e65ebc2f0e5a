"""Longitude and latitude near a slot, from one sweep of the trapezoidal rule over Gauss's equations.

The rule's error only swings about zero, provided that its first term is right (Euler and Maclaurin). So hourly steps
are enough. `GeoModel` does the same for any orbit near the geostationary one, far more slowly.
"""

import math
from typing import NamedTuple

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_RADIUS, EARTH_ROTATION_RATE, GEO_RADIUS
from verify.dynamics.geo.daily_means import Vectors
from verify.dynamics.geo.sky_grid import MOON, POLE_RATE, SUN
from verify.dynamics.geo.slot import GEO_SPEED, Triple
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.gauss_equations import (
    Elements,
    drift_rate,
    elements_of,
    offsets,
    on_orbit_axes,
    plus,
    rates_of,
    square,
    true_anomaly_lead,
    turned,
)
from verify.strategies.geo.timing import size_of_row

ROWS_BEFORE = 2  # of the sky, ahead of the first sample
HIGHEST_ORDER = 6  # of the gravity field; each degree is 6.6 times weaker than the last at this height

_POWERS = np.linalg.inv(np.vander(np.arange(6) - ROWS_BEFORE, increasing=True))  # of the quintic through six rates
_END_TERMS = np.array([0, 1 / 12, 0, -1 / 120, 0, 1 / 252])  # Euler and Maclaurin's, for each power
_SHADOW = EARTH_RADIUS / GEO_RADIUS
_LONGEST_PIECE = 900.0  # s of a finite burn that count as one impulse
_SMALL = 0.02  # m/s that need no second round


class Pulls(NamedTuple):
    """The strengths of the forces, in SI. One that does not act is zero."""

    mu: float
    oblateness: float  # 3/2 J2 mu R²
    sun: float
    moon: float
    sunlight: float  # its force times the square of the Sun's distance
    exhaust_speed: float
    harmonics: Vectors  # the rest of the field, upward and eastward: Fourier series in the angle east of the slot


@compiled
def impulses(burns: Array, pace: float) -> Array:
    """Rows of time and RTN delta-v in time order, from such rows of burns that last `pace` s for each m/s."""
    count = 0
    for row in range(len(burns)):
        count += int(pace * size_of_row(burns, row) / _LONGEST_PIECE) + 1
    found, count = np.empty((count, 4)), 0
    for row in range(len(burns)):
        duration = pace * size_of_row(burns, row)
        pieces = int(duration / _LONGEST_PIECE) + 1
        for piece in range(pieces):
            time, place = burns[row, 0] + duration * ((piece + 0.5) / pieces - 0.5), count
            while place and found[place - 1, 0] > time:
                for column in range(4):
                    found[place, column] = found[place - 1, column]
                place -= 1
            found[place, 0] = time
            for column in range(1, 4):
                found[place, column] = burns[row, column] / pieces
            if not pace:  # unlike thrust that turns with the plane, a normal impulse adds energy
                found[place, 2] += burns[row, 3] ** 2 / (2 * GEO_SPEED)
            count += 1
    return found


@compiled
def sweep(
    state: tuple[Triple, Triple, float],
    clock: tuple[float, float, float],
    turning: tuple[float, float],
    sky: Array,
    kicks: Array,
    pulls: Pulls,
) -> Array:
    """Two rows, east of the slot and the sine of the latitude: at each step, and then at each of the `kicks`.

    `state` is position, velocity and mass. `clock` is the time of the state, that of the first step (the last one
    before it) and the step. `turning` is the slot's right ascension at the first step, and its rate.
    Values are NaN once the orbit has left the geostationary region, and for kicks after the last step.
    """
    (position, velocity, mass), (now, first, step), (angle, rate), mu = state, clock, turning, pulls.mu
    count, lag = len(sky) - ROWS_BEFORE, rate - EARTH_ROTATION_RATE
    found, kick = np.full((2, count + len(kicks)), np.nan), 0
    slot, onward = turned(angle), turned(rate * step)
    elements = elements_of(position, velocity, turned(angle + rate * (now - first)), mu)
    elements = _first_term(elements, (now - first) / step, step, turning, sky, mass, pulls)
    foreseen = elements
    for row in range(count):
        if not (abs(elements[0] / GEO_RADIUS - 1) < 0.1 and square(elements[2]) < 0.01):
            break
        ahead = turned(foreseen[1])
        rates, sun = _natural_rates(foreseen, slot, ahead, sky, row + ROWS_BEFORE, mass, pulls)
        if row:
            elements = _advanced(elements, rates, step / 2, lag, mu, True)
        found[0, row], found[1, row] = offsets(elements, slot * ahead)
        time = first + row * step
        while kick < len(kicks) and kicks[kick, 0] <= time + step and row < count - 1:
            delta_v = kicks[kick, 1], kicks[kick, 2], kicks[kick, 3]
            elements, place = _kicked(elements, rates, slot, kicks[kick, 0] - time, delta_v, mu)
            found[0, count + kick], found[1, count + kick] = place
            mass *= 1 - size_of_row(kicks, kick) / pulls.exhaust_speed
            kick += 1
        if sun[0] < -0.9 and abs(sun[2]) < _SHADOW and pulls.sunlight:
            wait, missed = _eclipse(sun, max(now - time, 0.0), step)
            push = pulls.sunlight / mass * sky[row + ROWS_BEFORE, SUN + 3] ** (2 / 3)
            elements, _ = _kicked(
                elements, rates, slot, wait, (push * missed[0], push * missed[1], push * missed[2]), mu
            )
        elements = _advanced(elements, rates, step / 2, lag, mu, False)
        foreseen, slot = _advanced(elements, rates, step / 2, lag, mu, False), slot * onward
    return found


@compilable
def _advanced(elements: Elements, rates: Elements, time: float, lag: float, mu: float, arriving: bool) -> Elements:
    """Half a step of the rule, which takes the drift at the sample that it leaves, or at which it is `arriving`."""
    a, east, e, h = plus(elements, rates, time)
    return a, east + (drift_rate(a if arriving else elements[0], mu) - lag) * time, e, h


@compilable
def _first_term(
    elements: Elements, part: float, step: float, turning: tuple[float, float], sky: Array, mass: float, pulls: Pulls
) -> Elements:
    """The rule's value at the first step, from the `elements` that hold a `part` of a step later."""
    (a, east, e, h), (angle, rate) = elements, turning
    drift, first = drift_rate(a, pulls.mu) + EARTH_ROTATION_RATE - rate, elements
    for row in range(6):
        weight, power = 0.0, 1.0
        for degree in range(6):
            power *= part
            weight += _POWERS[degree, row] * (power / (degree + 1) - _END_TERMS[degree])
        since = (row - ROWS_BEFORE) * step
        slot, ahead = turned(angle + rate * since), turned(east + drift * (since - part * step))
        first = plus(first, _natural_rates(elements, slot, ahead, sky, row, mass, pulls)[0], -weight * step)
    a, east, e, h = first
    return a, east - (drift + drift_rate(a, pulls.mu) + EARTH_ROTATION_RATE - rate) / 2 * part * step, e, h


@compilable
def _natural_rates(
    elements: Elements, slot: complex, ahead: complex, sky: Array, row: int, mass: float, pulls: Pulls
) -> tuple[Elements, Triple]:
    """With the mean longitude `ahead` of the `slot`, in full sunlight. Also the Sun's direction on the orbit's axes."""
    a, _, e, h = elements
    ahead *= true_anomaly_lead(e, slot * ahead)[1]
    toward = slot * ahead
    radius = a * (1 - square(e)) / (1 + (toward * e.conjugate()).real)

    up, east = pulls.harmonics[0, HIGHEST_ORDER], pulls.harmonics[1, HIGHEST_ORDER]
    for order in range(HIGHEST_ORDER - 1, -1, -1):
        up, east = up * ahead + pulls.harmonics[0, order], east * ahead + pulls.harmonics[1, order]
    axis, bulge = on_orbit_axes((0.0, 0.0, 1.0), h, toward), pulls.oblateness / radius**4

    sun = on_orbit_axes((sky[row, SUN], sky[row, SUN + 1], sky[row, SUN + 2]), h, toward)
    moon = on_orbit_axes((sky[row, MOON], sky[row, MOON + 1], sky[row, MOON + 2]), h, toward)
    # Sunlight weakens the Sun's pull on the spacecraft, and not that on the Earth.
    to_sun = (pulls.sun - pulls.sunlight / mass) * _inverse_cube(sun, radius)
    to_moon = pulls.moon * _inverse_cube(moon, radius)
    solar, lunar = to_sun - pulls.sun * sky[row, SUN + 3], to_moon - pulls.moon * sky[row, MOON + 3]
    push = (
        up.real + bulge * (3 * axis[0] ** 2 - 1) + solar * sun[0] + lunar * moon[0] - (to_sun + to_moon) * radius,
        east.real - 2 * bulge * axis[0] * axis[1] + solar * sun[1] + lunar * moon[1],
        -2 * bulge * axis[0] * axis[2] + solar * sun[2] + lunar * moon[2],
    )
    da, deast, de, dh = rates_of(elements, toward, push, pulls.mu)
    dh += complex(sky[row, POLE_RATE + 1] / 2, -sky[row, POLE_RATE] / 2)  # the equator moves under the orbit
    scale = 1 / math.sqrt(sun[0] ** 2 + sun[1] ** 2 + sun[2] ** 2)
    return (da, deast, de, dh), (scale * sun[0], scale * sun[1], scale * sun[2])


@compilable
def _inverse_cube(body: Triple, radius: float) -> float:
    """Of its distance from the spacecraft."""
    squared = (body[0] - radius) ** 2 + body[1] ** 2 + body[2] ** 2
    return 1 / (squared * math.sqrt(squared))


@compilable
def _kicked(
    elements: Elements, rates: Elements, slot: complex, wait: float, delta_v: Triple, mu: float
) -> tuple[Elements, tuple[float, float]]:
    """The elements with an impulse that comes `wait` later, dated back to now; and the offsets at that impulse."""
    drift = drift_rate(elements[0], mu)
    a, east, e, h = plus(elements, rates, wait)
    then = a, east + drift * wait, e, h
    mean = slot * turned(EARTH_ROTATION_RATE * wait + then[1])
    toward = mean * true_anomaly_lead(e, mean)[1]
    change = rates_of(then, toward, delta_v, mu)
    if abs(delta_v[0]) + abs(delta_v[1]) + abs(delta_v[2]) > _SMALL:
        change = rates_of(plus(then, change, 0.5), toward, delta_v, mu)
    a, east, e, h = plus(elements, change, 1.0)
    return (a, east - (drift_rate(a, mu) - drift) * wait, e, h), offsets(then, mean)


@compilable
def _eclipse(sun: Triple, first: float, last: float) -> tuple[float, Triple]:
    """The middle of the time in shadow between two waits, and the Sun's direction then times its length."""
    level = math.sqrt(1 - sun[2] ** 2)
    half = math.acos(math.sqrt(1 - _SHADOW**2) / level) / EARTH_ROTATION_RATE
    midnight = math.atan2(-sun[1], -sun[0]) / EARTH_ROTATION_RATE
    first, last = max(first, midnight - half), min(last, midnight + half)
    length, past = max(last - first, 0.0), turned(EARTH_ROTATION_RATE * ((first + last) / 2 - midnight))
    return (first + last) / 2, (-length * level * past.real, length * level * past.imag, length * sun[2])
