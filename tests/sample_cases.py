"""Small cases for tests, as the mappings that `verify.load_case` takes, and the command line in this process.

In every builder a keyword replaces a top-level key or is merged into its table, and None removes a key:

    leo(duration_days=2, spacecraft={"thrust_n": None}, burns=[burn(3600, (0, 0.1, 0))])
"""

from pathlib import Path

import tomlkit
from typer.testing import CliRunner

from propagators import Epoch
from propagators.data.catalog import Catalog
from verify.cli import app
from verify.inputs import nested

START = "2024-03-01T00:00:00"
DAY = 86400.0

POINT_MASS = {"gravity_degree": 0, "drag": "none", "srp": False, "sun": False, "moon": False}
J2_ALONE = POINT_MASS | {"gravity_degree": 2, "gravity_order": 0}
# For a test of something else, whose burns would leave the box after the run.
NO_LOOK_AHEAD = {"look_ahead_days": 0}
SPACECRAFT = {
    "mass_kg": 1000,
    "drag_area_m2": 10,
    "drag_coefficient": 2.2,
    "srp_area_m2": 10,
    "reflectivity_coefficient": 1.3,
    "thrust_n": 1,
    "isp_s": 220,
}


def merged(table, **changes):
    return nested.merged(table, changes)


def _case(**tables):
    return {"name": "sample", "duration_days": 0.25, "spacecraft": SPACECRAFT} | tables


def _circular(semi_major_axis_km, inclination_deg):
    size = {"semi_major_axis_km": semi_major_axis_km, "eccentricity": 0, "inclination_deg": inclination_deg}
    angles = dict.fromkeys(("raan_deg", "argument_of_perigee_deg", "mean_anomaly_deg"), 0)
    return {"epoch": START, "frame": "EME2000", "elements": "osculating"} | size | angles


def leo(**changes):
    """A circular orbit at 700 km about a point mass, from its ascending node. It has no box."""
    return merged(_case(initial=_circular(7078.137, 98.19), forces=POINT_MASS), **changes)


def geo(**changes):
    """A circular geosynchronous orbit in the equator of EME2000, about a point mass. It has no box."""
    return merged(_case(initial=_circular(42164.17, 0), forces=POINT_MASS), **changes)


def repeat_orbit(**changes):
    """On the sun-synchronous 43/3 pattern (780 km high) under J2 alone: the cheapest case with both LEO boxes."""
    case = _case(
        duration_days=1,
        initial={"epoch": START, "on_reference": True},
        forces=J2_ALONE,
        ground_track={
            "repeat_revolutions": 43,
            "repeat_days": 3,
            "reference_longitude_deg": 0,
            "half_width_km": 1,
            "tolerance_km": 0.05,
        },
        local_time={"node": "ascending", "reference": "22:00:00", "half_width_s": 60, "tolerance_s": 0.5},
    )
    return merged(case, **changes)


def slot(**changes):
    """At rest over 19 deg W about a point mass: the cheapest case with a verdict."""
    case = _case(
        duration_days=1,
        initial={"epoch": START, "frame": "ITRF", "position_km": [39867.006, -13727.311, 0], "velocity_km_s": [0] * 3},
        forces=POINT_MASS,
        geo_box={
            "longitude_deg": -19,
            "longitude_half_width_deg": 0.05,
            "latitude_half_width_deg": 0.05,
            "tolerance_deg": 0.001,
        },
    )
    return merged(case, **changes)


def after(seconds, start=START):
    """The epoch so many seconds after the start, as text."""
    return str(Epoch.parse(start) + seconds)


def burn(seconds, delta_v_m_s, frame="RTN", start=START, **keys):
    """A `[[burns]]` table."""
    return {"epoch": after(seconds, start), "frame": frame, "delta_v_m_s": list(delta_v_m_s)} | keys


def failed(result):
    """The names of the checks that a result failed."""
    return [check.name for check in result.checks if not check.passed]


def write_case(folder, case, name="case.toml"):
    path = Path(folder, name)
    path.write_text(tomlkit.dumps(case), encoding="utf-8")
    return path


def data_folder(parent, **replaced):
    """A user's data folder of links to the installed files. A keyword gives the text of that data set."""
    (folder := parent / "data").mkdir()
    for file in Catalog.open().files:
        if file.kind in replaced:
            (folder / file.path.name).write_text(replaced[file.kind])
        else:
            (folder / file.path.name).symlink_to(file.path)
    return folder


def command(*arguments):
    """Run `orbit-verify` without starting another JVM. The outcome has `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
