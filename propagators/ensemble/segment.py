"""Cowell's equations are solved over one segment, at all its points at once, by Picard iteration.

The central and J2 terms are cheap and are iterated to the end. All else is frozen meanwhile, and renewed in passes.
"""

import math

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_FLATTENING, EARTH_RADIUS, EARTH_ROTATION_RATE, SOLAR_PRESSURE
from propagators.ensemble.collocation import integral
from propagators.ensemble.kernel_records import EXHAUST_SPEED, Record
from propagators.ensemble.lanes import (
    BLOCKS,
    WIDTH,
    compiled,
    components,
    converted,
    cos_sin,
    cross,
    dot,
    largest,
    load,
    load_vectors,
    sqrt,
    store,
    total,
    vectors,
)
from propagators.ensemble.pines_gravity import central_and_j2, harmonics, third_body
from propagators.ensemble.sunlight import full_pressure, light_the_points
from propagators.ensemble.thrust import burn_size, in_gcrf

TOLERANCE = 3e-3  # m, inside a segment; its end is far more exact
_SETTLED = 1e-5  # m that further passes may still move a point
# A pass that moves the points by less than this, in m, keeps the waves of the density fit and renews only the heights.
# The waves change over that distance by about a tenth of the fit's error.
_WAVES_KEPT = 1e3
_MOST_PASSES, _MOST_ITERATIONS = 10, 40
# An iteration that moves no point by more than this share of the radius is the last: for the first guess, in the first
# pass, and in later ones.
_ROUGH, _FAIR, _EXACT = 1e-5, 1e-8, 1e-13
_E2 = EARTH_FLATTENING * (2 - EARTH_FLATTENING)

AGAIN, SOLVED, TOO_LONG = range(3)


@compiled
def _accelerate(work: Record) -> None:
    """Fill in the acceleration at the present positions and, as `correction`, by how much it has changed."""
    for block in range(BLOCKS):
        position, pole = load_vectors(work.position, 0, block), load_vectors(work.axes, 6, block)
        acceleration = central_and_j2(work, position, pole) + load_vectors(work.frozen, 0, block)
        change = acceleration - load_vectors(work.acceleration, 0, block)
        store(work.correction, 0, converted(change, np.float32), block)
        store(work.acceleration, 0, acceleration, block)


@compiled
def _iterate(work: Record, tolerance: float) -> bool:
    """Bring `position` and `acceleration` to agree, and say whether they do."""
    state, square = work.state, work.step * work.step
    start, velocity = vectors(state[1], state[2], state[3]), vectors(state[4], state[5], state[6])
    limit = tolerance * tolerance * total(dot(start, start))
    _accelerate(work)
    size = 0.0  # the sum of the squares by which the points have moved
    for block in range(BLOCKS):
        straight = start + velocity * (work.step * load(work.points, 0, block))
        position = straight + integral(work.twice, work.acceleration, block) * square
        moved = position - load_vectors(work.position, 0, block)
        store(work.position, 0, position, block)
        size += total(dot(moved, moved))
    for _ in range(_MOST_ITERATIONS):
        if size < limit:
            return True
        _accelerate(work)
        size = 0.0
        for block in range(BLOCKS):
            # A small correction needs only single precision.
            change = integral(work.twice_single, work.correction, block) * square
            store(work.position, 0, load_vectors(work.position, 0, block) + converted(change, np.float64), block)
            size += total(dot(change, change))
    return False


@compiled
def _locate(work: Record, block: int) -> None:
    """Fill in the Earth-fixed position, and the geodetic altitude and latitude by one step of Bowring's method."""
    position, axes = load_vectors(work.position, 0, block), work.axes
    x, y = dot(position, load_vectors(axes, 0, block)), dot(position, load_vectors(axes, 3, block))
    z = dot(position, load_vectors(axes, 6, block))
    store(work.fixed, 0, vectors(x, y, z), block)
    across = sqrt(x * x + y * y)
    cos = across * (1 - EARTH_FLATTENING)
    scale = 1.0 / sqrt(cos * cos + z * z)
    cos, sin = cos * scale, z * scale
    cos = across - (_E2 * EARTH_RADIUS) * cos * cos * cos
    sin = z + (_E2 * EARTH_RADIUS / (1 - EARTH_FLATTENING)) * sin * sin * sin
    scale = 1.0 / sqrt(cos * cos + sin * sin)
    cos, sin = cos * scale, sin * scale
    store(work.sin_latitude, 0, sin, block)
    store(work.altitude, 0, across * cos + z * sin - EARTH_RADIUS * sqrt(1.0 - _E2 * sin * sin), block)


@compiled
def _update(work: Record) -> None:
    velocity = vectors(work.state[4], work.state[5], work.state[6])
    for block in range(BLOCKS):
        store(work.velocity, 0, velocity + integral(work.once, work.acceleration, block) * work.step, block)
        _locate(work, block)


