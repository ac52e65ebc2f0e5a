"""The LEO strategies in the closed loop, with the drift model as the world. tests/validation flies them in Orekit."""

import datetime

import numpy as np
import pytest

import verify
from tests.sample_cases import J2_ALONE, leo, merged, repeat_orbit
from tests.strategies.leo.simulation import simulate
from verify.strategies.leo import track_keeping as ground_track
from verify.strategies.leo.screening import track_stays_well_inside

DRAG = J2_ALONE | {"gravity_degree": 3, "drag": "nrlmsise00", "f107": 200, "ap": 15}


def track_case(strategy=None, **changes):
    """About 10 m of decay a day in a ±2 km band: cycles of about 18 days."""
    case = repeat_orbit(
        duration_days=24,
        forces=DRAG,
        spacecraft={"drag_area_m2": 16},
        initial={"ground_track_offset_km": 1.7},
        ground_track={"half_width_km": 2, "tolerance_km": None},
        local_time={"tolerance_s": None},
        strategies=[{"kind": "ground-track"} | (strategy or {})],
    )
    return merged(case, **changes)


def along_track(result):
    return result.burns["delta_v_y_m_s"].to_numpy()


def eccentricity(result):
    return (result.nodes["eccentricity_x"] + 1j * result.nodes["eccentricity_y"]).to_numpy()


def test_the_optimum_cycle_uses_the_band_and_keeps_its_promises():
    result = simulate(track_case(promises={"cycle_tolerance_percent": 5, "budget_tolerance_percent": 5}))
    assert result.verdict == "pass", result.checks
    assert len(result.burns) == 2
    assert result.nodes["ground_track_error_km"].min() == pytest.approx(-1.9, abs=0.08)


def test_the_published_model_plans_the_papers_parabola():
    result = verify.plan(track_case({"model": "published", "replan_early": False}))
    plan = result.figures["ground-track"][0]
    decay, band = plan["drag_decay_m_per_day"], plan["band_km"] * 1e3
    assert plan["offset_m"] == pytest.approx(
        np.sqrt(4 / 3 * 7159e3 * decay * band / (6.3004 * 6378137)), rel=1e-3
    )  # eq. 11
    assert plan["predicted_cycle_days"] == pytest.approx(2 * plan["offset_m"] / decay, rel=0.01)  # eq. 12
    assert result.prediction["ground_track_error_km"].min() == pytest.approx(-1.9, abs=0.02)


def test_less_drag_than_forecast_breaks_the_promises():
    promises = {"cycle_tolerance_percent": 5, "budget_tolerance_percent": 5}
    result = simulate(track_case({"replan_early": False}, errors={"density_percent": -40}, promises=promises))
    assert not any(result.check(f"{name}.agreement").passed for name in ("cycle_length", "delta_v", "propellant"))


@pytest.mark.parametrize("replan_early", [True, False])
@pytest.mark.parametrize(("density_percent", "second_burn"), [(-40, -1), (80, 1)])
def test_it_plans_again_when_the_track_is_about_to_leave_early(replan_early, density_percent, second_burn):
    case = track_case(
        {"replan_early": replan_early, "margin_km": 0.3}, duration_days=14, errors={"density_percent": density_percent}
    )
    result = simulate(merged(case, initial={"ground_track_offset_km": 1.5}))
    assert result.check("ground_track.containment").passed == replan_early
    assert list(np.sign(along_track(result))[:2]) == ([1, second_burn] if replan_early else [1])


@pytest.mark.parametrize("density_percent", [-70, 60])
@pytest.mark.slow(seconds=3)
def test_screening_spares_the_model_and_changes_no_burn(monkeypatch, density_percent):
    case, answers = track_case(errors={"density_percent": density_percent}), []

    def noting(*arguments):
        answers.append(track_stays_well_inside(*arguments))
        return answers[-1]

    monkeypatch.setattr(ground_track, "track_stays_well_inside", noting)
    screened = simulate(case).burns
    monkeypatch.setattr(ground_track, "track_stays_well_inside", lambda *_: False)
    assert len(screened) > 1
    assert any(answers)
    assert screened.equals(simulate(case).burns)


def test_a_chosen_cycle_length_is_flown():
    result = simulate(track_case({"cycle_days": 7}, duration_days=18))
    epochs = np.array([verify.Epoch.parse(epoch).seconds for epoch in result.burns["epoch"]])
    assert np.diff(epochs) / 86400 == pytest.approx([7, 7], rel=0.05)


