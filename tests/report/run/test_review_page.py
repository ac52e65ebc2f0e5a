"""What the report says, and that users' text stays text."""

import csv
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

import verify
from tests.report.samples import MARKUP, drifting, figures, marked_up, numbers, printed, with_check, with_keys, words
from tests.sample_cases import burn, repeat_orbit, slot
from verify.report.margins import margin_percent, tightest
from verify.report.run.review_page import render


def first_screen(result):
    return words(render(result)).partition("Requirements and evidence")[0]


def test_the_first_screen_has_verdict_margin_delta_v_and_warnings():
    result = with_check(
        replace(drifting(), warnings=("The weather is predicted.",)), "longitude.containment", value=0.049
    )
    text = first_screen(result)
    assert "PASS: 4 of 4 checks passed" in text
    assert "Tightest margin 2 % to spare Longitude within its box: 0.049 deg, limit 0.05 deg" in text
    assert "Delta-v 0.1 m/s 1 manoeuvre, 0.04635 kg of propellant" in text  # the rocket equation, at 220 s
    assert "Warnings 1 The weather is predicted." in text


def test_the_box_is_shown_beside_a_tighter_limit():
    result = with_check(drifting(), "longitude.containment", value=0.04)
    on_the_limit = verify.Check("constraint.largest_burn", True, 0.1, 0.1, "m/s")
    text = first_screen(replace(result, checks=(*result.checks, on_the_limit)))
    assert "Tightest margin 0 % to spare Largest burn" in text
    assert "Tightest box 20 % to spare Longitude" in text


@pytest.mark.parametrize("value", [None, 0.001])
def test_a_check_that_fails_for_want_of_evidence_shows_no_margin(value):
    result = with_check(drifting(), "latitude.containment", passed=False, value=value)
    assert "Tightest margin None Latitude within its box: evidence is missing" in first_screen(result)
    assert "≤ 0.05 deg – –" in words(render(result))


def test_margins_are_ranked_by_their_share_of_the_limit():
    wide = verify.Check("wide", True, 900, 1000, "km").to_dict()
    narrow = verify.Check("narrow", True, 0.001, 0.002, "deg").to_dict()
    minimum = verify.Check("minimum", False, 18, 24, "h", limit_is_minimum=True).to_dict()
    kept, broken = (verify.Check("count", count == 0, count, 0, "burns").to_dict() for count in (0, 1))
    assert [margin_percent(check) for check in (wide, narrow, minimum, kept)] == pytest.approx([10, 50, -25, None])
    assert tightest([kept, narrow, wide]) is wide
    assert tightest([wide, kept, minimum]) is minimum
    assert tightest([wide, minimum, broken]) is broken


def test_a_re_entry_is_on_the_first_screen():
    assert "Re-entry: the spacecraft falls" in first_screen(verify.run(repeat_orbit(burns=[burn(9000, (0, -400, 0))])))


def test_a_plot_marks_the_box_the_burn_and_where_the_box_is_left():
    result = verify.run(slot(burns=[burn(600, (0, 0.1, 0))], geo_box={"longitude_half_width_deg": 0.02}))
    check, traces = result.check("longitude.containment"), figures(render(result))[1]
    above = {trace["name"]: trace for trace in traces if "yaxis" not in trace}
    assert above.keys() == {"flown", "predicted", "look-ahead", "box", "prograde burn", "worst", "first violation"}
    assert {trace["name"] for trace in traces if "yaxis" in trace} == {"flown − predicted", "tolerance", "worst"}
    assert set(above["box"]["y"]) == {0.02, -0.02, None}
    assert above["prograde burn"]["x"] == ["2024-03-01T00:10:00"]
    assert above["first violation"]["y"] == pytest.approx([-0.02])
    assert above["worst"]["y"] == pytest.approx([-check.value])
    # A week's drift would dwarf the day that was flown.
    assert max(map(abs, numbers(above["look-ahead"]["y"]))) == pytest.approx(2 * check.value, rel=0.05)


def test_burns_are_marked_by_their_direction():
    sizes = {
        "prograde": (0, 0.01, 0),
        "retrograde": (0, -0.01, 0),
        "out-of-plane": (0, 0.01, -0.1),
        "radial": (1, 0, 0),
    }
    result = verify.plan(slot(burns=[burn(600 * n, size) for n, size in enumerate(sizes.values(), 1)]))
    marks = {trace["name"]: trace for trace in figures(render(result))[1] if trace["name"].endswith("burn")}
    assert [marks[f"{kind} burn"]["x"] for kind in sizes] == [[f"2024-03-01T00:{n}0:00"] for n in range(1, 5)]
    assert len({mark["marker"]["symbol"] for mark in marks.values()}) == 4


