"""The map of the ground track in its corridor."""

import re
from dataclasses import replace

import numpy as np
import pytest

from tests.report.samples import low
from verify.report.run.coastlines import coastlines
from verify.report.run.track_map import track_map

KM_PER_DEG = 111.3195


def drawn(**history):
    """The traces as complex points, and the stated magnification, if the ground track had this history."""
    result = replace(low(), _comparisons=(replace(low()._comparisons[0], **history),))
    (plot,) = track_map(result).values()
    factor = re.search(r"magnified ([\d,]+) times", plot.figure.layout.xaxis.title.text)[1]
    points = {trace.name: np.array(trace.x) + 1j * np.array(trace.y) for trace in plot.figure.data}
    return points, float(factor.replace(",", ""))


def test_a_node_east_of_the_corridor_is_drawn_there_at_the_stated_magnification():
    errors = np.full(len(low().nodes), -0.25)
    errors[3] = 1.5
    points, factor = drawn(flown=errors)
    node = low().nodes["longitude_deg"][3]

    def km_on_the_equator(name):
        on_it = np.isfinite(points[name]) & (np.abs(points[name].imag) < 1e-6)
        return sorted((points[name][on_it].real - node) * KM_PER_DEG / factor)

    assert km_on_the_equator("corridor, ±1 km") == pytest.approx([-1, 1], abs=0.01)
    assert km_on_the_equator("all flown passes") == pytest.approx([-0.25, 1.5], abs=0.01)
    assert km_on_the_equator("worst, 1.5 km") == pytest.approx([1.5], abs=0.01)


def test_the_reference_track_lies_under_the_flight():
    points, _ = drawn(flown=np.eye(len(low().nodes))[3])
    flight, node = low().trajectory, low().nodes["elapsed_s"][3]
    near = flight.isel(time=np.abs(flight["elapsed_s"].values - node) < 1000)
    ascending = points["reference track"][48:144]
    apart = np.interp(near["latitude_deg"], ascending.imag, ascending.real) - near["longitude_deg"].values
    assert np.abs((apart + 180) % 360 - 180).max() < 0.3


def test_one_sample_far_to_the_left_widens_the_band_at_its_own_latitude():
    """The orbit is retrograde, so at its northmost point the left is to the south."""
    nodes = low().case.start.seconds + low().nodes["elapsed_s"].to_numpy()
    times = np.linspace(nodes[1], nodes[2], 40_001)
    points, factor = drawn(times=times, flown=np.where(np.arange(40_001) == 10_000, 2.0, 0.0), continuous=True)
    top = points["reference track"][points["reference track"].imag.argmax()]
    assert points["worst, 2 km"] == pytest.approx([top - 2j * factor / KM_PER_DEG], abs=0.1)
    assert np.nanmin(np.abs(points["all flown passes"] - points["worst, 2 km"])) < 0.2


def test_without_a_measured_node_there_is_no_map():
    never = replace(low()._comparisons[0], applies_from=np.inf)
    assert track_map(replace(low(), _comparisons=(never,))) == {}


def test_the_coast_passes_cape_agulhas_and_not_the_sahara():
    distances = np.nanmin(np.abs(coastlines()[:, None] - [20.0 - 34.8j, 10 + 23j]), axis=0)
    assert distances[0] < 0.5 < 8 < distances[1]
