"""What `solve` and `run_trials` promise."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eldlib
from eldlib import Case, CaseError, load_case, run_trials, solve

from ..systems import OPTIMA, copies, generated
from ..transcription import Plain

METHODS = ["psogsa", "pso", "gsa", "psogsa_original", "de", "ga", "bbo", "abc", "sa", "hs", "random"]


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize("name, demand, optimum", OPTIMA[1:8])
def test_psogsa_reaches_the_optimum_of_the_papers_systems(name, demand, optimum, seed):
    gaps = run_trials(load_case(name, demand), seed=seed).costs - optimum
    assert -1e-6 <= gaps.min() <= 0.01
    assert gaps.mean() <= 0.05


@given(
    system=st.integers(0, 10**6),
    edge=st.sampled_from([None, "low", "high", "corner"]),
    method=st.sampled_from(METHODS),
    repair=st.sampled_from(["slack", "proportional", "penalty", "valve"]),
    black_box=st.booleans(),
    agents=st.sampled_from([1, 2, 17]),
    iterations=st.sampled_from([1, 2, 30]),
)
def test_every_dispatch_is_feasible(system, edge, **settings):
    case = generated(system, edge=edge)
    run = solve(case, seed=system, **settings)
    Plain(case).check(run)
    assert len(run.history) == settings["iterations"]
    assert (np.diff(run.history) <= 0).all() and run.history[-1] == run.cost


@pytest.mark.parametrize("name", eldlib.list_cases())
@pytest.mark.parametrize("method", METHODS)
def test_bundled_cases_are_solved_feasibly(name, method):
    Plain(load_case(name)).check(solve(load_case(name), method, iterations=20))


def test_a_demand_that_only_one_choice_of_zones_serves():
    sizes = 2.0 ** np.arange(14)  # each unit is off or full, so the demand is a binary number
    zones = {"unit": range(1, 15), "low": 0, "high": sizes}
    case = Case({"p_min": 0, "p_max": sizes, "a": 0, "b": 1, "c": 0}, 0b10110011101101, zones=zones)
    assert "".join(str(int(p > 0)) for p in solve(case, iterations=1).dispatch[::-1]) == "10110011101101"


def test_extreme_settings_stay_feasible():
    case = load_case("gaing_15")
    Plain(case).check(solve(case, g0=1e6, alpha=0, c1=1e6, c2=1e6))


def test_thousands_of_units_balance_in_linear_memory():
    case = copies(load_case("iit_54"), 100)
    solve(case, iterations=1)
    tracemalloc.start()
    run = solve(case, iterations=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert abs(np.sum(run.dispatch) - case.demand) < 1e-6
    assert peak < 30 * 100 * 5400


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"method": "psgosa"}, "Did you mean 'psogsa'"),
        ({"agents": 0}, "agents must be a whole number"),
        ({"agents": 10.5}, "agents must be a whole number"),
        ({"agents": 10**9}, "to 5,000"),
        ({"iterations": 10**12}, "iterations must be"),
        ({"seed": -1}, "seed must be"),
        ({"seed": None}, "seed must be"),
        ({"g0": float("nan")}, "g0 must be a finite number"),
        ({"alpha": -1}, "alpha must be between"),
        ({"c1": "2"}, "c1 must be a finite number"),
        ({"method": "pso", "g0": 1}, "pso has no setting g0"),
        ({"method": "de", "inertia": 0.7}, "de has no setting inertia"),
        ({"method": "random", "c1": 1}, "it has none"),
        ({"inertia": "faling"}, "Did you mean 'falling'"),
        ({"inertia": -1}, "inertia must be between"),
        ({"target": float("nan")}, "target must be a finite number"),
        ({"black_box": "no"}, "black_box must be True or False"),
        ({"iteration": 5}, "Did you mean 'iterations'"),
        ({"trials": 0}, "trials must be"),
        ({"trials": 10**6, "iterations": 10**6}, "past the limit"),
        ({"workers": 0}, "workers must be"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_a_senseless_setting_is_refused(settings, message):
    with pytest.raises(CaseError, match=message):
        run_trials(load_case("wood_3"), **settings)


def test_a_swarm_past_the_size_limit_is_refused():
    with pytest.raises(CaseError, match="size limit"):
        solve(copies(load_case("iit_54"), 100), agents=5000)


def test_a_case_may_be_given_by_name_or_path(tmp_path):
    case = load_case("wood_3")
    case.save(tmp_path / "wood")
    for named in ("wood_3", tmp_path / "wood"):
        assert solve(named, iterations=5).cost == solve(case, iterations=5).cost
        assert run_trials(named, 1, iterations=5).best.cost == solve(case, iterations=5).cost
        assert eldlib.Problem(named)([300, 300, 200]) == eldlib.Problem(case)([300, 300, 200])


def test_the_summary_describes_the_costs():
    trials = run_trials(load_case("sinha_13"), trials=7, iterations=20)
    costs = trials.costs
    expected = [costs.min(), np.median(costs), costs.mean(), costs.max(), costs.std(ddof=1)]
    assert trials.summary().tolist() == pytest.approx(expected)
    assert trials.best.cost == costs.min() and len(set(costs)) == 7
