"""Each force is averaged over one revolution of a near-circular orbit, as docs/explanation/models.md derives.

Each function adds to `change`, which has the columns of `columns`. A vector in the orbit's plane is complex, with its
real axis toward the node, and a point of the orbit is the phasor of its argument of latitude.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from propagators.arrays import Array
from propagators.constants import EARTH_RADIUS
from verify.dynamics.kernels.columns import (
    AXES,
    CHANGES,
    DELTA_V,
    EQUATOR_AXES,
    EX,
    EY,
    FIRED,
    MEAN_A,
    MEAN_I,
    PHASE,
    RAAN,
    A,
    I,
)
from verify.dynamics.kernels.decorators import compilable, compiled
from verify.dynamics.kernels.impulse_rows import aimed
from verify.dynamics.kernels.oblateness import (
    Oblate,
    flattening_term,
    mean_phase,
    mean_radius,
    phasor,
    secular_rates,
    short_period,
    square,
    true_anomaly,
)


class Revolution(NamedTuple):
    """This is the mean orbit at its node. `tilt` and `node` are the phasors of its inclination and right ascension."""

    time: float
    a: float
    eccentricity: complex
    inclination: float
    tilt: complex
    node: complex
    speed: float
    period: float


@compilable
def gauss(mu: float, a: Any, inclination: Any, u: Any, radial: Any, along: Any, normal: Any) -> tuple[Any, ...]:
    """Return what a small delta-v changes at the argument of latitude `u`, by Gauss's equations for a circle."""
    speed, cos_u, sin_u, remaining = np.sqrt(mu / a), np.cos(u), np.sin(u), 1 - u / math.tau
    radial, along, normal = radial / speed, along / speed, normal / speed
    d_a, d_i, d_raan = 2 * a * along, normal * cos_u, normal * sin_u / np.sin(inclination)
    d_ex, d_ey = radial * sin_u + 2 * along * cos_u, 2 * along * sin_u - radial * cos_u
    return d_a, d_a * remaining, d_i, d_i * remaining, d_ex, d_ey, d_raan, -2 * radial - np.cos(inclination) * d_raan


@compilable
def in_plane(node: complex, tilt: complex, x: float, y: float, z: float) -> tuple[complex, float]:
    """Return the part in the orbit's plane and that along its normal, of a vector on the true equator's axes."""
    level = complex(x, y) * node.conjugate()
    upright = complex(level.imag, z) * tilt.conjugate()
    return complex(level.real, upright.real), upright.imag


@compilable
def _add(change: Array, orbit: Revolution, d_e: complex, d_pole: complex, radial: float) -> None:
    """Add changes. `d_pole` is Δi + j sin i ΔΩ, and `radial` is all radial delta-v over the speed."""
    d_raan = d_pole.imag / orbit.tilt.imag
    change[I] += d_pole.real
    change[MEAN_I] += d_pole.real / 2
    change[EX] += d_e.real
    change[EY] += d_e.imag
    change[RAAN] += d_raan
    change[PHASE] -= 2 * radial + orbit.tilt.real * d_raan


@compilable
def add_third_body(change: Array, orbit: Revolution, mu: float, body: complex, off_plane: float) -> None:
    """Add a third body: its quadrupole turns the plane, its octupole moves the eccentricity, and it does no work."""
    distance = math.sqrt(square(body) + off_plane**2)
    toward, normal = body * (1 / distance), off_plane / distance
    cos2 = square(toward)  # of the body's height above the plane
    strength = mu / distance**3 * orbit.a * orbit.period / orbit.speed
    d_e, d_pole = -15j / 16 * strength * orbit.a / distance * (5 * cos2 - 4) * toward, 1.5 * strength * normal * toward
    _add(change, orbit, d_e, d_pole, strength * (1.5 * cos2 - 1))
    change[MEAN_I] += d_pole.imag / (2 * math.tau)  # from the swing twice a revolution


@compilable
def add_radiation(change: Array, field: Oblate, orbit: Revolution, push: float, sun: complex, off_plane: float) -> None:
    """Add radiation pressure outside a cylindrical shadow. It is `push` over the square of the Sun's distance."""
    reach = math.sqrt(square(sun))
    distance, noon = math.sqrt(reach**2 + off_plane**2), sun * (1 / reach)
    cos_half = -min(math.sqrt(1 - (EARTH_RADIUS / orbit.a) ** 2) * distance / reach, 1.0)
    half_lit, sin_half = math.acos(cos_half), math.sqrt(1 - cos_half**2)
    strength = push / distance**3 * orbit.period / (math.tau * orbit.speed)
    d_e = 1j * strength * reach * (3 * half_lit - sin_half * cos_half) * noon
    _add(change, orbit, d_e, -2 * strength * off_plane * sin_half * noon, -2 * strength * reach * sin_half)
    # The work done is the force times the step from sunrise to sunset. Both lie on the shadow's edge.
    sunrise = mean_radius(field, orbit.a, orbit.tilt.imag, orbit.eccentricity, noon * complex(cos_half, -sin_half))
    sunset = mean_radius(field, orbit.a, orbit.tilt.imag, orbit.eccentricity, noon * complex(cos_half, sin_half))
    step = math.sqrt(max(sunset**2 - EARTH_RADIUS**2, 0.0)) - math.sqrt(max(sunrise**2 - EARTH_RADIUS**2, 0.0))
    d_a = 2 * orbit.a**2 / field.mu * push / distance**2 * step
    change[A] += d_a
    change[MEAN_A] += d_a / 2


