"""The shipped manoeuvre cases, under full forces. `pytest -s` shows the figures of docs/validation.md."""

import tomllib

import pytest

import verify
from tests.sample_cases import failed
from verify.case.shipped_cases import shipped_cases

SIX = ("burn_duration", "impulse", "burn_gap", "transition_gap", "off_sun", "sun_angle")


@pytest.mark.shipped("thaichote/pre-manoeuvre")
def test_thaichote_goes_from_a_state_file_to_a_go(flown, figure):
    assert flown.case.initial.file.suffix == ".opm"
    assert flown.verdict == "pass"
    assert figure("%", flown.check("burn_size.agreement").value) < 0.2
    assert figure("deg", flown.check("burn_direction.agreement").value) < 0.01
    assert figure("s", flown.check("burn_centroid.agreement").value) < 0.5
    assert figure("% of the change of height", flown.check("delta_a.agreement").value) < 0.2
    assert all(flown.check(f"constraint.{name}").margin > 0 for name in SIX)


@pytest.mark.shipped("faults/sun-in-payload")
def test_sun_in_the_payload_is_a_no_go_and_its_slot_a_go(flown, figure):
    assert failed(flown) == ["constraint.sun_angle"]
    figure("deg", flown.check("constraint.sun_angle").value)
    case = tomllib.loads(shipped_cases()["faults/sun-in-payload"].read_text(encoding="utf-8"))
    assert verify.run(case | {"burns": [flown.commands[0]["free_slot"]]}).verdict == "pass"


@pytest.mark.slow(seconds=15)
def test_the_papers_inclination_change_is_split_and_flown(figure):
    """0.103 deg is 13.4 m/s, over which the thrust falls by 7 %."""
    path = shipped_cases()["thaichote/pre-manoeuvre"]
    case = tomllib.loads(path.read_text(encoding="utf-8"))
    del case["ground_track"], case["local_time"]
    case["initial"]["file"] = str(path.with_suffix(".opm"))
    case["burn_effects"]["tolerance_percent"] = 2  # a burn of 600 s loses 1.6 % to its arc
    at_the_descending_node = {"epoch": "2024-07-01T02:31:49", "frame": "RTN", "delta_v_m_s": [0, 0, -13.4]}
    result = verify.run(case | {"burns": [at_the_descending_node], "duration_days": 1.5})
    assert failed(result) == []
    assert figure("parts", len(result.commands)) == 9
    assert figure("deg", result.burns["achieved_delta_i_deg"].sum()) == pytest.approx(0.103, rel=0.02)
    for name in ("size", "direction", "centroid"):
        check = result.check(f"burn_{name}.agreement")
        figure(check.unit, check.value)
