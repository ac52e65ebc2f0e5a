"""Keeps tests apart from the user's settings and files, and shares them out well among processes."""

import pytest

from propagators.data.catalog import DATA_VARIABLE
from verify.cli.options import DEBUG_VARIABLE

_USUAL_SLOW_SECONDS = 30


@pytest.fixture(autouse=True, scope="session")
def _without_the_users_settings():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv(DATA_VARIABLE, raising=False)
        patch.delenv(DEBUG_VARIABLE, raising=False)
        yield


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    """Without --out the command writes under the working directory."""
    monkeypatch.chdir(tmp_path)


def _seconds(item):
    mark = item.get_closest_marker("slow")
    return mark.kwargs.get("seconds", _USUAL_SLOW_SECONDS) if mark else 0


def _shared_fixtures(item):
    definitions = getattr(getattr(item, "_fixtureinfo", None), "name2fixturedefs", {})
    return sorted(name for name, (*_, definition) in definitions.items() if definition.scope == "module")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Under xdist, start the longest tests first, and keep the tests that share a flight in one process."""
    if not hasattr(config, "workerinput"):
        return
    items.sort(key=_seconds, reverse=True)
    for item in items:
        if shared := _shared_fixtures(item):
            item.add_marker(pytest.mark.xdist_group(f"{item.path.stem}.{shared[0]}"))
