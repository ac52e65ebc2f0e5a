"""Lead-in burns come before the drift is steered. They correct the plane, and eccentricity beyond a continuous plan."""

import cmath
import math
from dataclasses import replace

from propagators.constants import DAY
from verify.strategies.acquisition.linear_drift import SECONDS_PER_RADIAN, DraftBurn, DriftModel
from verify.strategies.acquisition.problem import Problem


def plane_change(model: DriftModel, local_time_error: float, limit: float | None, recovery: float) -> complex:
    """Return Δi + i ΔΩ sin i, in rad, for a local-time error at the arrival, of which `limit` s may be left.

    A second of local time costs 0.5 m/s at once, and far less by a tilt that lets the node drift for `recovery` s. So
    only what would lie beyond the limit is taken out at once.
    """
    if limit is None:
        return complex(-model.inclination_error)
    left = min(max(local_time_error, -limit), limit)
    response, rates = model.response, model.response.rates
    # The height follows the inclination, so that the track still repeats.
    per_tilt = rates[1, 1] - rates[1, 0] * rates[0, 1] / rates[0, 0]
    tilt = -model.inclination_error - left / recovery / per_tilt
    turn = (left - local_time_error) / SECONDS_PER_RADIAN * math.sin(response.orbit.inclination)
    return complex(tilt, turn)


def lead_in(
    problem: Problem, model: DriftModel, plane: complex, eccentricity: float
) -> tuple[list[DraftBurn], Problem]:
    """Return the burns, as early as they can be, and the problem that is left. `eccentricity` is a delta-v."""
    period, burns = model.response.orbit.period, list[DraftBurn]()
    gap = problem.spacing - problem.leeway if problem.stepwise else period / 4
    time = problem.earliest - problem.leeway / 2
    for size in _sizes(problem, abs(plane) * model.response.orbit.speed, period):
        time, side = _next_pass(problem, model, time, cmath.phase(plane), burns)
        burns.append(DraftBurn(time, 0.0, side * size, cmath.phase(side * plane), "plane"))
        time += gap
    for size in _sizes(problem, eccentricity / 2, period) * 2:
        time, side = _next_pass(problem, model, time, cmath.phase(-model.eccentricity_error(time)), burns)
        burns.append(DraftBurn(time, side * size, label="eccentricity"))
        time += gap
    if not burns:
        return burns, problem
    earliest = burns[-1].time + (gap + problem.leeway / 2 if problem.stepwise else period / 2)
    spent = problem.spent + sum(burn.size for burn in burns)
    return burns, replace(problem, earliest=earliest, spent=spent)


def _sizes(problem: Problem, total: float, period: float) -> list[float]:
    """Split a total into equal parts within the limits. If no burn has been made yet, the first is a calibration."""
    first, (least, most), calibration = [], problem.middle, problem.calibration
    if not problem.stepwise:
        most = problem.acceleration * DAY / math.ceil(2 * DAY / period + 0.1)  # one each half orbit
    elif not problem.spent and calibration != problem.middle:
        if total <= calibration.least / 2:
            return []
        first = [min(max(total, calibration.least), calibration.most)]
    rest = total - sum(first)
    count = math.ceil(rest / most) if rest > least / 2 else 0
    return first + [max(rest / count, least) for _ in range(count)]


def _next_pass(
    problem: Problem, model: DriftModel, time: float, latitude: float, burns: list[DraftBurn]
) -> tuple[float, int]:
    """Return the first allowed time at an argument of latitude (+1) or opposite it (-1), and which it is."""
    period = model.response.orbit.period
    room = 0.0 if problem.stepwise else period / 8  # for a low thrust
    time += room * (not burns)
    while True:
        time += (latitude - model.latitude(time, burns)) % math.pi / math.tau * period
        allowed = max(problem.next_open(time - room) + room, problem.next_open(time + room) - room)
        if allowed <= time + 1e-6:
            return time, 1 if math.cos(latitude - model.latitude(time, burns)) > 0 else -1
        time = allowed
