"""The GEO strategies, in flight."""

from itertools import product

import numpy as np
import pytest

import verify
from tests.sample_cases import failed
from tests.strategies.geo.cases import EAST_WEST, NORTH_SOUTH, cycle_starts, labelled, shipped

TRAINS_ALONE = {"east_west": None, "north_south": None, "promises": None}


def spent(result, kind):
    (row,) = (row for row in result.figures["budget"] if row["strategy"] == kind)
    return row["flown_delta_v_m_s"]


def on_the_grid(result, name):
    flown = result.trajectory
    return flown[name].to_numpy()[flown["elapsed_s"].to_numpy() % 1800 == 0]


def test_equivalent_impulses_fly_as_the_single_pulses_do(figure):
    """In May, when all three axes fire."""
    keys = TRAINS_ALONE | {"duration_days": 3, "initial": {"epoch": "2003-05-10T12:00:00"}}
    few, single = (
        verify.propagate(shipped("lsat/one-year", attitude={"single_pulses": s}, **keys)) for s in (False, True)
    )
    none = verify.propagate(shipped("lsat/one-year", attitude=None, **keys))
    assert len(single.burns) > 20 * len(few.burns)
    for name in ("longitude_deg", "latitude_deg"):
        reference = on_the_grid(single, name)
        effect = figure(f"{name} by the pulses", np.abs(reference - on_the_grid(none, name)).max())
        assert figure("off", np.abs(reference - on_the_grid(few, name))[-24:].max()) < 0.01 * effect
    assert few.final_state["mass_kg"] == pytest.approx(single.final_state["mass_kg"], abs=1e-9)
    assert np.abs(np.subtract(few.final_state["position_km"], single.final_state["position_km"])).max() < 0.005


@pytest.mark.slow(seconds=4)
def test_two_cycles_of_lsat_fly_again_from_their_burn_list(tmp_path):
    case = shipped("lsat/one-year", duration_days=30, burn_model="finite", promises=None)
    first = verify.run(case, out=tmp_path / "first")
    assert first.verdict == "pass"
    again = verify.run(case | {"strategies": [], "burns_file": str(tmp_path / "first" / "burns.csv")})
    assert again.verdict == "pass"
    assert again.final_state["position_km"] == pytest.approx(first.final_state["position_km"], abs=1e-3)


def test_a_thrust_error_far_beyond_the_allowance_is_caught():
    case = shipped("geo/ordinary", duration_days=25, north_south=None, errors={"thrust_percent": -30})
    assert "longitude.agreement" in failed(verify.run(case))


@pytest.mark.shipped("lsat/seven-years")
def test_lsat_for_its_life(flown, figure):
    assert figure("m/s north-south", spent(flown, NORTH_SOUTH)) == pytest.approx(357.4, rel=0.02)
    assert figure("m/s east-west", spent(flown, EAST_WEST)) == pytest.approx(36, rel=0.1)
    starts, days = cycle_starts(flown), labelled(flown, NORTH_SOUTH)["day"].to_numpy()[1:]
    into_cycle = days - starts[np.searchsorted(starts, days) - 1]
    assert into_cycle.min() > 10.4 and into_cycle.max() < 13.8


@pytest.mark.shipped("lsat/as-published")
def test_the_papers_equations_alone_hold_the_box_but_miss_their_prediction(flown):
    assert "longitude.agreement" in failed(flown)
    assert not [name for name in failed(flown) if name.endswith("containment")]


@pytest.mark.slow(seconds=6)
@pytest.mark.parametrize(
    ("longitude_deg", "burn_model"),
    [pair for pair in product([75, -11.5, 117, 180], ["impulsive", "finite"]) if pair != (117, "finite")],
)
def test_an_ordinary_satellite_for_a_year(longitude_deg, burn_model):
    """The one that is left out is the shipped case."""
    case = shipped("geo/ordinary", geo_box={"longitude_deg": longitude_deg}, burn_model=burn_model)
    assert failed(verify.run(case)) == []


@pytest.mark.slow(seconds=6)
@pytest.mark.parametrize(("sign", "thrusters"), [(1, "prime"), (-1, "back-up")])
def test_lsat_holds_its_box_with_the_papers_execution_errors(sign, thrusters):
    errors = {"thrust_percent": sign * 2.5, "pointing_deg": [sign * 0.2, 0, 0]}
    case = shipped("lsat/one-year", duration_days=120, errors=errors, north_south={"thrusters": thrusters})
    result = verify.run(case)
    assert all(result.check(f"{name}.containment").passed for name in ("longitude", "latitude", "half_cone"))


@pytest.mark.slow(seconds=4)
@pytest.mark.parametrize("name", ["geo/ordinary", "lsat/one-year"])
def test_operational_limits_are_kept(name):
    limits = {"min_burn_m_s": 0.01, "max_burn_m_s": 1.5, "min_burn_interval_hours": 8}
    limits["days_without_burns"] = ["saturday", "sunday"]
    result = verify.run(shipped(name, duration_days=100, operations=limits, promises=None))
    assert failed(result) == []
    assert sum(check.name.startswith("constraint.") for check in result.checks) == 4
