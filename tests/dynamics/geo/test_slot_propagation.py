"""The GEO model's forecasts and states, against the ensemble engine's flight."""

from dataclasses import replace

import numpy as np
import pytest

from propagators import Burn, InputError, Leg
from propagators.arrays import unit, wrap
from propagators.constants import DAY
from propagators.ensemble import EnsemblePropagator
from tests.strategies.geo.cases import shipped, situation_of
from verify.dynamics.geo.slot_propagation import SlotPropagation, geo_states

DAYS = 16
MANOEUVRES = [(0.3, (0, 0.13, 0)), (0.8, (0, -0.04, 0)), (5.2, (0, 0, 2.5)), (5.21, (-0.2, -0.1, 0.1))]


def start(epoch="2003-01-25T03:21:00", longitude_deg=-19, kick=(0, 0), **changes):
    """`kick` is a radial and a northward velocity, in m/s."""
    case = shipped("lsat/one-year", initial={"epoch": epoch}, geo_box={"longitude_deg": longitude_deg}, **changes)
    situation = situation_of(case)
    velocity = situation.state.velocity + kick[0] * unit(situation.state.position) + [0, 0, kick[1]]
    return replace(situation, state=replace(situation.state, velocity=velocity))


def flown(situation, burns, step=120.0):
    """Times, longitudes and latitudes."""
    finite, earth = situation.case.burn_model == "finite", situation.environment.earth
    leg = Leg(
        situation.state, situation.epoch + DAYS * DAY, situation.spacecraft, tuple(burns), finite, step, None, False
    )
    samples = EnsemblePropagator(situation.environment).propagate([leg])[0].samples
    return samples.times, *np.degrees(earth.longitude_latitude(samples.times, samples.position))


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
def test_the_forecast_follows_the_flight(keys, frame, limit_deg):
    situation = start(**keys)
    burns = [Burn(situation.epoch + day * DAY, frame, delta_v) for day, delta_v in MANOEUVRES]
    times, longitude, latitude = flown(situation, burns)
    propagation = SlotPropagation.of(situation, burns, times[-1])
    prediction, drift = propagation.prediction(), propagation.drift()
    assert np.abs(wrap(prediction.at("longitude_deg", times, 0) - longitude, 360)).max() < limit_deg
    assert prediction.at("latitude_deg", times, 0) == pytest.approx(latitude, abs=limit_deg)
    east = np.interp(drift.times[1:-1], times, wrap(longitude - situation.case.geo_box.longitude_deg, 360))
    assert np.degrees(drift.east[1:-1]) == pytest.approx(east, abs=limit_deg + 2e-4)


@pytest.mark.parametrize(
    ("keys", "frame", "size"),
    [
        ({}, "RTN", 1),
        ({"epoch": "2003-03-15T01:10:00"}, "LVLH_CCSDS", 1),
        ({"kick": (6, 160)}, "EME2000", 1),
        ({"kick": (60, 600)}, "TNW", 1),  # e = 0.04 and i = 11 deg, 1700 km high
        ({}, "RTN", 60),  # 150 m/s north at once
        ({"burn_model": "finite", "spacecraft": {"thrust_n": 0.3}}, "VNC", 0.5),  # nearly two hours
    ],
)
def test_the_states_follow_the_flight_far_from_the_ring_too(keys, frame, size):
    situation = start(**keys)
    burns = [Burn(situation.epoch + day * DAY, frame, size * np.array(delta_v)) for day, delta_v in MANOEUVRES[:3]]
    states = geo_states(situation, burns, situation.epoch.seconds + DAYS * DAY)
    times, longitude, latitude = flown(situation, burns, 600.0)
    _, own, other = np.intersect1d(states.times.round(), times.round(), return_indices=True)
    place = np.degrees(situation.environment.earth.longitude_latitude(states.times, states.position))[:, own]
    assert len(own) > DAYS * 144
    assert np.abs(wrap(place - [longitude[other], latitude[other]], 360)).max() < 5e-4
    spent = sum(burn.size for burn in burns) / situation.spacecraft.exhaust_speed
    assert states.mass[-1] == pytest.approx(situation.state.mass * np.exp(-spent))


@pytest.mark.parametrize("span", [0.0, 1e-3, 7.3, 600.0])
def test_the_states_end_at_the_time_asked_for_and_after_a_burn_then(span):
    situation = start()
    end = situation.epoch + span
    free, fired = (geo_states(situation, burns, end.seconds).state(-1) for burns in ([], [Burn(end, "RTN", (0, 1, 0))]))
    assert free.epoch == fired.epoch == end
    assert np.linalg.norm(fired.velocity - free.velocity) == pytest.approx(1, abs=1e-5)


def test_a_burn_out_of_the_region_is_refused():
    situation = start()
    burn = Burn(situation.epoch + DAY, "RTN", (0, 400, 0))
    with pytest.raises(InputError, match="out of the geostationary region"):
        SlotPropagation.of(situation, [burn], situation.epoch.seconds + 3 * DAY).drift()
