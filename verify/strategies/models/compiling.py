"""Numba's decorators for the files of the low-orbit model."""

from pathlib import Path

from propagators.compiling import Compiler

_FILES = ("compiling", "daily_drag", "gravity_series", "node_orbits", "oblateness", "revolution", "step", "tables")
_numba = Compiler(Path(__file__).with_name(f"{name}.py") for name in _FILES)

compiled, compilable = _numba.compiled, _numba.compilable
