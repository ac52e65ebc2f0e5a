"""Numba's decorators for this package. A change in any of its files renews the compiled code of all."""

from pathlib import Path

from propagators.compiling import Compiler

_numba = Compiler(Path(__file__).parent.glob("*.py"))

compiled, compilable = _numba.compiled, _numba.compilable
