"""A case that is written in Python takes NumPy's values, burns and strategies themselves, and can be varied."""

import datetime
import json
import math
import threading

import numpy as np
import pandas as pd
import pytest

import verify
from propagators import Burn, Epoch, InputError
from tests.sample_cases import START, burn, slot

OPM = """CCSDS_OPM_VERS = 2.0
CREATION_DATE = 2024-01-01T00:00:00
ORIGINATOR = TEST
OBJECT_NAME = SAMPLE
OBJECT_ID = 2020-001A
CENTER_NAME = EARTH
REF_FRAME = EME2000
TIME_SYSTEM = UTC
EPOCH = {epoch}
X = 42164
Y = 0
Z = 0
X_DOT = 0
Y_DOT = 3.0747
Z_DOT = 0
MASS = {mass}
"""


def test_numpy_numbers_and_arrays_are_taken_as_they_are_written():
    given = slot(
        duration_days=np.int64(2),
        forces={"gravity_degree": np.int32(4), "gravity_order": np.uint8(4), "sun": np.True_},
        geo_box={"longitude_half_width_deg": np.float32(0.05)},
        burns=[burn(60, (0, 0, 0)) | {"delta_v_m_s": np.array([0, 1, 0])}],
        campaign={"sweep": {"errors.thrust_percent": pd.Series([1.0, 2.0]), "duration_days": np.linspace(1, 2, 2)}},
    )
    written = slot(
        duration_days=2,
        forces={"gravity_degree": 4, "gravity_order": 4, "sun": True},
        geo_box={"longitude_half_width_deg": 0.05},
        burns=[burn(60, (0, 1, 0))],
        campaign={"sweep": {"errors.thrust_percent": [1.0, 2.0], "duration_days": [1.0, 2.0]}},
    )
    assert verify.load_case(given) == verify.load_case(written)


@pytest.mark.parametrize(
    ("date", "text"),
    [
        (np.datetime64("2024-03-01"), "2024-03-01T00:00:00"),
        (np.datetime64("2024-03-01T07"), "2024-03-01T07:00:00"),
        (np.datetime64("2024-03-01T07:00:00.000000123"), "2024-03-01T07:00:00.000000123"),
        (pd.Timestamp("2024-03-01T09:00", tz="Europe/Athens"), "2024-03-01T07:00:00"),
        (datetime.datetime(2024, 3, 1, 7, 0, 0, 500000), "2024-03-01T07:00:00.5"),
    ],
)
def test_dates_of_every_kind_are_epochs(date, text):
    assert verify.load_case(slot(initial={"epoch": date})).start == Epoch.parse(text)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"duration_days": np.timedelta64(36, "h")}, "duration_days"),
        ({"duration_days": np.float64("nan")}, "duration_days"),
        ({"initial": {"epoch": np.datetime64("NaT", "s")}}, "initial.epoch"),
        ({"initial": {"epoch": np.datetime64("2024-03")}}, "initial.epoch"),
    ],
)
def test_a_numpy_value_that_would_be_misread_is_refused(keys, named):
    with pytest.raises(InputError, match=named):
        verify.load_case(slot(**keys))


def test_a_burn_object_is_flown_as_it_is():
    given = Burn(Epoch.parse(START) + 60, "NTW", np.array([0.0, 0.2, 1.0]), 5.0, 1e-5, math.radians(0.02), "first")
    case = verify.load_case(slot(burns=[given, burn(600, (0, 1, 0))]))
    assert case.burns[0].build(case.believed_spacecraft()) == given and len(case.burns) == 2


def test_a_copy_has_the_changes_and_the_original_stays():
    case = verify.load_case(slot(burns=[burn(60, (0, 1, 0)), burn(600, (0, 2, 0))], geo_box={"tolerance_deg": 0.01}))
    before = case.to_table()
    copy = case.replace({"burns[1].label": "last", "burns[0]": None}, duration_days=3, geo_box={"tolerance_deg": None})
    assert [each.label for each in copy.burns] == ["last"] and copy.end - copy.start == 3 * 86400
    assert (copy.geo_box.tolerance_deg, copy.geo_box.longitude_deg) == (None, case.geo_box.longitude_deg)
    assert case.to_table() == before and case.replace() == case


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"geo_box.tolerence_deg": 1}, "tolerance_deg"),
        ({"duration_days": -1}, "duration_days"),
        ({"burns[3].label": "x"}, r"no place for burns\[3\]"),
        ({"": 1}, "no place"),
    ],
)
def test_a_bad_change_is_refused_like_a_bad_key(changes, words):
    with pytest.raises(InputError, match=words):
        verify.load_case(slot()).replace(changes)


