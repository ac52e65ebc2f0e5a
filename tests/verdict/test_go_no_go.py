"""The decision, what its sheet shows, and the limits on what may call itself attitude control."""

import json
import math
import re
import time
from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import norm

import verify
from tests.jobs.campaign.toys import latitude_box
from tests.report.samples import figures, numbers, printed, words
from tests.sample_cases import burn, command, failed, merged, slot, write_case
from tests.verdict.plans import FIRST, SECOND, STEADY, along, east_west, make_up, run, strategy
from verify.formats.orbit_reading import read_orbit

NO_BOX = {"ground_track": None, "local_time": None, "constraints": None, "burn_effects": None}
NUDGE = slot(burns=[burn(600, (0, 0.01, 0))])


def sheet(case):
    run(case, out="out")
    return Path("out/go-no-go.html").read_text(encoding="utf-8")


def test_ten_metres_a_second_with_no_box_is_not_verified():
    result = run(make_up(-5, **NO_BOX))
    assert (result.verdict, result.decision) == ("pass", "not verified")
    assert "Decision: NOT VERIFIED. Nothing says where the along-track burn" in printed(result)


@pytest.mark.parametrize(
    ("changes", "decision"),
    [
        ({}, "go"),
        ({"geo_box": {"longitude_half_width_deg": None}}, "not verified"),
        ({"geo_box": None, "burn_effects": {"tolerance_percent": 1}}, "not verified"),
        # da = 2 a dv / v
        (
            {
                "geo_box": None,
                "burn_effects": {"tolerance_percent": 1},
                "burns": [burn(600, (0, 0.01, 0), planned_delta_a_m=274.3)],
            },
            "go",
        ),
        ({"spacecraft": {"thrust_n": 0.001}}, "not verified"),
    ],
    ids=["box", "a box that cannot show it", "no aim", "aim", "a long arc flown as an impulse"],
)
def test_a_go_needs_something_that_says_where_the_burn_should_lead(changes, decision):
    assert run(merged(NUDGE, **changes)).decision == decision


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"burns": NUDGE["burns"] * 2}, "or the burn before it ends"),
        ({"burns": [burn(1, (0, 0.01, 0))]}, "begin before the run starts"),
        (
            {"burns": [burn(86398, (0, 0.01, 0))], "operations": {"days_without_burns": ["saturday"]}},
            "reach into a day",
        ),
        (
            {"burns": [burn(600, (0, 0.1, 0)), burn(900, (0, -0.09, 0), label="attitude")]},
            "Large burns have no command",
        ),
        (
            {
                "geo_box": None,
                "burns": [burn(600, (0.01, 0, 0), planned_delta_e=3.25e-6)],
                "burn_effects": {"tolerance_percent": 1},
            },
            "where the radial burn",
        ),
        (
            {
                "geo_box": None,
                "burns": [burn(600, (0, 0.01, 0), planned_delta_a_m=274.3)],
                "burn_effects": {"tolerance_percent": 90},
                "errors": {"each_burn": {"size_percent": {"sigma": 20}}},
            },
            "The stated errors are not flown: the case has no box",
        ),
    ],
)
def test_a_pass_that_does_not_verify_the_commands_says_why(changes, reason):
    result = run(merged(NUDGE, **changes))
    assert (result.verdict, result.decision) == ("pass", "not verified")
    assert reason in printed(result).splitlines()[-1]


def test_a_closed_day_is_judged_on_the_commanded_time():
    case = merged(
        NUDGE, duration_days=2, burns=[burn(86500, (0, 0.01, 0))], operations={"days_without_burns": ["saturday"]}
    )
    assert failed(run(merged(case, errors={"timing_s": -200}))) == ["constraint.days_without_burns"]


def test_the_interval_counts_from_the_burn_before_the_run():
    limits = {
        "operations": {"min_burn_interval_hours": 48},
        "constraints": {"previous_burn_end": "2024-02-29T21:10:00"},
    }
    check = run(merged(NUDGE, burn_model="finite", **limits)).check("constraint.burn_interval")
    assert (check.passed, check.value) == (False, pytest.approx(3))


