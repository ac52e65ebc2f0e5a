"""`assess` on ephemerides whose truth is known, and the calibration of burns."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import verify
from propagators import Epoch, InputError
from propagators.identity import Identity
from propagators.orekit.writers import Opm, opm_text
from tests.formats.sample_files import RATE, oem, saved
from tests.propulsion.samples import PERIOD, commanded
from tests.report.samples import printed, words
from tests.sample_cases import J2_ALONE, NO_LOOK_AHEAD, burn, command, leo, merged, repeat_orbit, slot, write_case
from verify.report.run.review_page import render

WIDE = leo(local_time={"node": "ascending", "reference": "13:23:00", "half_width_s": 600})
WHOLE = range(0, 21601, 120)


def test_nodes_fall_where_the_closed_form_has_them():
    result = verify.assess(WIDE, saved(oem(WHOLE)))
    assert result.verdict == "pass"
    times = result.nodes["elapsed_s"].to_numpy()
    assert len(times) >= 3
    assert np.diff(times) == pytest.approx(2 * np.pi / RATE, abs=0.01)


@pytest.mark.parametrize(
    ("segments", "missing_s"),
    [
        ([WHOLE[:-10]], 1200),
        ([WHOLE[1:]], 120),
        ([WHOLE[:50], WHOLE[51:]], 240),
        ([[*WHOLE[:50], *WHOLE[70:]]], 2520),
    ],
    ids=["ends early", "starts late", "between segments", "within a segment"],
)
def test_a_gap_never_passes(segments, missing_s):
    outcome = command("assess", write_case(".", WIDE), "--ephemeris", saved(oem(*segments)), "--json")
    checks = json.loads(outcome.stdout)["checks"]
    assert outcome.exit_code == 1
    assert not any(check["passed"] for check in checks)
    assert checks[-1]["value"] * 3600 == pytest.approx(missing_s)


def test_several_files_make_one_ephemeris():
    files = saved(oem(WHOLE[90:]), "b"), saved(oem(WHOLE[:91]), "a")
    assert command("assess", write_case(".", WIDE), "--ephemeris", *files).exit_code == 0


@pytest.mark.parametrize(
    ("case", "seconds", "reason"),
    [
        (WIDE, range(30000, 31000, 60), "covers nothing"),
        (WIDE, WHOLE[::15], "too far apart"),
        (leo(), WHOLE, "nothing to check"),
    ],
)
def test_refusals(case, seconds, reason):
    with pytest.raises(InputError, match=reason):
        verify.assess(case, saved(oem(seconds)))


@pytest.mark.parametrize(
    "case", [repeat_orbit(duration_days=0.5), slot(burns=[burn(40000, (0, 0.3, 0.5))])], ids=["LEO", "GEO"]
)
@pytest.mark.slow(seconds=3)
def test_our_own_flight_gets_the_verdict_of_its_run(case):
    flown = verify.run(case | {"export": "kvn", "operations": NO_LOOK_AHEAD}, out="run")
    assessed = verify.assess(case, "run/trajectory.oem", out="assess")
    for check in flown.checks:
        same = assessed.check(check.name)
        assert (same.passed, same.value) == (check.passed, pytest.approx(check.value, abs=1e-5))
    assert "ephemeris.coverage" in Path("assess/report.html").read_text(encoding="utf-8")


PLANNED = leo(
    duration_days=0.2,
    forces=J2_ALONE,
    burns=[burn(6000, (0, 0.2, 0)), burn(9000, (0, 0.1, 0))],
    burn_effects={"tolerance_percent": 2},
)


def flown_with(*burns):
    return verify.propagate(merged(PLANNED, burns=list(burns), export="kvn"), out="real")


def achieved(result):
    return [each["achieved_m_s"] for each in result.figures["calibration"]]


def state_after(*burns):
    state = verify.propagate(merged(PLANNED, burns=list(burns))).final_state
    motion = (np.array(state[name]) * 1e3 for name in ("position_km", "velocity_km_s"))
    return saved(opm_text(Opm(Identity("SAT"), Epoch.parse(state["epoch"]), *motion, {"mass_kg": 1000})))


@pytest.mark.parametrize(
    ("scale", "verdict"), [(1.01, "pass"), pytest.param(0, "fail", marks=pytest.mark.slow(seconds=2))]
)
def test_calibration_finds_the_thrust_scale(scale, verdict):
    flown_with(burn(6000, (0, 0.2 * scale, 0)), burn(9000, (0, 0.1 * scale, 0)))
    result = verify.assess(PLANNED, "real/trajectory.oem")
    assert achieved(result) == pytest.approx([0.2 * scale, 0.1 * scale], abs=1e-5)
    assert result.verdict == verdict


@pytest.mark.slow(seconds=3)
@pytest.mark.parametrize(("reflectivity", "warned"), [(1.3, False), (1.6, True)])
def test_a_wrong_force_that_passes_for_an_error_of_thrust_is_warned_of(reflectivity, warned):
    sunlit = {"forces": {"srp": True}, "spacecraft": {"srp_area_m2": 50, "reflectivity_coefficient": 1.3}}
    case = slot(duration_days=2, burns=[burn(86400, (0, 0.02, 0))], **sunlit)
    real = merged(case, spacecraft={"reflectivity_coefficient": reflectivity}, export="kvn")
    verify.propagate(real, engine="ensemble", out="real")
    result = verify.assess(case, "real/trajectory.oem")
    assert any("radiation pressure is wrong" in warning for warning in result.warnings) == warned


@pytest.mark.slow(seconds=2)
def test_the_right_size_in_the_wrong_direction_fails():
    flown_with(burn(6000, (0.012, 0.2, 0.016)), burn(9000, (0.006, 0.1, 0.008)))
    assert verify.assess(PLANNED, "real/trajectory.oem").check("delta_v.agreement").value == pytest.approx(10, abs=0.01)


@pytest.mark.slow(seconds=2)
def test_calibration_from_a_state_before_and_a_state_after():
    later = state_after(burn(6000, (0, 0.19, 0)), burn(9000, (0, 0.095, 0)))
    result = verify.assess(PLANNED, later)
    assert result.figures["calibration"][0]["error_percent"] == pytest.approx(-5, abs=0.01)
    assert result.figures["calibration"][0]["across_m_s"] < 1e-4
    assert dict(result.not_judged)["ephemeris.coverage"] == "two states are no ephemeris"
    assert "modelled between two states" in printed(result) and "from an ephemeris" not in words(render(result))
    assert not verify.assess(merged(PLANNED, duration_days=0.3), later).check("ephemeris.coverage").passed


@pytest.mark.slow(seconds=3)
def test_errors_that_cancel_in_the_sum_get_their_own_figures():
    burns = burn(6000, (0, 0.22, 0)), burn(9000, (0, 0.08, 0))
    flown_with(*burns)
    for orbit in ("real/trajectory.oem", state_after(*burns)):
        result = verify.assess(merged(PLANNED, burn_effects={"tolerance_percent": 5}), orbit)
        assert (achieved(result), result.verdict) == (pytest.approx([0.22, 0.08], abs=1e-4), "fail")


@pytest.mark.slow(seconds=1)
def test_the_right_burns_half_an_orbit_late_fail():
    later = state_after(burn(9000, (0, 0.2, 0)), burn(12000, (0, 0.1, 0)))
    assert verify.assess(merged(PLANNED, burn_effects={"tolerance_percent": 5}), later).verdict == "fail"


@pytest.mark.slow(seconds=2)
def test_burns_that_two_states_cannot_tell_apart_are_held_to_the_smallest():
    """A revolution apart they move a and e alike. 20 % of the small one is 1.8 % of their sum."""
    large, second = burn(6000, (0, 0.5, 0)), 6000 + PERIOD
    case = merged(PLANNED, burns=[large, burn(second, (0, 0.05, 0))])
    result = verify.assess(case, state_after(large, burn(second, (0, 0.04, 0))))
    assert achieved(result) == pytest.approx([0.54], abs=1e-4)
    assert result.check("delta_v.agreement").value == pytest.approx(20, abs=0.5)
    assert "cannot tell the burns" in result.warnings[-1]


@pytest.mark.slow(seconds=1)
def test_two_states_point_to_a_burn_on_another_revolution():
    result = verify.assess(merged(PLANNED, burns=[burn(6000, (0, 0.2, 0))]), state_after(burn(11927, (0, 0.2, 0))))
    slip = re.search(r"is (\S+) m along the track", result.warnings[-1])[1]
    assert float(slip) == pytest.approx(3 * 0.2 * PERIOD, rel=0.02)


@pytest.mark.slow(seconds=4)
def test_commanded_burns_are_calibrated_in_their_parts_and_with_the_thrust_that_is_left():
    case = commanded(
        duration_days=0.3,
        burns=[burn(5000, (0, 0, 6))],
        constraints={"max_duration_s": 1000, "min_gap_s": 7000},
        burn_effects={"tolerance_percent": 5},
        export="kvn",
    )
    verify.propagate(case, out="real")
    calibrations = verify.assess(case, "real/trajectory.oem").figures["calibration"]
    assert [each["achieved_m_s"] for each in calibrations] == pytest.approx([3, 3], rel=2e-3)


def test_a_burn_too_near_the_end_is_not_calibrated_and_cannot_pass():
    result = verify.assess(
        merged(PLANNED, forces=leo()["forces"], burns=[burn(17000, (0, 0.1, 0))]), saved(oem(WHOLE[:146]))
    )
    assert result.verdict == "fail"
    assert "not calibrated" in result.warnings[-1]


@pytest.mark.slow(seconds=4)
def test_a_small_burn_that_is_short_does_not_hide_behind_a_large_one():
    folder = Path(__file__).with_name("week")
    result = verify.assess(folder / "small-burn-short.toml", folder / "week-after.opm")
    assert [each["achieved_m_s"] for each in result.figures["calibration"]] == pytest.approx([1.01, 0.024], abs=1e-4)
    assert result.verdict == "fail"
