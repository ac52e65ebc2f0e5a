"""The examples in the docs and docstrings run, and the docs keep up with the code."""

import doctest
import importlib
import re

import pytest

from propagators.data import update_sources
from tests.manual.pages import ROOT, blocks, commands, follow, parse

INDEX_OF_TESTS = "tests/validation/README.md"
PAGES = {
    path.relative_to(ROOT).as_posix(): path
    for path in (*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md")), ROOT / INDEX_OF_TESTS)
}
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


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_fit_the_command_line(page):
    for language, block in blocks(text(page)):
        for step in commands(block) if language == "sh" else ():
            if step.words[0] == "orbit-verify":
                parse(step.words)  # raises on an unknown verb or option


@pytest.mark.parametrize("page", [page for page in PAGES if re.search("```(sh|python)", text(page))])
@pytest.mark.slow(seconds=6)
def test_a_page_can_be_followed_from_top_to_bottom(page, monkeypatch):
    """tests/manual/pages.py has the rules, and the few commands that are only parsed."""
    monkeypatch.setattr(update_sources, "download", lambda *_: pytest.fail("a page may not download"))
    follow(text(page))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = PAGES[page].parent / (target or PAGES[page].name)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
            anchors += [f"{name}-1" for name in anchors if anchors.count(name) > 1]
            assert anchor in anchors, f"{target}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if page.startswith("docs/") and f"({page})" not in text("README.md")] == []


def test_the_tests_that_the_docs_name_exist():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", text(INDEX_OF_TESTS)) if f"def {name}(" not in sources] == []


@pytest.mark.parametrize("page", PAGES)
def test_the_files_that_the_docs_name_exist(page):
    named = re.findall(r"`((?:verify|propagators|tests|docs)/[\w/.-]*)`", text(page))
    assert [name for name in named if not (ROOT / name).exists()] == []
