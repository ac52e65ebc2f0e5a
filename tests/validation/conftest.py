"""Where the outside data are, and how a test shows the figure that it measured."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    """The folder of outside data, which are not ours to ship."""
    folder = Path(__file__).resolve().parents[3] / "shared" / "reference"
    if not folder.is_dir():
        # In CI a skip would pass for a validation that never ran.
        stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        stop(f"the outside reference data are not at {folder}")
    return folder


@pytest.fixture
def figure(request):
    """Prints a measured value, which `pytest -s` shows, and hands it back."""

    def show(unit, value):
        print(f"\n{request.node.name}: {value:.4g} {unit}", end=" ")
        return value

    return show
