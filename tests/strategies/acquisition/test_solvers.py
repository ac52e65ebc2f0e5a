"""The four planners against the paper, against brute force, and against their limits."""

import math
import re
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.strategies.acquisition.problems import (
    DAY,
    KAPPA,
    SPACING,
    assert_sound,
    drift,
    example,
    small_problem,
    waste,
)
from verify.strategies.acquisition.problem import Drift, Sizes
from verify.strategies.acquisition.solve import NoPlan, optimum, solve

PLANNERS = [
    {"stepwise": stepwise, "least_time": least_time} for stepwise, least_time in product([False, True], repeat=2)
]


@pytest.mark.parametrize(
    ("planner", "days", "delta_v"),
    list(zip(PLANNERS, [9.090, 9.051, 9.284, 9.284], [1.557, 2.051, 1.557, 1.557], strict=True)),
)
def test_the_papers_example(planner, days, delta_v):
    schedule = solve(example(**planner))
    assert (schedule.arrival / DAY, schedule.total) == pytest.approx((days, delta_v), abs=2e-3)  # k_a has four digits
    assert schedule.target == -2


def test_the_papers_fastest_plans_are_impossible_under_its_limits():
    assert optimum(example(stepwise=False, least_time=True, deadline=8.49 * DAY)) is None
    assert optimum(example(least_time=True, deadline=9.02 * DAY)) is None


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize("seed", range(12))
def test_no_plan_breaks_a_limit(seed, planner):
    problem = small_problem(seed, drag=seed % 2, deadline=14 * DAY, **planner)
    assert_sound(problem, solve(problem))


def brute_force(problem, step=0.25 * DAY):
    """Arrival and waste of all plans of two to four burns with their times, and all sizes but two, on a grid."""
    grid = [time for time in np.arange(problem.earliest, problem.deadline, step) if problem.next_open(time) == time]
    offset, rate = problem.drift.line(0.0)
    net, found = rate / KAPPA, []
    for count in (2, 3, 4):
        times = np.array(list(combinations(grid, count)))
        times = times[np.all(np.diff(times) >= problem.spacing, axis=1)]
        limits = np.array([problem.calibration, *[problem.middle] * (count - 2), problem.touch_up])
        tried = [0, -1][: count - 2]
        free = [k for k in range(count) if k not in np.arange(count)[tried]]
        choices = [np.outer([-1, 1], np.linspace(*limits[k], 3)).ravel() for k in tried]
        nearest = round((offset + rate * problem.deadline / 2) / problem.target_spacing)
        for sizes, target in product(product(*choices), range(nearest - 4, nearest + 5)):
            delta_v = np.zeros_like(times)
            delta_v[:, tried] = sizes
            moment = (target * problem.target_spacing - offset) / KAPPA - np.sum(delta_v * times, axis=1)
            early, late = times[:, free].T
            delta_v[:, free[1]] = (moment - (net - sum(sizes)) * early) / (late - early)
            delta_v[:, free[0]] = net - sum(sizes) - delta_v[:, free[1]]
            totals = np.abs(delta_v).sum(axis=1)
            allowed = np.all((limits[:, 0] <= np.abs(delta_v)) & (np.abs(delta_v) <= limits[:, 1]), axis=1)
            found.append(np.column_stack([times[:, -1], totals - abs(net)])[allowed & (totals <= problem.budget)])
    return np.concatenate(found)


@pytest.mark.parametrize("seed", range(12))
def test_brute_force_finds_no_better_stepwise_plan(seed):
    problem = small_problem(seed)
    arrivals, wastes = brute_force(problem).T
    fastest, thriftiest = optimum(replace(problem, least_time=True)), optimum(problem)
    if fastest is None:
        assert thriftiest is None and not arrivals.size
        return
    assert_sound(problem, fastest)
    assert_sound(problem, thriftiest)
    assert fastest.arrival <= arrivals.min(initial=math.inf) + 1
    assert waste(thriftiest) <= wastes.min(initial=math.inf) + 1e-3
    assert thriftiest.arrival <= arrivals[wastes <= waste(thriftiest) + 1e-6].min(initial=math.inf) + 1


def test_the_brute_force_is_fine_enough_to_tell():
    problem = example(deadline=12 * DAY)
    assert 0 <= brute_force(problem, 0.125 * DAY)[:, 0].min() - solve(problem).arrival < 0.125 * DAY


def least_on_a_grid(problem, arrival, target):
    """The least delta-v by linear programming, with a thrust level for each of some 200 cells."""
    edges = np.unique(np.clip([*np.linspace(0, arrival, 200), *np.ravel(problem.closed)], problem.earliest, arrival))
    middles = (edges[1:] + edges[:-1]) / 2
    room = np.diff(edges) * problem.acceleration * [problem.next_open(time) == time for time in middles]
    offset, rate = problem.drift.line(arrival)
    sums, wanted = (
        np.array([middles**0, middles / DAY]),
        [rate / KAPPA, (target * problem.target_spacing - offset) / KAPPA / DAY],
    )
    bounds = [(0, most) for most in np.tile(room, 2)]
    result = linprog(np.ones(2 * len(room)), A_eq=np.hstack([sums, -sums]), b_eq=wanted, bounds=bounds)
    return result.fun if result.success and result.fun <= problem.budget else math.inf


