"""Containment and agreement on histories made by hand."""

import numpy as np
import pytest

from propagators import Epoch
from verify.comparators.check import Comparison

START = Epoch.parse("2024-03-01")
NAN = np.nan


def checks(flown, predicted=None, half_width=1.0, tolerance=0.1, **options):
    times = START.seconds + 100.0 * np.arange(len(flown))
    histories = np.array(flown, float), np.array(flown if predicted is None else predicted, float)
    return Comparison("ground_track", "km", times, *histories, half_width, tolerance, "", **options).checks()


def test_worst_value_margin_and_first_violation():
    containment, agreement = checks([0, 0.5, 1.5, -3, 0])
    assert (containment.name, containment.passed) == ("ground_track.containment", False)
    assert (containment.value, containment.margin) == (3, -2)
    assert (containment.first_violation_epoch, containment.worst_epoch) == (START + 200, START + 300)
    assert agreement.passed


def test_a_continuous_quantity_leaves_the_box_between_samples():
    assert checks([0, -0.5, -1.5], continuous=True)[0].first_violation_epoch == START + 150


def test_inside_the_box_is_not_as_predicted():
    containment, agreement = checks([0, 0.5], predicted=[0, -0.5])
    assert (containment.passed, agreement.passed, agreement.value) == (True, False, 1.0)


def test_the_edge_is_inside_and_anything_beyond_is_not():
    assert checks([1.0])[0].passed
    assert not checks([np.nextafter(1.0, 2)])[0].passed


def test_without_a_tolerance_the_prediction_is_not_judged():
    assert [check.name for check in checks([0], predicted=[9], tolerance=None)] == ["ground_track.containment"]


@pytest.mark.parametrize(
    ("flown", "missing"),
    [([], "No ascending node"), ([0, NAN, 0], "missing for 1 of 3 points"), ([NAN, NAN], "missing for 2 of 2 points")],
)
def test_no_evidence_is_never_a_pass(flown, missing):
    assert [(check.passed, missing in check.message) for check in checks(flown)] == [(False, True)] * 2


def test_half_a_prediction_fails_agreement_alone():
    containment, agreement = checks([0, 0, 0, 0], predicted=[0, 0, NAN, NAN])
    assert (containment.passed, agreement.passed) == (True, False)
    assert "prediction is missing for 2 of 4 points, from 2024-03-01T00:03:20" in agreement.message


def test_a_box_that_applies_from_an_arrival():
    containment, agreement = checks([5, 0.5], predicted=[4, 0.5], applies_from=START.seconds + 50)
    assert (containment.passed, containment.value, agreement.passed) == (True, 0.5, False)
    assert not checks([0, 0], applies_from=np.inf)[0].passed
