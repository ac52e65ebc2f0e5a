"""The picture of the satellite in its box."""

from dataclasses import replace

import numpy as np
import pytest

import verify
from tests.report.samples import drifting
from tests.sample_cases import burn, repeat_orbit
from verify.report.run.box_path import box_path


def traces_of(result):
    (plot,) = box_path(result).values()
    return {trace.name: trace for trace in plot.figure.data}


def test_one_point_outside_the_box_is_marked_however_long_the_run():
    result, count = drifting(), 200_000
    east, north = np.random.default_rng(0).uniform(-0.05, 0.05, (2, count))
    east[12_345] = 0.0501
    times = result.case.start.seconds + np.arange(count)
    longitude, latitude = (replace(each, times=times) for each in result._comparisons)
    result = replace(result, _comparisons=(replace(longitude, flown=east), replace(latitude, flown=north)))
    traces = traces_of(result)
    assert (list(traces["outside"].x), list(traces["outside"].y)) == ([0.0501], [north[12_345]])
    assert len(traces["flown"].x) < 11_000


def test_a_push_out_of_the_plane_swings_the_path_across_its_tube():
    """The swing is dv / n, with 14.33 revolutions a day."""
    case = repeat_orbit(duration_days=0.2, tube={"radius_m": 50}, burns=[burn(60, (0, 0, 0.1))])
    traces = traces_of(verify.run(case, engine="ensemble"))
    assert np.abs(traces["flown"].x).max() == pytest.approx(96, rel=0.05)
    assert np.hypot(traces["outside"].x, traces["outside"].y).min() > 50


def test_two_bands_of_a_low_orbit_make_a_box():
    case = repeat_orbit(duration_days=0.2, altitude={"mean_km": 700, "half_width_km": 2})
    traces = traces_of(verify.run(case, engine="ensemble"))
    assert (max(traces["box"].x), max(traces["box"].y)) == (60, 2)
    assert min(traces["outside"].y) == pytest.approx(80, abs=10)  # the pattern is 780 km high
