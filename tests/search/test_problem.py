"""`Problem`, and the four repairs through it."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eldlib import Case, CaseError, Problem, certify, load_case, solve

from ..systems import generated
from ..transcription import Plain

REPAIRS = ["slack", "proportional", "penalty", "valve"]


def positions(problem, count=20, seed=0):
    """Some lie beyond the bounds, as an optimiser's may."""
    span = problem.upper - problem.lower
    return np.random.default_rng(seed).uniform(problem.lower - span / 4, problem.upper + span / 4, (count, len(span)))


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([None, "low", "high", "corner"]), st.sampled_from(REPAIRS), st.booleans())
def test_a_repair_gives_feasible_dispatches_and_leaves_them_alone(system, edge, repair, at_random):
    case = generated(system, edge=edge)
    problem, plain, rng = Problem(case, repair), Plain(case), np.random.default_rng(0) if at_random else None
    x = positions(problem)
    mended = problem.repair(x, rng)
    assert np.array_equal(x, positions(problem)) and problem.evaluations == 0
    assert plain.allowed(mended).all() and abs(plain.residual(mended)).max() <= 1e-6
    assert np.array_equal(problem.repair(mended, rng), mended)
    assert problem(mended) == pytest.approx(plain.cost(mended), rel=1e-12, abs=1e-9)


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(REPAIRS))
def test_the_cost_depends_on_the_position_alone(system, repair):
    case = generated(system)
    problem = Problem(case, repair)
    x = positions(problem)
    costs = problem(x)
    assert [problem(row) for row in x] == costs.tolist() == problem(np.asfortranarray(x[::-1]))[::-1].tolist()
    assert problem.evaluations == 60 and np.array_equal(x, positions(problem))
    Plain(case).check(problem.best)
    if repair != "penalty":
        assert costs.tolist() == problem(problem.repair(x)).tolist() and problem.best.cost == costs.min()


def test_another_process_gets_the_same_costs():
    problem = Problem(load_case("gaing_15"))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(problem, positions(problem, 3))) == problem(positions(problem, 3)).tolist()


def test_the_penalty_leans_on_the_widest_unit_and_charges_the_rest():
    case = load_case("saadat_3")  # 800 MW; unit 1 is the widest, from 200 to 450
    problem, cost = Problem(case, "penalty"), Plain(case).cost
    assert problem([210, 250, 150]) == cost(np.array([400, 250, 150]))
    assert problem([210, 200, 140]) == pytest.approx(cost(np.array([450, 200, 140])) + 10 * 1000)
    Plain(case).check(problem.best)


@pytest.mark.parametrize("rng", [None, np.random.default_rng(0)])
def test_the_valve_repair_leaves_few_units_between_valve_points(rng):
    case = load_case("sinha_40")
    problem, units = Problem(case, "valve"), case.units
    x = problem.repair(certify(case).dispatch + np.random.default_rng(0).normal(0, 2, (30, 40)), rng)
    ripple = abs(np.sin(units.f.to_numpy() * (x - units.p_min.to_numpy())))
    between = (ripple > 1e-9) & (x < problem.upper) & (units.e * units.f**2 > 2 * units.a).to_numpy()
    assert np.median(between.sum(axis=1)) <= 1


@pytest.mark.parametrize("name", ["gaing_15", "iit_54"])
def test_the_valve_repair_changes_nothing_on_a_smooth_case(name):
    case = load_case(name)
    slack, valve = (solve(case, iterations=20, repair=repair) for repair in ("slack", "valve"))
    x = positions(Problem(case))
    assert np.array_equal(slack.history, valve.history)
    assert np.array_equal(Problem(case)(x), Problem(case, "valve")(x))


def test_the_bounds_are_the_ramp_window_less_any_zone_at_its_end():
    problem, plain = Problem(load_case("gaing_6")), Plain(load_case("gaing_6"))
    plain.low = np.where(plain.allowed(np.where(np.eye(6), plain.low, plain.high)), plain.low, 110)  # unit 5
    assert np.array_equal(problem.bounds, np.c_[plain.low, plain.high])


def test_the_budget_is_kept_even_within_a_batch():
    problem = Problem(load_case("wood_3"), budget=25)
    x = positions(problem, 40)
    problem(x[:20])
    assert problem.remaining == 5
    with pytest.raises(CaseError, match="budget of 25 evaluations is spent"):
        problem(x[20:])
    assert problem.evaluations == 25 and problem.best.cost == Problem(load_case("wood_3"))(x[:25]).min()
    assert pickle.loads(pickle.dumps(problem)).best.cost == problem.best.cost


@pytest.mark.parametrize(
    "x, message",
    [
        ([1, np.nan, 3], "NaN for unit 2"),
        ([[1, 2, 3], [np.inf, 2, 3]], "infinite for unit 1 in row 1"),
        ([1, 2], r"shape \(3,\) or \(agents, 3\), not \(2,\)"),
        (np.ones((3, 7)), "pass its transpose"),
        (["1", "2", "3"], "real numbers"),
        ([1j, 2, 3], "real numbers"),
    ],
)
def test_a_bad_position_is_refused(x, message):
    problem = Problem(load_case("wood_3"))
    for use in (problem, problem.repair, lambda x: problem.repair(x, np.random.default_rng(0))):
        with pytest.raises(CaseError, match=message):
            use(x)
    with pytest.raises(CaseError, match="no best dispatch yet"):
        print(problem.best)


def test_one_unit_is_a_problem_too():
    problem = Problem(Case({"p_min": [0], "p_max": [9], "a": [0.01], "b": [2], "c": [0]}, 5))
    assert problem([1]) == 10.25 and problem([[1], [7]]).tolist() == [10.25, 10.25]
