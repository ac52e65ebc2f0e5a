"""The shipped acquisitions, flown with full forces."""

import pytest

import verify


@pytest.mark.slow(seconds=14)
@pytest.mark.parametrize(
    ("name", "days", "delta_v"),
    [
        ("continuous-least-delta-v", 9.090, 1.557),
        ("continuous-least-time", 9.051, 2.051),
        ("stepwise-least-delta-v", 9.284, 1.557),
        ("stepwise-least-time", 9.284, 1.557),
    ],
)
def test_the_papers_example_reaches_its_track_and_keeps_it_for_a_week(name, days, delta_v):
    result = verify.run(f"acquisition/{name}")
    first, last = result.figures["acquisition"][0], result.figures["acquisition"][-1]
    assert (first["published_duration_days"], first["published_delta_v_m_s"]) == pytest.approx(
        (days, delta_v), abs=1e-3
    )
    assert result.verdict == "pass" and result.check("ground_track.containment").limit == 1
    assert result.case.duration_days - last["duration_days"] > 7
    # Drag and the Sun and Moon change the answer only a little.
    assert first["duration_days"] == pytest.approx(last["duration_days"], abs=0.02)
    assert (last["duration_days"], result.total_delta_v_m_s) == pytest.approx((days, delta_v), abs=0.025)


@pytest.mark.slow(seconds=70)
def test_from_launch_to_three_months_of_routine():
    result = verify.run("acquisition/launch-to-routine")
    last = result.figures["acquisition"][-1]
    assert result.verdict == "pass" and result.case.duration_days - last["duration_days"] > 91
    assert last["thrust_gain"] == pytest.approx(1.03, abs=0.005) and last["delta_v_m_s"] <= 10
    assert {"plane", "calibration", "touch-up", "ground-track"} <= set(result.burns["label"])
