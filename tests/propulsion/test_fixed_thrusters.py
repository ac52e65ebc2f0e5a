"""Each fixed thruster fires with its own thrust and Isp, along its own direction, in the engines and the models."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import verify
from propagators import InputError
from propagators.constants import EARTH_MU, EARTH_ROTATION_RATE, GEO_RADIUS
from tests.propulsion.fixed_thrusters import G0, MASS, electric, firing, fitted, rocket_equation, run
from tests.report.samples import printed, words
from tests.sample_cases import START, after, burn, failed, leo, repeat_orbit
from verify.dynamics.geo.slot_propagation import SlotPropagation, geo_states
from verify.dynamics.impulses import seconds_per_m_s
from verify.report.run.review_page import render
from verify.simulation.closed_loop import ClosedLoop
from verify.simulation.setup import Setup

HOUR = 3600.0
TIMES = {"north": 6 * HOUR, "+T": 3 * HOUR, "-T": 100.0}
THREE = [firing(at * HOUR, name, duration_s=TIMES[name]) for at, name in ((4, "north"), (10, "+T"), (14, "-T"))]
RTN = ["flown_radial_m_s", "flown_along_track_m_s", "flown_normal_m_s"]


def costs():
    """The delta-v and the propellant of each of the three burns."""
    rows = []
    for name, seconds in TIMES.items():
        rows.append(rocket_equation(name, seconds, MASS - sum(used for _, used in rows)))
    return np.array(rows).T


def sinc(half_arc):
    return math.sin(half_arc) / half_arc


@pytest.mark.parametrize("model", ["finite", "impulsive"])
@pytest.mark.parametrize("engine", ["ensemble", pytest.param("orekit", marks=pytest.mark.slow(seconds=3))])
def test_each_thruster_follows_its_own_rocket_equation(engine, model):
    result = run(electric(burns=THREE, burn_model=model, spacecraft={"propellant_kg": 1}), engine=engine)
    sizes, used = costs()
    assert result.verdict == "pass" and list(result.burns["thruster"]) == list(TIMES)
    assert list(result.burns["propellant_kg"]) == pytest.approx(used, rel=1e-6)
    assert result.check("constraint.propellant").value == pytest.approx(used.sum(), rel=1e-6)
    directions = np.array([[-0.6, 0, 0.8], [0, 1, 0], [0, -1, 0]])
    assert result.burns[RTN].to_numpy() == pytest.approx(sizes[:, None] * directions, abs=1e-6)
    assert list(result.burns["duration_s"]) == pytest.approx([t * (model == "finite") for t in TIMES.values()])
    kept = sinc(EARTH_ROTATION_RATE * TIMES["north"] / 2) if model == "finite" else 1
    tilt = math.degrees(0.8 * sizes[0] * kept / (EARTH_ROTATION_RATE * GEO_RADIUS))
    assert result.check("latitude.containment").value == pytest.approx(tilt, rel=5e-3)


def test_a_long_arc_in_a_low_orbit_loses_the_sinc_of_its_change_of_eccentricity():
    a = 7078137.0
    rate = math.sqrt(EARTH_MU / a**3)
    seconds = 2.5 * math.tau / rate
    case = fitted(leo(), burns=[firing(3 * HOUR, "+T", duration_s=seconds)])
    (row,) = verify.propagate(case, engine="ensemble").burns.to_dict("records")
    size, _ = rocket_equation("+T", seconds)
    assert row["achieved_delta_a_m"] == pytest.approx(2 * size / rate, rel=1e-3)
    assert row["achieved_delta_e"] == pytest.approx(2 * size / (rate * a) * sinc(rate * seconds / 2), rel=2e-3)


def test_both_geo_models_predict_long_arcs_of_unlike_thrusters():
    case = verify.load_case(electric(burns=THREE, duration_days=2))
    result, situation = run(case), ClosedLoop(Setup.of(case, None, "ensemble")).situation()
    assert result.check("longitude.agreement").value < 2e-5 and result.check("latitude.agreement").value < 2e-5
    assert geo_states(situation, (), case.end.seconds).mass[-1] == pytest.approx(MASS - costs()[1].sum(), abs=1e-6)
    forecast, times = SlotPropagation.of(situation, (), case.end.seconds).prediction(), case.start.seconds
    for name in ("longitude_deg", "latitude_deg"):
        predicted = forecast.at(name, times + result.prediction["elapsed_s"].to_numpy(), 0)
        assert predicted == pytest.approx(result.prediction[name].to_numpy(), abs=1e-4)
    assert seconds_per_m_s(situation) == MASS / 0.02
    assert seconds_per_m_s(situation, situation.committed_burns[0]) == MASS / 0.08


def test_the_low_orbit_model_predicts_arcs_of_several_revolutions():
    burns = [firing(4 * HOUR, "+T", duration_s=4 * HOUR), firing(12 * HOUR, "north", duration_s=0.5 * HOUR)]
    result = run(fitted(repeat_orbit(ground_track={"half_width_km": 20}), burns=burns))
    assert result.verdict == "pass" and result.check("ground_track.containment").value > 3
    assert result.check("ground_track.agreement").value < 0.01


def test_an_error_of_thrust_makes_the_burn_larger_in_the_same_time():
    (row,) = run(electric(burns=THREE[:1], errors={"thrust_percent": 5})).burns.to_dict("records")
    assert row["delta_v_m_s"] == pytest.approx(1.05 * costs()[0][0])
    assert row["duration_s"] == pytest.approx(TIMES["north"], rel=1e-5)


@pytest.mark.parametrize(
    ("frame", "delta_v", "thruster"),
    [
        ("RTN", (-0.06, 0, 0.0801), "north"),
        ("TNW", (0, 0.06, 0.08), "north"),
        ("VNC", (-0.1, 0, 0), "-T"),
        ("LVLH_CCSDS", (0.1, 0, 0), "+T"),
    ],
)
def test_an_unnamed_burn_gets_the_thruster_that_points_its_way(frame, delta_v, thruster):
    result = run(electric(burns=[burn(4 * HOUR, delta_v, frame)]))
    assert result.verdict == "pass" and list(result.burns["thruster"]) == [thruster]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"burns": [firing(600, "south", size_m_s=1)]}, r"burns\[0\]: there is no thruster 'south'. Name one of 'nor"),
        ({"burns": [burn(600, (0, 1e-3, 0), thruster="T")]}, r"burns\[0\]: there is no thruster 'T'"),
        ({"burns": [burn(600, (0, 1e-3, 0), "GCRF")]}, r"burns\[0\]: .* Name its thruster, or give it in RTN"),
        ({"burns": [firing(600, "+T")]}, r"burns\[0\]: delta_v_m_s is missing. Add it, or else size_m_s"),
        ({"burns": [firing(600, "+T", size_m_s=1, duration_s=5)]}, "size_m_s and duration_s each say"),
        ({"burns": [firing(600, "+T", size_m_s=1, frame="TNW")]}, "frame has no effect"),
        ({"burns": [{"epoch": START, "size_m_s": 1}]}, "size_m_s gives no direction. Add thruster"),
        ({"burns": [firing(600, "-T", duration_s=1e7)]}, "more than the whole mass"),
        ({"burns": [THREE[0], firing(5 * HOUR, "-T", duration_s=5)]}, "overlap"),
        ({"burns": THREE, "thrusters": None}, r"no thruster 'north'. Add \[\[thrusters\]\]"),
        ({"strategies": [{"kind": "geo-east-west"}]}, r'strategies\[0\] \(geo-east-west\) .* Use kind = "optimal"'),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        run(electric(**changes))


class TwoBurns:
    """It plans a named burn and an unnamed one, and then takes back a third, as it was given."""

    def __init__(self, name="north"):
        self.name = name

    def plan(self, situation):
        start, (size, *_), _ = situation.case.start, *costs()
        spare = verify.Burn(start + 20 * HOUR, "RTN", (0, 0.01, 0))
        if situation.own_burns:
            return verify.Plan(withdraw=[spare])
        named = verify.Burn(start + 4 * HOUR, "RTN", (-0.6 * size, 0, 0.8 * size), thruster=self.name)
        burns = [named, verify.Burn(start + 14 * HOUR, "RTN", (0, -0.1, 0))]
        promise = verify.Promise(delta_v=size + 0.1)
        return verify.Plan([*burns, spare], replan_at=start + 16 * HOUR, promise=promise)


def test_a_users_strategy_names_a_thruster_or_leaves_that_to_the_direction():
    strategy = {"kind": f"{__name__}:TwoBurns"}
    result = run(electric(strategies=[strategy], promises={"budget_tolerance_percent": 1}), allow_code=True)
    assert result.verdict == "pass" and [each["thruster"] for each in result.commands] == ["north", "-T"]
    assert result.total_propellant_kg == pytest.approx(costs()[1][0] + MASS * 0.1 / (220 * G0), rel=1e-4)
    with pytest.raises(InputError, match=r"strategies\[0\].*planning at .*there is no thruster 'south'"):
        run(electric(strategies=[strategy | {"name": "south"}]), allow_code=True)


def test_commands_are_a_thruster_a_start_and_a_duration_and_the_files_read_back():
    case = electric(burns=THREE, geo_box={"longitude_half_width_deg": 5}, operations={"look_ahead_days": 1})
    result = run(case, out="out")
    assert result.decision == "go"
    table = pd.read_csv("out/commands.csv")
    assert list(table.columns[:3]) == ["thruster", "start_epoch", "duration_s"]
    assert dict(zip(table["thruster"].str.lstrip("'"), table["duration_s"], strict=True)) == TIMES
    sheet = words(Path("out/go-no-go.html").read_text())
    assert "north 2024-03-01 00:59:59.789 21600.000" in sheet  # the falling mass puts the centroid 0.211 s late
    assert "sets no limit: Sun clear of the Earth while firing; Firing time within a day." in sheet
    for text in (
        sheet,
        printed(result),
        *(Path("out", name).read_text() for name in ("commands.csv", "commands.json")),
    ):
        assert "+T" in text and not any(word in text.lower() for word in ("quaternion", "slew", "pulses"))
    assert json.loads(Path("out/result.json").read_text())["burns"][1]["thruster"] == "+T"
    assert 'name = "north"' in words(render(result))
    for name in ("burns.csv", "commands.csv"):
        again = run(electric(burns_file=f"out/{name}"))
        assert list(again.burns["thruster"]) == list(TIMES)
        assert list(again.burns["delta_v_m_s"]) == pytest.approx(costs()[0], rel=1e-6)


@pytest.mark.parametrize(
    "lines",
    [
        ("Thruster;Start time;Duration (h)", f"+T;{after(HOUR)};2"),
        ("start time,end time,thruster name", f"{after(HOUR)},{after(3 * HOUR)},+T"),
        ("epoch,thruster,dV (mm/s)", f"{after(2 * HOUR + 0.003)},+T,144.00035"),
        ("epoch,thruster,dV R (m/s),dV T (m/s),dV N (m/s)", f"{after(2 * HOUR + 0.003)},,0,0.14400035,0"),
    ],
)
def test_a_burn_list_gives_a_firing_in_any_of_these_ways(lines):
    Path("plan.csv").write_text("\n".join(lines))
    (command,) = run(electric(burns_file="plan.csv")).commands
    assert [command[key] for key in ("thruster", "start_epoch", "duration_s")] == ["+T", after(HOUR), 7200]


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        ("duration (s)", "south,60", "plan.csv, line 2: there is no thruster 'south'"),
        ("duration (s)", ",60", "line 2: the thruster is missing"),
        ("duration (s)", "+T,", "line 2: it has neither a duration nor a delta-v"),
        ("dV (m/s)", "+T,-0.1", "line 2: its delta-v is negative"),
        ("dV", "+T,0.1", "'dV' has no unit"),
        ("label", "+T,x", "does not say how much each thruster fires"),
        ("duration (s),dV (m/s)", "+T,600,0.02", "line 2: in 600 s the thruster '.T' gives 0.012 m/s, but the size"),
        ("duration (h),R (m/s),T (m/s),N (m/s)", "+T,8,0,0.1,0", "but the thruster '.T' has 0.02 N"),
    ],
)
def test_a_burn_list_is_refused(titles, cells, message):
    Path("plan.csv").write_text(f"centroid,thruster,{titles}\n{after(5 * HOUR)},{cells}")
    with pytest.raises(InputError, match=message):
        run(electric(burns_file="plan.csv"))


@pytest.mark.slow(seconds=5)
def test_an_export_is_flown_again_assessed_cross_checked_and_explained():
    burns = [firing(16 * HOUR, "north", duration_s=2 * HOUR)]
    case = electric(burns=burns, duration_days=1.5, export="kvn", burn_effects={"tolerance_percent": 20})
    result = run(case, out="out", cross_check=True, explain=True)
    assert not failed(result) and "Finite burns" in {cause["cause"] for cause in result.explanation[0]["causes"]}
    again = run(electric(duration_days=1.5) | {"initial": {"file": "out/burns.opm"}})
    assert list(again.burns["thruster"]) == ["north"]
    assert again.total_propellant_kg == pytest.approx(rocket_equation("north", 2 * HOUR)[1], rel=1e-5)
    assessed = verify.assess(case, "out/trajectory.oem")
    assert assessed.check("delta_v.agreement").value < 0.1
    assert "constraint.thruster" in dict(assessed.not_judged)


@pytest.mark.slow(seconds=5)
def test_the_optimal_strategy_makes_up_for_drag_with_an_electric_thruster():
    start = {"epoch": START, "on_reference": True, "inclination_deg": 53}
    box = {"mean_km": 450, "half_width_km": 0.3}
    case = fitted(
        leo(duration_days=20, altitude=box) | {"initial": start, "forces": {}}, strategies=[{"kind": "optimal"}]
    )
    result = run(case)
    assert result.verdict == "pass" and set(result.burns["thruster"]) == {"+T"}
    assert result.total_propellant_kg == pytest.approx(0.02 * result.burns["duration_s"].sum() / (3000 * G0))
