"""The parabolic drag make-up cycle in closed form. Every function takes floats or arrays, in SI.

Kuga, Lopes and Rao (1995), on CBERS, and Aorpimai and Navakitkanok, on Thaichote. `decay_rate` is positive, in m/s,
and `band` is the full width that the track may use, in m.
"""

from typing import Any

import numpy as np

from verify.strategies.reference import RepeatOrbit


def track_shift(orbit: RepeatOrbit, offset: Any, decay_rate: Any, elapsed: Any) -> Any:
    """Eastward shift of the track, in m, from a start `offset` above the reference orbit: CBERS eq. 5, integrated."""
    return orbit.drift_per_metre * elapsed * (decay_rate * elapsed / 2 - offset)


def optimum_offset(orbit: RepeatOrbit, decay_rate: Any, band: Any) -> Any:
    """Height above the reference orbit at which the track just reaches the far edge of the band: CBERS eq. 11."""
    return np.sqrt(2 * decay_rate * band / orbit.drift_per_metre)


def cycle_length(offset: Any, decay_rate: Any) -> Any:
    """Time until the track is back where it started: CBERS eq. 12."""
    return 2 * offset / decay_rate


def make_up_height(current_offset: Any, cycle: Any, decay_rate: Any) -> Any:
    """The rise that starts a cycle of the length `cycle`: Thaichote eq. 1, with a0 − a for the printed a − a0."""
    return -current_offset + cycle / 2 * decay_rate


def make_up_delta_v(orbit: RepeatOrbit, rise: Any, e_cos_anomaly: Any = 0.0) -> Any:
    """Along-track delta-v for a rise: Thaichote eq. 2, with 1 + e cos ν for the printed 1 − e cos ν.

    A burn at perigee, where the speed is highest, is the cheapest.
    """
    return rise * orbit.speed / (2 * orbit.semi_major_axis * (1 + e_cos_anomaly))
