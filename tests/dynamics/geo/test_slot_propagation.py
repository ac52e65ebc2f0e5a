"""The quick forecast near a slot, against the general GEO model at a fine step."""

from dataclasses import replace

import numpy as np
import pytest

from propagators import Burn, InputError
from propagators.arrays import unit, wrap
from propagators.constants import DAY
from tests.strategies.geo.cases import shipped, situation_of
from verify.dynamics.geo.daily_means import STEP
from verify.dynamics.geo.equinoctial import GeoModel
from verify.dynamics.geo.slot import Slot
from verify.dynamics.geo.slot_propagation import Course

DAYS = 16
MANOEUVRES = [(0.3, (0, 0.13, 0)), (0.8, (0, -0.04, 0)), (5.2, (0, 0, 2.5)), (5.21, (-0.2, -0.1, 0.1))]


def start(epoch="2003-01-25T03:21:00", longitude_deg=-19, kick=(0, 0), **changes):
    """`kick` is a radial and a northward velocity, in m/s."""
    case = shipped("lsat/one-year", initial={"epoch": epoch}, geo_box={"longitude_deg": longitude_deg}, **changes)
    situation = situation_of(case)
    velocity = situation.state.velocity + kick[0] * unit(situation.state.position) + [0, 0, kick[1]]
    return replace(situation, state=replace(situation.state, velocity=velocity))


@pytest.mark.parametrize(
    ("keys", "frame", "limit_deg"),
    [
        ({}, "RTN", 1e-4),
        ({"epoch": "2003-03-15T01:10:00"}, "RTN", 1e-4),  # in an eclipse, with one each day
        ({"longitude_deg": 117, "epoch": "2024-09-01T00:00:00"}, "RTN", 1e-4),
        ({"longitude_deg": 180, "kick": (6, 160)}, "RTN", 2e-3),  # e = 0.002 and i = 3 deg, drifting 1.5 deg a day
        ({"burn_model": "finite", "spacecraft": {"thrust_n": 5}}, "RTN", 5e-4),  # 12 minutes count as an impulse
        ({"forces": {"moon": False, "srp": False, "gravity_degree": 2}}, "VNC", 1e-4),
        ({"burn_model": "finite"}, "EME2000", 1e-4),
    ],
)
def test_it_follows_the_general_model(keys, frame, limit_deg):
    situation = start(**keys)
    burns = [Burn(situation.epoch + day * DAY, frame, delta_v) for day, delta_v in MANOEUVRES]
    until, slot = situation.epoch.seconds + DAYS * DAY, Slot.of(situation)
    states = GeoModel(situation, 120.0).states(burns, until)
    longitude, latitude = situation.environment.earth.longitude_latitude(states.times, states.position)
    east = np.degrees(wrap(longitude - slot.longitude))

    course = Course.of(situation, slot, burns, until)
    prediction, (first, hourly) = course.prediction(), course.longitudes()
    off = wrap(np.radians(prediction.at("longitude_deg", states.times, 0)) - longitude)
    hours = first + STEP * np.arange(len(hourly))[1:-1]
    assert np.degrees(np.abs(off).max()) < limit_deg
    assert prediction.at("latitude_deg", states.times, 0) == pytest.approx(np.degrees(latitude), abs=limit_deg)
    assert np.degrees(hourly[1:-1]) == pytest.approx(np.interp(hours, states.times, east), abs=limit_deg + 2e-4)


def test_a_burn_out_of_the_region_is_refused():
    situation = start()
    burn = Burn(situation.epoch + DAY, "RTN", (0, 400, 0))
    with pytest.raises(InputError, match="out of the geostationary region"):
        Course.of(situation, Slot.of(situation), [burn], situation.epoch.seconds + 3 * DAY).longitudes()
