"""The north-south strategy in closed loop on the analytical model."""

from dataclasses import replace

import numpy as np
import pytest

import verify
from propagators import InputError
from tests.strategies.geo.cases import NORTH_SOUTH, at_rest, farthest, labelled, options, shipped, situation_of
from verify.dynamics.geo.pole import PolePath
from verify.dynamics.geo.slot import Slot
from verify.dynamics.geo.slot_propagation import geo_states
from verify.dynamics.kernels.daily_means import SIDEREAL_DAY
from verify.strategies.geo.north_south import NorthSouthStrategy


def alone(days=50, **changes):
    """At the stable null, where the longitude needs no care for so long."""
    changes["geo_box"] = {"longitude_deg": 75} | changes.get("geo_box", {})
    return at_rest(shipped("geo/ordinary", east_west=None, duration_days=days, **changes))


def lifetime(**keys):
    case = shipped("lsat/as-published", north_south=keys, duration_days=2556.75)
    return NorthSouthStrategy.read(options(case, NORTH_SOUTH)).plan(situation_of(case)).figures


def test_the_published_life_is_the_papers():
    figures = lifetime()
    assert figures["highest_inclination_deg"] == pytest.approx(0.036, rel=0.1)  # docs/explanation/lsat.md lists the gap
    assert (figures["smallest_burn_m_s"], figures["largest_burn_m_s"]) == pytest.approx((0.91, 2.77), abs=0.1)
    # Between the secular motion alone and undoing all of each cycle's motion, less the last half cycle.
    assert 349.2 - 2 < figures["budget_m_s"] < 356.8


def test_the_secular_policy_is_cheaper_and_needs_more_room():
    equal, secular = lifetime(), lifetime(policy="secular", latitude_error_deg=0)
    assert secular["budget_m_s"] < equal["budget_m_s"]
    assert secular["budget_m_s"] == pytest.approx(349.2, rel=0.005)
    assert secular["highest_inclination_deg"] > 0.044
    with pytest.raises(InputError, match=r'leaves 0.0440. Lower cycle_days, use policy = "equal-inclination"'):
        lifetime(policy="secular")


def test_the_averaged_pole_follows_the_full_model():
    """Over a month, in which leaving out the Moon's nearness would cost 1 % of the motion."""
    situation = situation_of(alone())
    first = situation.epoch.seconds
    states = geo_states(situation, (), first + 28 * SIDEREAL_DAY)
    later = replace(situation, state=states.state(-1))
    moved = Slot.of(later).pole_of(later.state) - Slot.of(situation).pole_of(situation.state)
    path = PolePath(situation.environment.forces, first, states.times[-1], published=False)
    assert path.at(states.times[-1]).real == pytest.approx(moved.real, rel=0.003)


@pytest.mark.parametrize(("thrusters", "sign", "right_ascension_deg"), [("prime", 1, 270), ("back-up", -1, 90)])
def test_prime_and_back_up_thrusters(thrusters, sign, right_ascension_deg):
    result = verify.plan(alone(north_south={"thrusters": thrusters}))
    burns = labelled(result, NORTH_SOUTH)
    assert (np.sign(burns["delta_v_z_m_s"]) == sign).all()
    assert burns["day"].to_numpy() == pytest.approx([7, 21, 35, 49], abs=0.5)
    steady = [plan["right_ascension_deg"] for plan in result.figures[NORTH_SOUTH][2:]]
    assert len(steady) == 3 and steady == pytest.approx([right_ascension_deg] * 3, abs=10)
    assert farthest(result)[1] < 0.04


def test_the_inclination_is_the_same_at_both_ends_of_a_cycle():
    result = verify.plan(alone())
    days, latitude = result.prediction["elapsed_s"] / 86400, result.prediction["latitude_deg"].abs()
    first, second = labelled(result, NORTH_SOUTH)["day"][1:3]
    start, end = latitude[days.between(first, first + 0.5)].max(), latitude[days.between(second - 0.5, second)].max()
    assert start > 0.015 and end == pytest.approx(start, abs=0.002)


def test_weak_thrusters_spread_a_burn_over_days_and_make_up_for_the_arc():
    strong, weak = (verify.plan(alone(30, spacecraft={"thrust_n": thrust})) for thrust in (10, 0.2))
    assert len(weak.burns) > len(strong.burns)
    assert weak.burns["duration_s"].max() < 86164 / 6
    assert 1.01 < weak.total_delta_v_m_s / strong.total_delta_v_m_s < 1.045
    last_day = [result.prediction["latitude_deg"][-48:].to_numpy() for result in (strong, weak)]
    assert last_day[1] == pytest.approx(last_day[0], abs=3e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"geo_box": {"latitude_half_width_deg": None}}, "Add latitude_half_width_deg"),
        ({"north_south": {"cycle_days": 60}}, "cycles of 60 days take the inclination to"),
        ({"operations": {"max_burn_m_s": 0.05}}, "there is room for"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        verify.plan(alone(**changes))


def test_the_parts_of_a_burn_take_the_first_days_that_are_open():
    """A fixed stride of three days would fall on closed days."""
    closed = ["tuesday", "wednesday", "saturday", "sunday"]
    limits = {"max_burn_m_s": 0.7, "min_burn_interval_hours": 48, "days_without_burns": closed}
    days = labelled(verify.plan(alone(20, operations=limits)), NORTH_SOUTH)["day"].to_numpy()
    assert len(days) >= 4 and (days[1:] - days[:-1]).min() > 2
