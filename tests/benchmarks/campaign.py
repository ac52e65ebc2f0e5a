"""Whole campaigns, planning included: the two engines side by side, and time and memory against the members.

python -m tests.benchmarks.campaign [speed] [size] [shipped]
"""

import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import verify

# The case, and the members to fly in Orekit and in the ensemble engine.
SPEED = {
    "cbers/acceptance": (1, 128),
    "sentinel-3a/acceptance": (1, 64),
    "lsat/acceptance": (1, 64),
}
SIZE = {"lsat/acceptance": 90}  # days
MEMBERS = (100, 1000, 10000)
SHIPPED = (*SPEED, "geo/acceptance")


def lives_alone(name, days=None):
    """Without the flights that a campaign adds for its drivers and for Orekit's last word."""
    case = verify.load_case(name)
    campaign = case.campaign.model_copy(update={"recheck_worst": 0, "recheck_random": 0, "driver_members": 0})
    return case.model_copy(update={"campaign": campaign, "duration_days": days or case.duration_days})


def cost(name, engine, members):
    """CPU seconds for each member-day, from the case to the verdict."""
    verify.campaign(lives_alone(name, days=20), members=1, engine=engine, workers=0)  # compiles
    case, begun = lives_alone(name), time.process_time()
    result = verify.campaign(case, members=members, engine=engine, workers=0)
    spent, lives = time.process_time() - begun, [life for cell in result.cells for life in cell.lives]
    assert all(life.finished for life in lives)
    return spent / len(lives) / case.duration_days


def speed():
    os.environ["NUMBA_NUM_THREADS"] = "1"
    from tests.benchmarks.peers import satkit_cost

    print("case, ms for each member-day: Orekit, satkit (flight alone), ensemble; Orekit / ensemble")
    for name, (few, many) in SPEED.items():
        orekit, ensemble = cost(name, "orekit", few), cost(name, "ensemble", many)
        satkit = satkit_cost(name)
        print(
            f"{name}: {orekit * 1e3:.3g}, {satkit * 1e3:.3g}, {ensemble * 1e3:.3g}; {orekit / ensemble:.0f}", flush=True
        )


def measured(code):
    """CPU seconds of a fresh process and its workers, and the most memory that they held at once, in GB."""
    begun, peak = sum(os.times()[2:4]), 0
    with psutil.Popen([sys.executable, "-c", code]) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.25)
    assert process.returncode == 0
    return sum(os.times()[2:4]) - begun, peak / 1e9


def fly(name, days, members):
    with tempfile.TemporaryDirectory() as folder:
        verify.campaign(lives_alone(name, days), members=members, out=folder)


def size():
    print("case, days, members: CPU seconds, peak GB")
    for name, days in SIZE.items():
        for members in MEMBERS:
            seconds, memory = measured(f"from tests.benchmarks.campaign import fly; fly({name!r}, {days}, {members})")
            print(f"{name}, {days}, {members}: {seconds:.0f}, {memory:.2f}", flush=True)


def shipped():
    """The campaigns as they stand, with their files in results/. L-SAT's target is 250 times its single runs."""
    print("case: seconds by the clock, CPU seconds, peak GB")
    for name in SHIPPED:
        shutil.rmtree(folder := Path("results", "benchmark", name), ignore_errors=True)
        begun = time.perf_counter()
        seconds, memory = measured(f"import verify; verify.campaign({name!r}, out={str(folder)!r})")
        print(f"{name}: {(whole := time.perf_counter() - begun):.0f}, {seconds:.0f}, {memory:.2f}", flush=True)
        if name == "lsat/acceptance":
            begun = time.perf_counter()
            measured(f"import verify; verify.run({name!r})")
            single, lives = time.perf_counter() - begun, verify.load_case(name).campaign.members
            print(f"  one life in Orekit: {single:.0f} s, so {lives * single / whole:.0f} times faster", flush=True)


if __name__ == "__main__":
    for wanted in sys.argv[1:] or ("speed", "size"):
        {"speed": speed, "size": size, "shipped": shipped}[wanted]()
