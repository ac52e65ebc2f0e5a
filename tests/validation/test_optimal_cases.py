"""Today's missions under the optimal strategy, beside what operators and other strategies spend."""

import numpy as np
import pytest

import verify


def mission(name, *limits):
    return pytest.param(*limits, marks=pytest.mark.shipped(name), id=name)


@pytest.mark.parametrize(
    ("most_burns", "most_m_s"),
    [
        mission("sentinel-3a/optimal-2019", 8, 6.5),  # the operators: 6 burns and 6.18 m/s
        mission("sentinel-3a/optimal-2024", 28, 7.0),  # 28 burns and about 6.7 m/s
        mission("sentinel-1/2019", 66, np.inf),
        mission("sentinel-1/2024", 216, np.inf),
    ],
)
def test_a_sentinel_is_held_at_all_latitudes_for_about_what_its_operators_spent(flown, figure, most_burns, most_m_s):
    assert (flown.case.planning.weather, flown.case.ground_track.latitudes) == ("forecast", "all")
    assert flown.verdict == "pass"
    assert figure("burns", len(flown.burns)) <= most_burns
    assert figure("m/s", flown.total_delta_v_m_s) <= most_m_s


@pytest.mark.shipped("low-orbits/active-sun")
def test_a_storm_sends_little_delta_v_backward(flown, figure):
    assert figure("burns", len(flown.burns)) <= 220
    assert figure("%", -100 * flown.burns["delta_v_y_m_s"].clip(upper=0).sum() / flown.total_delta_v_m_s) < 5


@pytest.mark.shipped("low-orbits/smallsat")
@pytest.mark.slow(seconds=10)
def test_an_altitude_band_costs_less_in_a_weak_sun(flown, figure):
    forces = flown.case.forces.model_copy(update={"solar_activity": "low"})
    weak = verify.run(flown.case.model_copy(update={"forces": forces}), engine="ensemble")
    assert weak.verdict == flown.verdict == "pass"
    assert figure("m/s", weak.total_delta_v_m_s) < figure("m/s", flown.total_delta_v_m_s)


@pytest.mark.slow(seconds=4)
def test_a_plane_burn_at_the_edge_of_the_band_leaves_the_rest_of_its_revolution_inside():
    """On 7 August one falls on the node that is furthest east, and the next node is 7 m further in."""
    planned = verify.plan(
        verify.load_case("sentinel-1/2024").model_copy(update={"duration_days": 70}), engine="ensemble"
    )
    assert planned.prediction["cross_track_error_km"].abs().max() < 0.95 * 0.12


@pytest.mark.parametrize(
    ("most_burns", "most_m_s"),
    [
        mission("geo/optimal", 55, 52.3),  # the L-SAT strategies: 55 burns and 52.9 m/s
        mission("geo/working-week", 110, 54.5),
        mission("geo/inclined", 52, 2.0),
        mission("geo/electric", np.inf, 75),
    ],
)
def test_a_year_in_the_slot_keeps_to_its_budget(flown, figure, most_burns, most_m_s):
    assert flown.verdict == "pass"
    assert figure("burns", len(flown.burns)) <= most_burns
    assert figure("m/s", flown.total_delta_v_m_s) <= most_m_s


@pytest.mark.shipped("geo/relocation")
def test_nine_degrees_in_thirty_days(flown, figure):
    """Starting and stopping 0.3 deg a day costs 1.70 m/s, and 90 days against the pull about 0.35."""
    assert 1.7 < figure("m/s along the track", flown.burns["delta_v_y_m_s"].abs().sum()) <= 2.6


@pytest.mark.shipped("geo/collocation")
def test_three_satellites_stay_apart_across_the_track_and_in_their_box(flown, figure):
    pairs = flown.figures["separation"]
    assert len(pairs) == 3 and figure("km", min(pair["least_across_track_km"] for pair in pairs)) > 5
    assert not [warning for warning in flown.warnings if "leaves its own box" in warning]
