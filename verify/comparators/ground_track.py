"""Ground track and local time, judged at the ascending nodes."""

from propagators import States
from propagators.earth import Earth
from verify.case.schema import Case
from verify.comparators.check import Comparison
from verify.plan.prediction import PredictionLog

# A prediction is given at its own nodes, which come a little earlier or later than the flown ones.
NODE_SLACK = 120.0


def compare_nodes(
    case: Case, nodes: States, earth: Earth, predictions: PredictionLog, tracks: int = 0
) -> list[Comparison]:
    times = nodes.times
    longitudes = earth.longitude_latitude(times, nodes.position)[0]
    measured = []
    if track := case.ground_track:
        errors = track.errors(times, longitudes, case.start, tracks) / 1e3
        measured.append(("ground_track", "km", errors, track.half_width_km, track.tolerance_km))
    if local := case.local_time:
        errors = local.errors(times, earth.mean_local_time(times, longitudes), case.start)
        measured.append(("local_time", "s", errors, local.half_width_s, local.tolerance_s))
    comparisons = []
    for quantity, unit, flown, half_width, tolerance in measured:
        column = f"{quantity}_error_{unit}"
        predicted, source = predictions.at(column, times, NODE_SLACK), predictions.describe(column)
        comparisons.append(Comparison(quantity, unit, times, flown, predicted, half_width, tolerance, source))
    return comparisons