def test_what_was_left_to_the_orbit_file_comes_from_the_new_one(tmp_path):
    for name, epoch, mass in (("old", "2024-03-01T00:00:00", 2000), ("new", "2024-03-08T00:00:00", 1990)):
        (tmp_path / f"{name}.opm").write_text(OPM.format(epoch=epoch, mass=mass))
    table = {"duration_days": 1, "spacecraft": {}, "forces": {"srp": False}, "initial": {"file": "old.opm"}}
    case = verify.load_case(table)
    later = case.replace(duration_days=2).replace(initial={"file": "new.opm"})
    assert (later.start.iso(0), later.spacecraft.mass_kg) == ("2024-03-08T00:00:00", 1990)
    assert case.replace(spacecraft={"mass_kg": 1500}).replace(initial={"file": "new.opm"}).spacecraft.mass_kg == 1500


def test_a_case_shows_its_keys_in_a_notebook():
    shown = verify.load_case(slot(description="<b>mine</b>"))._repr_html_()
    assert "[geo_box]" in shown and "&lt;b&gt;mine" in shown and "<b>" not in shown


def notebook_class():
    """No other process can import this class."""

    class Nudge:
        def __init__(self, size=0.001):
            self.size, self.plans = size, 0

        def plan(self, situation):
            self.plans += 1
            return verify.Plan([Burn(situation.epoch + 60, "RTN", (0, self.plans * self.size, 0))])

    return Nudge


def flown_sizes(case):
    return list(verify.propagate(case, engine="ensemble").burns["delta_v_m_s"].round(9))


def test_a_strategy_is_given_as_a_class_or_an_object_without_a_flag():
    nudge = notebook_class()
    assert flown_sizes(slot(strategies=[nudge])) == [0.001]
    assert flown_sizes(slot(strategies=[{"kind": nudge, "size": np.float64(0.002)}])) == [0.002]
    assert flown_sizes(slot(strategies=[nudge(0.003), nudge(0.004)])) == [0.003, 0.004]


def test_each_flight_has_a_fresh_copy_of_the_object_as_it_was_given():
    strategy = notebook_class()(0.003)
    case = verify.load_case(slot(strategies=[strategy]))
    strategy.size = 1
    assert flown_sizes(case) == flown_sizes(case.replace(duration_days=0.5)) == [0.003] and strategy.plans == 0


def test_a_given_strategy_lets_no_other_code_run():
    case = verify.load_case(slot(strategies=[notebook_class()]))
    with pytest.raises(InputError, match="--allow-code"):
        verify.propagate(case.replace({"strategies[0].kind": "other:Class"}))


def test_an_object_is_not_made_again_from_its_name_alone():
    origin = verify.propagate(slot(strategies=[notebook_class()(0.003)]), engine="ensemble").provenance
    assert list(origin["strategy_objects"].values()) == [{"size": 0.003, "plans": 0}]
    with pytest.raises(InputError, match="Give it again"):
        verify.propagate(json.loads(json.dumps(origin["case"])), allow_code=True)


def test_what_cannot_serve_as_a_strategy_is_refused():
    nudge = notebook_class()
    for strategy, words in (
        ({"kind": nudge(), "size": 2}, r"strategies\[0\].size would go to a constructor"),
        (nudge(threading.Lock()), "cannot be copied"),
        ({"kind": nudge, "size": threading.Lock()}, r"strategies\[0\].*give an object"),
        (dict, "no method plan"),
    ):
        with pytest.raises(InputError, match=words):
            verify.propagate(slot(strategies=[strategy]), engine="ensemble")


@pytest.mark.slow(seconds=12)
def test_a_campaign_sends_a_given_strategy_to_its_workers_and_never_mixes_in_anothers_batches():
    nudge = notebook_class()
    for size in (0.001, 0.002):
        case = slot(strategies=[nudge(size)], campaign={"sweep": {"errors.thrust_percent": np.array([0, 10])}})
        result = verify.campaign(case, workers=np.int64(1), out="out")
        assert list(result.members["delta_v_m_s"]) == pytest.approx([size, 1.1 * size]) and result.verdict == "pass"
