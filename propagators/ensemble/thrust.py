"""The kernel's burn frames and impulses are computed here."""

import math

from propagators.arrays import Array
from propagators.constants import EARTH_MU, FARTHEST_APOGEE
from propagators.earth import GCRF_TO_EME2000
from propagators.ensemble.kernel_records import (
    ARRIVED,
    DELTA_V,
    ESCAPE,
    EXHAUST_SPEED,
    FRAME,
    FRAME_CODES,
    PROPELLANT,
    USES,
    Record,
)
from propagators.ensemble.lanes import Vectors, compiled, cross, store, unit, vectors

_RTN, _TNW, _VNC, _GCRF, _EME2000 = (FRAME_CODES[name] for name in ("RTN", "TNW", "VNC", "GCRF", "EME2000"))
PROPELLANT_SLACK = 1e-9  # kg


@compiled
def burn_size(burn: Array) -> float:
    """Return the magnitude of the delta-v in a burn's row, in m/s."""
    return math.sqrt(burn[DELTA_V] ** 2 + burn[DELTA_V + 1] ** 2 + burn[DELTA_V + 2] ** 2)


@compiled
def in_gcrf(burn: Array, position: Vectors, velocity: Vectors) -> Vectors:
    """Return the burn's delta-v in GCRF, in m/s, with the burn frame taken at each point."""
    frame, x, y, z = burn[FRAME], burn[DELTA_V], burn[DELTA_V + 1], burn[DELTA_V + 2]
    if frame == _GCRF:
        return vectors(x, y, z)
    if frame == _EME2000:
        axes = GCRF_TO_EME2000
        return vectors(
            x * axes[0, 0] + y * axes[1, 0] + z * axes[2, 0],
            x * axes[0, 1] + y * axes[1, 1] + z * axes[2, 1],
            x * axes[0, 2] + y * axes[1, 2] + z * axes[2, 2],
        )
    # Every other frame is RTN or TNW with its axes renamed.
    if frame == _VNC:
        y, z = -z, y
    elif frame != _RTN and frame != _TNW:
        x, y, z = -z, x, -y
    first, normal = unit(velocity if frame == _TNW or frame == _VNC else position), unit(cross(position, velocity))  # noqa: SIM109
    return first * x + cross(normal, first) * y + normal * z


@compiled
def _escapes(state: Array) -> bool:
    x, y, z, vx, vy, vz = state[1], state[2], state[3], state[4], state[5], state[6]
    radius, speed_squared = math.sqrt(x * x + y * y + z * z), vx * vx + vy * vy + vz * vz
    by_axis = 2 / radius - speed_squared / EARTH_MU
    latus = (radius * radius * speed_squared - (x * vx + y * vy + z * vz) ** 2) / EARTH_MU
    return 1 + math.sqrt(max(1 - latus * by_axis, 0.0)) > FARTHEST_APOGEE * by_axis


@compiled
def apply_impulse(work: Record, burn: Array, dry_mass: float) -> int:
    """Change `work.state`, leave the propellant used in the burn's row, and say whether the flight can go on."""
    state, size, exhaust_speed = work.state, burn_size(burn), burn[EXHAUST_SPEED]
    needed = -state[7] * math.expm1(-size / exhaust_speed)
    used = needed if burn[USES] < 0 else burn[USES]
    in_tank = max(state[7] - dry_mass, 0.0)
    runs_dry = used > in_tank + PROPELLANT_SLACK
    burn[USES] = used = in_tank if runs_dry else used
    share = 1.0 if used >= needed - PROPELLANT_SLACK else -exhaust_speed * math.log1p(-used / state[7]) / size
    velocity = vectors(state[4], state[5], state[6])
    store(work.velocity, 0, velocity + in_gcrf(burn, vectors(state[1], state[2], state[3]), velocity) * share)
    for axis in range(3):
        state[4 + axis] = work.velocity[axis, 0]
        burn[DELTA_V + axis] *= share
    state[7] -= used
    return PROPELLANT if runs_dry else ESCAPE if _escapes(state) else ARRIVED
