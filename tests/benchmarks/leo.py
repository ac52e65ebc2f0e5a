"""How long `plan` takes for a year, start-up aside: python -m tests.benchmarks.leo

Start-up is Java and the flights that set up the initial orbit. Each time stands beside that of ten days in Orekit.
"""

import time

import verify
from propagators import Leg
from propagators.constants import DAY
from verify.flight.jobs import perform
from verify.flight.setup import Setup


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(name):
    setup = Setup.of(verify.load_case(name).model_copy(update={"duration_days": 365}), None)
    assert len(setup.past_nodes)
    planning = seconds(lambda: perform("plan", setup))
    leg = Leg(setup.start, setup.start.epoch + 10 * DAY, setup.case.spacecraft.build())
    flying = seconds(lambda: setup.engine.propagate([leg])) * 36.5
    print(f"{name:24} {planning:5.2f} s, {planning / flying:.3f} of the year's flight")


if __name__ == "__main__":
    for case in ("thaichote/ground-track", "thaichote/local-time", "thaichote/three-years", "sentinel-3a/2019"):
        measure(case)