@pytest.mark.parametrize("seed", range(8))
def test_continuous_plans_are_those_of_a_linear_programme(seed):
    problem = small_problem(seed, stepwise=False, deadline=12 * DAY)
    fastest, thriftiest = solve(replace(problem, least_time=True)), solve(problem)
    near = range(fastest.target - 2, fastest.target + 3)
    assert min(least_on_a_grid(problem, fastest.arrival - 60, target) for target in near) == math.inf
    assert least_on_a_grid(problem, fastest.arrival + 600, fastest.target) <= fastest.total + 0.01
    least = min(
        least_on_a_grid(problem, problem.deadline, target)
        for target in range(thriftiest.target - 2, thriftiest.target + 3)
    )
    assert thriftiest.total == pytest.approx(least, abs=2e-3)


def test_an_earlier_burn_slides_when_a_closed_period_pins_the_arrival():
    # Both sizes are fixed, and the touch-up cannot come before day 6, so the first burn has one possible time.
    first, sizes = 1.37 * DAY, Sizes(0.2, 0.2)
    track = drift(0.2 * KAPPA * (first + 6 * DAY), 0.4 * KAPPA / (0.5901 * 385 / 27 / DAY))
    problem = example(
        drift=track, earliest=0, closed=((3 * DAY, 6 * DAY),), calibration=sizes, touch_up=sizes, budget=0.4, target=0
    )
    assert solve(problem).times / DAY == pytest.approx([1.37, 6], abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("least_time", [False, True])
def test_a_drift_that_wavers_within_the_day_does_not_hide_the_optimum(sign, least_time):
    def line(arrival):
        offset, rate = example().drift.line(arrival)
        waver = sign * 1e-4 * KAPPA * np.sin(math.tau * arrival / DAY)
        return offset - waver * arrival, rate + waver

    schedule = solve(example(drift=Drift(line, KAPPA), least_time=least_time))
    assert schedule.arrival / DAY == pytest.approx(9.284, abs=2e-3)


def test_a_named_node_takes_the_longer_drift():
    schedule = solve(example(stepwise=False, target_spacing=27 * SPACING, deadline=200 * DAY))
    # Eq. 26: the whole drift at the first rate, and half the time of the thrust.
    assert schedule.arrival / DAY == pytest.approx(
        (27 * SPACING + 1653) / (3000 * 0.5901 * 385 / 27) + 1.557 / 2, abs=0.01
    )


def test_the_burns_are_made_large_enough_to_steer_the_eccentricity():
    schedule = solve(example(eccentricity=(2.5, 0.1)))
    assert schedule.total == pytest.approx(2.4, abs=1e-4)
    sizes = np.abs(solve(example(eccentricity=(0.0, 0.1))).delta_v)
    assert 2 * sizes.max() - sizes.sum() <= 0.1 + 1e-5


EASED = {
    "delta_v_budget_m_s": lambda problem, value: replace(problem, budget=value),
    "deadline_days": lambda problem, value: replace(problem, deadline=value * DAY),
    "daily_limit_m_s": lambda problem, value: replace(problem, acceleration=value / DAY),
    "operations.max_burn_m_s": lambda problem, value: replace(problem, middle=Sizes(0.001, value)),
    "operations.min_burn_interval_hours": lambda problem, value: replace(problem, spacing=value * 3600),
}


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"budget": 1.0}, ["delta_v_budget_m_s"]),
        ({"stepwise": False, "budget": 1.0}, ["delta_v_budget_m_s"]),
        ({"stepwise": False, "deadline": 8.49 * DAY}, ["deadline_days", "daily_limit_m_s"]),
        ({"deadline": 9.2 * DAY}, ["deadline_days", "operations.max_burn_m_s", "operations.min_burn_interval_hours"]),
        ({"deadline": 5 * DAY}, ["deadline_days"]),
    ],
)
def test_a_refusal_gives_values_that_just_do(changes, keys):
    problem = example(least_time=True, **changes)
    with pytest.raises(NoPlan) as refusal:
        solve(problem, alternatives=True)
    advice = re.findall(
        r"([\w.]+) is [\d.]+, and the (least|most) that would do is (\d+(?:\.\d+)?)", str(refusal.value)
    )
    assert [key for key, _, _ in advice] == keys
    for key, extreme, value in advice:
        assert optimum(EASED[key](problem, float(value))) is not None
        assert optimum(EASED[key](problem, float(value) * (0.99 if extreme == "least" else 1.01))) is None


def test_two_limits_that_bind_together_are_both_named():
    with pytest.raises(NoPlan, match=r"deadline_days is 8, .* is 9\.29; and then delta_v_budget_m_s is 1, .* is 1\.56"):
        solve(example(deadline=8 * DAY, budget=1.0))
