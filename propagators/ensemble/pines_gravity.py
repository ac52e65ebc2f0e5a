"""The Earth's field follows Pines' formulation (AIAA Journal 11, 1973), which has no singularity at the poles."""

import numpy as np

from propagators.arrays import Array
from propagators.data.gravity import GravityField
from propagators.ensemble.kernel_records import Record
from propagators.ensemble.lanes import (
    Vectors,
    broadcasting,
    compiled,
    components,
    converted,
    dot,
    inlined,
    sqrt,
    vectors,
)

# Pines' functions grow as 10^(0.21 n). Single precision holds them to this degree, and doubles the speed.
_SINGLE_DEGREE = 100
# Scaled down by this, as Holmes and Featherstone (2002) do, double precision holds them to the highest.
_SCALE = 1e-270
HIGHEST_DEGREE = 2600
COLUMNS = 7  # of a table
_load_row = broadcasting(COLUMNS)


def harmonic_tables(field: GravityField) -> tuple[Array, Array]:
    """Return the terms beyond J2, in a table of single precision or in one of double. The other one is empty."""
    empty, terms = (np.empty((0, COLUMNS), np.float32), np.empty((0, COLUMNS))), field.cosine - 1j * field.sine
    terms[:3, 0] = 0
    if not terms.any():
        return empty
    table = pines_table(terms)
    return (table.astype(np.float32), empty[1]) if field.degree <= _SINGLE_DEGREE else (empty[0], table)


def pines_table(terms: Array) -> Array:
    """Return the table for `harmonics` of C − jS, whose last two axes are degree and order.

    Rows run by falling order and rising degree. Each holds the weights of the function in the potential, its radial
    slope and its polar slope, then the factor of the recursion to the next degree. The functions are scaled so that
    each order starts from the same value and the recursion needs no second factor. The weights undo that.
    """
    degree, order = terms.shape[-2] - 1, terms.shape[-1] - 1
    terms = np.concatenate([terms, 0 * terms[..., :1]], -1)
    columns, diagonal = [], 1.0
    for m in range(min(order + 1, degree) + 1):
        n = np.arange(m, degree + 1.0)
        diagonal *= np.sqrt((2 * m + 1) / (2 * m) * (2 if m == 1 else 1)) if m else 1
        up = n + 1
        rise = np.sqrt((4 * up**2 - 1) / (up**2 - m**2))
        fall = np.sqrt((2 * up + 1) * ((up - 1) ** 2 - m**2) / (np.abs(2 * up - 3) * (up**2 - m**2)))
        scale = np.full(len(n) + 1, diagonal)
        scale[2::2] *= np.cumprod(fall[1::2])
        scale[3::2] *= np.cumprod(fall[2::2])
        slope = np.sqrt((n - m + 1) * (n + m) / (2 if m == 1 else 1)) * (m > 0)
        own, lower = terms[..., m:, m] * scale[:-1], terms[..., m:, m - 1] * scale[:-1]
        weights = (part for weight in (own, own * (n + m + 1), lower * slope) for part in (weight.real, weight.imag))
        columns.append(np.stack(np.broadcast_arrays(*weights, rise * scale[:-1] / scale[1:]), -1))
    return np.concatenate(columns[::-1], -2)


@inlined
def central_and_j2(work: Record, position: Vectors, pole: Vectors) -> Vectors:
    """Return the acceleration by the Earth's central and J2 terms, in GCRF, in m/s²."""
    inverse_square = 1.0 / dot(position, position)
    height = dot(position, pole)
    oblate = (1.5 * work.j2 * work.radius * work.radius) * inverse_square
    pull = position * (1.0 + oblate * (1.0 - 5.0 * height * height * inverse_square)) + pole * (2.0 * oblate * height)
    return pull * (-work.mu * inverse_square * sqrt(inverse_square))


@compiled
def harmonics(work: Record, position: Vectors, table: Array, last_degree: int, last_order: int) -> Vectors:
    """Return the acceleration on the field's axes. Sums over the order are polynomials in x + iy, by Horner's rule."""
    inverse = 1.0 / sqrt(dot(position, position))
    ratio = converted(work.radius * inverse, table)
    direction = converted(position * inverse, table)
    # With the powers of R/r that go with the order taken into x + iy, every column starts from a constant.
    x, y, z = components(direction * ratio)
    square, zero = ratio * ratio, converted(0.0, table)
    sum_re = sum_im = slope_re = slope_im = radial_re = radial_im = polar_re = polar_im = zero
    start, first = 1.0 if last_degree <= _SINGLE_DEGREE else _SCALE, 0
    for order in range(min(last_order + 1, last_degree), -1, -1):
        slope_re, slope_im = slope_re * x - slope_im * y + sum_re, slope_re * y + slope_im * x + sum_im
        sum_re, sum_im = sum_re * x - sum_im * y, sum_re * y + sum_im * x
        radial_re, radial_im = radial_re * x - radial_im * y, radial_re * y + radial_im * x
        if order:
            polar_re, polar_im = polar_re * x - polar_im * y, polar_re * y + polar_im * x
        previous, value, count = zero, zero + start, last_degree + 1 - order
        for row in range(first, first + count):
            term_re, term_im, by_r_re, by_r_im, by_z_re, by_z_im, rise = components(_load_row(table, row))
            sum_re, sum_im = sum_re + value * term_re, sum_im + value * term_im
            radial_re, radial_im = radial_re + value * by_r_re, radial_im + value * by_r_im
            polar_re, polar_im = polar_re + value * by_z_re, polar_im + value * by_z_im
            previous, value = value, (z * rise) * value - square * previous
        first += count
    gradient = vectors(slope_re, zero - slope_im, polar_re) * ratio
    pull = converted(gradient - direction * (radial_re + z * polar_re), np.float64)
    return pull * (1 / start) * (work.mu * inverse * inverse)


@inlined
def third_body(mu: float, body: Vectors, position: Vectors) -> Vectors:
    """Return the acceleration by a point mass, relative to the Earth's, in m/s². Positions are geocentric."""
    towards = body - position
    near, far = dot(towards, towards), dot(body, body)
    return towards * (mu / (near * sqrt(near))) - body * (mu / (far * sqrt(far)))
