"""How a run meets the constraints, what it reports of that, and when it stops."""

import time

import numpy as np
import pytest

from eldlib import Problem, certify, load_case, solve
from eldlib.methods import METHODS

CASE = load_case("gaing_15")


def sample(problem, rng):
    return rng.uniform(problem.lower, problem.upper, (10, len(problem.lower)))


def only_costs(problem, rng):
    while True:
        problem(sample(problem, rng))


def moves_at_random(problem, rng):
    while True:
        for x in problem.repair(sample(problem, rng), rng):
            problem(x)


def moves_by_the_fixed_rule(problem, rng):
    while True:
        problem(problem.repair(sample(problem, rng)))


def repairs_only_its_start(problem, rng):
    problem(problem.repair(sample(problem, rng), rng))
    only_costs(problem, rng)


def repairs_only_for_a_log(problem, rng):
    while True:
        x = sample(problem, rng)
        problem.repair(x)
        problem(x)


def moves_at_random_and_rounds(problem, rng):
    while True:
        problem(problem.repair(sample(problem, rng), rng).round(4))


def moves_at_random_and_keeps_a_log(problem, rng):
    while True:
        x = problem.repair(sample(problem, rng), rng)
        problem.repair(x)
        problem(x)


@pytest.mark.parametrize(
    "settings, protocol",
    [
        ({"method": only_costs}, "black box"),
        ({"method": moves_at_random}, "random repair"),
        ({"method": moves_by_the_fixed_rule}, "fixed repair"),
        ({"method": repairs_only_its_start}, "black box"),
        ({"method": repairs_only_for_a_log}, "black box"),
        ({"method": moves_at_random_and_keeps_a_log}, "random repair"),
        ({"method": moves_at_random_and_rounds}, "random repair"),
        ({}, "random repair"),
        ({"repair": "penalty"}, "penalty"),
        ({"black_box": True}, "black box"),
    ],
)
def test_a_run_knows_its_protocol(settings, protocol):
    assert solve(CASE, agents=10, iterations=20, **settings).protocol == protocol


@pytest.mark.parametrize("method", [*METHODS, only_costs])
@pytest.mark.parametrize("settings", [{}, {"black_box": True, "repair": "penalty"}])
def test_a_target_stops_the_run_and_changes_nothing_before(method, settings):
    settings = settings | {"method": method, "agents": 10, "iterations": 60}
    whole = solve(CASE, **settings)
    target = whole.history[30]
    reached = int(np.argmax(whole.history <= target)) + 1
    run = solve(CASE, target=target, **settings)
    assert run.history.tolist() == np.maximum(whole.history, target).tolist()
    assert (whole.evaluations, run.evaluations) == (600, 10 * reached)
    assert run.cost == target == Problem(CASE)(run.dispatch)


@pytest.mark.parametrize("method", ["psogsa", "sa", only_costs])
def test_a_target_out_of_reach_changes_nothing(method):
    run = solve(CASE, method, iterations=5, target=0)
    assert run.evaluations == 500 and run.history.tolist() == solve(CASE, method, iterations=5).history.tolist()


@pytest.mark.parametrize("method, evaluations", [("psogsa", 100), (only_costs, 1)])
def test_a_start_may_meet_the_target(method, evaluations):
    optimum = certify(CASE)
    run = solve(CASE, method, start=optimum, target=optimum.cost)
    assert run.evaluations == evaluations and run.history.tolist() == [optimum.cost] * 500


def test_a_function_that_returns_early_reports_what_it_spent():
    def dozes(problem, rng):
        problem(sample(problem, rng))
        time.sleep(0.01)

    run = solve(CASE, dozes)
    assert run.evaluations == 10 and run.seconds >= 0.01
    assert repr(run) == repr(solve(CASE, dozes))  # the time is not shown


def test_the_settings_repeat_a_run_with_the_new_arguments():
    run = solve(CASE, "pso", inertia="random", target=33_000, black_box=True, iterations=50)
    again = solve(CASE, **run.settings)
    assert again.history.tolist() == run.history.tolist() and again.evaluations == run.evaluations < 5000


def test_the_control_draws_uniform_positions_and_learns_nothing():
    """Its best of 2,000 should be as good as the best of 2,000 that NumPy draws."""
    from scipy import stats

    settings = {"agents": 10, "iterations": 200, "black_box": True}
    costs = [[solve(CASE, method, seed, **settings).cost for seed in range(30)] for method in ("random", only_costs)]
    assert stats.mannwhitneyu(*costs).pvalue > 0.01
