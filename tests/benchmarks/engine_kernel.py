"""Looks inside the ensemble engine's kernel, for tests.benchmarks.engine.

The check for vector instructions compiles the kernel anew, since Numba keeps no assembly in its cache, and counts the
floating-point arithmetic of each function by the registers that it works on. It reads x86-64 only.
"""

import platform
import re
import time
from collections import Counter
from unittest.mock import patch

from numba import njit

from propagators.ensemble import EnsemblePropagator, stretch
from propagators.ensemble import kernel_records as records
from propagators.ensemble import pines_gravity as gravity
from propagators.ensemble.lanes import BLOCKS, WIDTH, load_vectors, store

_ARITHMETIC = re.compile(r"^\s+v?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([ps])[sd]\s.*%([xyz])mm\d+", re.MULTILINE)
_BITS = {"z": "512-bit", "y": "256-bit", "x": "128-bit"}
_HOT = ("harmonics", "_accelerate", "_iterate", "_update", "_freeze", "fill_density", "place_sky")
_CALLS = 20_000


@njit
def _gravity_calls(works, table):
    work = works[0]
    for _ in range(_CALLS):
        for block in range(BLOCKS):
            position = load_vectors(work.fixed, 0, block)
            store(work.frozen, 0, gravity.harmonics(work, position, table, work.degree, work.order), block)
        work.fixed[0, 0] += work.frozen[0, 0]  # so that no call can be left out


def gravity_cost(environment):
    """CPU s for one point."""
    works, field, seconds = records.aligned(records.WORK), environment.gravity, []
    works["fixed"], works["mu"], works["radius"] = 4.1e6, field.mu, field.radius
    works["degree"], works["order"] = field.degree, field.order
    table, _ = gravity.harmonic_tables(field)
    for _ in range(5):
        start = time.process_time()
        _gravity_calls(works, table)
        seconds.append(time.process_time() - start)
    return min(seconds) / (_CALLS * WIDTH)


def print_instructions(environment, leg):
    kernel, start = njit(stretch.kernel.py_func), time.process_time()
    with patch.object(stretch, "kernel", kernel):
        EnsemblePropagator(environment, threads=1).propagate([leg])
    print(f"Compiled in {time.process_time() - start:.1f} s (less if this run had to fill the cache first).")
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return
    (assembly,) = kernel.inspect_asm().values()
    _, *parts = re.split(r"^(_+ZN\w+):", assembly, flags=re.MULTILINE)
    columns = (*_BITS.values(), "scalar")
    print(f"\n{'Arithmetic in':16}" + "".join(f"{column:>9}" for column in columns))
    for name in (*_HOT, ""):
        label = f"{len(name)}{name}B" if name else ""
        code = "".join(body for symbol, body in zip(parts[::2], parts[1::2], strict=True) if label in symbol)
        counts = Counter(_BITS[size] if kind == "p" else "scalar" for kind, size in _ARITHMETIC.findall(code))
        cells = "".join(f"{counts[column]:9}" for column in columns) if code else "  inlined in its caller"
        print(f"{name or 'the whole kernel':16}{cells}")
        if code and name and 2 * counts["scalar"] >= counts.total():
            raise SystemExit(f"{name} is not made of vector instructions.")
