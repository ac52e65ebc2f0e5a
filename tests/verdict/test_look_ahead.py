"""A burn is judged by what follows it. About a point mass, 0.1 m/s forward drifts a slot 0.0352 deg a day."""

import math

import pytest

import verify
from tests.jobs.campaign.toys import SIDEREAL_DAY, SPEED
from tests.propagators.sample_files import days, weather_file, weather_row
from tests.sample_cases import NO_LOOK_AHEAD, START, burn, data_folder, failed, merged, repeat_orbit, slot
from tests.strategies.geo.cases import NORTH_SOUTH, at_rest, labelled, shipped
from tests.verdict.plans import STEADY, east_west, make_up, run, strategy
from verify.jobs.campaign.batch import fly_batch, recheck
from verify.simulation.setup import Setup

T0 = verify.Epoch.parse(START)
LONGITUDE = "look_ahead.longitude.containment"
DRIFTING = slot(
    duration_days=0.5,
    spacecraft={"thrust_n": 100},
    burns=[burn(1, (0, 0.1, 0))],
    geo_box={"longitude_half_width_deg": 0.1053},
)


def test_a_burn_eight_times_too_large_is_a_no_go():
    wrong, right = run(make_up(0.9)), run(make_up())
    assert (failed(wrong), wrong.decision, right.decision) == (["look_ahead.ground_track.containment"], "no-go", "go")


def test_a_geo_burn_with_the_wrong_sign_is_a_no_go():
    wrong, right = run(east_west(-0.02)), run(east_west())
    assert (failed(wrong), wrong.decision, right.decision) == ([LONGITUDE], "no-go", "go")


@pytest.mark.parametrize("engine", ["orekit", "ensemble"])
def test_the_box_is_left_when_the_drift_says(engine):
    """By Hill's equations that is after 2.8 days. The rounded start has drifted by 0.0004 deg of its own then."""
    result = verify.run(DRIFTING, engine=engine)
    check = result.check(LONGITUDE)
    assert check.value == pytest.approx(7 * 0.0352, abs=0.002)
    turned = math.tau * (check.first_violation_epoch - T0) / SIDEREAL_DAY
    assert math.degrees(0.1 / SPEED * (3 * turned - 4 * math.sin(turned))) == pytest.approx(0.1053, abs=5e-4)
    assert result.basis["look_ahead"]["exits"] == {"longitude": check.first_violation_epoch.iso(0)}
    assert result.final_state["epoch"].startswith("2024-03-01T12:00:00")


@pytest.mark.parametrize(("days_ahead", "decision"), [(2.5, "go"), (3.5, "no-go"), (0, "not verified")])
def test_the_case_says_how_soon_it_can_act(days_ahead, decision):
    assert run(merged(DRIFTING, operations={"look_ahead_days": days_ahead})).decision == decision


def test_switching_it_off_is_said():
    assert dict(run(merged(DRIFTING, operations=NO_LOOK_AHEAD)).not_judged)[LONGITUDE].endswith("look_ahead_days is 0")


def test_a_strategys_next_plan_ends_the_look_ahead_of_its_own_burns_only():
    own = run(merged(DRIFTING, burns=None, strategies=[strategy("OneBurn", every_days=2, delta_v=0.1)]))
    assert (own.verdict, own.basis["look_ahead"]["until"]) == ("pass", "2024-03-03T00:00:00")
    assert "With no further burn the longitude leaves its box at 2024-03-03T19" in own.warnings[0]
    assert failed(run(merged(DRIFTING, strategies=[strategy("OneBurn", every_days=0.1, delta_v=1e-6)]))) == [LONGITUDE]


def test_the_strategy_that_keeps_a_box_may_mend_what_another_does_to_it():
    """The run ends between a north-south burn and the correction of the drift that its attitude pulses start."""
    case = shipped("lsat/acceptance", duration_days=30, errors=None, campaign=None)
    plan = verify.plan(at_rest(case), engine="ensemble")
    case = at_rest(case | {"duration_days": labelled(plan, NORTH_SOUTH)["day"].iloc[-1] + 0.25})
    cell = Setup.of(verify.load_case(case | {"campaign": {}}), None, "ensemble")
    result, (life,) = run(case), fly_batch(cell, [0])
    assert recheck(cell, 0)["worst"] == pytest.approx(
        {name: box.worst for name, box in life.excursions.items()}, abs=1e-7
    )
    assert (result.verdict, result.decision, life.outcome) == ("pass", "go", "inside")
    assert "With no further burn the longitude leaves its box" in result.warnings[0]
    assert result.basis["look_ahead"]["until"] in result.check("look_ahead.latitude.containment").message
    assert result.basis["look_ahead"]["until"] not in result.check(LONGITUDE).message