def test_a_mass_unlike_that_of_the_orbit_file_is_warned_of():
    verify.propagate(slot(export="kvn"), engine="ensemble", out="first")
    case = slot() | {"initial": {"file": "first/burns.opm"}}
    assert not run(case).warnings
    assert "but burns.opm gives 1000 kg" in run(merged(case, spacecraft={"mass_kg": 500})).warnings[0]


def test_a_thrust_and_an_isp_give_commands_and_a_sheet(tmp_path):
    case = write_case(tmp_path, merged(NUDGE, burn_model="finite", spacecraft={"name": "SAT-1"}), "today.toml")
    days = {time.strftime("%Y-%m-%d", time.gmtime())}
    assert command("run", case, "--out", "out").exit_code == 0
    (sent,) = pd.read_csv("out/commands.csv").to_dict("records")
    assert (sent["start_epoch"], sent["duration_s"]) == ("2024-03-01T00:09:55", 10)  # m dv / F
    assert (sent["frame"], sent["delta_v_y_m_s"], sent["decision"]) == ("RTN", 0.01, "go")
    text = words(Path("out/go-no-go.html").read_text(encoding="utf-8"))
    assert text.startswith("SAT-1: sample") and "case: today.toml, SHA-256" in text
    assert re.search(r"made on (\S+)", text)[1] in days | {time.strftime("%Y-%m-%d", time.gmtime())}
    assert "No random errors of the orbit or the burns were stated" in text


REGULATED = {"regulated": True, "cycle_s": 0.1, "thrusters": [{"thrust_n": [20], "flow_g_s": [7]}]}


@pytest.mark.parametrize("propulsion", [None, REGULATED], ids=["thrust and Isp", "regulated"])
def test_constraints_need_no_tank(propulsion):
    craft = {"propellant_kg": None} | ({} if propulsion else {"thrust_n": 20, "isp_s": 291})
    case = merged(east_west(propulsion=None, spacecraft=craft), propulsion=propulsion)
    result = run(case)
    assert (result.decision, result.check("constraint.burn_duration").value) == ("go", pytest.approx(3, abs=0.01))
    assert "constraint.burn_duration" in failed(run(merged(case, constraints={"max_duration_s": 2, "split": False})))


@pytest.mark.parametrize(
    ("propulsion", "missing"),
    [
        (REGULATED | {"regulated": False}, "tank_volume_l"),
        (REGULATED | {"thrusters": [{"thrust_n": [1, 1], "flow_g_s": [1]}]}, "pressure_bar"),
    ],
)
def test_what_a_system_needs_is_asked_for(propulsion, missing):
    with pytest.raises(verify.InputError, match=f"{missing} is missing"):
        verify.load_case(slot(propulsion=propulsion))


def test_the_sheet_draws_the_orbit_with_and_without_the_burns():
    ends = {trace["name"]: numbers(trace["y"])[-1] for trace in reversed(figures(sheet(NUDGE))[0])}
    assert ends["without the burns"] - ends["with the burns"] == pytest.approx(8 * 0.00352, abs=3e-4)


def test_the_spacecraft_is_named_by_its_orbit_file():
    assert words(sheet(make_up(**STEADY))).startswith("THAICHOTE: ")


def northward(**changes):
    """The latitude box holds 1 m/s northward with an error of up to 10 %."""
    return merged(
        slot(duration_days=0.3, burns=[burn(60, (0, 0, 1))], geo_box=latitude_box(1.1), spacecraft={"thrust_n": 100}),
        **changes,
    )


@pytest.mark.parametrize(
    ("errors", "sigma", "decision"),
    [
        ({"errors": {"each_burn": {"size_percent": {"sigma": 2}}}}, 2, "go"),
        ({"campaign": {"dispersions": {"thrust_percent": {"sigma": 10}}}}, 10, "no-go"),
    ],
)
@pytest.mark.slow(seconds=3)
def test_the_chance_is_that_of_the_normal_distribution(errors, sigma, decision):
    result, expected = run(northward(**errors, operations={"look_ahead_days": 1})), norm.cdf(10 / sigma)
    found = result.basis["chance"]
    assert found["inside"] / found["trials"] == pytest.approx(
        expected, abs=3 * math.sqrt(expected * (1 - expected) / 300) + 1e-6
    )
    assert (result.decision, result.check("latitude.containment").passed) == (decision, True)


