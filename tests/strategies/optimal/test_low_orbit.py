"""The optimal strategy in short flights of the ensemble engine. tests/validation has the missions."""

import math

import numpy as np
import pytest

import verify
from tests.sample_cases import DAY, J2_ALONE, burn, merged, repeat_orbit, slot
from tests.strategies.optimal.missions import its_warnings

STEADY_DRAG = J2_ALONE | {"gravity_degree": 3, "drag": "nrlmsise00", "f107": 200, "ap": 15}
SPEED, DRIFT_A_DAY = 7462, 8.42  # m/s on the 43/3 pattern, and m of track a day for each m of height


def case(**changes):
    """About 10 m of decay a day in a ±0.5 km band: cycles of about nine days."""
    table = repeat_orbit(
        duration_days=22,
        forces=STEADY_DRAG,
        spacecraft={"drag_area_m2": 16},
        initial={"inclination_deg": 98.5},
        ground_track={"half_width_km": 0.5, "tolerance_km": None},
        local_time=None,
        strategies=[{"kind": "optimal"}],
    )
    return merged(table, **changes)


def fly(**changes):
    return verify.run(case(**changes), engine="ensemble")


def days(result):
    return np.array([(verify.Epoch.parse(epoch) - result.case.start) / DAY for epoch in result.burns["epoch"]])


def along_track(result):
    return result.burns["delta_v_y_m_s"].to_numpy()


@pytest.fixture(scope="module")
def plain():
    return fly()


def test_in_steady_drag_it_flies_the_parabola_of_the_cbers_paper(plain):
    assert plain.verdict == "pass" and not its_warnings(plain)
    (first, second, *_), errors = days(plain), plain.nodes["ground_track_error_km"]
    decay = 2 * 7159e3 * along_track(plain)[1] / SPEED / (second - first)
    assert second - first == pytest.approx(math.sqrt(8 * np.ptp(errors) * 1e3 / DRIFT_A_DAY / decay), rel=0.1)  # eq. 12
    assert np.ptp(errors) > 0.7  # of the 1 km
    assert set(plain.burns["label"]) == {"drag make-up"}


@pytest.mark.parametrize("density_percent", [-40, 80])
def test_it_learns_the_drag_and_wastes_no_burn_backward(density_percent):
    unlearned_km = abs(density_percent) / 100 * 10 * DRIFT_A_DAY * 3**2 / 2e3  # in the three days between two looks
    result = fly(errors={"density_percent": density_percent}, ground_track={"tolerance_km": unlearned_km / 10})
    assert result.verdict == "pass", result.checks
    assert result.figures["optimal"][-1]["drag_scale"] == pytest.approx(1 + density_percent / 100, rel=0.03)
    assert (along_track(result) > 0).all()


def test_a_rounding_error_moves_no_burn(plain):
    nudged = fly(initial={"semi_major_axis_offset_m": 1e-5}, spacecraft={"mass_kg": 1000 + 1e-9})
    assert days(nudged) == pytest.approx(days(plain), abs=2 / DAY)
    assert along_track(nudged) == pytest.approx(along_track(plain), rel=1e-4)


@pytest.mark.slow(seconds=2)
def test_the_plan_is_what_is_flown_when_nothing_goes_wrong(plain):
    assert along_track(verify.plan(case())) == pytest.approx(along_track(plain), rel=0.05)


@pytest.mark.slow(seconds=2)
def test_stated_errors_widen_the_margins(plain):
    errors = {"each_burn": {"size_percent": {"sigma": 10}}, "knowledge": {"semi_major_axis_m": {"sigma": 2}}}
    careful = verify.plan(case(errors=errors))
    assert np.ptp(careful.prediction["ground_track_error_km"]) < 0.85 * np.ptp(plain.nodes["ground_track_error_km"])


@pytest.mark.slow(seconds=2)
@pytest.mark.parametrize(
    "operations",
    [
        {"days_without_burns": ["friday", "saturday", "sunday"], "min_burn_interval_hours": 72},
        {"max_burn_m_s": 0.01},
        {"min_burn_m_s": 0.05},
    ],
    ids=lambda operations: next(iter(operations)),
)
def test_it_keeps_to_the_limits_of_operations(operations):
    result = fly(operations=operations)
    assert result.verdict == "pass", result.checks


@pytest.mark.slow(seconds=3)
@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"operations": {"max_burn_m_s": 5e-4, "min_burn_m_s": 1e-4}}, "operations.max_burn_m_s"),
        ({"operations": {"min_burn_interval_hours": 400, "max_burn_m_s": 1}}, "operations.min_burn_interval_hours"),
        ({"operations": {"days_without_burns": ["2024-03-02/2024-03-20"]}}, "operations.days_without_burns"),
        ({"burn_model": "finite", "spacecraft": {"thrust_n": 5e-4}}, "spacecraft.thrust_n"),
    ],
)
def test_where_the_box_cannot_be_held_it_names_the_limit_that_binds(changes, key):
    result = fly(**changes)
    assert not result.check("ground_track.containment").passed
    assert f"the limit that binds is {key}." in its_warnings(result)[0]


def test_it_leaves_an_avoidance_burn_alone_for_a_revolution_and_then_recovers():
    result = fly(duration_days=12, burns=[burn(2 * DAY, (0, 0.6, 0), label="avoidance")])
    assert list(result.burns["label"][:2]) == ["avoidance", "lowering"]
    assert 6000 < (days(result)[1] - 2) * DAY < 3 * 6000
    errors = result.nodes["ground_track_error_km"]
    assert errors.min() < -0.5 and errors[70:].abs().max() < 0.5  # back inside by the fifth day
    assert len(result.burns) <= 4
    assert "no limit on its burns is the cause" in its_warnings(result)[0]


