"""`run --quick` beside a plain run: python -m tests.benchmarks.quick [speed] [first-use] [estimate]

Times are by the clock, of whole commands, since the arcs use all cores. So the machine must be idle.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import verify
from propagators import Trajectory
from tests.benchmarks.main_job import COMMAND
from verify.comparators.engine_agreement import largest_difference
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.setup import Setup
from verify.verdict.second_opinion.recorded_flight import RecordedFlight
from verify.verdict.second_opinion.sampled_flight import SampledFlight
from verify.verdict.second_opinion.stretch_flights import fly_side_by_side

FIRST_COMMAND = "thaichote/ground-track"
QUANTITIES = {
    FIRST_COMMAND: "ground_track",
    "cbers/conservative": "ground_track",
    "sentinel-3a/2019": "ground_track",
    "geo/ordinary": "longitude",
    "lsat/one-year": "longitude",
}


def seconds(*options, **variables):
    with tempfile.TemporaryDirectory() as folder:
        command, begun = [*COMMAND, "run", FIRST_COMMAND, "--out", folder, *options], time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
        return time.perf_counter() - begun


def speed():
    """Target: --quick at least 5 times faster than Orekit alone."""
    quick, plain = statistics.median(seconds("--quick") for _ in range(3)), seconds()
    print(f"Orekit alone {plain:.1f} s, --quick {quick:.1f} s: ratio {plain / quick:.1f}")
    whole = "--engine", "ensemble", "--cross-check"
    print(f"--cross-check on one core {seconds(*whole, NUMBA_NUM_THREADS='1'):.1f} s, on all {seconds(*whole):.1f} s")


def first_use():
    for name, variables in (("one core", {"NUMBA_NUM_THREADS": "1"}), ("all cores", {})):
        with tempfile.TemporaryDirectory() as cache:
            print(
                f"--quick with nothing compiled, {name}: {seconds('--quick', NUMBA_CACHE_DIR=cache, **variables):.1f} s"
            )


def estimate():
    """The engines' difference as --quick estimates it, and as it is when Orekit flies the same stretches whole."""
    for name, quantity in QUANTITIES.items():
        setup = Setup.of(verify.load_case(name), None, "ensemble")
        fly([loop := ClosedLoop(setup, predicts=False)], setup.engine)
        tightest = [check.worst_epoch for check in verify.run(name, engine="ensemble").checks if check.worst_epoch]
        recorded = RecordedFlight(setup, loop.record)
        sampled = SampledFlight.of(recorded, tightest)
        cuts = sampled.cuts_at_corrections(quantity)
        whole = Trajectory.join(fly_side_by_side(setup, "orekit", recorded.stretches(cuts)))
        flights = recorded.whole, whole, *sampled.estimates_either_side(cuts)
        first, *others = (recorded.compared(flown)[quantity] for flown in flights)
        true, *estimates = (largest_difference(first, other) for other in others)
        print(f"{name}, {quantity} in {first.unit}: estimated {max(estimates):.2g}, flown {true:.2g}", flush=True)


if __name__ == "__main__":
    BENCHMARKS = {"speed": speed, "first-use": first_use, "estimate": estimate}
    for wanted in sys.argv[1:] or BENCHMARKS:
        BENCHMARKS[wanted]()
