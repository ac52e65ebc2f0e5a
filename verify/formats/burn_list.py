"""A burn list is a table in CSV. The burns.csv of a result is one."""

import math
from pathlib import Path

from propagators import Burn
from propagators.errors import located
from verify.formats.csv_table import Row, read_rows
from verify.inputs.limits import MOST_BURNS

COMPONENTS = ("delta_v_x_m_s", "delta_v_y_m_s", "delta_v_z_m_s")
PLANNED = ("planned_delta_a_m", "planned_delta_e", "planned_delta_i_deg")
EXPECTED = ("expected_delta_a_m", "expected_delta_e", "expected_delta_i_deg")
ACHIEVED = ("achieved_delta_a_m", "achieved_delta_e", "achieved_delta_i_deg")
RTN = ("flown_radial_m_s", "flown_along_track_m_s", "flown_normal_m_s")
FIRING = ("start_epoch", "duration_s", "propellant_kg")

_REQUIRED = ("epoch", "frame", *COMPONENTS)
# What a run adds is ignored on reading: the next flight works it out anew.
_COLUMNS = (*_REQUIRED, *PLANNED, *EXPECTED, *ACHIEVED, "delta_v_m_s", *RTN, "label", *FIRING, "comment")


def read_burns(path: Path) -> list[tuple[int, Burn]]:
    """Return the burns, each with its line number."""
    return [(row.line, _burn(row)) for row in read_rows(path, _COLUMNS, _REQUIRED, MOST_BURNS)]


def _burn(row: Row) -> Burn:
    epoch, frame = row.epoch("epoch"), row.text("frame")
    x, y, z = map(row.number, COMPONENTS)
    delta_a, delta_e, delta_i_deg = map(row.optional_number, PLANNED)
    delta_i = None if delta_i_deg is None else math.radians(delta_i_deg)
    label = row.optional_text("label")
    with located(row.place):
        return Burn(epoch, frame, (x, y, z), delta_a, delta_e, delta_i, label)
