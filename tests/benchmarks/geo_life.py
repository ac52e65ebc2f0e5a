"""The measured figures of docs/geo.md. From the root of the checkout:

python -m tests.benchmarks.geo_life [life] [budgets] [slots]
"""

import sys
import tempfile
import time

import verify
from tests.strategies.geo.cases import NORTH_SOUTH, options, shipped, situation_of
from verify.strategies.geo.north_south import NorthSouthStrategy


def _flown(case):
    with tempfile.TemporaryDirectory() as folder:
        wall, cpu = time.perf_counter(), time.process_time()
        result = verify.run(case, out=folder)
        print(f"  {result.verdict} in {time.perf_counter() - wall:.0f} s, {time.process_time() - cpu:.0f} s of CPU")
    print("  " + ", ".join(f"{check.name} {check.value:.3g}" for check in result.checks))
    for row in result.figures["budget"]:
        print("  " + ", ".join(f"{k} {v:.4g}" if isinstance(v, float) else f"{k} {v}" for k, v in row.items()))
    print("  " + ", ".join(f"{k} {v:.4g}" for k, v in result.burns.groupby("label")["delta_v_m_s"].sum().items()))


def life():
    """The L-SAT cases in Orekit, with their files. Target: seven years in under two minutes."""
    for name in ("lsat/seven-years", "lsat/one-year", "lsat/as-published"):
        print(name)
        _flown(name)


def budgets():
    """Seven-year north-south budgets by policy, and by the sign of the roll pulses."""
    roll = {"off_loading": {"roll": {"pulse_m_s": [-7.988e-5, 0, 9.352e-5]}}}
    for title, keys in {
        "published": {"north_south": {"model": "published"}},
        "published, secular": {"north_south": {"model": "published", "policy": "secular", "latitude_error_deg": 0}},
        "extended, no pulses": {"attitude": None},
        "extended": {},
        "extended, roll pulses reversed": {"attitude": roll},
    }.items():
        case = shipped("lsat/seven-years", **keys)
        figures = NorthSouthStrategy.read(options(case, NORTH_SOUTH)).plan(situation_of(case)).figures
        print(f"{title}: " + ", ".join(f"{name} {value:.4g}" for name, value in figures.items()))


def slots():
    """geo/ordinary at both nulls, at the strongest pull and at 180 deg."""
    for longitude_deg in (75, -11.5, 117, 180):
        print(f"{longitude_deg} deg")
        _flown(shipped("geo/ordinary", geo_box={"longitude_deg": longitude_deg}))


if __name__ == "__main__":
    for benchmark in (life, budgets, slots):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
