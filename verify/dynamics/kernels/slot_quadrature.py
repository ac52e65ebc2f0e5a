"""A near-geostationary orbit follows from one sweep of the trapezoidal rule over Gauss's equations.

The rule's error only swings about zero, provided that its first term is right (Euler and Maclaurin). So hourly steps
are enough for station keeping.
"""

import math
from typing import NamedTuple

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_RADIUS, EARTH_ROTATION_RATE, GEO_RADIUS
from verify.dynamics.kernels.columns import AXES, DELTA_V, EQUATOR_AXES, FIRED
from verify.dynamics.kernels.daily_means import Vectors
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.gauss_equations import (
    Elements,
    Triple,
    drift_rate,
    elements_of,
    motion,
    offsets,
    on_equator,
    on_orbit_axes,
    plus,
    rates_of,
    state_of,
    true_anomaly_lead,
)
from verify.dynamics.kernels.geopotential import harmonic_sums
from verify.dynamics.kernels.impulse_rows import aimed, size_of
from verify.dynamics.kernels.oblateness import phasor, square

# Columns of the sky: each body has x, y, z and its distance to the power −3; then come the rates of the pole's X and Y.
SUN, MOON, POLE_RATE = 0, 4, 8
ROWS_BEFORE = 2  # of the sky, ahead of the first step
# Columns of a path. EAST is the angle from the slot, and NORTH the sine of the latitude.
WHEN, EAST, NORTH, MASS, POSITION, VELOCITY, PATH_COLUMNS = 0, 1, 2, 3, 4, 7, 10

_POWERS = np.linalg.inv(np.vander(np.arange(6) - ROWS_BEFORE, increasing=True))  # of the quintic through six rates
_END_TERMS = np.array([0, 1 / 12, 0, -1 / 120, 0, 1 / 252])  # Euler and Maclaurin's, for each power
_SHADOW = EARTH_RADIUS / GEO_RADIUS
_SMALL = 0.02  # m/s, up to which an impulse acts linearly


class ForceParameters(NamedTuple):
    """These are the strengths of the forces, in SI. One that does not act is zero."""

    mu: float
    earth_radius: float
    j2: float
    sun: float
    moon: float
    sunlight: float  # its force times the square of the Sun's distance
    exhaust_speed: float
    # The field beyond J2 on the geostationary ring, upward and eastward: Fourier series in the angle east of the slot.
    ring: Vectors


@compiled
def sweep(
    state: tuple[Triple, Triple, float],
    clock: tuple[float, float, float],
    turning: tuple[float, float],
    sky: Array,
    impulses: Array,
    forces: ForceParameters,
    field: Array | None,
    at_impulses: bool,
) -> Array:
    """Return the path while it stays near the ring: a row at each step, and on both sides of each impulse if asked.

    `state` is position, velocity and mass. `clock` is the time of the state, that of the first step (the last one
    before it) and the step. `turning` is the slot's right ascension at the first step, and its rate.
    With the cosine and sine coefficients of the `field`, and a slot at Greenwich, gravity is taken where the
    spacecraft is, not on the ring, and the path has positions and velocities too.
    """
    (position, velocity, mass), (now, first, step), (angle, rate), mu = state, clock, turning, forces.mu
    count, lag = len(sky) - ROWS_BEFORE, rate - EARTH_ROTATION_RATE
    columns = np.empty((POSITION if field is None else PATH_COLUMNS, count + 2 * len(impulses)))
    path, filled, used = columns.T, 0, 0  # each column lies in one piece, so that a history needs no copy
    slot, onward = phasor(angle), phasor(rate * step)
    elements = elements_of(position, velocity, phasor(angle + rate * (now - first)), mu)
    if now > first:  # or else the state is the first term as it stands, which takes shorter steps
        elements = _first_term(elements, (now - first) / step, step, turning, sky, mass, forces, field)
    foreseen = elements
    for row in range(count):
        if not (abs(elements[0] / GEO_RADIUS - 1) < 0.1 and square(elements[2]) < 0.01):
            break
        time, ahead = first + row * step, phasor(foreseen[1])
        rates, sun = _natural_rates(foreseen, slot, ahead, sky[row + ROWS_BEFORE], mass, forces, field)
        if row:
            elements = _advanced(elements, rates, step / 2, lag, mu, True)
        filled = _add_row(path, filled, time, elements, slot, ahead, mass, mu, field)
        while used < len(impulses) and impulses[used, FIRED] <= time + step and row < count - 1:
            fired, used = impulses[used, FIRED], used + 1
            before, slot_then = _coasted(elements, rates, slot, fired - time, mu)
            change = _impulse_change(before, slot_then, impulses[used - 1], mu)
            lighter = mass * math.exp(-size_of(impulses[used - 1]) / forces.exhaust_speed)
            if at_impulses:
                for side, weight in ((before, mass), (plus(before, change, 1.0), lighter)):
                    filled = _add_row(path, filled, fired, side, slot_then, phasor(side[1]), weight, mu, field)
            elements, mass = _dated_back(elements, change, fired - time, mu), lighter
        if sun[0] < -0.9 and abs(sun[2]) < _SHADOW and forces.sunlight:
            wait, missed = _eclipse(sun, max(now - time, 0.0), step)
            before, slot_then = _coasted(elements, rates, slot, wait, mu)
            push = forces.sunlight / mass * sky[row + ROWS_BEFORE, SUN + 3] ** (2 / 3)
            change = rates_of(
                before, motion(before, slot_then, mu)[0], (push * missed[0], push * missed[1], push * missed[2]), mu
            )
            elements = _dated_back(elements, change, wait, mu)
        elements = _advanced(elements, rates, step / 2, lag, mu, False)
        foreseen, slot = _advanced(elements, rates, step / 2, lag, mu, False), slot * onward
    return path[:filled]


