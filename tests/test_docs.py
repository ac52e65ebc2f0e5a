"""The examples in the docs and docstrings run, and the docs keep up with the code."""

import doctest
import importlib
import re
import shlex
from pathlib import Path
from typing import get_args

import pytest

from tests.sample_cases import command
from verify import Case
from verify.case.section import Section

ROOT = Path(__file__).resolve().parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("propagators", "verify")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted > failed == 0


@pytest.mark.parametrize(
    "page", ["README.md", "cases.md", "results.md", "own-strategy.md", "data.md", "geo.md", "manoeuvre.md"]
)
@pytest.mark.slow(seconds=6)
def test_a_page_can_be_followed_from_top_to_bottom(page):
    """A block that starts with `# name.ext` is a file. Python blocks are run, and so are `orbit-verify` commands."""
    steps = 0
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE):
        if file := re.match(r"# (\S+\.\w+)\n", block):
            Path(file[1]).write_text(block, encoding="utf-8")
        elif language == "python":
            exec(block, {})
            steps += 1
        for line in re.findall(r"^orbit-verify (.*)", block, re.MULTILINE):
            outcome = command(*shlex.split(line))
            assert outcome.exit_code == 0, outcome.output
            steps += 1
    assert steps


def _keys(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Section):
        for name, field in annotation.model_fields.items():
            yield name
            yield from _keys(field.annotation)
    for inner in get_args(annotation):
        yield from _keys(inner)


def test_every_key_of_a_case_is_in_its_manual():
    manual = "".join(text(page) for page in ("cases.md", "manoeuvre.md", "determination.md", "formats.md"))
    assert [key for key in _keys(Case) if not re.search(rf"`\[*{key}\b", manual)] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = PAGES[page].parent / (target or page)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_tests_that_the_docs_name_exist():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", text("validation.md")) if f"def {name}(" not in sources] == []
