"""Cases with fixed thrusters, and the closed forms that their tests expect."""

import math

import verify
from tests.sample_cases import NO_LOOK_AHEAD, after, merged, slot

G0, MASS = 9.80665, 1000.0
# No two have the same thrust or Isp, so that none can stand in for another.
THRUSTERS = {
    "north": {"direction_rtn": [-0.6, 0, 0.8], "thrust_n": 0.08, "isp_s": 1500},
    "+T": {"direction_rtn": [0, 2, 0], "thrust_n": 0.02, "isp_s": 3000},
    "-T": {"direction_rtn": [0, -1, 0], "thrust_n": 1, "isp_s": 220},
}
FITTED = {
    "burn_model": "finite",
    "spacecraft": {"thrust_n": None, "isp_s": None},
    "thrusters": [{"name": name} | keys for name, keys in THRUSTERS.items()],
    "operations": NO_LOOK_AHEAD,
}
WIDE_BOX = {"longitude_half_width_deg": 1, "latitude_half_width_deg": 1}


def fitted(case, **changes):
    """The case with the three thrusters in place of its one."""
    return merged(merged(case, **FITTED), **changes)


def electric(**changes):
    """A geostationary satellite about a point mass, with the three thrusters and a wide box."""
    return fitted(slot(geo_box=WIDE_BOX), **changes)


def firing(seconds, thruster, **keys):
    """A `[[burns]]` table without a vector."""
    return {"epoch": after(seconds), "thruster": thruster} | keys


def run(case, **options):
    return verify.run(case, **{"engine": "ensemble"} | options)


def rocket_equation(thruster, seconds, mass=MASS):
    """The delta-v and the propellant of a firing."""
    thrust, speed = THRUSTERS[thruster]["thrust_n"], THRUSTERS[thruster]["isp_s"] * G0
    propellant = thrust * seconds / speed
    return speed * math.log(mass / (mass - propellant)), propellant
