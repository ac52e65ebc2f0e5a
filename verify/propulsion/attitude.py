"""A manoeuvre has an attitude, which is sent as a quaternion.

An attitude is the rotation that turns the local orbital frame (LVLH_CCSDS: z to the Earth, y against the orbit's
momentum) onto the body's axes. As a quaternion it is Hamilton's, scalar first: v_local = q v_body q*.
"""

import math
from typing import TypeAlias

import numpy as np
from scipy.spatial.transform import Rotation

from propagators.arrays import Array
from propagators.burns import frame_axes

LOCAL_FRAME = "LVLH_CCSDS"
CONVENTION = (
    "Hamilton, scalar first. It turns the local orbital frame (z to the Earth's centre, y against the orbit's "
    "momentum) onto the body's axes: v_local = q v_body q*. It is held in that frame throughout the burn."
)

Quaternion: TypeAlias = tuple[float, float, float, float]


def manoeuvre_attitude(delta_v: Array, thrust_axis: Array, position: Array, velocity: Array) -> Rotation:
    """Aim `thrust_axis`, on the body's axes, along `delta_v`, on the local ones (Aorpimai and Navakitkanok, eq. 9).

    The six turns are: to TNW; about W onto the delta-v's part in the plane; about x to put +z on the Earth's side;
    about z onto the whole delta-v; and about z and y to undo the canting.
    """
    to_tnw = Rotation.from_matrix(frame_axes(LOCAL_FRAME, position, velocity) @ frame_axes("TNW", position, velocity).T)
    along, inward, _ = to_tnw.inv().apply(delta_v)
    # A burn straight across the plane has no direction in it, only rounding errors.
    has_in_plane_part = math.hypot(along, inward) > 1e-9 * math.hypot(*delta_v)
    in_plane = to_tnw * _about("z", math.atan2(inward, along) if has_in_plane_part else 0.0)
    y_is_down = in_plane.apply([0, 1, 0])[2] > -1e-9
    upright = in_plane * _about("x", -math.pi / 2 if y_is_down else math.pi / 2)
    forward, sideways, _ = upright.inv().apply(delta_v)
    aimed = upright * _about("z", math.atan2(sideways, forward))
    x, y, z = thrust_axis
    return aimed * _about("z", -math.atan2(y, math.hypot(x, z))) * _about("y", math.atan2(z, x))


def _about(axis: str, angle: float) -> Rotation:
    return Rotation.from_rotvec(angle * np.eye(3)["xyz".index(axis)])


def quaternion_of(attitude: Rotation) -> Quaternion:
    """Return the quaternion, scalar first and rounded as it is written, so that what is flown is what is sent."""
    x, y, z, w = (np.round(attitude.as_quat(canonical=True), 9) + 0.0).tolist()
    return w, x, y, z


def attitude_of(quaternion: Quaternion) -> Rotation:
    """Return the rotation of a quaternion whose scalar is first."""
    return Rotation.from_quat(np.roll(quaternion, -1))
