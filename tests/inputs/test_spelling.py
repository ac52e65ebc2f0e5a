"""A case as people type and save it is the same case, or the message says what was meant."""

from pathlib import Path

import pytest

from tests.sample_cases import burn, slot
from verify import Epoch, InputError, load_case
from verify.case.spacecraft_table import SpacecraftTable
from verify.inputs.limits import LONGEST_RUN_DAYS, MOST_BURNS
from verify.strategies.strategy_loading import load_strategies

TEXT = """name = "Größe"
duration_days = 4.5
burn_model = "finite"
burns_file = "plans/burns.csv"
[spacecraft]
mass_kg = 2000.5
[initial]
epoch = "2024-03-01T00:00:00"
on_reference = true
[forces]
srp = false
[[burns]]
epoch = "2024-03-02T13:00:00"
frame = "RTN"
delta_v_m_s = [0.0, -0.05, 0.0]
[[strategies]]
kind = "geo-north-south"
model = "published"
[operations]
days_without_burns = ["saturday", "2024-12-25"]
[geo_box]
longitude_deg = 75
latitude_half_width_deg = 0.1
"""


def read(content):
    Path("plans").mkdir(exist_ok=True)
    Path("plans/burns.csv").touch()
    Path("case.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    case = load_case("case.toml")
    return case.model_dump(exclude={"strategies"}), [each.table for each in load_strategies(case)]


FORMS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16 from windows": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "western code page": TEXT.encode("cp1252"),
    "comment in another code page": TEXT.encode() + "# \u041f\u043b\u0430\u043d".encode("cp1251"),
    "capitals": TEXT.upper().replace("GRÖSSE", "Größe").replace("PLANS/BURNS.CSV", "plans/burns.csv"),
    "hyphens for underscores": TEXT.replace("_", "-").replace("geo-north-south", "Geo_North_South"),
    "from a word processor": TEXT.replace('"finite"', "“finite”").replace(" = 75", "\u00a0= 75").replace("-0.", "−0."),
    "windows path": TEXT.replace('"plans/burns.csv"', r"'plans\burns.csv'"),
    "other dates": TEXT.replace("2024-03-02T13:00:00", "2 Mar 2024 1:00 PM").replace("2024-12-25", "25/12/2024"),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_case(content):
    assert read(content) == read(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2000.5", "2000,5", "line 6.*mass_kg = 2000,5\nUse a decimal point"),
        ("2000.5", "2,000", "The comma is ambiguous"),
        ("name =", "Plan 7\nname =", "Start a title or a remark with #"),
        ("plans/", "C:\\Users\\", "Write a path with /"),
        ("2024-03-02T", "02/03/2024 ", r"burns\[0\].epoch: .* is ambiguous"),
        ("2024-12-25", "03/04/2024", "is ambiguous"),
        ("2024-12-25", "2024-12-25T12:00", "names no days"),
        ("saturday", "saterday", "Did you mean saturday"),
        ('"finite"', '"finit"', "Did you mean finite"),
        ('"published"', '"publised"', "Did you mean published"),
        ("north-south", "nort-south", "Did you mean geo-north-south"),
        ("burns.csv", "burn.csv", "Did you mean burns.csv"),
        ("[geo_box]", "[geo_bx]", "Did you mean geo_box"),
        ("longitude_deg", "longitude_rad", "Did you mean longitude_deg. Its unit differs"),
        ("srp = false", "SRP = true\nsrp = false", "forces.SRP is not a known key. It repeats srp"),
        ("srp = false", "srp = false\nexport = 'kvn'", "It belongs at the top"),
        ("2000.5", "2000.5 kg", "A number takes no unit"),
        ("[0.0, -0.05, 0.0]", "0.05", "a list in square brackets"),
        ("4.5", str(LONGEST_RUN_DAYS + 1), f"less than or equal to {LONGEST_RUN_DAYS}"),
    ],
)
def test_a_slip_is_explained(old, new, message):
    with pytest.raises(InputError, match=message):
        read(TEXT.replace(old, new))


def test_text_in_an_unknown_code_page_is_not_guessed():
    with pytest.raises(InputError, match=r"name: .* its code page is ambiguous"):
        read(TEXT.replace("Größe", "\u041f\u043b\u0430\u043d").encode("cp1251"))


def test_a_shipped_case_is_found_in_any_letter_case():
    assert load_case("QZS-3/Free_Drift").path == load_case("qzs-3/free-drift").path


def test_too_many_burns_are_refused_before_they_are_read():
    with pytest.raises(InputError, match=f"more than {MOST_BURNS:,} burns"):
        load_case(slot() | {"burns": [burn(60, (0, 1, 0))] * (MOST_BURNS + 1)})


def test_a_copy_does_not_keep_what_was_worked_out_for_the_original():
    case = load_case(slot(duration_days=1))
    assert case.end == Epoch.parse("2024-03-02")
    assert case.model_copy(update={"duration_days": 2}).end == Epoch.parse("2024-03-03")


def test_a_keys_description_is_the_docstring_under_it():
    assert SpacecraftTable.descriptions()["mass_kg"] == "At the start, with the propellant."
