"""CPU time per member-day of both engines and of satkit, on one core: python -m tests.benchmarks.engine

Legs are like a campaign's: ragged, weeks apart, in LEO each with weather of its own, in GEO with four impulses a day.
"version 1" is LEO without tides and with the daily Ap. Then come the cost of the gravity field at one point, and a
count of the kernel's vector instructions.

To see AVX2 on a processor that has AVX-512, set NUMBA_CPU_NAME=haswell and NUMBA_CPU_FEATURES to the empty string.
"""

from dataclasses import replace

import numpy as np

from propagators import Burn, Epoch, Forces, Leg
from propagators.constants import DAY
from propagators.environment import Environment
from tests.benchmarks.engine_kernel import gravity_cost, print_instructions
from tests.benchmarks.peers import coasting_cost, has_satkit
from tests.benchmarks.timing import least_seconds
from tests.propagators.flying import EPOCH, GEO_FORCES, SPACECRAFT, engine_for, geo, leo
from verify.case.forces_table import VERSION_1_FORCES

MEMBERS = 64


def campaign_legs(environment, orbit):
    random, legs = np.random.default_rng(7), []
    for _ in range(MEMBERS):
        start, seconds = orbit(EPOCH + random.uniform(0, 60 * DAY)), random.uniform(0.4, 3) * DAY
        leg = Leg(start, start.epoch + seconds, SPACECRAFT)
        if orbit is leo:
            day = Epoch.parse("1975-01-01") + random.uniform(0, 45 * 365 * DAY)
            legs.append(replace(leg, weather=environment.with_weather_from(day).weather))
        else:
            times = np.sort(random.uniform(0, seconds, round(4 * seconds / DAY)))
            burns = tuple(Burn(start.epoch + at, "RTN", tuple(random.normal(0, 1e-3, 3))) for at in times)
            legs.append(replace(leg, burns=burns, sample_step=1800.0, sample_origin=EPOCH, find_nodes=False))
    return legs


def engine_cost(name, environment, legs, batch, repeats):
    engine = engine_for(name, environment, legs[0].start)
    batches = [legs[first : first + batch] for first in range(0, len(legs), batch)]
    days = sum(leg.end - leg.start.epoch for leg in legs) / DAY
    return least_seconds(lambda: [engine.propagate(some) for some in batches], repeats) / days


def main():
    worlds = {
        "LEO 21x21": (Forces(), leo),
        "version 1": (Forces(**VERSION_1_FORCES), leo),
        "GEO 8x8": (GEO_FORCES, geo),
    }
    environments = {name: Environment.load(forces, EPOCH, EPOCH + 70 * DAY) for name, (forces, _) in worlds.items()}
    legs = {name: campaign_legs(environments[name], orbit) for name, (_, orbit) in worlds.items()}
    rows = {}
    for batch in (1, 8, MEMBERS):
        rows[f"ensemble, batch {batch}"] = [engine_cost("ensemble", environments[n], legs[n], batch, 20) for n in legs]
    gravity = gravity_cost(environments["LEO 21x21"])
    if has_satkit():
        rows["satkit, coasting"] = [coasting_cost(forces, orbit(), SPACECRAFT) for forces, orbit in worlds.values()]
    else:
        print("satkit is left out: install the extra `benchmark`.")
    print_instructions(environments["LEO 21x21"], legs["LEO 21x21"][0])
    few = dict(zip(legs, (2, 2, 24), strict=True))
    rows["Orekit"] = [engine_cost("orekit", environments[n], legs[n][: few[n]], MEMBERS, 4) for n in legs]

    print(f"\nGravity beyond J2, 21x21: {gravity * 1e9:.1f} ns a point\n")
    print(f"{'ms per member-day':20}" + "".join(f"{name:>12}{'Orekit / it':>13}" for name in worlds))
    for name, costs in rows.items():
        cells = (f"{cost * 1e3:12.3f}{slow / cost:13.1f}" for cost, slow in zip(costs, rows["Orekit"], strict=True))
        print(f"{name:20}{''.join(cells)}")


if __name__ == "__main__":
    main()
