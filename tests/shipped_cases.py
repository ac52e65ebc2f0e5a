"""How each shipped case is flown in the regression suite. One that is not listed is slow, and needs a baseline.

Every paper keeps a flight in Orekit, with a baseline. The rest go to the ensemble engine, which is far quicker, and
have none: a closed loop of years may tip a burn into the next orbit on a rounding error.
"""

import pytest

QUICK = ("qzs-3/free-drift", "spot-5/flown-burns", "thaichote/inclination-series")

# With their rough CPU seconds.
IN_OREKIT = {
    "acquisition/continuous-least-delta-v": 14,
    "acquisition/stepwise-least-time": 14,
    "cbers/conservative": 30,
    "determination/four-station-doppler": 12,
    "determination/geo-range-and-angles": 5,
    "faults/sun-in-payload": 5,
    "faults/wrong-sign": 8,
    "geo/ordinary": 6,
    "lsat/one-year": 15,
    "small-arcs/coplanar": 4,
    "small-arcs/plane-change": 4,
    "thaichote/pre-manoeuvre": 8,
}
# Its arrival lies on a flat optimum, so a change in the last bits moves its burns by tenths of a second.
WITHOUT_BASELINE = ("acquisition/continuous-least-delta-v",)
IN_THE_ENSEMBLE = {
    "acquisition/continuous-least-time": 2,
    "acquisition/launch-to-routine": 10,
    "acquisition/stepwise-least-delta-v": 2,
    "cbers/left-boundary": 2,
    "cbers/optimum": 2,
    "cbers/relaxed": 2,
    "geo/collocation": 45,
    "geo/electric": 12,
    "geo/electric-tight": 16,
    "geo/inclined": 3,
    "geo/inclined-steep": 2,
    "geo/optimal": 5,
    "geo/relocation": 2,
    "geo/working-week": 10,
    "low-orbits/active-sun": 9,
    "low-orbits/altimeter": 6,
    "low-orbits/smallsat": 14,
    "low-orbits/tube": 12,
    "lsat/as-published": 2,
    "lsat/seven-years": 10,
    "sentinel-1/2019": 6,
    "sentinel-1/2024": 10,
    "sentinel-3a/2019": 2,
    "sentinel-3a/optimal-2019": 4,
    "sentinel-3a/optimal-2024": 5,
    "sentinel-3a/replay-2019": 3,
    "thaichote/as-published": 2,
    "thaichote/ground-track": 2,
    "thaichote/local-time": 4,
    "thaichote/three-years": 6,
}
# These are flown, and held to their boxes, with the case that names them.
NEIGHBOURS = ("geo/collocation-second", "geo/collocation-third")


def marks(name):
    if name in IN_THE_ENSEMBLE:
        return [
            pytest.mark.orbit_case(engine="ensemble", baseline=False),
            pytest.mark.slow(seconds=IN_THE_ENSEMBLE[name]),
        ]
    held_by = pytest.mark.orbit_case(baseline=False) if name in WITHOUT_BASELINE else pytest.mark.baseline
    return [held_by, *[pytest.mark.slow(seconds=IN_OREKIT.get(name, 30))] * (name not in QUICK)]
