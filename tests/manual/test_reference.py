"""The reference of keys, the JSON Schema, and the commented copies of the shipped cases."""

import json
import pkgutil
import re
import tomllib
from itertools import pairwise
from pathlib import Path
from typing import get_args

import pytest
from jsonschema import Draft7Validator

from propagators import InputError
from tests.manual.generated_pages import FOLDER, RENEW, pages
from tests.sample_cases import burn, command, leo, repeat_orbit, slot
from verify import Case, load_case
from verify.case.section import Section
from verify.case.shipped_cases import shipped_cases
from verify.case.shipped_copy import commented, copy_case
from verify.strategies.registry import BUILT_IN
from verify.strategies.strategy_loading import load_strategies


@pytest.fixture(scope="module")
def schema():
    return json.loads(command("cases", "schema").stdout)


def tables(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
        for field in annotation.model_fields.values():
            yield from tables(field.annotation)
    for inner in get_args(annotation):
        yield from tables(inner)


def test_every_key_has_a_description_and_is_in_the_reference():
    page = command("cases", "keys").stdout
    for table in {table for root in (Case, *map(pkgutil.resolve_name, BUILT_IN.values())) for table in tables(root)}:
        described = table.descriptions()
        assert [key for key in table.model_fields if key not in described] == [], f"in {table.__name__}"
        assert [key for key, text in described.items() if text.replace("|", r"\|") not in page] == []


def test_the_generated_pages_are_current():
    stale = [name for name, text in pages().items() if (FOLDER / name).read_text(encoding="utf-8") != text]
    assert not stale, f"Run: {RENEW}"


def test_the_schema_accepts_the_shipped_cases_and_a_strategy_of_ones_own(schema):
    Draft7Validator.check_schema(schema)
    cases = {name: tomllib.loads(path.read_text(encoding="utf-8")) for name, path in shipped_cases().items()}
    cases["own"] = slot(name=None, strategies=[{"kind": "mine:Strategy", "anything": 1}])
    cases["all from the file"] = {"duration_days": 1, "initial": {"file": "state.opm"}}
    validator = Draft7Validator(schema)
    assert [(name, error.message) for name, case in cases.items() for error in validator.iter_errors(case)] == []


BAD = {
    "unknown key": slot(duraton_days=1),
    "unknown key in a table": slot(spacecraft={"mas_kg": 1}),
    "no duration": slot(duration_days=None),
    "no spacecraft": slot(spacecraft=None),
    "no mass": slot(spacecraft={"mass_kg": None}),
    "no epoch": slot(initial={"epoch": None}),
    "negative": slot(spacecraft={"mass_kg": -1}),
    "text for a number": slot(geo_box={"longitude_deg": "19 W"}),
    "fraction": leo(forces={"gravity_degree": 2.5}),
    "unknown choice": leo(forces={"drag": "dense"}),
    "short vector": leo(burns=[burn(0, (0, 1))]),
    "bare spread": leo(errors={"each_burn": {"size_percent": 2}}),
    "no kind": slot(strategies=[{"model": "published"}]),
    "key of another strategy": repeat_orbit(strategies=[{"kind": "ground-track", "planner": "stepwise-least-time"}]),
    "strategy lacks a key": repeat_orbit(strategies=[{"kind": "acquisition"}]),
    "unknown axis": slot(strategies=[{"kind": "geo-attitude", "off_loading": {"spin": {}}}]),
}


@pytest.mark.parametrize("fault", BAD)
def test_the_schema_rejects_what_the_loader_refuses(schema, fault):
    assert not Draft7Validator(schema).is_valid(BAD[fault])
    with pytest.raises(InputError):
        load_strategies(load_case(BAD[fault]))


@pytest.mark.parametrize("name", shipped_cases())
def test_a_copy_says_the_same_and_explains_every_key(schema, name):
    copy, *_ = copy_case(name, Path("mine"), schema)
    text, original = copy.read_text(encoding="utf-8"), shipped_cases()[name].read_text(encoding="utf-8")
    assert tomllib.loads(text) == {key: value for key, value in tomllib.loads(original).items() if key != "name"}
    words = " ".join(text.replace("#", " ").split())
    for line in original.splitlines():
        assert " ".join(line.partition("# ")[2].split()) in words
    seen = set()
    for above, line in pairwise(text.splitlines()):
        key = re.split(r"[=#]|(?<=[a-z])\.(?=.*=)", line)[0].strip()
        is_free = key.startswith('"')  # those of a sweep
        assert not key or is_free or key in seen or "  # " in line or above.startswith("# "), line
        seen.add(key)


def test_comments_follow_the_kind_and_leave_awkward_values_alone(schema):
    text = 'name = "a # b"  # mine\n[[strategies]]\nkind = "small-arcs"\nnode_burns = 2\n[[burns]]\n'
    text += "delta_v_m_s = [\n  0,  # radial\n  1, 0]\n"
    text += '[[strategies]]\nkind = "geo-attitude"\noff_loading.pitch = { equinox_pulses = 52 }\n'
    copy = commented(text, schema)
    assert tomllib.loads(copy) == tomllib.loads(text)
    assert all(
        words in copy for words in ("(mine)", "# radial", "# Arcs at a node", "# Reaches a circ", "equinox_pulses: ")
    )


def test_a_copy_brings_its_files_and_overwrites_none():
    arguments = "cases", "copy", "thaichote/pre-manoeuvre", "--out", "mine", "--json"
    case, state = map(Path, json.loads(command(*arguments).stdout))
    assert load_case(case).initial.file == state.resolve()
    case.unlink()
    state.write_text("my own state")
    outcome = command(*arguments)
    assert (outcome.exit_code, state.read_text(), case.exists()) == (2, "my own state", False)
    assert f"{state} exists already" in outcome.stderr


def test_a_mistyped_name_gets_a_hint():
    outcome = command("cases", "copy", "lsat/one-yaer")
    assert outcome.exit_code == 2
    assert "Did you mean lsat/one-year?" in outcome.stderr