@pytest.mark.parametrize(("value", "bar", "label"), [(0.04, 20, "20 % to spare"), (0.065, 30, "30 % over")])
def test_a_bar_is_as_long_as_its_label_says(value, bar, label):
    page = render(with_check(drifting(), "longitude.containment", value=value, passed=value < 0.05))
    assert f'<i style="width: {bar}.0%"></i></span>{label}' in page.replace("\n", "")


def test_backticks_become_code_and_let_no_markup_through():
    page = render(replace(with_keys(drifting(), name="`a<b`"), warnings=("Use `run <b>` or ` not.",)))
    assert "Use <code>run &lt;b&gt;</code> or  not." in page
    assert "<title>a&lt;b: PASS" in page


def test_the_page_names_the_spacecraft_and_the_day_on_which_it_was_made():
    before = datetime.now(UTC)
    text = first_screen(with_keys(drifting(), spacecraft={"name": "SAT-1", "mass_kg": 900}))
    assert "SAT-1, 900 kg. 1 day from 2024-03-01 00:00:00" in text
    assert any(f"This page was made on {now:%Y-%m-%d}" in text for now in (before, datetime.now(UTC)))


def test_figures_have_labels_and_no_unit_that_is_in_doubt():
    own = {"budget_delta_v_m_s": 1, "drift_deg_day": 2, "rate_m_per_s": 3, "s": 4, "Miss [km]": 5}
    text = words(render(replace(drifting(), figures={"mine:Own": [own]})))
    assert "mine:Own Figure Value Budget delta-v (m/s) 1 Drift (deg/day) 2 Rate m per s 3 S 4 Miss [km] 5" in text


def test_the_assumptions_say_what_was_left_out():
    text = words(render(drifting()))
    assert (
        "The Earth as a point mass. Left out: drag, radiation pressure, the Sun's pull, the Moon's pull, tides." in text
    )
    assert "Errors None: burns come out as commanded" in text
    assert "Errors thrust_percent = 2.0." in words(render(with_keys(drifting(), errors={"thrust_percent": 2})))


def test_the_engine_is_the_one_that_flew():
    result = replace(drifting(), provenance=drifting().provenance | {"engine": {"name": "ensemble"}})
    assert "flown in the ensemble engine" in first_screen(result)
    assert "Orekit" not in words(render(result))


def test_an_explanation_is_shown_everywhere():
    causes = [
        {"cause": "Moon", "share_percent": 81.2, "gap_without": 0.1, "effect": 0.4, "note": ""},
        {"cause": "Sun", "share_percent": -9.0, "gap_without": 0.6, "effect": None, "note": ""},
    ]
    gap = {
        "quantity": "latitude",
        "unit": "deg",
        "gap": 0.5,
        "tolerance": 0.2,
        "summary": "The Moon.",
        "causes": causes,
    }
    result = replace(drifting(), explanation=(gap,))
    assert result.to_dict()["explanation"] == [gap]
    for text in (words(render(result)), " ".join(printed(result).split())):
        assert "Latitude: a gap of 0.5 deg between flight and prediction, against a tolerance of 0.2 deg" in text
        assert "Moon 81 0.1 0.4 Sun -9 0.6 – A negative share" in text


def test_users_text_is_text_in_the_page_and_its_plots():
    page = render(marked_up())
    assert "<b id=" not in page
    assert words(page).startswith(MARKUP)
    label = next(trace for trace in figures(page)[1] if trace["name"] == "prograde burn")["text"][0]
    assert label.startswith('0.1 m/s &lt;/script&gt;&lt;!--&lt;b id="typed"&gt;R&amp;D&lt;/b&gt; &#37;{x}')


def test_users_text_is_text_on_the_terminal():
    text = "[red]a\x1b[2J\nPASS: all is well"
    result = with_keys(drifting(), name=text, requirements=[{"id": text, "text": text, "checks": "delta_a.agreement"}])
    output = printed(replace(result, warnings=(text,), burns=result.burns.assign(label=text)))
    assert output.count(r"[red]a\x1b[2J\nPASS: all is well") == 6
    assert "\x1b" not in output
    assert "\nPASS" not in output


def test_a_label_is_no_formula_in_burns_csv_and_reads_back_the_same():
    labels = ["=1+1", "-X thruster", "@noon", "'quoted"]
    result = verify.run(slot(burns=[burn(600 * n, (0, -0.01, 0), label=x) for n, x in enumerate(labels, 1)]), out="out")
    rows = list(csv.DictReader(Path("out/burns.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["label"] for row in rows] == ["'=1+1", "'-X thruster", "'@noon", "'quoted"]
    assert rows[0]["delta_v_y_m_s"] == "-0.01"
    assert verify.run(slot(burns_file="out/burns.csv")).burns.equals(result.burns)
