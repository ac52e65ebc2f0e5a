"""Speed and memory of `run`. From the root of the checkout:

    python -m tests.benchmarks.main_job [NAME ...] [--scale 0.1]

Times are CPU time of the whole process, JVM included, and each ratio compares two flights in one process.
"""

import argparse
import math
import resource
import subprocess
import sys
import tempfile
import time

import verify
from propagators import Leg
from tests.benchmarks.bare_orekit import fly_again
from tests.sample_cases import J2_ALONE, merged, repeat_orbit, slot, write_case
from verify.simulation.setup import Setup

COMMAND = (sys.executable, "-m", "verify")
# The Sun and the Moon tilt a free orbit out of any box, so these cases fail; that costs the same.
GEO = slot(forces=None, initial={"epoch": "2015-01-01"}, geo_box={"longitude_deg": 75, "half_cone_deg": 0.1})
GEO = merged(GEO, initial={"on_reference": True, "frame": None, "position_km": None, "velocity_km_s": None})
LEO = repeat_orbit(initial={"epoch": "2015-01-01"})


def timed(work, *arguments):
    before = time.process_time()
    answer = work(*arguments)
    return time.process_time() - before, answer


def run(case, days):
    with tempfile.TemporaryDirectory() as folder:
        return verify.run(case | {"duration_days": days}, out=folder).to_dict()


def _against_bare_orekit(case, days, warm_up_days):
    fly_again(run(case, warm_up_days))
    ours, content = timed(run, case, days)
    bare, position = timed(fly_again, content)
    apart = math.dist(position, content["final_state"]["position_km"])
    print(f"  {days:g} days; the two flights end {apart:.3f} km apart")
    return ours, bare


def whole_run(scale):
    """thaichote/ground-track, files and all, against a bare flight of its burns. Target: 1.2."""
    case = verify.load_case("thaichote/ground-track").model_dump(mode="json", exclude_none=True)
    ours, bare = _against_bare_orekit(case, case["duration_days"] * scale, 10 * scale)
    print(f"  run {ours:.1f} s, bare Orekit {bare:.1f} s: ratio {ours / bare:.2f}")


def geo_day(scale):
    """A day in GEO against Orekit's default search for eclipses. Target: a third."""
    days = 1000 * scale
    ours, bare = _against_bare_orekit(GEO, days, 300 * scale)
    setup = Setup.of(verify.load_case(GEO | {"duration_days": days}), None)
    leg = Leg(setup.start, setup.case.end, setup.case.spacecraft.build(), sample_step=1800, find_nodes=False)
    flight, _ = timed(setup.engine.propagate, [leg])
    print(f"  bare Orekit, without samples: {1e3 * bare / days:.1f} ms a day")
    for name, seconds in (("flight, sampled every half hour", flight), ("whole run", ours)):
        print(f"  {name}: {1e3 * seconds / days:.1f} ms a day, ratio {seconds / bare:.2f}")


def help_text(scale):
    """`--help` by the clock, the median of five. Target: 0.5 s."""

    def once():
        before = time.perf_counter()
        subprocess.run([*COMMAND, "--help"], check=True, capture_output=True)
        return time.perf_counter() - before

    print(f"  {sorted(once() for _ in range(5))[2]:.2f} s")


def scaling(scale):
    """Ten times the duration. Target: about ten times the time."""
    for name, case, days in (("GEO", GEO, 250 * scale), ("LEO, full forces", merged(LEO, forces=None), 15 * scale)):
        run(case, days)
        short, long = (timed(run, case, span)[0] for span in (days, 10 * days))
        print(f"  {name}: {days:g} days {short:.1f} s, {10 * days:g} days {long:.1f} s: ratio {long / short:.1f}")


def memory(scale):
    """Peak resident memory of a seven-year run. Target: 2 GB."""
    script = "import resource, sys, verify; verify.run(sys.argv[1], out='out'); print(resource.getrusage(0).ru_maxrss)"
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    for name, case in (("GEO", GEO), ("LEO, J2 alone", merged(LEO, forces=J2_ALONE))):
        with tempfile.TemporaryDirectory() as folder:
            path = write_case(folder, case | {"duration_days": 7 * 365.25 * scale})
            before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
            peak = int(subprocess.check_output([sys.executable, "-c", script, path], cwd=folder))
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        print(f"  {name}: {peak * bytes_per_unit / 1e9:.2f} GB, {seconds:.0f} s")


# Memory is first because a child process starts with the peak of its parent, which has no JVM yet.
BENCHMARKS = {"memory": memory, "help": help_text, "run": whole_run, "geo": geo_day, "scaling": scaling}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(BENCHMARKS)}; by default all")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every duration")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {unknown.pop()}")
    for name, benchmark in BENCHMARKS.items():
        if name in (options.names or BENCHMARKS):
            print(f"{name}: {benchmark.__doc__}", flush=True)
            benchmark(options.scale)


if __name__ == "__main__":
    main()
