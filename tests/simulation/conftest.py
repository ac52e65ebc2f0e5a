"""Strategies written in a test."""

import sys
from types import ModuleType

import pytest

from verify.strategies.strategy_loading import ENTRY_POINT_GROUP


@pytest.fixture
def strategy(monkeypatch, tmp_path_factory):
    """Turns functions into a user's installed class, and gives the `[[strategies]]` table that names it."""
    module = ModuleType("test_strategies")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    (record := tmp_path_factory.mktemp("site") / "test_strategies-1.dist-info").mkdir()
    monkeypatch.syspath_prepend(record.parent)
    entries = [f"[{ENTRY_POINT_GROUP}]"]

    def table(plan, needs_new_plan=None, **keys):
        name = f"strategy{len(vars(module))}"
        setattr(
            module, name, type(name, (), {"plan": staticmethod(plan), "needs_new_plan": staticmethod(needs_new_plan)})
        )
        entries.append(f"{name} = {module.__name__}:{name}")
        (record / "entry_points.txt").write_text("\n".join(entries))
        return {"kind": name} | keys

    return table
