"""The one rule that turns a test's outcomes into a verdict.

A test runs under every combination of the choices that we had to make. If it always passes, the claim is
reproduced; if never, it is not. Otherwise it depends on each choice that can change the outcome by itself.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from eldlib.compendium.study import SUCCESS, Study

VERDICTS = REPRODUCED, CAVEAT, DEPENDS, NOT_REPRODUCED, NOT_TESTABLE = (
    "reproduced",
    "reproduced with a caveat",
    "depends on",
    "not reproduced",
    "not testable",
)


def outcomes(test: Callable[..., Any], choices: Mapping[str, Iterable[str]]) -> pd.DataFrame:
    """A row for each combination of the choices, and whether `test` of those values `holds`."""
    rows = [(*values, bool(test(*values))) for values in itertools.product(*choices.values())]
    return pd.DataFrame(rows, columns=[*choices, "holds"])


def deciding(results: pd.DataFrame) -> list[str]:
    """The choices that change the outcome while all the others are held."""
    choices = list(results.columns.drop("holds"))
    return [
        choice
        for choice in choices
        if results.groupby([[0] * len(results), *(name for name in choices if name != choice)]).holds.nunique().max()
        > 1
    ]


def tally(results: pd.DataFrame) -> str:
    """How often a test holds, and the values that rule it out alone. The first row has our defaults."""
    first = "Holds with our defaults, and" if results.holds.iloc[0] else "Fails with our defaults, and holds"
    never = []
    for choice in deciding(results):
        ever = results.groupby(choice, sort=False).holds.any()
        if not ever.all():
            never.append(f"the {choice} is {' or '.join(ever.index[~ever])}")
    count = f"{first} in {results.holds.sum()} of {len(results)} combinations"
    return f"{count}; never if {', or if '.join(never)}." if never else f"{count}."


def in_words(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def cost_differences(
    studies: Sequence[Study], bests: Iterable[str], means: Iterable[str] | None
) -> tuple[float, float]:
    """How far our best and our mean costs lie from the printed ones, at most. Zero where no mean is printed."""
    best = max(abs(one.trials.best.cost - float(text)) for one, text in zip(studies, bests, strict=True))
    if means is None:
        return best, 0.0
    return best, max(abs(one.trials.costs.mean() - float(text)) for one, text in zip(studies, means, strict=True))


def costs_agree(best: float, mean: float) -> bool:
    return best <= 0.01 and mean <= SUCCESS


class Verdict:
    """Rows whose verdict follows from a test's outcomes, and is never written by hand."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, str, str, str]] = []

    def weigh(self, item: str, subject: str, results: pd.DataFrame, evidence: str, caveat: str = "") -> None:
        if results.holds.all():
            verdict = CAVEAT if caveat else REPRODUCED
        elif results.holds.any():
            verdict = f"{DEPENDS} the {in_words(deciding(results))}"
        else:
            verdict = NOT_REPRODUCED
        if caveat:
            evidence += f" ({caveat})"
        if len(results) > 1:
            evidence = f"{tally(results)} {evidence[0].upper()}{evidence[1:]}."
        self.rows.append((item, subject, verdict, evidence))

    def add(self, item: str, subject: str, passes: object, evidence: str, caveat: str = "") -> None:
        """A test that needs no choice."""
        self.weigh(item, subject, outcomes(lambda: passes, {}), evidence, caveat)

    def untestable(self, item: str, subject: str, reason: str) -> None:
        self.rows.append((item, subject, NOT_TESTABLE, reason))

    def costs(
        self,
        item: str,
        subject: str,
        studies: Sequence[Study],
        bests: Iterable[str],
        means: Iterable[str] | None,
        caveat: str,
        feasible: bool = True,
    ) -> None:
        """Printed costs against one set of runs, as the notebooks of version 0.1 test them."""
        best, mean = cost_differences(studies, bests, means)
        evidence = f"our best differs by {best:.4f} $/h" + ("" if means is None else f", our mean by {mean:.4f}")
        self.add(item, subject, costs_agree(best, mean) and feasible, evidence, caveat)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows, columns=["item", "subject", "verdict", "what decides it"])

    def summary(self) -> pd.DataFrame:
        table = self.table()
        verdicts = table.verdict.mask(table.verdict.str.startswith(DEPENDS), DEPENDS)
        counts = pd.crosstab(verdicts, table["item"].str.split().str[0].str.lower() + "s")
        return counts.reindex(index=VERDICTS, columns=["tables", "figures", "claims", "checks"], fill_value=0)
