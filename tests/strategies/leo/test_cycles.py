"""The closed forms against Kuga, Lopes and Rao (1995) as printed, and against parabolas worked out point by point."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from propagators import InputError
from verify.strategies.leo.band import longest_stay
from verify.strategies.leo.cycles import Parabola, choose

DAY = 86400.0
A, SPIN, RADIUS = 7148.85e3, 7.292115e-5, 6378137.0
GAIN = 1.5 * SPIN * RADIUS / A
BAND = 20e3

seeded = settings(derandomize=True, max_examples=150, deadline=None)
problems = st.builds(
    Parabola,
    st.just(GAIN),
    st.floats(0.05 / DAY, 50 / DAY),
    st.floats(1e3, 80e3),
    st.floats(0.01, 0.6),
    st.floats(0.1, 60),
)
shares = st.floats(-1, 1)


def cbers(decay_m_per_day, xi=0.0, epsilon=0.0):
    return Parabola(GAIN, decay_m_per_day / DAY, BAND, xi, epsilon)


def real_track(problem, offset, decay_share, burn_share):
    """Eq. 7 with errors that are the given shares of ξ and ε."""
    decay = problem.decay_rate * (1 + decay_share * problem.decay_error)
    return lambda t: GAIN * ((offset + burn_share * problem.execution_error) * t - decay * t**2 / 2)


def leaving_time(track, low, high, until):
    times = np.linspace(0, until, 20001)[1:]
    westward = track(times)
    return times[(westward < low - 1e-6) | (westward > high + 1e-6)][0], until / 20000


def test_the_optimum_is_equations_11_and_12():
    decay = 5 / DAY
    cycle = cbers(5).optimum()
    assert cycle.offset == pytest.approx(np.sqrt(4 / 3 * A * decay * BAND / (SPIN * RADIUS)))
    assert cycle.shortest == cycle.longest == pytest.approx(2 * np.sqrt(4 / 3 * A * BAND / (decay * SPIN * RADIUS)))


def test_one_call_plans_for_many_spacecraft():
    decays = np.array([1.0, 4.0, 16.0])
    for approach in ("optimum", "conservative", "relaxed", "left_boundary"):
        together = getattr(cbers(decays, 0.2, 10), approach)().shortest
        assert together == pytest.approx([getattr(cbers(decay, 0.2, 10), approach)().shortest for decay in decays])


@seeded
@given(problems, shares, shares)
def test_any_errors_within_xi_and_epsilon_keep_the_conservative_parabola_in_the_band(problem, decay_share, burn_share):
    cycle = problem.conservative()
    assume(cycle.shortest > 0)
    track = real_track(problem, cycle.offset, decay_share, burn_share)
    left, step = leaving_time(track, 0, problem.band, 1.1 * cycle.longest)
    assert track(left) < 0, "it leaves by the east edge"
    assert cycle.shortest - step <= left <= cycle.longest + step


@seeded
@given(problems)
def test_the_worst_case_of_the_conservative_cycle_uses_the_whole_band_and_breaks_the_optimum(problem):
    times = np.linspace(0, 4 * problem.conservative().longest, 20001)
    assume(problem.conservative().shortest > 0)
    assert real_track(problem, problem.conservative().offset, -1, 1)(times).max() == pytest.approx(
        problem.band, rel=1e-5
    )
    assert real_track(problem, problem.optimum().offset, -1, 1)(times).max() > 1.005 * problem.band


@seeded
@given(problems, shares, shares)
def test_no_errors_end_the_relaxed_cycle_before_its_shortest_length(problem, decay_share, burn_share):
    assume(problem.relaxed_applies())
    cycle = problem.relaxed()
    left, step = leaving_time(
        real_track(problem, cycle.offset, decay_share, burn_share), 0, problem.band, 1.1 * cycle.longest
    )
    assert cycle.shortest - step <= left <= cycle.longest + step
    assert real_track(problem, cycle.offset, 1, -1)(cycle.shortest) == pytest.approx(0, abs=1e-3)
    assert real_track(problem, cycle.offset, -1, 1)(cycle.shortest) == pytest.approx(problem.band)


@seeded
@given(problems, shares, shares)
def test_the_left_boundary_manoeuvre_never_goes_further_west(problem, decay_share, burn_share):
    cycle = problem.left_boundary()
    track = real_track(problem, cycle.offset, decay_share, burn_share)
    left, step = leaving_time(track, -problem.band, 0, 1.1 * cycle.longest)
    assert track(left) < -problem.band
    assert cycle.shortest - step <= left <= cycle.longest + step


@seeded
@given(problems)
def test_equations_43_and_44_and_that_the_relaxed_cycle_is_there_when_needed(problem):
    assert problem.left_boundary().longest == pytest.approx(problem.conservative().longest / 2)
    assert problem.left_boundary().shortest < problem.relaxed().shortest
    assert problem.conservative().shortest > 0 or problem.relaxed_applies()


def test_without_decay_the_relaxed_and_left_boundary_cycles_meet_as_in_equation_45():
    problem, limit = cbers(1e-9, 0.2, 10), A * BAND / (3 * SPIN * RADIUS * 10)
    assert problem.relaxed().shortest == pytest.approx(limit, rel=1e-6)
    assert problem.left_boundary().shortest == pytest.approx(limit, rel=1e-6)


def test_thaichotes_form_returns_after_the_chosen_time():
    cycle = cbers(5).of_length(30 * DAY)
    assert cycle.offset == pytest.approx(75)  # 15 days of 5 m
    assert cbers(5).westward(cycle.offset, 30 * DAY) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("problem", "length_days", "approach", "why"),
    [
        (cbers(5), None, "optimum", "no error"),
        (cbers(5, 0.2, 10), None, "conservative", "forward burns alone"),
        (cbers(1, 0.2, 40), None, "relaxed", "degenerates"),
        (cbers(1, 0.2, 29), None, "relaxed", "under min_cycle_days"),
        (cbers(500, 0.05, 1), None, "conservative", "does not apply"),
        (cbers(5), 30, "chosen length", "cycle_days"),
        (cbers(5), 300, "optimum", "300 days would leave the band"),
    ],
)
def test_the_automatic_choice_says_why(problem, length_days, approach, why):
    cycle, reason = choose(problem, "auto", 7 * DAY, length_days and length_days * DAY)
    assert cycle.approach == approach
    assert why in reason


@pytest.mark.parametrize(
    ("problem", "approach", "why"),
    [(cbers(1, 0.2, 40), "conservative", "degenerates"), (cbers(5, 0.05, 1), "relaxed", "does not apply")],
)
def test_an_approach_that_does_not_apply_is_refused(problem, approach, why):
    with pytest.raises(InputError, match=why):
        choose(problem, approach, 0)


def test_the_longest_stay_on_a_parabola_is_the_optimum_cycle():
    problem, times = cbers(5), np.arange(1, 20000) * 600.0
    eastward = BAND / 2 - problem.westward(0, times)
    offset, count = longest_stay((eastward - BAND / 2) / (GAIN * times), (eastward + BAND / 2) / (GAIN * times))
    assert offset == pytest.approx(problem.optimum().offset, rel=1e-6)
    assert times[count - 1] == pytest.approx(problem.optimum().longest, abs=600)


def test_the_longest_stay_touches_the_near_edge_when_the_far_one_comes_later():
    assert longest_stay(np.array([0.0, 2, 1, 0]), np.array([9.0, 5, 3, 1])) == (2, 3)
    assert longest_stay(np.array([0.0, 2]), np.array([9.0, 5])) is None