@compilable
def _add_row(
    path: Array,
    row: int,
    time: float,
    elements: Elements,
    slot: complex,
    ahead: complex,
    mass: float,
    mu: float,
    field: Array | None,
) -> int:
    path[row, WHEN], path[row, MASS] = time, mass
    path[row, EAST], path[row, NORTH] = offsets(elements, slot * ahead)
    if field is not None:
        position, velocity = state_of(elements, slot, mu)
        for axis in range(3):
            path[row, POSITION + axis], path[row, VELOCITY + axis] = position[axis], velocity[axis]
    return row + 1


@compilable
def _advanced(elements: Elements, rates: Elements, time: float, lag: float, mu: float, arriving: bool) -> Elements:
    """Take half a step of the rule, with the drift at the sample that it leaves, or at which it is `arriving`."""
    a, east, e, h = plus(elements, rates, time)
    return a, east + (drift_rate(a if arriving else elements[0], mu) - lag) * time, e, h


@compilable
def _first_term(
    elements: Elements,
    part: float,
    step: float,
    turning: tuple[float, float],
    sky: Array,
    mass: float,
    forces: ForceParameters,
    field: Array | None,
) -> Elements:
    """Return the rule's value at the first step, from the `elements` that hold a `part` of a step later."""
    (a, east, e, h), (angle, rate) = elements, turning
    drift, first = drift_rate(a, forces.mu) + EARTH_ROTATION_RATE - rate, elements
    for row in range(6):
        weight, power = 0.0, 1.0
        for degree in range(6):
            power *= part
            weight += _POWERS[degree, row] * (power / (degree + 1) - _END_TERMS[degree])
        since = (row - ROWS_BEFORE) * step
        slot, ahead = phasor(angle + rate * since), phasor(east + drift * (since - part * step))
        first = plus(first, _natural_rates(elements, slot, ahead, sky[row], mass, forces, field)[0], -weight * step)
    a, east, e, h = first
    return a, east - (drift + drift_rate(a, forces.mu) + EARTH_ROTATION_RATE - rate) / 2 * part * step, e, h


@compilable
def _natural_rates(
    elements: Elements,
    slot: complex,
    ahead: complex,
    sky: Array,
    mass: float,
    forces: ForceParameters,
    field: Array | None,
) -> tuple[Elements, Triple]:
    """Return the rates in full sunlight, with the mean longitude `ahead` of the `slot`, and the Sun's direction in RTN.

    Nothing is averaged: the accelerations are those of point masses, of the geopotential and of a sphere in sunlight.
    """
    a, _, e, h = elements
    ahead *= true_anomaly_lead(e, slot * ahead)[1]
    toward = slot * ahead
    radius = a * (1 - square(e)) / (1 + (toward * e.conjugate()).real)
    axis = on_orbit_axes((0.0, 0.0, 1.0), h, toward)
    bulge = 1.5 * forces.j2 * forces.mu * forces.earth_radius**2 / radius**4
    if field is None:
        rest = _on_ring(forces.ring, ahead)
    else:
        rest = _off_ring(field, forces, radius, axis, (toward + h * h * toward.conjugate()) * slot.conjugate())
    sun = on_orbit_axes((sky[SUN], sky[SUN + 1], sky[SUN + 2]), h, toward)
    moon = on_orbit_axes((sky[MOON], sky[MOON + 1], sky[MOON + 2]), h, toward)
    # Sunlight weakens the Sun's pull on the spacecraft, and not that on the Earth.
    to_sun = (forces.sun - forces.sunlight / mass) * _inverse_cube(sun, radius)
    to_moon = forces.moon * _inverse_cube(moon, radius)
    solar, lunar = to_sun - forces.sun * sky[SUN + 3], to_moon - forces.moon * sky[MOON + 3]
    push = (
        rest[0] + bulge * (3 * axis[0] ** 2 - 1) + solar * sun[0] + lunar * moon[0] - (to_sun + to_moon) * radius,
        rest[1] - 2 * bulge * axis[0] * axis[1] + solar * sun[1] + lunar * moon[1],
        rest[2] - 2 * bulge * axis[0] * axis[2] + solar * sun[2] + lunar * moon[2],
    )
    da, deast, de, dh = rates_of(elements, toward, push, forces.mu)
    # The equator moves under the orbit, which tilts the plane and turns the origin of longitudes in it.
    tilt = complex(sky[POLE_RATE + 1], -sky[POLE_RATE])
    spin, scale = (h * tilt.conjugate()).imag, 1 / math.sqrt(sun[0] ** 2 + sun[1] ** 2 + sun[2] ** 2)
    rates = da, deast + spin, de + 1j * spin * e, dh + (tilt + h * h * tilt.conjugate()) * 0.5
    return rates, (scale * sun[0], scale * sun[1], scale * sun[2])


