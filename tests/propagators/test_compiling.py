"""Whether a kernel still has to be compiled is read from Numba's cache."""

import numba
import pytest

from propagators.compiling import Compiler, awaits_compiling


@pytest.fixture(autouse=True)
def _with_an_empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def new_kernel():
    def same(value):
        return value

    return Compiler([]).compiled(same)


def test_a_kernel_awaits_compiling_until_the_cache_has_it_for_this_processor(monkeypatch):
    first, second = new_kernel(), new_kernel()
    assert awaits_compiling(first)
    first(1)
    assert not awaits_compiling(first) and not awaits_compiling(second)
    monkeypatch.setattr(type(second.targetctx.codegen()), "magic_tuple", lambda _: ("another", "processor", ""))
    assert awaits_compiling(second)


def test_nothing_awaits_compiling_when_numba_is_switched_off(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    assert not awaits_compiling(new_kernel())


def test_nothing_awaits_compiling_where_no_cache_can_be_written(monkeypatch):
    def refuse(_):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    assert not awaits_compiling(new_kernel())
