"""The rule behind the verdict of version 0.2, which readers' copies still use, on made-up outcomes."""

from types import SimpleNamespace

import numpy as np
import pytest
from eldlib.compendium.experiments import slowness
from eldlib.compendium.verdict import Verdict, outcomes

CHOICES = {"repair": "ab", "threshold": "123", "setting": "xy"}


@pytest.mark.parametrize(
    "test, caveat, expected",
    [
        (lambda *_: True, "", "reproduced"),
        (lambda *_: True, "recalled", "reproduced with a caveat"),
        (lambda *_: False, "recalled", "not reproduced"),
        (lambda repair, threshold, setting: threshold != "3", "", "depends on the threshold"),
        (
            lambda repair, threshold, setting: (repair == "a") != (setting == "x"),
            "",
            "depends on the repair and setting",
        ),
        (lambda *values: values == ("b", "2", "y"), "", "depends on the repair, threshold and setting"),
    ],
)
def test_a_verdict_names_just_the_choices_that_change_it(test, caveat, expected):
    verdict = Verdict()
    verdict.weigh("Claim", "is good", outcomes(test, CHOICES), "seen", caveat)
    assert verdict.table().verdict.item() == expected and verdict.summary().claims.sum() == 1


def test_the_evidence_says_what_our_defaults_give_and_what_rules_it_out():
    verdict, results = Verdict(), outcomes(lambda repair, threshold, _: repair == "b" and threshold == "3", CHOICES)
    verdict.weigh("Claim", "is good", results, "seen")
    assert verdict.rows[0][3] == (
        "Fails with our defaults, and holds in 2 of 12 combinations; never if the repair is a, "
        "or if the threshold is 1 or 2. Seen."
    )


def test_trials_that_never_arrive_rank_last_by_their_gap():
    excess = np.array([[9, 9, 7], [9, 9, 0.9], [9, 1, 0], [9, 9, 2]])
    study = SimpleNamespace(excess=excess, gaps=excess[:, -1], optimum=SimpleNamespace(cost=1000))
    for threshold in ("1 $/h", "0.1 %"):
        assert np.argsort(slowness([study], threshold)).tolist() == [2, 1, 3, 0]
