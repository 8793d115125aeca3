import numpy as np
import pandas as pd
import pytest

from eldlib import Case, CaseError, audit, certify, list_cases, load_case

TABLE_1 = [447.5144, 173.1461, 263.3337, 138.9189, 165.3541, 87.1269]


def test_table_1_is_feasible_only_under_its_own_loss_constant():
    report = audit(load_case("gaing_6_dubey"), TABLE_1, claimed_cost=15442.3931)
    assert report.feasible and report.cost_matches
    assert report.loss == pytest.approx(12.39404, abs=5e-6)
    assert report.allowance == pytest.approx(6 * 5e-5, rel=0.03)

    report = audit(load_case("gaing_6"), TABLE_1)
    assert not report.feasible and report.residual == pytest.approx(-0.554, abs=5e-4)
    assert report.violations == [("balance", None, -report.residual)]


def test_each_violation_has_its_kind_unit_and_size():
    report = audit(load_case("gaing_6"), [360, 205, 270, 139, 165, 87])
    assert report.violations[1:] == [("zone", "1", 10), ("limit", "2", 5), ("ramp", "3", 5)]
    assert "INFEASIBLE" in str(report)


@pytest.mark.parametrize("name", list_cases())
@pytest.mark.parametrize("decimals", [2, 4, 9])
def test_a_rounded_optimum_passes_and_a_shifted_one_does_not(name, decimals):
    case = load_case(name)
    optimum = certify(case)
    printed = [f"{p:.{decimals}f}" for p in optimum.dispatch]
    report = audit(case, printed, f"{optimum.cost:.2f}")
    assert report.feasible and report.cost_matches
    printed[0] = f"{optimum.dispatch[0] - 3 * report.allowance - 10**-decimals:.{decimals}f}"
    assert not audit(case, printed).feasible


def test_round_figures_excuse_little_unless_asked():
    case = load_case("saadat_3")
    assert not audit(case, [400, 250, 149.5]).feasible
    assert audit(case, [400, 250, 149], decimals=0).feasible


def test_a_wrong_claim_is_reported_but_is_no_violation():
    report = audit(load_case("saadat_3"), [400, 250, 150], claimed_cost=6680.0)
    assert report.feasible and report.cost_matches is False and report.cost == 6682.5
    assert "referee" in str(report)


def test_named_outputs_are_matched_by_name():
    case, named = load_case("saadat_3"), {"3": 150, "1": 400, "2": 250}
    assert audit(case, named).cost == audit(case, pd.Series(named)).cost == 6682.5
    assert audit(case, pd.Series([400, 250, 150])).cost == 6682.5


def test_the_cheaper_fuel_counts_at_a_shared_edge():
    for constants, expected in (([1, 2], 1), ([4, 3], 3)):
        fuels = {"unit": 1, "p_low": [0, 50], "p_high": [50, 100], "a": 0, "b": 0, "c": constants}
        assert audit(Case({"p_min": 0, "p_max": 100}, 50, fuels=fuels), [50]).cost == expected


@pytest.mark.parametrize(
    "dispatch, message",
    [
        ([1, 2], "has 2 outputs, but the case has 3 units$"),
        ({"1": 400, "3": 100}, "unit '2' is missing"),
        ([1, np.nan, 2], "row 2.*NaN"),
        ([1, np.inf, 2], "row 2.*not finite"),
        ([1, "x", 2], "row 2.*not a number"),
        (np.ones((3, 1)), "flat sequence"),
        ({"1": 1, "2": 2, "G3": 3}, "unknown unit 'G3'"),
    ],
)
def test_a_bad_dispatch_is_refused(dispatch, message):
    with pytest.raises(CaseError, match=message):
        audit(load_case("saadat_3"), dispatch)
