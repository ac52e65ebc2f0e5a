"""Numba for the few loops that planning spends its time in."""

from pathlib import Path

from propagators.compiling import Compiler

_numba = Compiler(Path(__file__).parent.glob("*.py"))

compiled, compilable = _numba.compiled, _numba.compilable
