"""What only the ensemble engine promises: members that are independent to the bit, and its refusals."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from propagators import Burn, Epoch, Forces, InputError, Leg
from propagators.constants import DAY
from propagators.data.weather import SpaceWeather
from propagators.ensemble import EnsemblePropagator
from propagators.environment import Environment
from tests.propagators.flying import EPOCH, GEO_FORCES, SPACECRAFT, distance, geo, leo, orbit


@pytest.fixture(scope="module")
def world():
    return Environment.load(Forces(), EPOCH, EPOCH + 30 * DAY)


def fly(world, *legs, threads=1):
    return EnsemblePropagator(world, threads).propagate(legs)


def bits(flown):
    lists = flown.samples, flown.nodes, flown.shadow_edges
    arrays = [array for states in lists for array in (states.times, states.position, states.velocity, states.mass)]
    return [array.tobytes() for array in (*arrays, *(burn.delta_v_rtn for burn in flown.burns))], flown.stop


def ragged_legs(world):
    """Weeks apart, some beyond the run, forward and backward, with every kind of burn and of density."""
    random, legs = np.random.default_rng(3), []
    for member in range(20):
        epoch, seconds = EPOCH + random.uniform(-40, 80) * DAY, random.uniform(0.1, 1) * DAY
        start = (leo, leo, leo, geo, lambda at: orbit(6548, i_deg=51.6, epoch=at))[member % 5](epoch)
        burns = tuple(Burn(epoch + share * seconds, "RTN", tuple(random.normal(0, 0.02, 3))) for share in (0.7, 0.2))
        craft = replace(SPACECRAFT, drag_area=random.uniform(5, 20))
        weather = world.with_weather_from(Epoch.parse("1985-01-01") + random.uniform(0, 9000) * DAY).weather
        leg = Leg(start, epoch + seconds, craft, burns, member % 2 == 0, 600.0, EPOCH, True, True, weather=weather)
        legs.append(leg if member % 3 else replace(leg, end=epoch + -seconds / 9, burns=()))
    return legs


def test_a_member_does_not_depend_on_its_batch_its_place_or_the_threads(world):
    legs = ragged_legs(world)
    alone = [bits(fly(world, leg)[0]) for leg in legs]
    assert len({arrays[1] for arrays, _ in alone}) == len(legs)
    assert [bits(flown) for flown in fly(world, *legs)] == alone
    assert [bits(flown) for flown in fly(world, *legs[::-1], threads=3)] == alone[::-1]
    used = EnsemblePropagator(world)
    assert [bits(used.propagate([leg])[0]) for leg in legs] == alone
    assert used.propagate([]) == []


def test_a_leg_flies_in_its_own_weather(world):
    stormy, leg = SpaceWeather.constant(250, 80), Leg(leo(), EPOCH + DAY, SPACECRAFT)
    usual, own = fly(world, leg, replace(leg, weather=stormy))
    assert bits(own) == bits(fly(replace(world, weather=stormy), leg)[0])
    assert distance(usual.final, own.final) > 500


def test_impulses_flown_in_one_go_are_those_flown_one_by_one(world):
    burns = tuple(Burn(EPOCH + at, "VNC", (0.1, 0.2, 0.3)) for at in (9000, 0, 3600, 3600, DAY))
    leg = Leg(geo(), EPOCH + DAY, SPACECRAFT, burns, sample_step=1800.0)
    quick, slow = fly(world, leg, replace(leg, commanded=tuple(leg.firings())))
    assert quick.samples.times.tolist() == slow.samples.times.tolist()
    assert distance(quick.samples, slow.samples) < 1e-4
    assert [burn.start - EPOCH for burn in quick.burns] == [0, 3600, 3600, 9000, DAY]
    assert [burn.propellant for burn in quick.burns] == pytest.approx([firing.propellant for firing in leg.firings()])


def test_cutting_a_geo_flight_into_short_segments_moves_it_by_under_a_metre_in_90_days():
    """Null burns do the cutting. The Moon's tide resonates with any error of the tables that repeats twice a day."""
    leg = Leg(geo(), EPOCH + 90 * DAY, SPACECRAFT)
    cuts = tuple(Burn(EPOCH + at, "RTN", (0, 0, 0)) for at in np.arange(0, 90 * DAY, 3000))
    whole, cut = fly(Environment.load(GEO_FORCES, EPOCH, leg.end), leg, replace(leg, burns=cuts))
    assert 0 < distance(whole.final, cut.final) < 1


@pytest.mark.parametrize("microseconds", [-1, 0, 1])
def test_no_node_is_lost_where_legs_meet_on_it(world, microseconds):
    engine, state = EnsemblePropagator(world, 1), orbit(7078.137, i_deg=98.19, anomaly_deg=10)
    (whole,) = engine.propagate([Leg(state, EPOCH + 3 * DAY, SPACECRAFT)])
    found = []
    for _ in whole.nodes.times:
        (ahead,) = engine.propagate([Leg(state, state.epoch + 6500, SPACECRAFT)])
        seam = Epoch.from_seconds(ahead.nodes.times[-1]) + microseconds * 1e-6
        (flown,) = engine.propagate([Leg(state, seam, SPACECRAFT)])
        state, found = flown.final, [*found, *flown.nodes.times]
    assert np.abs(np.subtract.outer(whole.nodes.times[:-1], found)).min(axis=1).max() < 1e-3


@pytest.mark.parametrize("drag", ["jb2008", "harris-priester"])
def test_a_density_model_that_it_lacks_is_refused_by_name(drag):
    with pytest.raises(InputError, match=f'"{drag}", which the ensemble engine lacks'):
        EnsemblePropagator(Environment.load(Forces(drag=drag), EPOCH, EPOCH + DAY))


def test_burns_without_a_specific_impulse_are_refused(world):
    leg = Leg(leo(), EPOCH + 60, replace(SPACECRAFT, isp=None), (Burn(EPOCH, "RTN", (0, 1, 0)),))
    with pytest.raises(InputError, match="isp_s is missing"):
        fly(world, leg)


@pytest.mark.parametrize(
    "broken",
    [{"position": np.full(3, np.nan)}, {"position": np.zeros(3)}, {"velocity": np.full(3, np.inf)}, {"mass": 0}],
)
def test_a_state_that_cannot_be_flown_is_refused(world, broken):
    with pytest.raises(InputError, match="cannot follow the flight beyond 2014-03-01T00:00:00"):
        fly(world, Leg(replace(leo(), **broken), EPOCH + DAY, SPACECRAFT))


def test_it_loads_no_java():
    script = "import sys, propagators.ensemble; sys.exit('jpype' in sys.modules or 'propagators.orekit' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], check=True)
