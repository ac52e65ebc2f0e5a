"""Thinning hides no extreme, and seven years fit in 10 MB."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from propagators.constants import DAY
from tests.report.samples import drifting, figures, low, numbers, with_keys, words
from verify.report.plot_style import axis_times
from verify.report.run.review_page import render
from verify.report.thinning import outline, thinned

SEVEN_YEARS = 2556.75
SEEDED = settings(max_examples=100, derandomize=True, deadline=None, database=None)
VALUES = st.floats(-1e6, 1e6) | st.just(np.nan)


@SEEDED
@given(arrays(float, st.integers(0, 120), elements=VALUES, fill=st.nothing()), st.integers(1, 12))
def test_near_every_value_a_higher_and_a_lower_one_are_drawn_and_near_every_gap_a_gap(values, buckets):
    rows, reach = thinned(values, buckets=buckets), len(values) / buckets
    assert len(rows) <= 3 * buckets + 2
    assert np.all(np.diff(rows) > 0)
    for row, value in enumerate(values):
        near = values[rows[np.abs(rows - row) < max(reach, 1)]]
        assert np.isnan(near).any() if np.isnan(value) else np.nanmin(near) <= value <= np.nanmax(near)


@SEEDED
@given(st.integers(0, 2**32 - 1), st.floats(-6, 3))
def test_the_outline_of_a_path_keeps_its_extremes_and_a_point_near_every_other(seed, exponent):
    x, y = np.random.default_rng(seed).normal(size=(2, 300)).cumsum(axis=1) ** 3 * 10**exponent
    x[7] = np.nan
    rows, known = outline(x, y), np.arange(300) != 7
    for values in (x, -x, y, -y, np.hypot(x, y)):
        assert values[rows].max() == values[known].max()
    distances = np.hypot(x[known, None] - x[rows], y[known, None] - y[rows]).min(axis=1)
    assert distances.max() <= 0.015 * max(np.ptp(x[known]), np.ptp(y[known]))


def seven_years(result, step, quantities):
    """Noise, which thins worst, with one spike each way; 10,000 manoeuvres, 10,000 impulses and 2,500 plans."""
    random, start = np.random.default_rng(0), result.case.start.seconds
    times = start + np.arange(0, SEVEN_YEARS * DAY, step)
    flown, predicted = random.normal(0, 0.01, (2, len(times)))
    flown[[12_345, 23_456]] = 7.0, -9.0
    history = {"times": times, "flown": flown, "predicted": predicted, "furthest": None, "applies_from": start + DAY}
    burns = result.burns.iloc[[0] * 20_000].reset_index(drop=True)
    burns["epoch"] = axis_times(start + np.linspace(0, SEVEN_YEARS * DAY, 20_000))
    burns["label"] = [f"burn {row}" if row % 2 else "attitude: pitch" for row in range(20_000)]
    burns["delta_v_m_s"] = np.where(np.arange(20_000) == 15_001, 5.0, 0.001)
    return replace(
        with_keys(result, duration_days=SEVEN_YEARS),
        burns=burns,
        figures={"own": [{f"figure_{key}": plan + key / 7 for key in range(40)} for plan in range(2500)]},
        _comparisons=tuple(replace(result._comparisons[0], quantity=name, **history) for name in quantities),
    )


@pytest.mark.parametrize(
    ("flight", "step", "quantities"),
    [
        (drifting, 300, ("longitude", "latitude", "half_cone")),
        (low, 5400, ("ground_track", "local_time", "eccentricity")),
    ],
    ids=["geo", "leo"],
)
def test_seven_years_stay_under_10_mb_with_their_extremes(flight, step, quantities):
    result = seven_years(flight(), step, quantities)
    page = render(result)
    assert len(page.encode()) < 10e6
    traces = {trace["name"]: trace for trace in figures(page)[1]}
    drawn = numbers(traces["flown"]["y"])
    assert (drawn.max(), drawn.min()) == (7, -9)
    assert traces["flown"]["x"][drawn.argmax()] == axis_times(result._comparisons[0].times[[12_345]])[0]
    residuals = result._comparisons[0].flown - result._comparisons[0].predicted
    assert numbers(traces["flown − predicted"]["y"]).min() == pytest.approx(residuals.min())
    assert "5 m/s burn 15001" in traces["prograde burn"]["text"]
    assert "attitude: pitch 10,000 10 " in words(page)
    assert page.count("attitude: pitch") == 7 + 1  # in the budget of each year and of all, and nowhere else
