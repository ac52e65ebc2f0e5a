"""The measured figures of docs/explanation/lsat.md. From the root of the checkout:

python -m tests.benchmarks.geo_life [life] [budgets] [slots] [planning]
"""

import sys
import tempfile
import time
from unittest.mock import patch

import verify
from tests.strategies.geo.cases import NORTH_SOUTH, options, shipped, situation_of
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.setup import Setup
from verify.strategies.geo.north_south import NorthSouthStrategy
from verify.strategies.strategy_loading import LoadedStrategy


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


class _Forgetful(ClosedLoop):
    def complete_leg(self, flown):
        super().complete_leg(flown)
        self.record.legs.clear()


def planning(members=32):
    """CPU inside the strategies' calls, while members fly side by side in the ensemble engine."""
    spent = [0.0]

    def timed(method):
        def call(*arguments):
            start = time.thread_time()
            answer = method(*arguments)
            spent[0] += time.thread_time() - start
            return answer

        return patch.object(LoadedStrategy, method.__name__, call)

    for name in ("lsat/acceptance", "lsat/seven-years", "geo/ordinary"):
        cases = [verify.load_case(shipped(name, errors={"seed": seed})) for seed in range(members + 1)]
        setup = Setup.of(cases[0], None, "ensemble")
        figures = []
        with timed(LoadedStrategy.plan), timed(LoadedStrategy.needs_new_plan):
            for batch in (cases[:1], cases[1:]):  # the first member makes the tables that all share
                spent[0] = 0.0
                loops = [_Forgetful(member, predicts=False) for member in map(setup.member, batch)]
                fly(loops, setup.engine)
                figures.append(1e6 * spent[0] / len(batch) / setup.case.duration_days)
        print(f"{name}: {figures[0]:.0f} µs a day for the first member, {figures[1]:.0f} for each of {members} more")


if __name__ == "__main__":
    for benchmark in (life, budgets, slots, planning):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