@compiled
def first_guess(work: Record) -> bool:
    """Solve roughly under the central and J2 terms alone. Return False if the segment is too long for that."""
    state = work.state
    start, velocity = vectors(state[1], state[2], state[3]), vectors(state[4], state[5], state[6])
    rate = math.sqrt(work.mu / math.sqrt(total(dot(start, start))) ** 3)
    for block in range(BLOCKS):
        cos, sin = cos_sin(rate * work.step * load(work.points, 0, block))
        store(work.position, 0, start * cos + velocity * (sin * (1 / rate)), block)
    store(work.frozen, 0, vectors(0.0, 0.0, 0.0))
    work.passes = work.has_waves = 0
    if not _iterate(work, _ROUGH):
        return False
    _update(work)
    return True


@compiled
def _freeze(work: Record, job: Record, burns: Array, single: Array, double: Array, block: int) -> None:
    position, velocity = load_vectors(work.position, 0, block), load_vectors(work.velocity, 0, block)
    pole, frozen = load_vectors(work.axes, 6, block), load_vectors(work.tide, 0, block)
    if len(single) or len(double):
        fixed, n, m = load_vectors(work.fixed, 0, block), work.degree, work.order
        pull = harmonics(work, fixed, single, n, m) if len(single) else harmonics(work, fixed, double, n, m)
        x, y, z = components(pull)
        frozen += load_vectors(work.axes, 0, block) * x + load_vectors(work.axes, 3, block) * y + pole * z
    if work.sun_mu:
        frozen += third_body(work.sun_mu, load_vectors(work.sun, 0, block), position)
    if work.moon_mu:
        frozen += third_body(work.moon_mu, load_vectors(work.moon, 0, block), position)
    by_mass = 1.0 / (work.state[7] - job.flow * work.step * load(work.points, 0, block))
    if work.has_drag and job.drag_area:
        wind = cross(pole, position) * EARTH_ROTATION_RATE - velocity
        frozen += wind * (0.5 * job.drag_area * load(work.density, 0, block) * sqrt(dot(wind, wind)) * by_mass)
    if job.flow:
        force = job.flow * burns[0, EXHAUST_SPEED]
        frozen += in_gcrf(burns[0], position, velocity) * (force / burn_size(burns[0]) * by_mass)
    sunlight = vectors(0.0, 0.0, 0.0)
    if work.has_srp and job.srp_area:
        pressure = full_pressure(load_vectors(work.sun, 0, block), position)
        sunlight = pressure * (job.srp_area * load(work.lit, 0, block) * by_mass)
    store(work.sunlight, 0, sunlight, block)
    store(work.frozen, 0, frozen + sunlight, block)


@compiled
def _shadow_has_moved(work: Record, job: Record) -> bool:
    """Say whether the last pass moved the shadow's edges by so many seconds that they must be sought again."""
    velocity = load_vectors(work.velocity, 0)
    shift = work.moved / math.sqrt(largest(dot(velocity, velocity)))
    return shift * SOLAR_PRESSURE * job.srp_area / work.state[7] * abs(work.step) > _SETTLED


@compiled
def _truncation_error(work: Record) -> float:
    """Return what the last two terms of the acceleration's Legendre series add to the position, in m."""
    smooth = load_vectors(work.acceleration, 0) - load_vectors(work.sunlight, 0)
    square = 0.0
    for term in range(2):
        x, y, z = components(smooth * load(work.tail, term))
        square += total(x) ** 2 + total(y) ** 2 + total(z) ** 2
    return math.sqrt(square) * (work.step / (2 * WIDTH)) ** 2


@compiled
def improve(work: Record, job: Record, burns: Array, single: Array, double: Array) -> int:
    """Make one pass, and return AGAIN, SOLVED or TOO_LONG. `work.density` must belong to the present positions."""
    store(work.previous, 0, load_vectors(work.position, 0))
    if work.has_srp and job.srp_area and (work.passes == 0 or _shadow_has_moved(work, job)):
        light_the_points(work)
    for block in range(BLOCKS):
        _freeze(work, job, burns, single, double, block)
    if not _iterate(work, _EXACT if work.passes else _FAIR):
        return TOO_LONG
    _update(work)
    change = load_vectors(work.position, 0) - load_vectors(work.previous, 0)
    moved_before, work.moved = work.moved, math.sqrt(largest(dot(change, change)))
    work.passes += 1
    if work.moved > _WAVES_KEPT:
        work.has_waves = 0
    work.error = _truncation_error(work)
    if not work.error < TOLERANCE:
        return TOO_LONG
    # The passes converge geometrically, which tells what the next would do.
    if work.passes > 1 and work.moved * work.moved <= _SETTLED * max(moved_before, work.moved):
        return SOLVED
    return AGAIN if work.passes < _MOST_PASSES else TOO_LONG
