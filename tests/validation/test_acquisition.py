"""The shipped acquisitions, flown with full forces."""

import pytest


@pytest.mark.parametrize(
    ("days", "delta_v"),
    [
        pytest.param(days, delta_v, marks=pytest.mark.shipped(f"acquisition/{name}"), id=name)
        for name, days, delta_v in [
            ("continuous-least-delta-v", 9.090, 1.557),
            ("continuous-least-time", 9.051, 2.051),
            ("stepwise-least-delta-v", 9.284, 1.557),
            ("stepwise-least-time", 9.284, 1.557),
        ]
    ],
)
def test_the_papers_example_reaches_its_track_and_keeps_it_for_a_week(flown, days, delta_v):
    first, last = flown.figures["acquisition"][0], flown.figures["acquisition"][-1]
    assert (first["published_duration_days"], first["published_delta_v_m_s"]) == pytest.approx(
        (days, delta_v), abs=1e-3
    )
    assert flown.verdict == "pass" and flown.check("ground_track.containment").limit == 1
    assert flown.case.duration_days - last["duration_days"] > 7
    # Drag and the Sun and Moon change the answer only a little.
    assert first["duration_days"] == pytest.approx(last["duration_days"], abs=0.02)
    assert (last["duration_days"], flown.total_delta_v_m_s) == pytest.approx((days, delta_v), abs=0.025)


@pytest.mark.shipped("acquisition/launch-to-routine")
def test_from_launch_to_three_months_of_routine(flown):
    last = flown.figures["acquisition"][-1]
    assert flown.verdict == "pass" and flown.case.duration_days - last["duration_days"] > 91
    assert last["thrust_gain"] == pytest.approx(1.03, abs=0.005) and last["delta_v_m_s"] <= 10
    assert {"plane", "calibration", "touch-up", "ground-track"} <= set(flown.burns["label"])
