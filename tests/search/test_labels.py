"""`Problem` and `start=` match labelled outputs to the units by name."""

import pandas as pd
import pytest

from eldlib import Case, CaseError, CaseWarning, Problem, certify, solve

UNITS = pd.DataFrame({"unit": ["coal", "gas", "oil"], "p_min": 0, "p_max": 90, "a": 0.01, "b": [2, 3, 3.2], "c": 0})
CASE = Case(UNITS, 150)
BEST = certify(CASE)
BACKWARDS = pd.Series(BEST.dispatch, BEST.names)[::-1]


@pytest.mark.parametrize(
    "given",
    [
        BACKWARDS,
        BACKWARDS.to_dict(),
        BACKWARDS.to_frame().T,
        [BACKWARDS, BACKWARDS[::-1]],
        BEST.to_frame()[::-1],
        certify(Case(UNITS[::-1], 150)),
        pd.Series(BEST.dispatch),
    ],
)
def test_the_optimum_in_another_order_is_still_the_optimum(given):
    assert Problem(CASE)(given) == pytest.approx(BEST.cost)
    assert Problem(CASE).repair(given).reshape(-1, 3)[0] == pytest.approx(BEST.dispatch)
    assert solve(CASE, start=given, agents=2, iterations=1).cost == pytest.approx(BEST.cost)


def test_without_its_labels_that_order_is_dearer():
    assert Problem(CASE)(BACKWARDS.to_numpy()) > BEST.cost + 1


@pytest.mark.parametrize("labels, message", [(["oil", "gaz", "coal"], "gaz"), (["oil", "oil", "coal"], "gas")])
def test_a_wrong_label_is_refused(labels, message):
    with pytest.raises(CaseError, match=message):
        solve(CASE, start=BACKWARDS.set_axis(labels))


def test_labels_that_name_no_unit_are_taken_in_order_with_a_warning():
    with pytest.warns(CaseWarning, match="'P1'"):
        assert Problem(CASE)(pd.Series(BEST.dispatch, ["P1", "P2", "P3"])) == BEST.cost
