"""Gauss's equations are written here in equinoctial elements on the true equator, with plane vectors as x + iy."""

import math

from propagators.constants import EARTH_ROTATION_RATE
from verify.dynamics.kernels.decorators import compilable
from verify.dynamics.kernels.oblateness import phasor, square, true_anomaly

Triple = tuple[float, float, float]
# The semi-major axis, the mean longitude east of the slot, the eccentricity vector, and tan(i/2) toward the node.
Elements = tuple[float, float, complex, complex]

_NEARLY_CIRCULAR = 3e-3  # up to this eccentricity a third-order series is good to 1e-10 rad


@compilable
def plus(elements: Elements, rates: Elements, time: float) -> Elements:
    """Return the elements after some time at steady rates."""
    (a, east, e, h), (da, deast, de, dh) = elements, rates
    return (
        a + da * time,
        east + deast * time,
        complex(e.real + de.real * time, e.imag + de.imag * time),
        complex(h.real + dh.real * time, h.imag + dh.imag * time),
    )


@compilable
def drift_rate(a: float, mu: float) -> float:
    """Return the Keplerian rate of the longitude, in rad/s."""
    return math.sqrt(mu / a) / a - EARTH_ROTATION_RATE


@compilable
def elements_of(position: Triple, velocity: Triple, slot: complex, mu: float) -> Elements:
    """Return the elements of a state. `slot` is the direction of the slot."""
    (x, y, z), (vx, vy, vz) = position, velocity
    radius, normal = math.sqrt(x * x + y * y + z * z), complex(y * vz - z * vy, z * vx - x * vz)
    momentum = math.sqrt(square(normal) + (x * vy - y * vx) ** 2)
    h = 1j * normal * (1 / (momentum + x * vy - y * vx))
    toward = (complex(x, y) + 1j * h * z) * (1 / radius)  # the true longitude
    e_cos, e_sin = momentum**2 / (mu * radius) - 1, momentum * (x * vx + y * vy + z * vz) / (mu * radius)
    root = math.sqrt(1 - e_cos**2 - e_sin**2)
    centre = 2 * math.atan2(e_sin, 1 + root + e_cos) + root * e_sin / (1 + e_cos)
    ahead = toward * slot.conjugate()
    return momentum**2 / (mu * root**2), math.atan2(ahead.imag, ahead.real) - centre, toward * complex(e_cos, -e_sin), h


@compilable
def on_equator(level: complex, normal: float, h: complex) -> Triple:
    """Return on the equator's axes a vector with the part `level` in the orbit's plane and `normal` across it."""
    scale = 1 / (1 + square(h))
    flat = (level + h * h * level.conjugate() - 2j * normal * h) * scale
    return flat.real, flat.imag, (2 * (level * h.conjugate()).imag + (1 - square(h)) * normal) * scale


@compilable
def motion(elements: Elements, slot: complex, mu: float) -> tuple[complex, float, complex]:
    """Return the turn of the true longitude, the radius, and the radial plus i times the along-track speed."""
    a, east, e, _ = elements
    mean = slot * phasor(east)
    toward = mean * true_anomaly_lead(e, mean)[1]
    anomaly, p = toward * e.conjugate(), a * (1 - square(e))
    return toward, p / (1 + anomaly.real), complex(anomaly.imag, 1 + anomaly.real) * math.sqrt(mu / p)


@compilable
def state_of(elements: Elements, slot: complex, mu: float) -> tuple[Triple, Triple]:
    """Return position and velocity. This is the inverse of `elements_of`."""
    toward, radius, velocity = motion(elements, slot, mu)
    return on_equator(toward * radius, 0.0, elements[3]), on_equator(toward * velocity, 0.0, elements[3])


@compilable
def true_anomaly_lead(e: complex, mean: complex) -> tuple[float, complex]:
    """Return the equation of the centre, as an angle and as a turn. `mean` is the mean longitude's turn."""
    anomaly = mean * e.conjugate()
    if square(e) > _NEARLY_CIRCULAR**2:
        mean_anomaly = math.atan2(anomaly.imag, anomaly.real)
        lead = true_anomaly(abs(e), mean_anomaly) - mean_anomaly
        return lead, phasor(lead)
    e_cos, e_sin = anomaly.real, anomaly.imag
    lead = e_sin * (2 + 2.5 * e_cos + 3 * e_cos * e_cos - 4 / 3 * e_sin * e_sin)
    return lead, complex(1 - lead * lead / 2, lead * (1 - lead * lead / 6))


@compilable
def offsets(elements: Elements, mean: complex) -> tuple[float, float]:
    """Return the angle east of the slot, and the sine of the latitude."""
    _, east, e, h = elements
    lead, turn = true_anomaly_lead(e, mean)
    from_node = mean * turn * h.conjugate()
    eight = 2 * from_node.real * from_node.imag / (1 + from_node.real**2 - from_node.imag**2)
    return east + lead - eight, 2 * from_node.imag / (1 + square(h))


@compilable
def on_orbit_axes(vector: Triple, h: complex, toward: complex) -> Triple:
    """Return a vector's radial, transverse and normal parts, at the true longitude `toward`."""
    scale, level, z = 1 / (1 + square(h)), complex(vector[0], vector[1]), vector[2]
    in_plane = (level + h * h * level.conjugate() + complex(-2 * z * h.imag, 2 * z * h.real)) * toward.conjugate()
    normal = 2 * (h.imag * level.real - h.real * level.imag) + (1 - square(h)) * z
    return scale * in_plane.real, scale * in_plane.imag, scale * normal


@compilable
def rates_of(elements: Elements, toward: complex, push: Triple, mu: float) -> Elements:
    """Return the rates from a radial, transverse and normal acceleration, or the changes from a small delta-v."""
    (a, _, e, h), (radial, transverse, normal) = elements, push
    anomaly, lift = toward * e.conjugate(), (toward * h.conjugate()).imag * normal
    near, root = 1 + anomaly.real, math.sqrt(1 - square(e))  # near is p/r
    slowness = math.sqrt(a / mu)
    arm = slowness * root / near  # r over the angular momentum
    centre = (near * anomaly.real * radial - (near + 1) * anomaly.imag * transverse) / (1 + root)
    swing, tilt = complex(arm * (near + 1) * transverse, -arm * near * radial), arm * (1 + square(h)) / 2 * normal
    return (
        2 * a * slowness / root * (anomaly.imag * radial + near * transverse),
        arm * (lift - 2 * root * radial - centre),
        toward * swing + e * complex(arm * transverse, arm * lift),
        complex(tilt * toward.real, tilt * toward.imag),
    )
