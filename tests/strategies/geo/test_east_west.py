"""The east-west strategy in closed loop on the analytical model."""

from dataclasses import replace

import numpy as np
import pytest

import verify
from propagators import Burn, InputError
from propagators.arrays import spin
from propagators.constants import DAY
from tests.sample_cases import POINT_MASS, burn, command, write_case
from tests.strategies.geo.cases import (
    EAST_WEST,
    NORTH_SOUTH,
    at_rest,
    cycle_starts,
    farthest,
    labelled,
    shipped,
    situation_of,
)
from verify.strategies.geo.east_west import EastWestStrategy
from verify.strategies.geo.longitude_forecast import ExtendedDrift

CORRECTION = "geo-east-west: correction"
PAPER = {
    "min_cycle_days": 14,
    "nominal_cycle_days": 15.9,
    "max_cycle_days": 17.7,
    "min_drift_deg_day": 0.01537,
    "nominal_drift_deg_day": 0.01667,
    "max_drift_deg_day": 0.01797,
    "drift_allocation_deg": 0.0823,
    "natural_circle": 8.474e-4,
    "circle_with_pulses": 6.522e-4,
    "start_angle_deg": 12.09,
    "first_burn_m_s": 0.131,
    "coupled_start_angle_deg": 18.8,
    "coupled_first_burn_m_s": 0.172,
    "coupled_second_burn_m_s": -0.077,
    "window_opens_days": 10.4,
    "window_closes_days": 13.8,
}


def ordinary(longitude_deg=117, days=60, east_deg=0.0, **changes):
    changes = {"north_south": None, "geo_box": {}} | changes
    changes["geo_box"] = {"longitude_deg": longitude_deg} | changes["geo_box"]
    return at_rest(shipped("geo/ordinary", duration_days=days, **changes), east_deg)


def test_the_published_case_gives_the_papers_figures():
    figures = verify.plan(at_rest(shipped("lsat/as-published", duration_days=1))).figures[EAST_WEST][0]
    assert {name: figures[name] for name in PAPER} == pytest.approx(PAPER, rel=0.02)
    # Printed with two digits. It is the small difference of the eccentricity's need and the drift's.
    assert figures["second_burn_m_s"] == pytest.approx(-0.036, abs=0.001)


def test_the_linear_response_to_a_burn_is_that_of_the_full_model():
    situation = situation_of(ordinary())
    model, fired = ExtendedDrift(situation, None), Burn(situation.epoch + 1.3 * DAY, "RTN", (0.2, -0.05, 0))
    until = situation.epoch.seconds + 6 * DAY
    free, full = model.forecast((), until)[0], model.forecast([fired], until)[0]
    linear = free.after(fired.epoch.seconds, -0.05, 0.2)
    assert np.abs(linear.east - full.east).max() < 0.003 * np.abs(free.east - full.east).max()
    day_4 = situation.epoch.seconds + 4 * DAY
    assert abs(linear.eccentricity_at(day_4) - full.eccentricity_at(day_4)) < 1e-6


@pytest.mark.parametrize(("longitude_deg", "sign", "cycle"), [(117, -1, "in the west"), (180, 1, "in the east")])
def test_without_sunlight_one_burn_a_cycle_pays_for_the_triaxiality(longitude_deg, sign, cycle):
    result = verify.plan(ordinary(longitude_deg, 70, forces={"srp": False, "sun": False, "moon": False}))
    design, burns = result.figures[EAST_WEST][0], labelled(result, EAST_WEST)[2:]
    assert design["cycle"].endswith(cycle)
    assert np.diff(burns["day"]) == pytest.approx(design["nominal_cycle_days"], abs=0.75)
    # 1 m/s changes the drift by 0.352 deg/day.
    expected = abs(design["triaxiality_deg_day2"]) * design["nominal_cycle_days"] / 0.352
    assert burns["delta_v_y_m_s"].to_numpy() == pytest.approx(sign * expected, rel=0.05)


@pytest.mark.parametrize("model", ["published", "extended"])
@pytest.mark.parametrize("longitude_deg", [75, -11.5])
def test_at_a_null_the_cycle_is_two_sided(longitude_deg, model):
    result = verify.plan(ordinary(longitude_deg, east_west={"model": model}))
    assert result.figures[EAST_WEST][0]["cycle"] == "two-sided"
    assert set(np.sign(result.burns["delta_v_y_m_s"])) == {-1, 1}
    assert farthest(result)[0] < 0.05


@pytest.fixture(scope="module")
def lsat():
    return verify.plan(at_rest(shipped("lsat/one-year", duration_days=75)))


def test_lsat_burns_in_opposed_pairs_half_a_day_apart(lsat):
    burns = labelled(lsat, EAST_WEST)[2:8]
    assert np.diff(burns["day"])[::2] == pytest.approx(0.4986, abs=0.001)
    assert (burns["delta_v_y_m_s"].to_numpy().reshape(-1, 2).prod(axis=1) < 0).all()
    assert np.diff(cycle_starts(lsat))[1:] == pytest.approx(15.9, abs=1)
    assert farthest(lsat)[0] < 0.087


