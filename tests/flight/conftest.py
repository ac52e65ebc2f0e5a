"""Strategies written in a test."""

import sys
from types import ModuleType

import pytest


@pytest.fixture
def strategy(monkeypatch):
    """Turns functions into a user's class, and gives the `[[strategies]]` table that names it."""
    module = ModuleType("test_strategies")
    monkeypatch.setitem(sys.modules, module.__name__, module)

    def table(plan, needs_new_plan=None, **keys):
        name = f"Strategy{len(vars(module))}"
        setattr(
            module, name, type(name, (), {"plan": staticmethod(plan), "needs_new_plan": staticmethod(needs_new_plan)})
        )
        return {"kind": f"{module.__name__}:{name}"} | keys

    return table