def test_burns_keep_to_the_operational_limits():
    limits = {
        "days_without_burns": ["saturday", "sunday", "2024-03-20/2024-03-22"],
        "max_burn_m_s": 0.04,
        "min_burn_m_s": 0.005,
        "min_burn_interval_hours": 5,
    }
    result = simulate(track_case(operations=limits, burn_model="finite"))
    assert result.verdict == "pass", result.checks
    days = [datetime.date.fromisoformat(epoch[:10]) for epoch in result.burns["epoch"]]
    assert len(days) >= 4
    assert all(day.weekday() < 5 and not 20 <= day.day <= 22 for day in days)


@pytest.mark.slow(seconds=3)
def test_each_placement_does_its_part_for_the_eccentricity():
    start = {"eccentricity_offset": [2e-5, 0.0]}
    distances = {}
    for placement in ("toward-frozen", "split", "two-burn"):
        result = simulate(
            track_case({"placement": placement}, duration_days=5, initial=start, eccentricity={"half_width": 1e-4})
        )
        vector = eccentricity(result)
        distances[placement] = abs(vector[-1] - (vector[0] - 2e-5)), along_track(result)
    speed, single = 7462, distances["toward-frozen"][1]
    assert distances["toward-frozen"][0] == pytest.approx(2e-5 - 2 * single[0] / speed, abs=2e-6)
    assert distances["split"][0] == pytest.approx(2e-5, abs=2e-6)
    assert distances["two-burn"][0] == pytest.approx(0, abs=2e-6)
    assert distances["two-burn"][1].sum() == pytest.approx(single[0], rel=0.05)


def test_the_two_burn_budget_pays_for_the_eccentricity_once():
    start = {"eccentricity_offset": [1e-4, 0.0]}
    result = verify.plan(track_case({"placement": "two-burn", "cycle_days": 7}, duration_days=18, initial=start))
    (budget,) = result.figures["budget"]
    assert budget["predicted_delta_v_m_s"] == pytest.approx(budget["flown_delta_v_m_s"], rel=0.05)


def frozen_case(**changes):
    return merged(
        repeat_orbit(
            duration_days=3,
            forces=J2_ALONE | {"gravity_degree": 3},
            eccentricity={"half_width": 1e-4, "tolerance": 2e-6},
        ),
        **changes,
    )


def test_two_opposed_burns_freeze_the_orbit_in_orekit():
    case = frozen_case(initial={"eccentricity_offset": [6e-5, -6e-5]}, strategies=[{"kind": "frozen-eccentricity"}])
    result = verify.run(case)
    assert result.verdict == "pass", result.checks
    assert along_track(result).sum() == pytest.approx(0, abs=1e-9)
    assert result.total_delta_v_m_s == pytest.approx(7462 * np.hypot(6e-5, 6e-5) / 2, rel=0.05)  # eq. 53
    frozen_by_j3 = 2.5324e-6 * 6378.137 * np.sin(np.radians(98.5)) / (2 * 1.08263e-3 * 7159)
    assert abs(eccentricity(result)[-1] - 1j * frozen_by_j3) < 8e-6


def unfrozen_case(**changes):
    case = frozen_case(initial={"eccentricity_offset": [9e-5, 0.0]}, strategies=[{"kind": "frozen-eccentricity"}])
    return merged(case, **changes)


def test_weak_thrusters_freeze_the_orbit_in_short_arcs_without_walking_the_track():
    result = verify.run(unfrozen_case(duration_days=1.5, burn_model="finite", spacecraft={"thrust_n": 0.03}))
    assert result.verdict == "pass", result.checks
    assert result.burns["duration_s"].max() < 6030 / 6
    assert result.total_delta_v_m_s == pytest.approx(7462 * 9e-5 / 2, rel=0.05)  # eq. 53
    assert abs(eccentricity(result)[-1].real) < 1e-5
    assert abs(result.nodes["ground_track_error_km"].iloc[-1]) < 0.04  # each pair alone steps it by 16 m


def test_an_orbit_that_is_not_frozen_fails_the_eccentricity_box():
    result = verify.run(frozen_case(duration_days=0.5, initial={"eccentricity_offset": [0.0, 1.2e-4]}))
    assert result.check("eccentricity.containment").value == pytest.approx(1.2e-4, abs=3e-6)
    assert [check.name for check in result.checks if not check.passed] == ["eccentricity.containment"]


