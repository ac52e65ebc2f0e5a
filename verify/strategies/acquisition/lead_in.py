"""Burns that come before the drift is steered: the plane, and eccentricity that a continuous plan cannot absorb."""

import cmath
import math
from dataclasses import replace

from propagators.constants import DAY
from verify.strategies.acquisition.linear_drift import SECONDS_PER_RADIAN, Course, Push
from verify.strategies.acquisition.problem import Problem


def plane_change(course: Course, local_time_error: float, limit: float | None, recovery: float) -> complex:
    """Δi + i ΔΩ sin i, for a local-time error at the arrival.

    A second of local time costs 0.5 m/s at once, and far less by a tilt that lets the node drift. So only what would
    lie beyond the limit is taken out at once.
    """
    if limit is None:
        return complex(-course.inclination_error)
    left = min(max(local_time_error, -limit), limit)
    response, rates = course.response, course.response.rates
    # The height follows the inclination, so that the track still repeats.
    per_tilt = rates[1, 1] - rates[1, 0] * rates[0, 1] / rates[0, 0]
    tilt = -course.inclination_error - left / recovery / per_tilt
    turn = (left - local_time_error) / SECONDS_PER_RADIAN * math.sin(response.orbit.inclination)
    return complex(tilt, turn)


def lead_in(problem: Problem, course: Course, plane: complex, eccentricity: float) -> tuple[list[Push], Problem]:
    """The burns, as early as they can be, and the problem that is left. `eccentricity` is a delta-v."""
    period, pushes = course.response.orbit.period, list[Push]()
    gap = problem.spacing - problem.leeway if problem.stepwise else period / 4
    time = problem.earliest - problem.leeway / 2
    for size in _sizes(problem, abs(plane) * course.response.orbit.speed, period):
        time, side = _next_pass(problem, course, time, cmath.phase(plane), pushes)
        pushes.append(Push(time, 0.0, side * size, cmath.phase(side * plane), "plane"))
        time += gap
    for size in _sizes(problem, eccentricity / 2, period) * 2:
        time, side = _next_pass(problem, course, time, cmath.phase(-course.eccentricity_error(time)), pushes)
        pushes.append(Push(time, side * size, label="eccentricity"))
        time += gap
    if not pushes:
        return pushes, problem
    earliest = pushes[-1].time + (gap + problem.leeway / 2 if problem.stepwise else period / 2)
    spent = problem.spent + sum(push.size for push in pushes)
    return pushes, replace(problem, earliest=earliest, spent=spent)


def _sizes(problem: Problem, total: float, period: float) -> list[float]:
    """Equal parts within the limits. If no burn has been made yet, the first is a calibration burn."""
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


def _next_pass(problem: Problem, course: Course, time: float, latitude: float, pushes: list[Push]) -> tuple[float, int]:
    """The first allowed time at an argument of latitude (+1) or opposite it (-1)."""
    period = course.response.orbit.period
    room = 0.0 if problem.stepwise else period / 8  # for a low thrust
    time += room * (not pushes)
    while True:
        time += (latitude - course.latitude(time, pushes)) % math.pi / math.tau * period
        allowed = max(problem.next_open(time - room) + room, problem.next_open(time + room) - room)
        if allowed <= time + 1e-6:
            return time, 1 if math.cos(latitude - course.latitude(time, pushes)) > 0 else -1
        time = allowed
