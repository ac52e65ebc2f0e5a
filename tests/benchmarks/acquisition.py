"""Times one acquisition plan and a sweep of 1000 cells: `python tests/benchmarks/acquisition.py`.

It exits with 1 if a plan of the paper's example takes a second of CPU, or the sweep a minute.
"""

import sys
import time
import tomllib
from typing import get_args

import numpy as np

import verify
from verify.case.shipped_cases import shipped_cases
from verify.simulation.closed_loop import ClosedLoop
from verify.simulation.setup import Setup
from verify.strategies.acquisition.acquisition_keys import Planner
from verify.strategies.acquisition.strategy import AcquisitionStrategy


def timed(label, work):
    cpu, wall = time.process_time(), time.perf_counter()
    work()
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    print(f"{label:58} {cpu:6.2f} s of CPU, {wall:6.2f} s elapsed", flush=True)
    return cpu


def time_sweep():
    """The paper's example with drag, free weekends, 30 days and 6 m/s."""
    table = tomllib.loads(shipped_cases()["acquisition/stepwise-least-delta-v"].read_text(encoding="utf-8"))
    table["duration_days"] = 37
    table["operations"]["days_without_burns"] = ["saturday", "sunday"]
    table["strategies"][0]["delta_v_budget_m_s"] = 6
    case = verify.load_case(table)
    errors = np.linspace(-12e3, 12e3, 25)
    return timed("25 errors x 10 dates x 4 planners", lambda: verify.analyse(case, errors, launch_days=10))


def time_plan(name):
    """The first plan, which is the longest. Making the start and its past nodes needs the engine, and is left out."""
    setup = Setup.of(verify.load_case(f"acquisition/{name}"), None)
    situation, strategy = ClosedLoop(setup).situation(), AcquisitionStrategy.read(setup.case.strategies[0].model_extra)
    time.sleep(2)  # for the JVM's compiler threads to fall idle
    return timed(f"acquisition/{name}", lambda: strategy.plan(situation))


if __name__ == "__main__":
    sweep_seconds, plan_seconds = time_sweep(), [time_plan(name) for name in get_args(Planner)]
    time_plan("launch-to-routine")
    sys.exit(sweep_seconds >= 60 or max(plan_seconds) >= 1)
