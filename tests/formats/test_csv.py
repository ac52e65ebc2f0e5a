"""Burn lists and predictions, as people and spreadsheets save them."""

import math

import pytest

from verify import Burn, Epoch, InputError
from verify.formats.burns import read_burns
from verify.formats.predictions import read_prediction

START = Epoch.parse("2024-03-01")
HEADER = "epoch,frame,delta_v_x_m_s,delta_v_y_m_s,delta_v_z_m_s"
ROWS = "2024-03-01T06:00:00,RTN,0,0.0165,0\n2024-03-02T07:30:00,TNW,-0.125,0,1.5\n"
TEXT = f"{HEADER}\n{ROWS}"
BURNS = [Burn(START + 21600, "RTN", (0, 0.0165, 0)), Burn(START + 113400, "TNW", (-0.125, 0, 1.5))]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "table.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


FORMS = {
    "plain": TEXT,
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without mark": TEXT.encode("utf-16-le"),
    "windows line ends": TEXT.replace("\n", "\r\n"),
    "old mac line ends": TEXT.replace("\n", "\r"),
    "tabs": TEXT.replace(",", "\t"),
    "semicolons and decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "padding and capitals": f"{HEADER.upper()}\n{ROWS.lower()}".replace(",", " , "),
    "title, blank rows, comments": f"Plan 7\n\n{HEADER}\n,,,,\n# {ROWS.splitlines()[0]}\n{ROWS}\n",
    "code page in a comment": f"# 19\N{DEGREE SIGN} W\n{TEXT}".encode("cp1252"),
    "trailing commas": TEXT.replace("\n", ",\n"),
    "comment column": f"{HEADER},comment\n" + ROWS.replace("\n", ',"1,5 or 1.5"\n'),
    "typographic minus": TEXT.replace("-0.125", "−0.125"),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_burns(saved, content):
    assert [burn for _, burn in read_burns(saved(content))] == BURNS


def test_planned_changes_are_read_in_si_and_may_be_left_blank(saved):
    path = saved(f"{HEADER},planned_delta_a_m,planned_delta_i_deg,label\n2024-03-01,QSW,0,0,1,,0.01,tilt\n")
    assert read_burns(path) == [(2, Burn(START, "RTN", (0, 0, 1), None, None, math.radians(0.01), "tilt"))]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "has no header"),
        (ROWS, "has no header"),
        (ROWS + TEXT, "has no header"),
        (b"PK\x03\x04\x00\x00", "is not a text file"),
        (f"{HEADER},label\n2024-03-01,RTN,0,0,1,\xe9\n".encode("cp1252"), "line 2: .* not UTF-8"),
        (TEXT.replace("frame,", ""), "line 2: there is a value under no column"),
        ("epoch,frame\n", "has no column delta_v_x_m_s"),
        (TEXT.replace("z_m_s", "z_km_s"), "line 1: 'delta_v_z_km_s' is not a known column. Did you mean delta_v_z_m_s"),
        (TEXT.replace("z_m_s", "y_m_s"), "delta_v_y_m_s stands twice"),
        (TEXT.replace(".", ","), "line 2: there is a value under no column. Use decimal points"),
        (TEXT.replace(",1.5", ""), "line 3: delta_v_z_m_s is missing"),
        (TEXT.replace("1.5", "NaN"), "line 3: delta_v_z_m_s is 'NaN', which is not a number"),
        (TEXT.replace("TNW", "LVLH"), "line 3: the frame LVLH is ambiguous"),
        (TEXT.replace("2024-03-02T", "02/03/2024 "), "line 3: epoch: .* is not an epoch"),
        (TEXT.replace("RTN", '"RTN'), "Check the quotes"),
    ],
)
def test_a_bad_burn_list_is_refused_and_never_read_in_part(saved, content, cause):
    with pytest.raises(InputError, match=rf"table\.csv.*{cause}"):
        read_burns(saved(content))


@pytest.mark.parametrize(
    "content",
    ["epoch,latitude_deg\n2024-03-01,0.5\n2024-03-02,-1\n", "elapsed_s;latitude_deg\n0;0,5\n86400;-1\n"],
)
def test_a_prediction_is_timed_by_epoch_or_from_the_start(saved, content):
    prediction = read_prediction(saved(content), START)
    assert list(prediction.times - START.seconds) == [0, 86400]
    assert list(prediction.histories["latitude_deg"]) == [0.5, -1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("elapsed_s\n0\n", "needs a column epoch or elapsed_s, and one or more of"),
        ("elapsed_s,latitude_deg\n", "no rows"),
        ("elapsed_s,latitude_deg\n0,0\n60,\n", "line 3: latitude_deg is missing"),
        ("elapsed_s,latitude_deg\n60,0\n0,0\n", "line 3: it is not later than the row before"),
        ("elapsed_s;latitude_deg\n0;0,5\n86.400;1\n", "both 86.400 on line 3 and 0,5 on line 2"),
        ("elapsed_s\tlatitude_deg\n0\t0.5\n86,400\t1\n", "no thousands separator"),
    ],
)
def test_a_bad_prediction_is_refused(saved, content, cause):
    with pytest.raises(InputError, match=rf"table\.csv.*{cause}"):
        read_prediction(saved(content), START)
