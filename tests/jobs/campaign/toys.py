"""Campaigns about a point mass whose outcome is known in closed form, and the strategies that they need."""

import math
import os
import threading
import time
from pathlib import Path

from tests.sample_cases import burn, merged, slot
from verify import Arrival, Burn, Plan

SIDEREAL_DAY = 86164.0905
SPEED = 3074.66  # m/s, geostationary
STALL_VARIABLE = "TOY_STALL_FOLDER"
QUICK = {"seed": 1, "recheck_worst": 1, "recheck_random": 0, "driver_members": 0}


def tilt_deg(normal_m_s):
    return math.degrees(normal_m_s / SPEED)


def latitude_box(normal_m_s):
    return {"latitude_half_width_deg": tilt_deg(normal_m_s), "longitude_half_width_deg": None, "tolerance_deg": None}


def one_burn(held_up_to_percent=10.0, **changes):
    """1 m/s northward with a thrust error of sigma 10 %. The latitude box holds it up to the given error."""
    campaign = {"members": 20, "probability_percent": 50, "per": "lifetime"}
    case = slot(
        duration_days=0.3,
        burns=[burn(60, (0, 0, 1))],
        geo_box=latitude_box(1 + held_up_to_percent / 100),
        campaign=QUICK | campaign | {"dispersions": {"thrust_percent": {"sigma": 10}}},
    )
    return merged(case, **changes)


def seesaw(cycles=5, held_up_to_m_s=1.08, strategy=None, **changes):
    """Each cycle's burn is off by up to 0.1 m/s, evenly, so a tenth of the cycles leave the default box."""
    case = slot(
        duration_days=(cycles * SIDEREAL_DAY + 100) / 86400,
        strategies=[{"kind": "tests.jobs.campaign.toys:Seesaw"} | (strategy or {})],
        errors={"each_burn": {"size_m_s": {"within": 0.1}}},
        geo_box=latitude_box(held_up_to_m_s),
        campaign=QUICK | {"members": 20, "probability_percent": 50, "per": "cycle"},
    )
    return merged(case, **changes)


class Seesaw:
    """Once a sidereal day, on the equator, it turns the northward speed into 1 m/s the other way."""

    def __init__(self, gives_up_above_m_s=math.inf, by="raising"):
        self.limit, self.by = gives_up_above_m_s, by

    def plan(self, situation):
        state, now = situation.state, situation.epoch
        north = situation.environment.earth.from_gcrf("ITRF", now.seconds, state.position, state.velocity)[1][2]
        if abs(north) > self.limit:
            if self.by == "dying":
                os._exit(9)
            raise ZeroDivisionError("planted")
        _stall_once_a_batch_is_saved()
        change = (-1 if north > 0.5 else 1) - north
        return Plan([Burn(now + 1, "RTN", (0, 0, change))], replan_at=min(now + SIDEREAL_DAY, situation.case.end))


class Counting:
    """It keeps count on itself, fails once if the orbit tilts north, and burns on the count of three."""

    def __init__(self, locked=False, stumbles=False):
        self.looks, self.lock, self.stumbles = 0, locked and threading.Lock(), stumbles

    def plan(self, situation):
        self.looks += 1
        if self.stumbles and self.looks == 2 and situation.state.mass < 999.536:
            raise ZeroDivisionError("planted")
        burns = [Burn(situation.epoch + 1, "RTN", (0, 0, 0.25))] * (self.looks == 3)
        return Plan(burns, replan_at=situation.epoch + 6000)


class Sharing:
    """All its instances keep one count, and each burn is smaller than the last."""

    looks = 0

    def plan(self, situation):
        Sharing.looks += 1
        return Plan([Burn(situation.epoch + 1, "RTN", (0, 0, 1 / Sharing.looks))])


class Arriving:
    """It announces an arrival after 0.2 days."""

    def plan(self, situation):
        return Plan(arrival=Arrival(situation.epoch + 17280))


def _stall_once_a_batch_is_saved():
    folder = os.environ.get(STALL_VARIABLE)
    if folder and any(Path(folder).glob("batches/*.json")):
        Path(folder, f"stalled-{os.getpid()}").touch()
        time.sleep(120)
