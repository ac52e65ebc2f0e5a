"""The further plots of a GEO report."""

import math

import numpy as np
import pytest

import verify
from tests.sample_cases import burn, slot
from verify.report.run.box_path import box_path
from verify.report.run.geo_plots import figures

BOX = "The satellite in its box"


def test_the_plots_show_what_known_burns_do():
    """0.1 m/s forward drifts 0.0352 deg/day west with e = 2Δv/V; 1 m/s normal tilts by 0.018635 deg."""
    burns = [burn(600, (0, 0.1, 0)), burn(700, (0, 0, 1)), burn(800, (0, 0, 0), label="attitude: roll")]
    result = verify.plan(slot(duration_days=4, burns=burns))
    plots, box = figures(result), box_path(result)[BOX].figure.data[0]
    drift, eccentricity, pole, delta_v = (plot.data[0] for plot in plots.values())
    middle = len(drift.x) // 2
    assert drift.y[middle] == pytest.approx(-0.0352, abs=2e-4)
    assert math.hypot(eccentricity.x[middle], eccentricity.y[middle]) == pytest.approx(0.2 / 3074.66, rel=0.02)
    assert math.hypot(pole.x[middle], pole.y[middle]) == pytest.approx(0.018635, rel=0.01)
    assert np.abs(box.y).max() == pytest.approx(0.018635, abs=0.001)
    assert list(delta_v.y) == pytest.approx([1.1])
    assert len(plots["Delta-v per cycle"].data) == 1


def test_a_short_run_without_burns_has_the_box_alone():
    case = slot(geo_box={"longitude_half_width_deg": None})
    result = verify.plan(case)
    assert (figures(result), list(box_path(result))) == ({}, [BOX])
