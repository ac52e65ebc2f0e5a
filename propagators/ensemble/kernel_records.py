"""These records hold what Python and the kernel hand each other, and the kernel's working memory."""

from typing import Any, TypeAlias

import numpy as np

from propagators.arrays import Array
from propagators.ensemble.lanes import WIDTH

Record: TypeAlias = Any

# How the kernel returns.
ARRIVED, REENTRY, PROPELLANT, ESCAPE, NEEDS_DENSITY, STUCK = range(6)

FRAME_CODES = {"RTN": 0, "TNW": 1, "VNC": 2, "LVLH_CCSDS": 3, "GCRF": 4, "EME2000": 5}

# Columns of a burn. A negative propellant stands for what the rocket equation says. Rows of states have the columns
# of `States.from_rows`.
OFFSET, TIME, FRAME, DELTA_V, EXHAUST_SPEED, USES = 0, 1, 2, 3, 6, 7

# Columns of a spell, which is a day or three hours of one weather. From DAILY_AP on come its `activity_terms`.
BEGINS, MIDNIGHT, DAY_OF_YEAR, FLUX, MEAN_FLUX, DAILY_AP = range(6)
HISTORY = DAILY_AP + 4

# The sizes of the density fit.
DAY_TERMS, SEASON_TERMS, HISTORY_TERMS = 28, 3, 6
WAVES, POINT_TERMS, PROFILE, GASES = 73, 85, 3, 9
AMPLITUDE_ROWS = -(-POINT_TERMS * (PROFILE + GASES) // WIDTH)


def _fields(kind: str, names: str, *shape: int) -> list[tuple[Any, ...]]:
    return [(name, kind, shape) for name in names.split()]


# One unbroken flight. Times are as in `Epoch.seconds`; offsets count from `start`.
JOB = np.dtype(
    _fields("f8", "start end span x y z vx vy vz mass dry_mass")
    + _fields("f8", "drag_area srp_area")  # times their coefficients
    + _fields("f8", "flow")  # kg/s; if not zero, the one burn thrusts throughout
    + _fields("i8", "finds_nodes finds_edges event_capacity")
)

_SQUARE = (WIDTH, WIDTH)
WORK = np.dtype(
    # The collocation rule. Rows of lanes come first, so that each starts on a cache line.
    _fields("f8", "points weights barycentric", WIDTH)
    + _fields("f8", "tail", 2, WIDTH)
    + _fields("f8", "once twice once_by_point", *_SQUARE)
    + _fields("f4", "twice_single", *_SQUARE)
    # The segment, in GCRF. `axes` are those of ITRF; `frozen` is all but the central and J2 terms.
    # `previous` is the position before the present pass.
    + _fields("f8", "position previous velocity acceleration frozen sunlight tide sun moon", 3, WIDTH)
    + _fields("f8", "axes", 9, WIDTH)
    + _fields("f4", "correction", 3, WIDTH)
    + _fields("f8", "fixed", 3, WIDTH)
    + _fields("f8", "altitude sin_latitude density lit signal penumbra umbra scratch", WIDTH)
    + _fields("f4", "terms", POINT_TERMS, WIDTH)
    + _fields("f4", "of_waves", PROFILE + GASES, WIDTH)  # what the waves add to each output of the fit
    + _fields("f4", "amplitudes", AMPLITUDE_ROWS * WIDTH)
    + _fields("f4", "day_amplitudes", 1 + HISTORY_TERMS, AMPLITUDE_ROWS * WIDTH)
    + _fields("f8", "roots", 4 * WIDTH)
    + _fields("f8", "state", 8)  # the row at the start of the segment
    + _fields("f8", "offset step longest_step moved error amplitudes_day")
    + _fields("i8", "passes spell amplitudes_spell has_density has_waves samples nodes edges burns next_sample")
    # The forces.
    + _fields("f8", "mu radius j2 sun_mu moon_mu sky_start")
    + _fields("i8", "degree order tide_degree tide_order has_drag has_srp")
)


def aligned(kind: np.dtype[Any]) -> Array:
    """Return one zeroed record that starts on a cache line."""
    memory = np.zeros(kind.itemsize + 64, np.uint8)
    skip = -memory.ctypes.data % 64
    return memory[skip : skip + kind.itemsize].view(kind)
