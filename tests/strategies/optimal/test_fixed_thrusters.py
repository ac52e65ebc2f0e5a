"""The optimal strategy with fixed thrusters, and with limits on when they fire."""

import numpy as np
import pytest

import verify
from tests.sample_cases import DAY, failed
from tests.strategies.optimal import test_low_orbit as low
from tests.strategies.optimal.missions import fly, its_warnings


def thruster(name, direction, thrust=10, isp=290):
    return {"name": name, "direction_rtn": direction, "thrust_n": thrust, "isp_s": isp}


@pytest.mark.slow(seconds=3)
def test_it_keeps_out_of_an_eclipse_that_falls_where_it_would_fire():
    """An inward push opposes the sunlight at local midnight, which near the equinox is in the shadow."""
    night = {
        "duration_days": 30,
        "initial": {"epoch": "2024-03-05T00:00:00"},
        "geo_box": {"longitude_half_width_deg": 0.02, "latitude_half_width_deg": None},
        "thrusters": [thruster("inward", [-1, 0.2, 0], 0.05, 1500)],
    }
    heedless = fly("electric", **night, operations={"burns_in_eclipse": True}).burns
    listed = [{"epoch": row.epoch, "thruster": "inward", "size_m_s": row.delta_v_m_s} for row in heedless.itertuples()]
    assert "constraint.eclipse" in failed(fly("electric", **night, strategies=None, burns=listed))
    assert not failed(fly("electric", **night))


@pytest.mark.slow(seconds=3)
def test_a_limit_on_the_firing_time_is_used_and_kept():
    result = fly("electric", duration_days=45, operations={"max_firing_hours_per_day": 2})
    assert not failed(result)
    assert result.check("constraint.firing_time").value == pytest.approx(2, abs=0.01)


@pytest.mark.slow(seconds=4)
def test_too_little_firing_time_fails_and_is_named():
    """The pole takes 0.2 m/s a day of these thrusters, which is an hour and a half."""
    result = fly("electric", duration_days=50, operations={"max_firing_hours_per_day": 0.5})
    assert "latitude.containment" in failed(result) and result.check("constraint.firing_time").passed
    assert any("latitude" in each and "operations.max_firing_hours_per_day" in each for each in its_warnings(result))


@pytest.mark.slow(seconds=3)
def test_of_two_thrusters_that_serve_it_takes_the_thriftier():
    chemical = [thruster("north", [0, 0, 1]), thruster("east", [0, 1, 0]), thruster("west", [0, -1, 0])]
    result = fly("electric", duration_days=30, thrusters=[*chemical, thruster("ion", [-0.7, 0, 0.7], 0.2, 3000)])
    used = result.burns.groupby("thruster")["delta_v_m_s"].sum()
    assert not failed(result) and used["ion"] > 10 * used.get("north", 0)


@pytest.mark.slow(seconds=3)
def test_electric_drag_make_up_in_sunlight_costs_the_drag_over_the_cosine_of_the_cant():
    band = {"duration_days": 40, "ground_track": None, "altitude": {"mean_km": 500, "half_width_km": 0.5}}
    electric = {
        "spacecraft": {"thrust_n": None, "isp_s": None},
        "thrusters": [thruster("aft", [0.6, 0.8, 0], 0.04, 1500)],
    }
    result = low.fly(**band, **electric, burn_model="finite", operations={"burns_in_eclipse": False})
    assert not failed(result) and result.check("constraint.eclipse").value < 10
    heights, times = result.nodes["mean_semi_major_axis_km"].to_numpy() * 1e3, result.nodes["elapsed_s"].to_numpy()
    decay = -np.median(np.diff(heights) / np.diff(times))
    risen = heights[-1] - heights[0] + decay * 40 * DAY
    assert result.total_delta_v_m_s == pytest.approx(7613 * risen / (2 * 6878e3) / 0.8, rel=0.05)


@pytest.mark.slow(seconds=2)
def test_a_steered_thruster_in_a_low_orbit_keeps_out_of_eclipse_too():
    result = low.fly(burn_model="finite", operations={"burns_in_eclipse": False})
    assert not failed(result) and len(result.burns) >= 2


def test_the_circles_are_refused_in_a_low_orbit():
    with pytest.raises(verify.InputError, match="its circles are for GEO"):
        low.fly(strategies=[{"kind": "optimal", "eccentricity": {"centre": [0, 0], "radius": 1e-4}}])
