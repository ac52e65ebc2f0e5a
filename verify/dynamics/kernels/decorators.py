"""A change in any file of this package renews the code that these decorators have compiled."""

from pathlib import Path

from propagators.compiling import Compiler

_numba = Compiler(Path(__file__).parent.glob("*.py"))

compiled, compilable = _numba.compiled, _numba.compilable