def time_case(strategy=None, **changes):
    case = repeat_orbit(
        duration_days=260,
        forces=J2_ALONE | {"sun": True},
        initial={"local_time_offset_s": -9.0},
        ground_track={"half_width_km": 1000, "tolerance_km": None},
        local_time={"half_width_s": 10, "tolerance_s": None},
        strategies=[{"kind": "local-time"} | (strategy or {})],
    )
    return merged(case, **changes)


@pytest.mark.parametrize(("reference", "offset", "sign"), [("22:00:00", -9.0, 1), ("14:00:00", 9.0, -1)])
def test_local_time_swings_over_the_whole_band_whichever_way_the_sun_pulls(reference, offset, sign):
    result = simulate(time_case(local_time={"reference": reference}, initial={"local_time_offset_s": offset}))
    assert result.verdict == "pass", result.checks
    assert np.ptp(result.nodes["local_time_error_s"]) == pytest.approx(19, abs=0.3)
    assert set(np.sign(result.burns["delta_v_z_m_s"])) == {sign}


def test_the_published_local_time_cycle_has_the_bias_of_the_closed_form():
    figures = verify.plan(time_case({"model": "published"}, duration_days=60)).figures["local-time"][0]
    # 0.040 deg a year, and 0.0182 s/s for each radian of inclination.
    bias = np.sqrt(2 * np.radians(0.0405) / (365.25 * 86400) * 19 / 0.0182)
    assert figures["inclination_bias_deg"] == pytest.approx(np.degrees(bias), rel=0.02)


@pytest.mark.parametrize("burn_model", ["impulsive", "finite"])
def test_an_inclination_burn_leaves_the_ground_track_alone_in_orekit(burn_model):
    case = repeat_orbit(
        duration_days=3,
        burn_model=burn_model,
        spacecraft={"thrust_n": 8},
        strategies=[{"kind": "local-time", "inclination_change_deg": 0.032}],
        burn_effects={"tolerance_percent": 1},
    )
    result = verify.run(case)
    assert result.verdict == "pass", result.checks
    assert abs(result.nodes["ground_track_error_km"].iloc[-1]) < 0.06  # unchecked, it would drift 1.3 km


def test_one_inclination_change_needs_no_band_and_no_sun_synchronous_orbit():
    strategy = {"kind": "local-time", "inclination_change_deg": 0.01}
    result = verify.plan(leo(forces=J2_ALONE, initial={"inclination_deg": 66}, strategies=[strategy]))
    assert result.total_delta_v_m_s == pytest.approx(7504 * np.radians(0.01), rel=2e-3)


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (
            track_case(forces={"gravity_degree": 8, "gravity_order": 8}, ground_track={"half_width_km": 0.05}),
            "scatters the nodes",
        ),
        (track_case({"margin_km": 2}), "leaves no band"),
        (track_case({"approach": "conservative"}), "needs decay_error_percent"),
        (track_case({"approach": "conservative", "execution_error_m": 80}), "degenerates"),
        (track_case({"model": "published"}, forces={"drag": "none", "f107": None, "ap": None}), "needs drag"),
        (track_case(initial={"semi_major_axis_offset_m": 30e3}), "from the height at which this pattern repeats"),
        (time_case(initial={"inclination_deg": 90}), "not sun-synchronous"),
        (
            leo(
                forces=J2_ALONE,
                initial={"semi_major_axis_km": 13000},
                local_time=time_case()["local_time"],
                strategies=[{"kind": "local-time"}],
            ),
            "no orbit with a = 1299. km is sun-synchronous",
        ),
        (
            time_case({"inclination_change_deg": 0.5}, duration_days=0.2, operations={"max_burn_m_s": 1}),
            "fit into the run",
        ),
        (time_case({"inclination_change_deg": 0.001}, operations={"min_burn_m_s": 0.5}), "would overshoot"),
        (repeat_orbit(strategies=[{"kind": "frozen-eccentricity"}]), "needs a box"),
        (unfrozen_case(operations={"min_burn_m_s": 0.5}), "right across its box"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_with_the_reason(case, reason):
    with pytest.raises(verify.InputError, match=reason):
        verify.plan(case)
