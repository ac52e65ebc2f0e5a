"""The programme that adds its rows as they break, against the whole programme in SciPy."""

import numpy as np
import pytest
from scipy.optimize import linprog

from verify.strategies.optimal.burn_programme import BurnProgramme, RowGeneration
from verify.strategies.optimal.linear_loads import ChainedLoads, TabulatedLoads

BAND = np.array([[1.0], [-1.0]])


def tabulated(random):
    response, faces = random.normal(size=(30, 3, 40)), random.normal(size=(8, 3))
    return TabulatedLoads(response, faces), faces @ response


def chained(random):
    times, fired = np.linspace(0.5, 6, 30), random.uniform(0, 5, 40)
    weights, changes = random.normal(size=(30, 8, 3)), random.normal(size=(3, 40))
    return ChainedLoads(times, weights, fired, changes, fired // 1), weights @ changes * (times[:, None, None] > fired)


@pytest.mark.parametrize("kind", [tabulated, chained])
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_optimum_of_the_whole_programme_for_any_bounds(kind, seed):
    random = np.random.default_rng(seed)
    loads, table = kind(random)
    rows, costs, feasible = table.reshape(-1, 40), random.uniform(1, 2, 40), random.uniform(size=40)
    feasible[:10] = 0
    room = rows @ feasible + random.uniform(0, 3, len(rows))
    programme = BurnProgramme(loads, room.reshape(30, 8), costs, RowGeneration(groups=np.arange(8) // 4))
    for most in (np.full(40, np.inf), np.where(feasible, np.inf, 0)):
        whole = linprog(costs, rows, room, bounds=[(0, each) for each in most])
        assert programme.solve(most).cost == pytest.approx(whole.fun, rel=1e-3)
    assert programme.solve(np.full(40, np.inf), ceiling=0.1 * whole.fun).cost == np.inf


def test_what_cannot_be_held_is_overdrawn_as_little_as_can_be():
    room = np.array([[5.0, -3.0], [5.0, 1.0]])  # the first time wants a push of 3
    programme = BurnProgramme(TabulatedLoads(np.ones((2, 1, 2)), BAND), room, np.array([1.0, 2.0]), RowGeneration())
    programme.limit(np.ones((1, 2)), np.array([2.0]))
    solution = programme.solve(np.full(2, np.inf))
    assert (solution.sizes.tolist(), solution.excess.tolist()) == ([2, 0], [[1], [0]])


def test_a_box_that_is_lost_does_not_take_another_with_it():
    only_the_second = TabulatedLoads(np.array([[[0.0], [-1.0]]]), np.eye(2))
    programme = BurnProgramme(only_the_second, np.array([[-5.0, -1.0]]), np.ones(1), RowGeneration(groups=np.arange(2)))
    assert programme.solve(np.full(1, np.inf)).excess.tolist() == [[5, 0]]
