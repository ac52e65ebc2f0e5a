"""Scheduling problems for tests, and a judge of schedules that shares no code with the planners."""

import math
from dataclasses import replace

import numpy as np

from verify.strategies.acquisition.problem import Drift, Problem, Sizes

DAY = 86400.0
# Brás, Barat and Duesmann's 385/27 orbit: a = 7177.93 km and 0.5901 m a revolution for each metre of height.
DRIFT_PER_METRE = 0.5901 * 385 / 27 / DAY
RISE = 2 * math.sqrt(7177.93e3**3 / 3.986004415e14)
KAPPA = DRIFT_PER_METRE * RISE
SPACING = math.tau * 6378137 / 385


def drift(offset, height, decay_m_per_day=0.0):
    """The tangent to the track of an orbit that starts so far east and so high."""
    rate, bend = -DRIFT_PER_METRE * height, DRIFT_PER_METRE * decay_m_per_day / DAY / 2
    return Drift(lambda time: (offset - bend * time**2, rate + 2 * bend * time), KAPPA)


def example(**changes):
    """The paper's section 5."""
    problem = Problem(
        drift(1653.0, 3000.0),
        SPACING,
        earliest=7 * DAY,
        deadline=30 * DAY,
        stepwise=True,
        least_time=False,
        acceleration=1 / DAY,
        spacing=DAY,
        calibration=Sizes(0.1, 0.3),
        middle=Sizes(0.001, 1.0),
        touch_up=Sizes(0.1, 0.3),
    )
    return replace(problem, **changes)


def small_problem(seed, drag=False, **changes):
    """A few burns over eight days, with one or two closed periods."""
    rng = np.random.default_rng(seed)
    closes = np.cumsum(rng.uniform(0.7, 2.2, 4)).reshape(2, 2) * DAY + DAY
    limits = {
        "drift": drift(rng.uniform(-2e4, 2e4), rng.uniform(-2500, 2500), rng.uniform(1, 30) * drag),
        "target_spacing": SPACING / rng.choice([1, 2, 4]),
        "earliest": rng.uniform(0, 1) * DAY,
        "deadline": 8 * DAY,
        "closed": tuple(map(tuple, closes[: rng.integers(0, 3)])),
        "budget": rng.choice([1.5, 2.5, math.inf]),
        "acceleration": rng.uniform(0.3, 1.5) / DAY,
        "spacing": rng.uniform(0.7, 1.5) * DAY,
        "calibration": Sizes(*np.cumsum(rng.uniform(0.03, 0.2, 2))),
        "middle": Sizes(rng.choice([0.001, 0.1]), rng.uniform(0.5, 1.2)),
        "touch_up": Sizes(*np.cumsum(rng.uniform(0.03, 0.2, 2))),
    }
    return example(**(limits | changes))


def waste(schedule):
    return schedule.total - abs(schedule.delta_v.sum())


def assert_sound(problem, schedule):
    """It ends at rest on its track, to 5 m and 1 m a day, and breaks no limit."""
    starts, ends, delta_v, arrival = schedule.starts, schedule.ends, schedule.delta_v, schedule.arrival
    offset, rate = problem.drift.line(arrival)
    place = offset + rate * arrival - KAPPA * np.sum(delta_v * (arrival - (starts + ends) / 2))
    assert abs(place - schedule.target * problem.target_spacing) < 5 + KAPPA * problem.moment_slack
    assert abs(rate - KAPPA * delta_v.sum()) < 1 / DAY + KAPPA * problem.net_slack
    assert problem.target in (None, schedule.target)
    assert problem.earliest - 1e-3 <= starts[0] and ends[-1] - 1e-3 <= arrival <= problem.deadline + 1e-3
    assert np.abs(delta_v).sum() <= problem.budget + 1e-5
    for closes, opens in problem.closed:
        assert not np.any((ends > closes + 1e-3) & (starts < opens - 1e-3))
    sizes = np.abs(delta_v)
    if problem.stepwise:
        assert np.all(np.diff(starts) >= problem.spacing - 1e-3)
        for chosen, limits in (
            (sizes[0], problem.calibration),
            (sizes[1:-1], problem.middle),
            (sizes[-1], problem.touch_up),
        ):
            assert np.all((limits.least <= chosen) & (chosen <= limits.most))
    else:
        assert np.all(starts[1:] >= ends[:-1] - 1e-3)
        assert np.all(sizes <= problem.acceleration * (ends - starts) + 1e-9)