@compilable
def _on_ring(series: Vectors, ahead: complex) -> Triple:
    up, east = 0j, 0j
    for order in range(series.shape[1] - 1, -1, -1):
        up, east = up * ahead + series[0, order], east * ahead + series[1, order]
    return up.real, east.real, 0.0


@compilable
def _off_ring(field: Array, forces: ForceParameters, radius: float, axis: Triple, meridian: complex) -> Triple:
    """Return the field beyond J2 in RTN, in which the Earth's `axis` is given too."""
    cos_lat, longitude = math.sqrt(1 - axis[0] ** 2), math.atan2(meridian.imag, meridian.real)
    up, north, east = harmonic_sums(
        field[0], field[1], False, forces.earth_radius / radius, axis[0], cos_lat, longitude
    )
    central = forces.mu / radius**2
    level = complex(east, north) * complex(axis[2], -axis[1]) * (central / cos_lat)
    return up * central, level.real, level.imag


@compilable
def _inverse_cube(body: Triple, radius: float) -> float:
    """Return the body's distance from the spacecraft, to the power −3."""
    squared = (body[0] - radius) ** 2 + body[1] ** 2 + body[2] ** 2
    return 1 / (squared * math.sqrt(squared))


@compilable
def _coasted(elements: Elements, rates: Elements, slot: complex, wait: float, mu: float) -> tuple[Elements, complex]:
    """Return the elements and the slot's direction `wait` later."""
    a, east, e, h = plus(elements, rates, wait)
    return (a, east + drift_rate(elements[0], mu) * wait, e, h), slot * phasor(EARTH_ROTATION_RATE * wait)


@compilable
def _dated_back(elements: Elements, change: Elements, wait: float, mu: float) -> Elements:
    """Add a change that comes `wait` later, less the drift that it would make until then."""
    a, east, e, h = plus(elements, change, 1.0)
    return a, east - (drift_rate(a, mu) - drift_rate(elements[0], mu)) * wait, e, h


@compilable
def _impulse_change(elements: Elements, slot: complex, impulse: Array, mu: float) -> Elements:
    """Return what an impulse does to the elements: by Gauss's equations if it is small, or else exactly."""
    (toward, radius, velocity), h = motion(elements, slot, mu), elements[3]
    if impulse[AXES] == EQUATOR_AXES:
        delta_v = on_orbit_axes((impulse[DELTA_V], impulse[DELTA_V + 1], impulse[DELTA_V + 2]), h, toward)
    else:
        delta_v = aimed(impulse, velocity.real, velocity.imag)
    if size_of(impulse) <= _SMALL:
        return rates_of(elements, toward, delta_v, mu)
    faster = on_equator(toward * (velocity + complex(delta_v[0], delta_v[1])), delta_v[2], h)
    after = elements_of(on_equator(toward * radius, 0.0, h), faster, slot * phasor(elements[1]), mu)
    return after[0] - elements[0], after[1], after[2] - elements[2], after[3] - h


@compilable
def _eclipse(sun: Triple, first: float, last: float) -> tuple[float, Triple]:
    """Return the middle of the time in shadow between two waits, and the Sun's direction then times its length."""
    level = math.sqrt(1 - sun[2] ** 2)
    half = math.acos(math.sqrt(1 - _SHADOW**2) / level) / EARTH_ROTATION_RATE
    midnight = math.atan2(-sun[1], -sun[0]) / EARTH_ROTATION_RATE
    first, last = max(first, midnight - half), min(last, midnight + half)
    length, past = max(last - first, 0.0), phasor(EARTH_ROTATION_RATE * ((first + last) / 2 - midnight))
    return (first + last) / 2, (-length * level * past.real, length * level * past.imag, length * sun[2])
