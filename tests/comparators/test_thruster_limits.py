"""A burn that the thrusters cannot give fails a check: by its direction, by the Earth's shadow, or by its length."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import verify
from propagators import Epoch, InputError
from propagators.constants import ASTRONOMICAL_UNIT, EARTH_MU, EARTH_RADIUS, SUN_RADIUS
from propagators.sky import sun_position
from tests.propulsion.fixed_thrusters import WIDE_BOX, electric, firing, fitted, rocket_equation, run
from tests.sample_cases import NO_LOOK_AHEAD, START, burn, failed, geo, leo, merged, slot
from verify.verdict.needs import needed_checks, not_judged

HOUR = 3600.0
SUNLIT = {"burns_in_eclipse": False}
REGULATED = {"regulated": True, "cycle_s": 0.1, "thrusters": [{"thrust_n": [1], "flow_g_s": [0.4635]}]}
NO_RECHECKS = {"recheck_worst": 0, "recheck_random": 0}


def plain(**changes):
    """The same satellite with one thruster of 1 N, which it turns any way."""
    return merged(slot(geo_box=WIDE_BOX, operations=NO_LOOK_AHEAD), **changes)


@pytest.mark.parametrize("keys", [{}, {"label": "attitude"}, {"thruster": "north"}])
def test_a_burn_that_no_thruster_points_along_is_flown_on_the_nearest_and_fails(keys):
    result = run(electric(burns=[burn(HOUR, (0, 0, 0.004), **keys)]))
    check = result.check("constraint.thruster")
    assert failed(result) == [check.name] and "'north'" in check.message
    assert check.value == pytest.approx(math.degrees(math.acos(0.8)))
    assert result.to_dict()["burns"][0]["delta_v_rtn_m_s"] == pytest.approx([-0.0024, 0, 0.0032], abs=1e-9)


def test_a_named_thruster_is_not_exchanged_for_a_better_one():
    result = run(electric(burns=[burn(HOUR, (0, 0.001, 0), thruster="-T")]))
    assert result.check("constraint.thruster").value == pytest.approx(180)
    assert result.decision == "no-go" and result.commands[0]["broken"] == ["constraint.thruster"]


def test_an_error_of_pointing_is_no_fault_of_the_command():
    result = run(electric(burns=[firing(HOUR, "+T", size_m_s=0.01)], errors={"pointing_deg": [0, 0, 2]}))
    assert result.check("constraint.thruster").value == 0
    assert result.burns["flown_radial_m_s"][0] == pytest.approx(-0.01 * math.sin(math.radians(2)))


@pytest.mark.parametrize("model", ["finite", "impulsive"])
def test_a_direction_that_is_fixed_in_space_turns_away_from_the_thruster(model):
    rate = math.sqrt(EARTH_MU / 42164170.0**3)
    forward = 0.144 * np.array([-math.sin(rate * 2 * HOUR), math.cos(rate * 2 * HOUR), 0])  # for two hours
    burns = [burn(2 * HOUR, forward.tolist(), "EME2000", thruster="+T")]
    result = run(fitted(geo(), burns=burns, burn_model=model, burn_effects={"tolerance_percent": 50}))
    assert result.check("constraint.thruster").value == pytest.approx(math.degrees(rate * HOUR), abs=0.01)


@pytest.mark.parametrize("gap", [-60, 0, 60])
def test_impulses_leave_each_thruster_its_time(gap):
    burns = [firing(HOUR, "north", duration_s=1200), firing(HOUR + 900 + gap, "+T", duration_s=600)]
    check = run(electric(burns=burns, burn_model="impulsive")).check("constraint.burn_gap")
    assert check.value == pytest.approx(gap, abs=0.01) and check.passed == (gap >= 0)


def shadow_edge(case, earliest, latest):
    """When a circular orbit from its node at the equinox crosses the cone of the penumbra, in s from the start."""
    radius, tilt = 1e3 * case["initial"]["semi_major_axis_km"], math.radians(case["initial"]["inclination_deg"])
    cone = math.asin(EARTH_RADIUS / radius) + math.asin((SUN_RADIUS + EARTH_RADIUS) / (0.991 * ASTRONOMICAL_UNIT))

    def outside(seconds):
        u, sun = seconds * math.sqrt(EARTH_MU / radius**3), sun_position(Epoch.parse(START).seconds + seconds)
        up = np.array([math.cos(u), math.sin(u) * math.cos(tilt), math.sin(u) * math.sin(tilt)])
        return math.acos(-up @ sun / np.linalg.norm(sun)) - cone

    return brentq(outside, earliest, latest)


LOW, HIGH = leo(), geo(duration_days=1)


@pytest.mark.parametrize("model", ["finite", "impulsive"])
@pytest.mark.parametrize(
    ("orbit", "between", "side", "spare"),
    [(LOW, (0, 3000), -1, 2), (LOW, (3000, 6000), 1, 2), (HIGH, (0, 10.6 * HOUR), -1, 10)],
)
def test_no_part_of_a_firing_may_be_in_the_penumbra(orbit, between, side, spare, model):
    """The margins are far less than the penumbra lasts, which is 9 s in the low orbit and minutes in GEO."""
    for clear in (spare, -spare):
        burns = [firing(shadow_edge(orbit, *between) + side * (600 + clear), "+T", duration_s=1200)]
        case = fitted(orbit, burns=burns, burn_model=model, operations=SUNLIT, burn_effects={"tolerance_percent": 50})
        assert run(case).check("constraint.eclipse").passed == (clear > 0)


def test_an_eclipse_between_two_sunlit_ends_of_a_firing_is_found():
    period = math.tau * math.sqrt(7078137.0**3 / EARTH_MU)
    burns = [firing(1.5 * period, "+T", duration_s=period), firing(3 * period, "+T", duration_s=60)]
    result = run(fitted(LOW, burns=burns, operations=SUNLIT, burn_effects={"tolerance_percent": 1e3}))
    assert [command["broken"] for command in result.commands] == [["constraint.eclipse"], []]


@pytest.mark.parametrize(("before", "late"), [(100, 100), (-20, -200)])
def test_a_firing_must_be_sunlit_both_as_commanded_and_as_flown(before, late):
    burns = [firing(shadow_edge(LOW, 0, 3000) - before, "+T", duration_s=60)]
    case = fitted(LOW, burns=burns, operations=SUNLIT, errors={"timing_s": late}, burn_effects={"tolerance_percent": 9})
    assert not run(case).check("constraint.eclipse").passed


@pytest.mark.parametrize(
    ("changes", "label"),
    [
        ({}, ""),
        ({}, "attitude"),
        ({"spacecraft": {"thrust_n": None}}, ""),
        ({"burn_model": "finite", "propulsion": REGULATED}, ""),
    ],
)
def test_the_shadow_also_limits_a_thruster_that_is_turned_to_each_burn(changes, label):
    for seconds, is_sunlit in ((600, True), (3000, False)):
        burns = [burn(seconds, (0, 0.004, 0), label=label)]
        result = run(leo(burns=burns, operations=SUNLIT, burn_effects={"tolerance_percent": 1}, **changes))
        assert result.check("constraint.eclipse").passed == is_sunlit


@pytest.mark.parametrize("model", ["finite", "impulsive"])
@pytest.mark.parametrize(("second", "hours"), [(26, 4), (43.5, 2.5), (44, 2), (46, 2)])
def test_firing_time_is_summed_over_any_24_hours(second, hours, model):
    burns = [firing(20 * HOUR, "north", duration_s=2 * HOUR), firing(second * HOUR, "+T", duration_s=2 * HOUR)]
    result = run(electric(burns=burns, burn_model=model, duration_days=2, operations={"max_firing_hours_per_day": 2.1}))
    check = result.check("constraint.firing_time")
    assert check.value == pytest.approx(hours, abs=1e-4) and check.passed == (hours == 2)


def test_a_firing_right_on_the_limit_keeps_to_it():
    case = electric(burns=[firing(3 * HOUR, "north", duration_s=2 * HOUR)], operations={"max_firing_hours_per_day": 2})
    assert run(case).check("constraint.firing_time").margin == 0


@pytest.mark.parametrize("changes", [{}, {"burn_model": "finite"}, {"burn_model": "finite", "propulsion": REGULATED}])
def test_firing_time_also_limits_a_plain_thruster_and_counts_attitude_control(changes):
    burns = [burn(HOUR, (0, 0, 0.36)), burn(3 * HOUR, (0, 0.004, 0), label="attitude")]  # 360 s and 4 s
    result = run(plain(burns=burns, operations={"max_firing_hours_per_day": 0.1}, **changes))
    assert failed(result) == ["constraint.firing_time"]
    assert result.check("constraint.firing_time").value * HOUR == pytest.approx(364, abs=0.1)


def test_firing_time_without_a_thrust_is_refused():
    with pytest.raises(InputError, match="max_firing_hours_per_day needs a thrust"):
        run(plain(spacecraft={"thrust_n": None}, operations={"max_firing_hours_per_day": 1}))


def test_a_stated_limit_is_needed_and_one_that_is_left_out_is_named():
    names = {"constraint.thruster", "constraint.eclipse", "constraint.firing_time"}
    case = verify.load_case(electric(operations=SUNLIT | {"max_firing_hours_per_day": 1}))
    assert names <= dict(not_judged(case, "assess", (), True)).keys()
    assert names <= {check.name for check in run(case).checks}
    assert not names & set(needed_checks(verify.load_case(plain(operations={"burns_in_eclipse": True})), True))


def test_a_campaigns_members_get_the_checks_and_the_propellant_of_a_run():
    burns = [firing(2 * HOUR, "north", duration_s=3 * HOUR), burn(9 * HOUR, (0, 0.003, 0.001), label="attitude")]
    case = electric(burns=burns, operations=SUNLIT | {"max_firing_hours_per_day": 3})
    flown = run(case)
    (cell,) = verify.campaign(case | {"campaign": NO_RECHECKS}, workers=0).cells
    (life,) = cell.lives
    assert failed(flown) == ["constraint.thruster", "constraint.eclipse", "constraint.firing_time"]
    for check in life.limits[:3]:
        assert not check.passed and check.value == pytest.approx(flown.check(check.name).value, abs=1e-5)
    used = rocket_equation("north", 3 * HOUR)[1] + rocket_equation("+T", 1e3 * math.hypot(0.003, 0.001) / 0.02)[1]
    assert life.budget.propellant == pytest.approx(used, rel=1e-5)
