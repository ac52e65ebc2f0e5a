"""The jobs from Python."""

import pandas as pd
import pytest
import xarray as xr

import verify
from tests.sample_cases import burn, repeat_orbit, slot


def test_a_run_returns_tables_reports_progress_and_writes_nothing(tmp_path):
    done = []
    result = verify.run(verify.load_case(repeat_orbit(duration_days=5)), progress=done.append)
    assert isinstance(result.nodes, pd.DataFrame)
    assert isinstance(result.trajectory, xr.Dataset)
    assert done == pytest.approx([0.4, 0.8, 1])
    assert not list(tmp_path.iterdir())


@pytest.mark.slow(seconds=4)
def test_a_plan_shows_the_prediction_that_a_run_is_judged_against():
    case = repeat_orbit(burns=[burn(3600, (0, 0.1, 0))], initial={"ground_track_offset_km": 0.3})
    planned, flown = verify.plan(case), verify.run(case)
    assert (planned.verdict, planned.trajectory, planned.final_state) == (None, None, None)
    assert "ground_track_error_km" not in planned.nodes
    column = "ground_track_error_km"
    assert planned.prediction[column].to_numpy() == pytest.approx(flown.prediction[column].to_numpy(), abs=1e-4)


def test_wrong_names_are_refused_with_the_right_ones():
    with pytest.raises(verify.InputError, match='Use "impulsive" or "finite"'):
        verify.run(slot(), burn_model="long")
    with pytest.raises(KeyError, match=r"only: longitude\.containment"):
        verify.run(slot()).check("longitude")
