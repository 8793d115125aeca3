"""What `compare` returns: the trials, their tables, and the sentences that a reader of the tables needs."""

from __future__ import annotations

import math
import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..display import Displayed, Rows
from ..results import Optimum, Trials
from . import remarks
from .judging import NOT_COMPARABLE, Studies, against_first, first_method
from .statistics import friedman_test, ranks_within, scores

if TYPE_CHECKING:
    import pandas as pd

OWN_PROTOCOL = "median gap, own protocol"


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Displayed):
    """Trials of several methods on several cases. Print it to see its table, with what is needed to read it."""

    _studies: Studies
    _own_protocol: Studies = field(default_factory=dict)  # the built-in methods that ran as black boxes, run again
    _functions: tuple[str, ...] = ()  # the labels of the user's own methods

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_own_protocol": {}} | state)  # version 0.2 stored none

    @property
    def trials(self) -> dict[str, dict[str, Trials]]:
        """The runs: ``trials[case][method]``, by their labels."""
        nested: dict[str, dict[str, Trials]] = {}
        for (case, method), study in self._studies.items():
            nested.setdefault(case, {})[method] = study.trials
        return nested

    @property
    def optima(self) -> dict[str, Optimum]:
        """What each case's gaps are measured from."""
        return {case: study.optimum for (case, _), study in self._studies.items()}

    def to_frame(self) -> pd.DataFrame:
        """The gaps, with a row for each case and method. Its ``to_latex()`` fits the page of an article.

        Gaps are in $/h above the optimum, or above its lower bound where ``proven`` is false. ``from`` and ``to``
        are a 95% interval for the median gap. ``evaluations`` is the median number to succeed, and infinite unless
        most trials did.

        ``p`` is from the Mann-Whitney U test of the gaps against the first method's, with Holm's correction for all
        the table's tests. ``against first`` is "level" if the two median gaps differ by at most `within`. Otherwise
        it is "better" or "worse" where p < 0.05, and "unclear" elsewhere. Two methods that ran in different
        protocols are "not comparable".

        If a built-in method ran as a black box, a last column gives its ``median gap, own protocol``.
        """
        from ..frames import Scores

        verdicts = against_first(self._studies)
        rows = []
        for (case, method), study in self._studies.items():
            p, word = verdicts.get((case, method), (math.nan, ""))
            row: dict[str, Any] = {"case": case, "method": method}
            row |= scores(study)
            row |= {"p": p, "against first": word, "proven": study.optimum.proven}
            if (case, method) in self._own_protocol:
                row[OWN_PROTOCOL] = np.median(self._own_protocol[case, method].gaps)
            rows.append(row)
        return Scores(rows)

    def summary(self) -> pd.DataFrame:
        """The best, mean and worst cost of each case and method, and the sample standard deviation, in $/h.

        ``evaluations`` and ``seconds`` are what a trial really spent, on average.
        """
        from ..frames import Scores

        rows = []
        for (case, method), study in self._studies.items():
            costs, runs = study.trials.summary(), study.trials.runs
            row: dict[str, Any] = {"case": case, "method": method}
            row |= {"best": costs["min"], "mean": costs["mean"], "worst": costs["max"], "sd": costs["std"]}
            # As floats, the None of a run from version 0.2 is NaN.
            row["evaluations"] = np.array([run.evaluations for run in runs], float).mean()
            row["seconds"] = np.array([run.seconds for run in runs], float).mean()
            rows.append(row)
        return Scores(rows)

    def ranks(self) -> pd.DataFrame:
        """Each method's mean rank over the cases, and its wins, ties and losses.

        On each case the least median gap has rank 1, and gaps within `within` of each other share a rank. A method
        that is not comparable with the first has no rank.

        The wins, ties and losses count the tests of `to_frame`. So they are against the first method, whose own row
        counts its results against all the others. "level" and "unclear" are ties.

        ``Friedman p``, the same in each row, tests whether all methods rank alike. It needs three methods and two
        cases, and is only a rough guide with fewer than about ten cases.
        """
        from ..frames import Scores

        methods = list(dict.fromkeys(method for _, method in self._studies))
        verdicts = against_first(self._studies)
        unranked = {method for (_, method), verdict in verdicts.items() if verdict is NOT_COMPARABLE}
        ranked = [method for method in methods if method not in unranked]

        ranks = []
        for case in self.optima:
            studies = [self._studies[case, method] for method in ranked]
            ranks.append(ranks_within([np.median(study.gaps) for study in studies], studies[0].within))
        mean_ranks = dict(zip(ranked, np.mean(ranks, axis=0), strict=True))
        p = friedman_test(np.array(ranks))

        rows = []
        for method in methods:
            if method == first_method(self._studies):
                words = Counter(verdict.word for verdict in verdicts.values())
                wins, losses = words["worse"], words["better"]
            else:
                words = Counter(verdict.word for (_, label), verdict in verdicts.items() if label == method)
                wins, losses = words["better"], words["worse"]
            ties = words["level"] + words["unclear"]
            rows.append((method, mean_ranks.get(method, math.nan), wins, ties, losses, p))
        return Scores(rows, columns=["method", "mean rank", "wins", "ties", "losses", "Friedman p"])

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write report.tex, each table as .tex and .csv, and each figure as .pdf. Returns the path of report.tex.

        It replaces an earlier report's files only if they are unedited. If any other file is in its way, it raises
        a `CaseError` and writes nothing.
        """
        from .report import write_report

        return write_report(self, self._studies, self._remarks(), folder)

    def _remarks(self) -> remarks.Remarks:
        return remarks.remarks_on(self._studies, self._own_protocol, self._functions)

    def _facts(self) -> list[tuple[str, str]]:
        method, cautions = self._remarks()
        return method + cautions

    def _rows(self) -> Rows:
        from ..frames import text_rows

        return text_rows(self.to_frame().drop(columns="proven"))
