"""Keeps tests apart from the user's settings and files, adds the shipped cases, and shares all out among processes."""

import os
import tempfile
from pathlib import Path

import pytest

from pytest_orbit_verify.hooks import CaseItem
from tests import shipped_cases

_SCRATCH = tempfile.TemporaryDirectory()

# Before anything reads them, and for child processes too: the installed data alone, and no server to update them from.
os.environ["ORBIT_VERIFY_UPDATES"] = str(Path(_SCRATCH.name, "no-updates"))
os.environ["ORBIT_VERIFY_MIRROR"] = "none"
os.environ.pop("ORBIT_VERIFY_DATA", None)
os.environ.pop("ORBIT_VERIFY_DEBUG", None)

_USUAL_SLOW_SECONDS = 30


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    """Without --out the command writes under the working directory."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def flown(request, orbit_case):
    """The result of the case that the test's `shipped` mark names, once it has met its `expect` and its baseline."""
    return orbit_case(_shipped_name(request.node))


def _shipped_name(item):
    mark = item.get_closest_marker("shipped")
    return item.name if isinstance(item, CaseItem) else mark and mark.args[0]


def _arrange_shipped_cases(config, items):
    """Each is flown once: as a file of cases/, unless a test flies it to assert more."""
    claimed = {_shipped_name(item) for item in items if not isinstance(item, CaseItem)} | {*shipped_cases.NEIGHBOURS}
    dropped = {item for item in items if isinstance(item, CaseItem) and item.name in claimed}
    # A full campaign takes many minutes, so it must be asked for.
    if "orbit_campaign" not in config.getoption("markexpr"):
        dropped |= {item for item in items if item.get_closest_marker("orbit_campaign")}
    config.hook.pytest_deselected(items=list(dropped))
    items[:] = [item for item in items if item not in dropped]
    for item in items:
        if item.get_closest_marker("orbit_campaign"):
            item.add_marker(pytest.mark.orbit_case(baseline=False))
        elif name := _shipped_name(item):
            item.extra_keyword_matches.add(name)
            for mark in shipped_cases.marks(name):
                item.add_marker(mark)


def _seconds(item):
    mark = item.get_closest_marker("slow")
    return mark.kwargs.get("seconds", _USUAL_SLOW_SECONDS) if mark else 0


def _shared_fixtures(item):
    definitions = getattr(getattr(item, "_fixtureinfo", None), "name2fixturedefs", {})
    return sorted(name for name, (*_, definition) in definitions.items() if definition.scope == "module")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Under xdist, start the longest tests first, and keep the tests that share a flight in one process."""
    _arrange_shipped_cases(config, items)
    if not hasattr(config, "workerinput"):
        return
    items.sort(key=_seconds, reverse=True)
    for item in items:
        if shared := _shared_fixtures(item):
            item.add_marker(pytest.mark.xdist_group(f"{item.path.stem}.{shared[0]}"))
