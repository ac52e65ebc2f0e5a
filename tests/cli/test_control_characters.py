"""Nothing that a file holds, or that it is called, can command the terminal."""

from pathlib import Path

import pytest

from tests.sample_cases import burn, command, slot, write_case
from verify.api import single_case

ODD = "a\x1b[2J\x07\x9b\u202e\u200fb"
ESCAPED = r"a\x1b[2J\x07\x9b\u202e\u200fb"


def assert_escaped(outcome):
    shown = outcome.stdout + outcome.stderr
    assert ESCAPED in shown
    assert shown.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    "changes",
    [{ODD: 1}, {"burns_file": ODD}, {"name": ODD, "description": ODD, "burns": [burn(600, (0, 0.01, 0), label=ODD)]}],
    ids=["key", "path", "name and label"],
)
def test_in_a_case(changes):
    assert_escaped(command("run", write_case(".", slot() | changes)))


def test_in_a_line_that_is_quoted_as_invalid():
    Path("case.toml").write_text(f"name = {ODD}", encoding="utf-8")
    assert_escaped(command("run", "case.toml"))


def test_in_the_name_of_a_file_among_several():
    write_case(".", {}, f"{ODD}.toml")
    assert_escaped(command("run", "."))


def test_in_the_name_of_a_data_file():
    Path(f"{ODD}.gfc").touch()
    assert_escaped(command("data", "--data", "."))


def test_in_an_internal_error_and_its_traceback(monkeypatch):
    monkeypatch.setenv("ORBIT_VERIFY_DEBUG", "1")
    monkeypatch.setattr(single_case, "perform", lambda *_, **__: getattr(single_case, ODD))
    assert_escaped(command("run", write_case(".", slot())))
