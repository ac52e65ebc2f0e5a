"""Acquisitions flown under J2 alone, on the 43/3 pattern."""

import math

import numpy as np
import pandas as pd
import pytest

import verify
from propagators import InputError
from tests.sample_cases import failed, repeat_orbit
from verify.strategies.acquisition.placement import first_step

STEPWISE = {"planner": "stepwise-least-delta-v", "calibration_burn_m_s": [0.1, 0.2], "touch_up_burn_m_s": [0.02, 0.1]}
CONTINUOUS = {"planner": "continuous-least-delta-v", "daily_limit_m_s": 1}


def case(keys, initial=(), **changes):
    """1500 m high and 40 km east, so about three days from its track."""
    limits = {"min_burn_interval_hours": 12, "max_burn_m_s": 1} if keys["planner"].startswith("stepwise") else {}
    tables = {
        "duration_days": 9,
        "boxes_apply_from": "arrival",
        "initial": {"semi_major_axis_offset_m": 1500, "ground_track_offset_km": 40} | dict(initial),
        "strategies": [{"kind": "acquisition", "wait_days": 0.5, "hold_days": 3} | keys],
        "operations": limits,
        "ground_track": {"tolerance_km": 0.3},
    }
    return repeat_orbit(**(tables | changes))


def test_new_plans_absorb_a_thrust_error_that_the_published_plan_does_not():
    errors = {"thrust_percent": 5}
    extended = verify.run(case(STEPWISE, errors=errors))
    # The prediction of the main burn knew no error yet. It is judged until the touch-up, by when 5 % of that burn
    # has drifted the orbit by 3 dv t. On the equator that shrinks by 3/43, and by the ratio of the radii.
    assert failed(extended) == ["ground_track.agreement"]
    agreement, burns = extended.check("ground_track.agreement"), extended.burns
    since = agreement.worst_epoch - verify.Epoch.parse(burns["epoch"][1])
    drift_km = 3 * 0.05 * abs(burns["delta_v_y_m_s"][1]) * since * 3 / 43 / 1e3
    assert agreement.value == pytest.approx(drift_km * 6378 / 7159, rel=0.03)
    assert extended.figures["acquisition"][-1]["thrust_gain"] == pytest.approx(1.05, abs=0.005)
    assert list(extended.burns["label"].iloc[[0, -1]]) == ["calibration", "touch-up"]
    assert "ground_track.containment" in failed(verify.run(case(STEPWISE | {"model": "published"}, errors=errors)))


@pytest.mark.slow(seconds=4)
def test_a_plan_edited_by_hand_gets_its_own_prediction_and_verdict(tmp_path):
    verify.plan(case(STEPWISE), out=tmp_path / "plan")
    burns = pd.read_csv(tmp_path / "plan" / "burns.csv")

    def fly(table, **arrival):
        table.to_csv(tmp_path / "edited.csv", index=False)
        listed = case(STEPWISE, strategies=None, burns_file=str(tmp_path / "edited.csv"))
        return failed(verify.run(listed | {"arrival": arrival}))

    assert fly(burns) == []
    astray = ["ground_track.containment", "look_ahead.ground_track.containment"]
    assert fly(burns, tracks_east=1) == astray
    # Without its first burn the track drifts on, as the new prediction says it will.
    assert fly(burns[1:]) == astray


@pytest.mark.slow(seconds=4)
@pytest.mark.parametrize("keys", [STEPWISE, CONTINUOUS])
def test_plane_and_eccentricity_are_corrected_on_the_way(keys):
    errors = {"inclination_offset_deg": 0.008, "eccentricity_offset": [3e-4, 2e-4], "ground_track_offset_km": 55}
    result = verify.run(case(keys, errors, duration_days=11, eccentricity={"half_width": 5e-5}))
    assert failed(result) == []
    assert result.burns["achieved_delta_i_deg"].sum() == pytest.approx(-0.008, abs=0.0012)
    if keys is CONTINUOUS:
        assert result.burns.groupby(result.burns["epoch"].str[:10])["delta_v_m_s"].sum().max() <= 1 + 1e-9


@pytest.mark.slow(seconds=2)
def test_local_time_beyond_half_the_box_is_taken_out_at_once_and_the_rest_by_a_tilt():
    keys = STEPWISE | {"planner": "stepwise-least-time"}
    operations = {"min_burn_interval_hours": 12, "max_burn_m_s": 10}
    result = verify.run(case(keys, {"local_time_offset_s": 40}, operations=operations))
    assert failed(result) == []
    days, errors = result.nodes["elapsed_s"][-28:] / 86400, result.nodes["local_time_error_s"][-28:]
    assert errors.iloc[0] == pytest.approx(30, abs=2)
    assert np.polyfit(days, errors, 1)[0] == pytest.approx(-30 / 90, rel=0.1)


def test_an_orbit_that_is_there_already_gets_no_burn():
    result = verify.plan(case(STEPWISE, {"semi_major_axis_offset_m": 0, "ground_track_offset_km": 0}, duration_days=5))
    assert result.burns.empty


@pytest.mark.slow(seconds=2)
def test_running_out_of_budget_on_the_way_is_a_failure_and_not_bad_input():
    result = verify.run(case(STEPWISE | {"delta_v_budget_m_s": 0.8}, errors={"thrust_percent": -20}))
    assert "ground_track.containment" in failed(result)
    assert "delta_v_budget_m_s is 0.8" in result.figures["acquisition"][-1]["abandoned"]


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        # Half the speed times 1500 m over the radius is 0.783 m/s.
        (STEPWISE | {"delta_v_budget_m_s": 0.5}, {}, r"delta_v_budget_m_s is 0.5, and the least that would do is 0.78"),
        (STEPWISE, {"operations": {}}, "needs max_burn_m_s and min_burn_interval_hours"),
        (STEPWISE | {"touch_up_burn_m_s": [0.3, 0.1]}, {}, "allows no burn"),
        (STEPWISE | {"daily_limit_m_s": 1}, {}, "Lower operations.max_burn_m_s to 0.5"),
        (STEPWISE | {"deadline_days": 8}, {}, "Raise duration_days to 11"),
        ({"planner": "continuous-least-time"}, {}, "daily_limit_m_s is missing"),
        (CONTINUOUS, {"operations": {"min_burn_interval_hours": 12}}, "use a stepwise planner"),
        (CONTINUOUS, {"burn_model": "finite", "spacecraft": {"thrust_n": 0.01}}, "least that would do is 0.0116"),
    ],
)
def test_refusals(keys, changes, message):
    with pytest.raises(InputError, match=message):
        verify.plan(case(keys, **changes))


@pytest.mark.parametrize("seed", range(20))
def test_steps_come_as_near_to_the_frozen_point_as_their_lengths_allow(seed):
    rng = np.random.default_rng(seed)
    steps, left = list(rng.uniform(0.1, 1, rng.integers(1, 6))), complex(*rng.normal(size=2))
    nearest = max(abs(left) - sum(steps), 2 * max(steps) - sum(steps) - abs(left), 0)
    for index, length in enumerate(steps):
        step = first_step(left, steps[index:])
        assert math.isclose(abs(step), length)
        left -= step
    assert abs(left) == pytest.approx(nearest, abs=1e-6)
