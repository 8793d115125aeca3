"""A method is never better or worse than itself, and a table says all that could mislead its reader."""

import time
from functools import partial

import numpy as np
import pytest
from scipy import stats

from eldlib import CaseWarning, compare, run_trials

from .methods import bits, guess, numpy_de, quitter

SIZE = {"agents": 40, "iterations": 150, "workers": 1}
TINY = {"trials": 3, "agents": 40, "iterations": 5, "workers": 1}
LINE = "x = problem.repair(x, rng)"
OWN = "median gap, own protocol"
moved_de = partial(numpy_de, repair="random")


def words(comparison):
    return comparison.to_frame()["against first"].tolist()


@pytest.mark.parametrize("function", [numpy_de, moved_de])
def test_the_same_de_written_either_way_is_neither_better_nor_worse(function):
    comparison = compare(["sinha_13", "sinha_40", "iit_54"], ["de", function], trials=12, **SIZE)
    assert set(words(comparison)[1::2]) <= {"level", "unclear"}
    assert (OWN in comparison.to_frame()) == (function is numpy_de)


def test_the_protocol_alone_would_have_made_a_winner():
    """So the test above can fail."""
    function = run_trials("sinha_40", 12, method=numpy_de, **SIZE)
    built_in = run_trials("sinha_40", 12, method="de", **SIZE)
    assert stats.mannwhitneyu(function.costs, built_in.costs).pvalue < 0.001


def test_a_black_box_also_runs_in_its_own_protocol_and_a_win_that_vanishes_is_said():
    comparison = compare("iit_54", {"mine": numpy_de, "psogsa": {}, "random": {}}, trials=8, **SIZE)
    table, text, optimum = comparison.to_frame(), repr(comparison), comparison.optima["iit_54"].cost
    for column, black_box in ("median gap", True), (OWN, False):
        costs = run_trials("iit_54", 8, black_box=black_box, **SIZE).costs
        assert table[column][1] == pytest.approx(np.median(costs) - optimum, abs=1e-6)
    assert np.isnan(table[OWN][0]) and words(comparison) == ["", "worse", "worse"]
    assert "ran as black boxes to match mine" in text and LINE in text
    assert "the win of mine over psogsa disappears" in text and "over random" not in text


def test_a_win_that_vanishes_is_said_when_the_built_in_method_comes_first():
    assert "the win of numpy_de over psogsa disappears" in repr(compare("iit_54", ["psogsa", numpy_de], 8, **SIZE))


@pytest.mark.parametrize(
    "methods, remedy",
    [
        ({"a": moved_de, "b": numpy_de}, f"In b, put this line before each call of problem(x): {LINE}"),
        ({"a": "de", "b": partial(numpy_de, repair="fixed")}, "In b, put this line"),
        ({"a": numpy_de, "b": {"method": "de", "black_box": False}}, "In a, put this line"),
        ({"a": moved_de, "b": {"method": "de", "black_box": True}}, "Leave out black_box=True"),
        ({"a": {"method": moved_de, "repair": "penalty"}, "b": {"repair": "penalty"}}, 'Use repair="slack"'),
    ],
)
def test_rows_in_different_protocols_are_not_comparable(methods, remedy):
    comparison = compare("sinha_13", methods, **TINY)
    assert words(comparison) == ["", "not comparable"] and comparison.to_frame().p.isna().all()
    assert remedy in repr(comparison)
    ranks = comparison.ranks()
    assert np.isnan(ranks["mean rank"][1]) and not ranks[["wins", "ties", "losses"]].to_numpy().any()


def test_two_repairs_of_a_built_in_method_are_comparable():
    assert "not comparable" not in words(compare("sinha_13", {"de": {}, "pso": {"repair": "penalty"}}, **TINY))


@pytest.mark.parametrize(
    "own, caution",
    [
        ({"iterations": 10}, "b had a budget of 400 evaluations, and a had 200"),
        ({"start": [400, 300, 150]}, "b and a differ in start="),
        ({"target": 9000}, "b and a differ in target="),
    ],
)
def test_unequal_terms_are_said(own, caution):
    assert caution in repr(compare("wood_3", {"a": {}, "b": own}, **TINY))
    assert "unequal" not in repr(compare("wood_3", {"a": own, "b": own}, **TINY))


def test_threads_do_not_share_an_object_that_keeps_its_agents():
    class Walker:
        def __call__(self, problem, rng):
            self.x = rng.uniform(problem.lower, problem.upper)
            while True:
                time.sleep(0.001)  # so that any other thread has its turn
                self.x = self.x + rng.normal(size=3)
                problem(self.x)

    one, two = (compare("wood_3", [Walker()], 4, agents=4, iterations=5, workers=count) for count in (1, 2))
    assert bits(one) == bits(two)


def test_a_method_that_stops_early_is_reported_with_what_it_spent():
    with pytest.warns(CaseWarning, match=r"quitter stopped by itself after [23]\d to [23]\d of its 200 evaluations"):
        comparison = compare("wood_3", [guess, quitter], **TINY)
    spent = [run.evaluations for run in comparison.trials["wood_3"]["quitter"].runs]
    assert comparison.summary().evaluations.tolist() == [200, np.mean(spent)] and max(spent) < 40
    assert "quitter stopped by itself" in repr(comparison)


def test_a_run_that_met_its_target_has_not_stopped_early():
    comparison = compare("wood_3", [guess, "de"], target=9000, **TINY)
    assert comparison.summary().evaluations.max() < 100 and "stopped" not in repr(comparison)


def test_a_negligible_difference_is_level_however_significant():
    settings = {"trials": 12, "agents": 40, "iterations": 30, "workers": 1}
    table = compare("wood_3", ["de", "random"], **settings).to_frame()
    assert table.p[1] < 0.001 and table["against first"][1] == "level"
    assert words(compare("wood_3", ["de", "random"], within=1e-4, **settings)) == ["", "worse"]