@compilable
def add_moving_pole(change: Array, orbit: Revolution, step: complex) -> None:
    """Add the tilt of the equator under the orbit by precession and nutation. `step` is that of the pole, X + jY."""
    turn = 1j * step * orbit.node.conjugate()  # about the line of nodes, and about the one across it
    change[I] -= turn.real
    change[RAAN] -= turn.imag * orbit.tilt.real / orbit.tilt.imag
    change[PHASE] += turn.imag / orbit.tilt.imag


@compilable
def add_impulse(change: Array, field: Oblate, orbit: Revolution, impulse: Array) -> None:
    """Add an impulse, at the place in the revolution where it is fired."""
    elapsed = impulse[FIRED] - orbit.time
    climb, speed, place, node, tilt = _osculating_motion(field, orbit, elapsed)
    if impulse[AXES] == EQUATOR_AXES:
        level, normal = in_plane(node, tilt, impulse[DELTA_V], impulse[DELTA_V + 1], impulse[DELTA_V + 2])
        level *= place.conjugate()
        radial, along = level.real, level.imag
    else:
        radial, along, normal = aimed(impulse, climb, speed)
    u = math.tau * elapsed / orbit.period
    each = gauss(field.mu, orbit.a, orbit.inclination, u, radial, along, normal)
    for column in range(I, CHANGES):
        change[column] += each[column]
    # The semi-major axis sets the drift, so it comes from the energy in full, J2's share included.
    energy = radial * climb + along * speed + (radial**2 + along**2 + normal**2) / 2
    bulge, cos_i, sin_i = flattening_term(field, orbit.a), orbit.tilt.real, orbit.tilt.imag
    d_a = 2 * orbit.a**2 / field.mu * energy / (1 + 3 * bulge * (1 - 1.5 * sin_i**2))
    d_a = d_a / (1 - d_a / orbit.a) - 3 * bulge * orbit.a * sin_i * cos_i * each[I]
    change[A] += d_a
    change[MEAN_A] += d_a * (1 - u / math.tau)


@compilable
def _osculating_motion(
    field: Oblate, orbit: Revolution, elapsed: float
) -> tuple[float, float, complex, complex, complex]:
    """Return radial and along-track speed, and the phasors of argument of latitude, node and inclination."""
    e = abs(orbit.eccentricity)
    node_rate, perigee_rate, latitude_rate = secular_rates(field, orbit.a, orbit.inclination, e)
    perigee = math.atan2(orbit.eccentricity.imag, orbit.eccentricity.real) + perigee_rate * elapsed
    mean_anomaly = mean_phase(orbit.eccentricity) + latitude_rate * elapsed - perigee
    gamma, anomaly = flattening_term(field, orbit.a) / 2, true_anomaly(e, mean_anomaly)
    shifted = short_period(gamma, orbit.a, e, orbit.inclination, perigee, mean_anomaly, anomaly)
    a, e_now, inclination, d_raan, perigee_now, mean_now = shifted
    turn, scale = phasor(true_anomaly(e_now, mean_now)), math.sqrt(field.mu / (a * (1 - e_now**2)))
    place, node = turn * phasor(perigee_now), orbit.node * phasor(node_rate * elapsed + d_raan)
    return scale * e_now * turn.imag, scale * (1 + e_now * turn.real), place, node, phasor(inclination)


@compilable
def add_gravity(change: Array, series: Array, longitude: float) -> None:
    """Add a field beyond J2, from its Fourier series in the `longitude` of the node on the field's axes."""
    turn, wave = phasor(longitude), 1 + 0j
    for order in range(len(series)):
        for column in range(CHANGES):
            change[column] += (series[order, column] * wave).real
        wave *= turn


@compiled
def sum_pairs(series: Array, longitude: Array, sums: Array) -> None:
    """Fill `sums` with two Fourier series, summed at each longitude."""
    for row in range(len(longitude)):
        turn, wave, first, second = phasor(longitude[row]), 1 + 0j, 0.0, 0.0
        for order in range(series.shape[1]):
            first += (series[0, order] * wave).real
            second += (series[1, order] * wave).real
            wave *= turn
        sums[0, row], sums[1, row] = first, second