@pytest.mark.slow(seconds=2)
def test_it_waits_between_an_avoidance_burn_and_its_return():
    listed = [burn(2 * DAY, (0, 0.1, 0), label="avoidance"), burn(2.5 * DAY, (0, -0.1, 0), label="return")]
    assert list(fly(duration_days=5, burns=listed).burns["label"][:2]) == ["avoidance", "return"]


@pytest.mark.slow(seconds=3)
def test_it_steers_the_eccentricity_back_with_the_burns_that_make_up_for_drag():
    result = fly(duration_days=60, initial={"eccentricity_offset": [5e-5, 0]}, eccentricity={"half_width": 6e-5})
    vectors = (result.nodes["eccentricity_x"] + 1j * result.nodes["eccentricity_y"]).to_numpy()
    assert result.verdict == "pass" and (along_track(result) > 0).all()
    assert abs(vectors[-1] - (vectors[0] - 5e-5)) < 2e-5


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (slot(strategies=[{"kind": "optimal"}], geo_box=None, burn_effects={"tolerance_percent": 1}), "Add one"),
        (case(strategies=[{"kind": "optimal"}] * 2), "more than once"),
        (case(strategies=[{"kind": "optimal"}, {"kind": "ground-track"}]), "would undo each other's work"),
        (case(forces={"gravity_degree": 8, "gravity_order": 8}, ground_track={"half_width_km": 0.05}), "field alone"),
    ],
)
def test_it_refuses_what_it_cannot_do(table, message):
    with pytest.raises(verify.InputError, match=message):
        verify.run(table, engine="ensemble")


@pytest.mark.slow(seconds=4)
def test_at_all_latitudes_it_pays_for_the_inclination_that_the_sun_takes():
    sunlit = {
        "duration_days": 100,
        "forces": {"sun": True},
        "spacecraft": {"drag_area_m2": 4},
        "initial": {"inclination_deg": None},
        "local_time": {"node": "ascending", "reference": "22:00:00", "half_width_s": 60},
    }
    free, held = fly(**sunlit), fly(**sunlit, ground_track={"latitudes": "all"})
    assert free.verdict == held.verdict == "pass"
    assert not free.burns["delta_v_z_m_s"].any()
    lost, left = (np.radians(each.nodes["mean_inclination_deg"].iloc[[0, -1]]) @ [1, -1] for each in (free, held))
    assert lost * 6378 > 0.5 > abs(left) * 6378  # km at the highest latitude
    assert held.burns["delta_v_z_m_s"].abs().sum() == pytest.approx(SPEED * (lost - left), rel=0.1)


@pytest.mark.slow(seconds=3)
@pytest.mark.slow(seconds=6)
def test_it_turns_a_slow_drift_of_local_time_round_without_overshooting():
    """The drift of 1.2 s a day stops for V di = 5.3 m/s. To win back the margin at a node alone takes 17 m/s."""
    table = {
        "duration_days": 450,
        "spacecraft": {
            "mass_kg": 180,
            "drag_area_m2": 2.1,
            "drag_coefficient": 2.3,
            "srp_area_m2": 3,
            "reflectivity_coefficient": 1.4,
            "isp_s": 210,
        },
        "initial": {
            "epoch": "2026-12-20T12:17:46.665",
            "frame": "EME2000",
            "position_km": [2517.7608, -6470.5792, -12.985],
            "velocity_km_s": [-0.9220924, -0.3558418, 7.5141051],
        },
        "forces": {"weather_from": "2016-05-14"},
        "errors": {"density_percent": -10},
        "altitude": {"mean_km": 559.3, "half_width_km": 1.5},
        "local_time": {"node": "ascending", "reference": "13:30:00", "half_width_s": 180},
        "strategies": [{"kind": "optimal"}],
    }
    result = verify.run(table, engine="ensemble")
    assert result.verdict == "pass"
    assert 5.3 < result.burns["delta_v_m_s"].sum() < 2 * 5.3


def test_in_a_tube_it_keeps_the_eccentricity_that_burns_at_one_place_would_spoil():
    result = fly(duration_days=40, ground_track={"half_width_km": None}, tube={"radius_m": 200})
    assert result.verdict == "pass" and not its_warnings(result)
    assert 2 * 7159e3 * along_track(result).sum() / SPEED > 1.5 * 200  # a δe, were they all at one place


@pytest.mark.slow(seconds=3)
def test_it_crosses_an_altitude_band_with_a_pair_of_burns_that_costs_what_hohmann_says():
    band = {"mean_km": 450, "half_width_km": 2}
    result = fly(duration_days=60, ground_track=None, altitude=band, eccentricity={"half_width": 2e-4})
    heights, a = result.nodes["mean_semi_major_axis_km"].to_numpy() * 1e3, 6828137
    assert result.verdict == "pass" and (along_track(result) > 0).all()
    assert np.ptp(heights) > 0.7 * 4e3
    steps = np.diff(heights)
    risen = (steps - np.median(steps))[steps > 0].sum()
    assert result.total_delta_v_m_s == pytest.approx(math.sqrt(3.986e14 / a) * risen / (2 * a), rel=0.02)
