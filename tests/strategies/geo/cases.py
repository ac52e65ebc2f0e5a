"""The shipped GEO cases as mappings, and situations from them that need no JVM."""

import math
import tomllib

import numpy as np

import verify
from propagators import Epoch, State, States
from propagators.constants import DAY, GEO_RADIUS
from propagators.environment import Environment
from tests.sample_cases import merged
from verify.case.shipped_cases import shipped_cases
from verify.plans.interface import Situation

EAST_WEST, NORTH_SOUTH, ATTITUDE = "geo-east-west", "geo-north-south", "geo-attitude"


def shipped(name, east_west=(), north_south=(), attitude=(), **changes):
    """Keywords are as for `merged`. Those named after a strategy change its table, or drop it if they are None."""
    case = tomllib.loads(shipped_cases()[name].read_text(encoding="utf-8"))
    keys = {EAST_WEST: east_west, NORTH_SOUTH: north_south, ATTITUDE: attitude}
    tables = [merged(t, **dict(keys[t["kind"]])) for t in case["strategies"] if keys[t["kind"]] is not None]
    return merged(case | {"strategies": tables}, **changes)


def at_rest(case, east_deg=0.0):
    """Started still over the slot, or beside it, instead of from a state that Orekit refines."""
    angle, radius = math.radians(case["geo_box"]["longitude_deg"] + east_deg), GEO_RADIUS / 1e3
    state = {"position_km": [radius * math.cos(angle), radius * math.sin(angle), 0], "velocity_km_s": [0, 0, 0]}
    return merged(case, initial={"on_reference": None, "frame": "ITRF", **state})


def situation_of(table):
    case = verify.load_case(at_rest(table))
    environment = Environment.load(case.force_model, case.start, case.end)
    initial = case.initial.cartesian(environment.gravity.mu)
    state = State(case.start, *environment.earth.to_gcrf("ITRF", case.start.seconds, *initial), case.spacecraft.mass_kg)
    return Situation(case, state, case.spacecraft.build(), States.of(), (), (), environment)


def options(table, kind):
    (found,) = (dict(each) for each in table["strategies"] if each["kind"] == kind)
    del found["kind"]
    return found


def labelled(result, label):
    """The burns with a label, and a column `day` counted from the start."""
    burns = result.burns[result.burns["label"] == label]
    return burns.assign(day=[(Epoch.parse(epoch) - result.case.start) / DAY for epoch in burns["epoch"]])


def cycle_starts(result):
    days = labelled(result, EAST_WEST)["day"].to_numpy()
    return days[np.diff(days, prepend=-np.inf) > 1.6]


def farthest(result):
    """From the slot in longitude and latitude, in deg, as predicted."""
    east = (result.prediction["longitude_deg"] - result.case.geo_box.longitude_deg + 180) % 360 - 180
    return east.abs().max(), result.prediction["latitude_deg"].abs().max()
