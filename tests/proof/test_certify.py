"""`certify` against known optima, brute force and SCIP."""

import numpy as np
import pytest

from eldlib import Case, CaseError, certify, list_cases, load_case, solve
from eldlib.case import contents
from eldlib.case.reach import servable
from eldlib.proof.dual import cheapest_output
from eldlib.proof.relaxation import Relaxation

from ..oracles import brute_force, scip_bounds
from ..systems import OPTIMA, copies, generated
from ..transcription import Plain


def proven(case):
    optimum = certify(case)
    Plain(case).check(optimum)
    assert optimum.proven and 0 <= optimum.cost - optimum.lower_bound <= 1e-4
    return optimum


@pytest.mark.parametrize("name, demand, known", OPTIMA)
def test_known_optima(name, demand, known):
    case = load_case(name, demand)
    optimum = proven(case)
    assert optimum.cost == pytest.approx(known, abs=1e-4, rel=0)
    assert optimum.lower_bound <= known + 2e-6  # the table has six decimals
    assert solve(case).cost >= optimum.lower_bound


@pytest.mark.parametrize("name", list_cases())
def test_other_demands_up_to_the_edges(name):
    system = load_case(name)
    for demand in np.linspace(*servable(contents(system).model), 5):
        case = system.with_demand(demand)
        assert proven(case).lower_bound <= solve(case, iterations=50).cost


def test_two_copies_of_sinha_40():
    assert proven(copies(load_case("sinha_40"), 2)).cost <= 2 * 121412.535519


@pytest.mark.parametrize("system", range(100, 200))
def test_neither_brute_force_nor_a_heuristic_beats_the_bound(system):
    units = [1, 2, 2, 3, 3, 5, 8][system % 7]
    edge = [None, None, None, "corner", "low", "high"][system % 6]
    case = generated(system, units, edge)
    bound = proven(case).lower_bound
    assert bound <= solve(case, iterations=100).cost
    if units <= 3:
        assert bound <= brute_force(case, points=60) + 1e-7


@pytest.mark.parametrize("system", range(40))
def test_against_scip(system):
    case = generated(system, units=4 + system % 3)
    optimum, (lower, upper, _) = proven(case), scip_bounds(case)
    assert upper - lower < 0.01, "SCIP did not finish, so it checks nothing"
    assert optimum.cost == pytest.approx(upper, abs=2e-3, rel=0)


def test_one_unit_is_minimised_exactly():
    rng = np.random.default_rng(0)
    for _ in range(1500):
        a, e, f = (
            rng.choice([-1, 0, 1, 1]) * 10 ** rng.uniform(-3, 0),
            10 ** rng.uniform(-1, 2.5),
            rng.uniform(0.02, 0.3),
        )
        b, (low, high) = rng.uniform(-1, 1) - 2 * a * rng.uniform(0, 200), np.sort(rng.uniform(0, 200, 2))
        p = np.r_[cheapest_output(a, b, e, f, -7.0, low, high), np.linspace(low, high, 4000)]
        values = a * p**2 + b * p + e * abs(np.sin(f * (-7 - p)))
        assert low <= p[0] <= high and values[0] <= values.min() + 1e-9


def test_the_time_limit_leaves_a_valid_bound_and_no_proof():
    case = load_case("sinha_40")
    optimum = certify(case, time_limit=0)
    Plain(case).check(optimum)
    assert not optimum.proven and optimum.lower_bound < 121412.535519 < optimum.cost


def test_a_tolerance_below_rounding_is_not_claimed():
    assert not certify(load_case("su_lin_20"), tolerance=1e-15).proven


def test_a_full_queue_goes_depth_first(monkeypatch):
    monkeypatch.setattr("eldlib.proof.branch_and_bound.MAX_QUEUED", 500)
    assert proven(load_case("sinha_13")).cost == pytest.approx(17963.829201, abs=1e-4, rel=0)


@pytest.mark.parametrize(
    "name, demand, printed", [("saadat_3", 800, 8.5), ("saadat_3", 975, 9.4), ("wood_3", 850, 9.148)]
)
def test_lambda_of_the_textbooks(name, demand, printed):
    assert certify(load_case(name, demand)).marginal_cost == pytest.approx(printed, abs=5e-4)


@pytest.mark.parametrize("name", ["saadat_3_loss", "su_lin_20", "iit_54", "gaing_6"])
def test_lambda_is_the_slope_of_the_least_cost(name):
    case = load_case(name)
    below, above = (certify(case.with_demand(case.demand + step), 1e-6).cost for step in (-0.05, 0.05))
    assert certify(case).marginal_cost == pytest.approx((above - below) / 0.1, abs=1e-4)


def test_no_lambda_where_no_price_supports_the_optimum():
    concave = Case({"p_min": 0, "p_max": [100, 100], "a": -0.01, "b": [10, 11], "c": 0}, 150)
    assert certify(concave).marginal_cost is None and certify(load_case("sinha_13")).marginal_cost is None


@pytest.mark.parametrize("bad", [{"tolerance": -1}, {"tolerance": float("nan")}, {"time_limit": "1"}])
def test_bad_settings(bad):
    with pytest.raises(CaseError, match=next(iter(bad))):
        certify(load_case("wood_3"), **bad)


def test_a_bound_above_the_cost_is_an_error_and_no_proof(monkeypatch):
    true_bound = Relaxation.bound

    def too_high(*arguments, **options):
        bound = true_bound(*arguments, **options)
        return bound._replace(value=bound.value + 1e-5)

    monkeypatch.setattr(Relaxation, "bound", too_high)
    with pytest.raises(RuntimeError, match="internal error: the lower bound .* lies above"):
        certify("saadat_3")