def test_north_south_burns_fall_in_the_window_and_are_corrected_for(lsat):
    starts, days = cycle_starts(lsat), labelled(lsat, NORTH_SOUTH)["day"].to_numpy()[2:]
    into_cycle = days - starts[np.searchsorted(starts, days) - 1]
    assert len(days) >= 2 and ((into_cycle > 10.4) & (into_cycle < 13.8)).all()
    pulses, corrections = labelled(lsat, "attitude: north-south pitch"), labelled(lsat, CORRECTION)
    strong = pulses[pulses["delta_v_y_m_s"].abs() > 0.05][1:]  # the first comes before the first cycle is planned
    assert len(strong)
    for day, size in zip(strong["day"], strong["delta_v_y_m_s"], strict=True):
        (correction,) = corrections["delta_v_y_m_s"][(corrections["day"] - day).between(0, 1.05)]
        assert correction * size < 0


def test_someone_elses_burn_is_corrected_for():
    result = verify.plan(ordinary(days=30, burns=[burn(16 * DAY, (0, -0.08, 0), start="2024-01-01")]))
    assert farthest(result)[0] < 0.05  # left alone it would add 0.028 deg a day


def test_a_correction_does_not_wait_for_a_manoeuvre_that_is_planned_already():
    situation, strategy = situation_of(ordinary()), EastWestStrategy()
    west = [spin(vector, np.radians(-0.06)) for vector in (situation.state.position, situation.state.velocity)]
    situation = replace(situation, state=replace(situation.state, position=west[0], velocity=west[1]))
    plan = strategy.plan(situation)
    late = Burn(situation.epoch + 3 * DAY, "RTN", (0, 1e-3, 0), label=EAST_WEST)
    memory = plan.memory._replace(known=(*plan.memory.known, late))
    theirs = Burn(situation.epoch + 600, "RTN", (0, 0.3, 0))
    burns = theirs, *plan.burns, late
    (correction,) = strategy.plan(replace(situation, committed_burns=burns, own_burns=burns[1:], memory=memory)).burns
    assert correction.label == CORRECTION and correction.epoch - theirs.epoch < 1.01 * DAY
    assert correction.delta_v[1] == pytest.approx(-0.3, rel=0.1)


def test_a_start_outside_the_box_is_brought_in():
    east = verify.plan(ordinary(days=40, east_deg=0.2)).prediction["longitude_deg"] - 117
    assert east[-20 * 48 :].abs().max() < 0.05


def test_straying_from_the_forecast_calls_for_a_plan_but_does_not_renew_the_prediction():
    situation, strategy = situation_of(ordinary(forces=POINT_MASS)), EastWestStrategy()
    plan = strategy.plan(situation)
    situation, state = replace(situation, memory=plan.memory), situation.state
    assert not plan.burns and not strategy.needs_new_plan(situation, plan)
    ahead = replace(state, position=state.position + state.velocity * 0.5)  # 0.002 deg
    strayed = replace(situation, state=ahead)
    assert strategy.needs_new_plan(strayed, plan)
    assert strategy.plan(strayed).prediction is plan.prediction


def test_a_box_that_is_too_small_is_refused_with_its_allocation(tmp_path):
    case = at_rest(shipped("lsat/one-year", geo_box={"longitude_half_width_deg": 0.06}))
    outcome = command("plan", write_case(tmp_path, case))
    message = " ".join(outcome.stderr.split())
    assert outcome.exit_code == 2
    assert "0.1200 deg wide" in message
    assert "uncontrolled terms 0.0150, tracking and execution errors 0.0145, drift 0.083" in message


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (ordinary(geo_box={"longitude_half_width_deg": 0.012}), "a minimum cycle of 3 days needs"),
        (ordinary(geo_box={"longitude_half_width_deg": None}), "Add longitude_half_width_deg"),
        (ordinary(east_deg=-234), "relocation"),
        (ordinary() | {"strategies": [{"kind": EAST_WEST}] * 2}, "more than once"),
        ({key: value for key, value in ordinary().items() if key != "geo_box"}, r"Add a \[geo_box\]"),
        (ordinary(east_west={"min_cycle": 14}), "Did you mean min_cycle_days"),
    ],
)
def test_refusals(case, message):
    with pytest.raises(InputError, match=message):
        verify.plan(case)


def test_the_order_of_the_strategies_hardly_matters(lsat):
    case = at_rest(shipped("lsat/one-year", duration_days=75))
    backward = verify.plan(case | {"strategies": case["strategies"][::-1]})
    assert farthest(backward) == pytest.approx(farthest(lsat), abs=0.002)
    assert backward.total_delta_v_m_s == pytest.approx(lsat.total_delta_v_m_s, rel=0.01)


@pytest.mark.parametrize("east_deg", [-0.3, 0.3])
def test_a_start_outside_the_box_comes_back_in_one_manoeuvre(east_deg):
    result = verify.plan(at_rest(shipped("geo/ordinary", north_south=None, duration_days=14), east_deg))
    assert (labelled(result, EAST_WEST)["day"] < 7).sum() <= 2
    assert labelled(result, CORRECTION).empty
    assert result.prediction["longitude_deg"][-48:].to_numpy() == pytest.approx(117, abs=0.05)