def test_a_burn_at_the_last_instant_has_its_chance_too():
    case = northward(
        duration_days=0.25, burns=[burn(21600, (0, 0, 1))], campaign={"dispersions": {"thrust_percent": {"sigma": 10}}}
    )
    result = run(merged(case, operations={"look_ahead_days": 0.5}))
    assert failed(result) == ["chance.containment"]
    chance = result.basis["chance"]
    assert f"The latitude leaves its box in {300 - chance['inside']} of them, at the earliest at" in chance["text"]


def test_errors_that_are_stated_but_not_flown_give_no_go():
    errors = {"each_burn": {"size_percent": {"sigma": 2}}}
    result = run(northward(errors=errors, operations={"min_chance_percent": 0}))
    assert (result.decision, "chance.containment" in dict(result.not_judged)) == ("not verified", True)


def test_a_command_is_blamed_for_a_bias_and_not_for_a_random_error():
    noise, case = {"size_percent": {"sigma": 5}, "timing_s": {"sigma": 60}}, make_up(**NO_BOX, duration_days=1)
    assert failed(run(merged(case, errors={"each_burn": noise}))) == []
    biased = run(merged(case, errors={"each_burn": noise, "thrust_percent": 1}))
    assert biased.check("burn_size.agreement").value == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("system", [{}, STEADY], ids=["tank", "steady"])
def test_an_exported_opm_holds_the_commanded_burns(system):
    case = make_up(duration_days=1, export="kvn", **system)
    for name, errors in (("clean", {}), ("spoiled", {"timing_s": 120, "thrust_percent": 5})):
        verify.propagate(case | {"errors": errors}, engine="ensemble", out=name)
    for clean, spoiled in zip(
        *(read_orbit(Path(name, "burns.opm")).burns for name in ("clean", "spoiled")), strict=True
    ):
        assert (spoiled.epoch - clean.epoch, *spoiled.delta_v) == pytest.approx((0, *clean.delta_v), abs=2e-3)
    masses = [
        re.findall(r"MAN_DELTA_MASS *= *(\S+)", Path(name, "burns.opm").read_text()) for name in ("clean", "spoiled")
    ]
    assert list(map(float, masses[1])) == pytest.approx(list(map(float, masses[0])), rel=1e-3)


def test_a_manoeuvre_cannot_hide_behind_the_label_attitude():
    result = run(make_up(burns=[along(FIRST, 0.001), along(SECOND, 0.215, label="attitude")]))
    assert (failed(result), result.decision) == (
        ["constraint.attitude_impulse", "constraint.attitude_per_day"],
        "no-go",
    )


def test_nor_in_many_small_parts_nor_in_a_strategy():
    parts = [burn(600 + 60 * number, (0, 0, 0.004), label="attitude: roll") for number in range(6)]
    assert failed(run(slot(burns=parts))) == ["constraint.attitude_per_day"]
    own = slot(strategies=[strategy("OneBurn", every_days=1, delta_v=0.01, label="attitude")])
    assert failed(run(own)) == ["constraint.attitude_impulse"]
    assert failed(run(merged(own, operations={"max_attitude_impulse_m_s": 0.01}))) == []


def test_attitude_impulses_are_counted_on_the_sheet():
    pulses = [burn(seconds, (0, 0, size), label="attitude") for seconds, size in ((60, 0.001), (120, 0.003))]
    text = words(sheet(merged(NUDGE, burns=pulses + NUDGE["burns"])))
    assert re.search(r"2 attitude-control impulses, 0.004 m/s, \S+ kg, the largest 0.003 m/s", text)
    assert len(json.loads(Path("out/commands.json").read_text())["commands"]) == 1
