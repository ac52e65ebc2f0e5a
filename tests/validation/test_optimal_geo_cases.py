"""Today's geostationary missions under the optimal strategy (docs/geo.md)."""

import numpy as np
import pytest

from tests.validation.test_optimal_cases import mission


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
