"""What planning costs in low orbit: python -m tests.benchmarks.leo [MEMBERS]

First a year of `plan`, start-up aside. Then the strategies' share of a campaign: members with tracking and burn errors,
flown together in the ensemble engine. Each time stands beside that of Orekit for the same case.
"""

import sys
import time
from dataclasses import replace

import numpy as np

import verify
from propagators import Epoch, Leg
from propagators.constants import DAY
from verify.case.errors_table import ErrorsTable
from verify.jobs.run import perform
from verify.simulation.closed_loop import ClosedLoop, fly
from verify.simulation.setup import Setup

NOISE = {"knowledge": {"semi_major_axis_m": {"sigma": 0.3}}, "each_burn": {"size_percent": {"sigma": 2}}}


class Stopwatch:
    def __init__(self):
        self.seconds = 0.0

    def time(self, work, *arguments):
        start = time.process_time()
        answer = work(*arguments)
        self.seconds += time.process_time() - start
        return answer


class Timed:
    def __init__(self, strategy, watch):
        self._strategy, self._watch = strategy, watch

    def plan(self, situation):
        return self._watch.time(self._strategy.plan, situation)

    def needs_new_plan(self, situation, plan):
        return self._watch.time(self._strategy.needs_new_plan, situation, plan)


def orekit_day(setup):
    watch, leg = Stopwatch(), Leg(setup.start, setup.start.epoch + 5 * DAY, setup.case.spacecraft.build())
    watch.time(setup.engine.propagate, [leg])
    return watch.seconds / 5


def year_of_plan(name):
    setup, watch = Setup.of(verify.load_case(name).model_copy(update={"duration_days": 365}), None), Stopwatch()
    assert len(setup.past_nodes)
    watch.time(perform, "plan", setup)
    print(f"{name:24} {watch.seconds:5.2f} s, {watch.seconds / 365 / orekit_day(setup):.4f} of the year's flight")


def members(case, count, own_weather):
    random = np.random.default_rng(1)
    for seed in range(count):
        errors = ErrorsTable.model_validate(NOISE | {"seed": seed, "density_percent": random.normal(0, 10)})
        day = Epoch.parse("1975-01-01T12:00:00") + DAY * random.integers(45 * 365)
        forces = case.forces.model_copy(update={"weather_from": day}) if own_weather else case.forces
        yield case.model_copy(update={"errors": errors, "forces": forces})


def planning_day(name, count, own_weather, watch):
    case = verify.load_case(name)
    setup = Setup.of(case, None, "ensemble")
    setup.strategies[:] = [replace(each, strategy=Timed(each.strategy, watch)) for each in setup.strategies]
    loops = [ClosedLoop(member, predicts=False) for member in map(setup.member, members(case, count, own_weather))]
    fly(loops, setup.engine)
    return watch.seconds / count / case.duration_days


if __name__ == "__main__":
    perform("plan", Setup.of(verify.load_case("cbers/optimum"), None))  # compiles, or loads what was compiled
    for name in ("thaichote/ground-track", "thaichote/local-time", "thaichote/three-years", "sentinel-3a/2019"):
        year_of_plan(name)
    for name, own_weather in (
        ("cbers/optimum", False),
        ("cbers/conservative", False),
        ("thaichote/ground-track", False),
        ("sentinel-3a/2019", False),
        ("sentinel-3a/2019", True),
    ):
        cost = planning_day(name, int(sys.argv[1]) if sys.argv[1:] else 64, own_weather, Stopwatch())
        ratio = orekit_day(Setup.of(verify.load_case(name), None)) / cost
        weather = "own" if own_weather else "shared"
        print(f"{name:24} {weather:6} weather {cost * 1e3:5.2f} ms a member-day, 1/{ratio:.0f} of Orekit's flight")
