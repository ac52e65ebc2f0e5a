"""A case as people type and save it is the same case, or the message says what was meant."""

from pathlib import Path

import pytest

from tests.sample_cases import burn, slot
from verify import Epoch, InputError, load_case
from verify.case.respelling import places
from verify.case.schema import CHECKS, HISTORIES, Case
from verify.case.spacecraft_table import SpacecraftTable
from verify.inputs.limits import LONGEST_RUN_DAYS, MOST_BURNS
from verify.inputs.spelling import did_you_mean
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


KEYS = sorted({key for key, _ in places(Case)})


@pytest.mark.parametrize(
    ("typed", "known"),
    [
        ("delta_v_r_m_s", "delta_v_z_m_s"),
        ("delta_v_n_m_s", "delta_v_x_m_s"),
        ("delta_v_m_s", "delta_v_x_m_s"),
        ("planned_delta_v_m_s", "planned_delta_a_m"),
        ("eccentricity_z", "eccentricity_x"),
        ("eccentricity", "eccentricity_x"),
        ("min_duration_s", "max_duration_s"),
        ("max_gap_s", "min_gap_s"),
        ("width_km", "half_width_km"),
        ("longitude_width_deg", "longitude_half_width_deg"),
        ("full_cone_deg", "half_cone_deg"),
        ("dry_mass_kg", "mass_kg"),
        ("altitude_deg", "latitude_deg"),
        ("declination_deg", "inclination_deg"),
        ("eccentric_anomaly_deg", "mean_anomaly_deg"),
        ("argument_of_latitude_deg", "argument_of_perigee_deg"),
        ("semi_minor_axis_km", "semi_major_axis_km"),
        ("inclination", "inclination_offset_deg"),
        ("tracks_west", "tracks_east"),
        ("half_width_deg", "half_width_km"),
        ("half_width_km", "half_width"),
        ("range_m_s", "range_km"),
        ("thrust_n", "thrust_percent"),
        ("one_way", "two_way"),
        ("unregulated", "regulated"),
        ("kp", "ap"),
        ("ICRF", "ITRF"),
        ("EME", "TEME"),
        ("MOD", "TOD"),
        ("EME1950", "EME2000"),
        ("infinite", "finite"),
        ("descending", "ascending"),
        ("jb2006", "jb2008"),
        ("burns-week-12.csv", "burns-week-13.csv"),
        ("plan-b.csv", "plan-a.csv"),
    ],
)
def test_no_hint_leads_to_another_meaning(typed, known):
    assert did_you_mean(typed, [known]) == ""


def test_none_of_our_names_is_offered_for_another():
    names = {*KEYS, *CHECKS, *HISTORIES}
    pairs = [(name, other) for name in names for other in names - {name} if did_you_mean(name, [other])]
    # A unit may be added or changed, and nothing else.
    assert [(name, other) for name, other in pairs if name.removesuffix("_days")[:-2] not in other] == []


def test_a_slip_that_fits_two_names_gets_no_hint():
    assert did_you_mean("dscending", ["ascending", "descending"]) == ""


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("propelent_kg", "propellant_kg"),
        ("drag_coeff", "drag_coefficient"),
        ("excentricity", "eccentricity"),
        ("longitude_half_with_deg", "longitude_half_width_deg"),
        ("semimajor_axis_offset", "semi_major_axis_offset_m"),
        ("maximum_burn_m_s", "max_burn_m_s"),
        ("mni_gap_s", "min_gap_s"),
        ("latitude_degrees", "latitude_deg"),
        ("duration_dys", "duration_days"),
        ("strategy", "strategies"),
        ("isp", "isp_s"),
    ],
)
def test_a_slip_gets_its_key_from_among_all(typed, meant):
    assert did_you_mean(typed, KEYS) == f"Did you mean {meant}?"


def test_a_key_is_not_sent_to_a_table_where_it_is_another_quantity():
    with pytest.raises(InputError, match=r"use one of: .* Only if it is meant for the table determination\.stations"):
        read(TEXT.replace("on_reference", "altitude_m = 7e5\non_reference"))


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
