"""`compare`, against statistics taken afresh from its trials."""

import numpy as np
import pytest
from scipy import stats

from eldlib import CaseError, compare, load_case, run_trials
from eldlib.comparing.statistics import rank_test

from ..systems import OPTIMA, copies

METHODS = {"ours": {"method": "psogsa"}, "de": {"repair": "valve"}, "50% luck & $": "random"}


@pytest.fixture(scope="module")
def comparison():
    return compare(["sinha_13", load_case("wood_3")], METHODS, trials=12, seed=3, agents=30, iterations=90)


def test_a_row_holds_the_statistics_of_its_trials(comparison):
    table = comparison.to_frame()
    optimum = next(cost for name, demand, cost in OPTIMA if (name, demand) == ("sinha_13", 1800))
    trials = run_trials(load_case("sinha_13"), 12, 3, method="de", repair="valve", agents=30, iterations=90)
    gaps, row = np.sort(trials.costs - optimum), table.iloc[1]
    effort = [
        next((30 * (k + 1) for k, cost in enumerate(run.history) if cost <= optimum + 0.05), np.inf)
        for run in trials.runs
    ]
    assert len(table) == 6 and (row.case, row.method, row.proven) == ("sinha_13", "de", True)
    expected = [gaps[0], np.median(gaps), gaps[2], gaps[9], (gaps <= 0.05).mean(), np.median(effort)]
    assert row["best gap":"evaluations"].tolist() == pytest.approx(expected, abs=1e-5)


def test_the_rank_test_is_against_the_first_method_and_corrected(comparison):
    table, trials = comparison.to_frame(), comparison.trials["sinha_13"]
    p = stats.mannwhitneyu(trials["ours"].costs, trials["de"].costs.round(5), method="asymptotic").pvalue
    assert p < table.p[1] <= 4.2 * p
    assert table["against first"][[0, 1, 2]].tolist() == ["", "better", "worse"]


def test_equal_methods_are_not_told_apart():
    table = compare("wood_3", ["de", "de"], trials=6).to_frame()
    assert table.method.tolist() == ["de (1)", "de (2)"] and (table.p[1], table["against first"][1]) == (1, "level")


def test_labels_stay_text_in_latex_and_html(comparison):
    latex = comparison.to_frame().to_latex(caption="Gaps")
    assert r"sinha\_13 & 50\% luck \& \$ &" in latex and r"\caption{Gaps}" in latex
    assert "nan" not in latex.lower() and "inf" not in latex and "000000" not in latex
    assert "50% luck &amp; <span>$</span>" in comparison._repr_html_()


def test_an_unproven_optimum_is_said_and_gaps_are_from_its_bound():
    case = copies(load_case("sinha_40"), 4).with_demand(41000)
    comparison = compare({"big": case}, ["de"], trials=2, iterations=2, time_limit=0)
    row, optimum = comparison.to_frame().iloc[0], comparison.optima["big"]
    assert not row.proven and "NOT proven" in repr(comparison)
    assert row["best gap"] == comparison.trials["big"]["de"].best.cost - optimum.lower_bound


@pytest.mark.parametrize(
    "cases, methods, message",
    [
        ([], ["de"], "cases is empty"),
        ("wood_3", ["de", "pos"], "'pso'"),
        ([3], "de", "name of a case"),
        ("wood_3", [3], "method"),
    ],
)
def test_a_bad_request_is_refused(cases, methods, message):
    with pytest.raises(CaseError, match=message):
        compare(cases, methods)


def test_rounding_errors_rank_nobody():
    assert rank_test(np.full(20, 0.03), np.full(20, 0.03 + 1e-11)) == (0.5, 1)
