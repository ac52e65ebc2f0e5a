import math

import numpy as np
import pytest

from propagators.arrays import unit
from verify.propulsion.attitude import manoeuvre_attitude, quaternion_of

POSITION, VELOCITY = np.array([7e6, 0, 0]), np.array([0, 7.5e3, 0])
HALF = math.sqrt(0.5)


def quaternion(delta_v, thrust_axis=(1, 0, 0), velocity=VELOCITY):
    return quaternion_of(manoeuvre_attitude(np.array(delta_v, float), np.array(thrust_axis, float), POSITION, velocity))


def turned(quaternion, vector):
    """q v q*, written out, so that the stated convention is tested and not the library's."""
    w, axis = quaternion[0], np.array(quaternion[1:])
    return vector + 2 * np.cross(axis, np.cross(axis, vector) + w * np.array(vector))


@pytest.mark.parametrize(
    ("delta_v", "expected"),
    [
        ((1, 0, 0), (1, 0, 0, 0)),  # forward: the local frame itself
        ((-1, 0, 0), (0, 0, 0, 1)),  # backward: half a turn in yaw, the payload still down
        ((0, -1, 0), (HALF, 0, 0, -HALF)),  # along the orbit's momentum
        ((0, 0, -1), (HALF, 0, HALF, 0)),  # up: a quarter turn in pitch
    ],
)
def test_the_plain_attitudes(delta_v, expected):
    assert abs(np.dot(quaternion(delta_v), expected)) == pytest.approx(1, abs=1e-8)


def test_a_canted_thruster_is_turned_back_by_its_cant():
    cant = math.radians(10)
    expected = math.cos(cant / 2), 0, 0, -math.sin(cant / 2)
    assert quaternion((1, 0, 0), (math.cos(cant), math.sin(cant), 0)) == pytest.approx(expected, abs=1e-9)


def test_the_thrust_lies_along_any_delta_v_with_the_payload_downward():
    random = np.random.default_rng(1)
    for delta_v, thrust_axis in unit(random.normal(size=(100, 2, 3))):
        velocity = VELOCITY + random.normal(scale=1500, size=3)
        assert turned(quaternion(delta_v, thrust_axis, velocity), thrust_axis) == pytest.approx(delta_v, abs=1e-8)
        assert turned(quaternion(delta_v, velocity=velocity), (0, 0, 1))[2] >= 0
