"""A requirement is met only on evidence."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import verify
from tests.report.samples import drifting, low, printed, with_check, with_keys, words
from tests.sample_cases import command, slot, write_case
from verify.case.schema import CHECKS
from verify.propulsion.constraints import CONSTRAINTS
from verify.report.run.review_page import render

BOX = {"id": "SK-1", "text": "Stay in the slot.", "checks": ["longitude.containment", "latitude.containment"]}
CONE = {"id": "SK-2", "checks": ["longitude.containment", "half_cone.containment"]}


def statuses(result):
    return {entry["id"]: entry["status"] for entry in result.to_dict()["requirements"]}


def test_a_requirement_is_met_if_all_its_checks_pass():
    result = with_keys(drifting(), requirements=[BOX])
    assert (result.verdict, statuses(result)) == ("pass", {"SK-1": "met"})
    assert re.search(r"met SK-1 Stay in the slot\. Longitude .* Latitude .* Other checks", words(render(result)))
    broken = with_check(result, "latitude.containment", passed=False)
    assert (broken.verdict, statuses(broken)) == ("fail", {"SK-1": "not met"})
    assert "NOT MET SK-1" in words(render(broken))


def test_a_check_that_no_requirement_names_still_decides():
    result = with_check(with_keys(drifting(), requirements=[BOX]), "latitude.agreement", passed=False)
    assert (result.verdict, statuses(result)) == ("fail", {"SK-1": "met"})


def test_a_requirement_whose_check_was_not_made_fails_the_run(tmp_path):
    outcome = command("run", write_case(tmp_path, slot(requirements=[BOX, CONE])), "--out", "out")
    content = json.loads(Path("out/result.json").read_text())
    assert (outcome.exit_code, content["verdict"]) == (1, "fail")
    assert all(check["passed"] for check in content["checks"])
    assert [entry["status"] for entry in content["requirements"]] == ["met", "not checked"]
    for text in (" ".join(outcome.stdout.split()), words(Path("out/report.html").read_text(encoding="utf-8"))):
        assert "FAIL: 1 requirement not checked" in text
        assert "NOT CHECKED" in text
        assert "half_cone.containment was not checked. It needs geo_box.half_cone_deg." in text


def test_a_missing_check_is_not_the_failure_that_a_case_expects():
    assert "as this case expects" not in printed(with_keys(drifting(), requirements=[CONE], expect="fail"))


def test_a_check_added_after_the_flight_counts():
    name = "cross_check.longitude.agreement"
    result = with_keys(drifting(), requirements=[{"id": "V-1", "checks": name}])
    checked = replace(result, checks=(*result.checks, verify.Check(name, True, 1e-5, 1e-3, "deg")))
    assert (result.verdict, checked.verdict) == ("fail", "pass")


def test_a_plan_meets_no_requirement():
    result = verify.plan(slot(requirements=[BOX]))
    assert (result.verdict, statuses(result)) == (None, {"SK-1": "not checked"})
    assert "NOT CHECKED SK-1" in words(render(result))


@pytest.mark.parametrize(
    ("requirements", "message"),
    [
        (
            [BOX | {"checks": ["longitude.containmnet"]}],
            r"requirements\[0\]\.checks.* Did you mean longitude\.containment",
        ),
        ([BOX | {"checks": []}], r"requirements\[0\]\.checks .* at least 1"),
        ([{"id": "SK-1"}], r"requirements\[0\]\.checks is missing"),
        ([BOX | {"id": 4.10}], "Put the id in quotes"),
        ([BOX | {"id": " "}], r"requirements\[0\]\.id"),
        ([BOX, BOX], "2 of them have the id 'SK-1'"),
    ],
)
def test_a_requirement_that_cannot_be_judged_is_refused(requirements, message):
    with pytest.raises(verify.InputError, match=message):
        verify.load_case(slot(requirements=requirements))


def test_the_checks_that_are_made_can_be_named():
    assert {check.name for result in (drifting(), low()) for check in result.checks} <= CHECKS.keys()
    for constraint in CONSTRAINTS:
        assert CHECKS[f"constraint.{constraint.name}"].title == constraint.title
