"""Satellites that share a slot about a point mass, where Hill's equations say how they move."""

import math

import numpy as np

from propagators.constants import EARTH_ROTATION_RATE
from tests.sample_cases import DAY, merged, slot, write_case

RATE = EARTH_ROTATION_RATE
WIDE_BOX = {"longitude_half_width_deg": 1, "latitude_half_width_deg": 1, "tolerance_deg": None}


def beside(name, offset_km=(0, 0, 0), rate_km_s=(0, 0, 0), **changes):
    """A satellite that starts off the middle of the slot, radially, along the track (as an arc) and normally."""
    x, y, _ = slot()["initial"]["position_km"]
    radius = math.hypot(x, y)
    angle = math.atan2(y, x) + offset_km[1] / radius
    axes = np.array([[math.cos(angle), math.sin(angle), 0], [-math.sin(angle), math.cos(angle), 0], [0, 0, 1]])
    position, velocity = [radius + offset_km[0], 0, offset_km[2]] @ axes, np.array(rate_km_s) @ axes
    initial = {"position_km": position.tolist(), "velocity_km_s": velocity.tolist()}
    return merged(slot(name=name, initial=initial, geo_box=WIDE_BOX), **changes)


def ahead(name, km, **changes):
    """A satellite at rest, so far east of the middle."""
    return beside(name, (0, km, 0), **changes)


def listed(*cases):
    """Write the cases to the working directory, and return their `[[neighbours]]` tables."""
    return [{"case": str(write_case(".", case, f"{case['name']}.toml"))} for case in cases]


def among(*neighbours, min_km=5, **changes):
    """The satellite in the middle. Its neighbours are cases, or `[[neighbours]]` tables."""
    tables = [listed(each)[0] if "initial" in each else each for each in neighbours]
    return beside("own", neighbours=tables, separation=min_km and {"min_km": min_km}, **changes)


def drift_km(delta_v_m_s, days):
    """How far east a burn along the track has taken a satellite."""
    angle = RATE * days * DAY
    return delta_v_m_s / RATE * (4 * np.sin(angle) - 3 * angle) / 1e3