@pytest.mark.parametrize(
    ("limit", "until"),
    [
        ({"min_burn_interval_hours": 96}, "2024-03-05T00:10:00"),
        ({"days_without_burns": ["sunday", "monday"]}, "2024-03-05T00:00:00"),
    ],
)
def test_a_plan_is_no_chance_to_act_while_no_burn_is_allowed(limit, until):
    result = run(
        merged(DRIFTING, burns=None, strategies=[strategy("OneBurn", every_days=2, delta_v=0.1)], operations=limit)
    )
    assert (failed(result), result.basis["look_ahead"]["until"]) == ([LONGITUDE], until)


@pytest.mark.parametrize(("stops", "decision"), [(True, "go"), (False, "not verified")])
def test_a_go_that_counts_on_the_next_plan_is_flown_on_to_see_it_act(stops, decision):
    result = run(merged(DRIFTING, burns=None, strategies=[strategy("OneBurn", every_days=2, delta_v=0.1, stops=stops)]))
    assert (result.verdict, result.decision) == ("pass", decision)


def test_a_short_look_ahead_does_not_silence_the_warning():
    assert "leaves its box" in run(merged(DRIFTING, operations={"look_ahead_days": 0.01})).warnings[0]


def test_a_run_without_burns_still_says_when_its_box_is_left():
    result = run(merged(DRIFTING, burns=None, initial={"velocity_km_s": [0.0326e-3, 0.0946e-3, 0]}))
    assert (result.verdict, result.decision) == ("pass", None)
    assert "2.3 days after the run ends" in result.warnings[0]
    assert not run(slot()).warnings


def test_a_re_entry_within_it_fails():
    case = repeat_orbit(duration_days=0.1, burns=[burn(8600, (0, -400, 0))])
    assert "ends within the look-ahead" in run(case).check("look_ahead.local_time.containment").message


def test_data_that_end_within_it_fail(tmp_path):
    data = data_folder(tmp_path, space_weather=weather_file([weather_row(day) for day in days("2023-11-01", 124)]))
    case = repeat_orbit(forces={"drag": "nrlmsise00"}, burns=[burn(60, (0, 1e-4, 0))])
    result = run(case, data=data)
    assert failed(result) == ["look_ahead.ground_track.containment", "look_ahead.local_time.containment"]
    assert "The data end too soon" in result.check(failed(result)[0]).message


@pytest.mark.parametrize("weather_days", [124, 140])
def test_a_member_is_refused_exactly_where_the_data_end(tmp_path, weather_days):
    rows = [weather_row(day) for day in days("2023-11-01", weather_days)]
    case = verify.load_case(repeat_orbit(forces={"drag": "nrlmsise00"}))
    cell = Setup.of(case, data_folder(tmp_path, space_weather=weather_file(rows)), "ensemble")
    member, data_end = cell.member(case), verify.Epoch.parse("2023-11-01") + weather_days * 86400
    assert member.warnings_until(case.end + 60) == member.warnings_until(data_end + -60) == []
    with pytest.raises(verify.InputError, match="covers only"):
        member.warnings_until(data_end + 60)


def test_the_arrival_is_the_last_manoeuvre_and_not_a_later_pulse():
    pulse = {"epoch": "2024-07-12T20:00:00", "frame": "TNW", "delta_v_m_s": [1e-5, 0, 0], "label": "attitude"}
    burns = [{"epoch": "2024-07-08T00:00:00", "frame": "TNW", "delta_v_m_s": [0.6, 0, 0]}, pulse]
    result = run(make_up(**STEADY, duration_days=12, boxes_apply_from="arrival", burns=burns) | {"arrival": {}})
    assert result.basis["arrival"]["epoch"] == "2024-07-08T00:00:00"
    assert "ground_track.containment" in failed(result)
