"""The tables of the notebook that takes PSOGSA apart."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from eldlib import Case
from eldlib.compendium.study import Study, describe, holm, rank_test, study

from .experiments import FORCES, REPAIRS

ROWS: dict[str, dict[str, Any]] = {
    "alpha = 10": {},
    "alpha = 100": {"alpha": 100},
    "alpha = 1000": {"alpha": 1000},
    "G0 = 200": {"g0": 200},
    "c1 = 0": {"c1": 0},
}


def against(reference: str, studies: Mapping[tuple[str, str, str], Study]) -> pd.DataFrame:
    """Test each method's final gap, and its evaluations to succeed, against the reference's on that case and repair."""
    rows, tests = {key: describe(one) for key, one in studies.items()}, {}
    for (case, repair, method), one in studies.items():
        if method != reference:
            other = studies[case, repair, reference]
            tests[(case, repair, method), "gap"] = rank_test(one.gaps, other.gaps)
            tests[(case, repair, method), "speed"] = rank_test(one.effort, other.effort)
    for ((key, outcome), (chance, _)), p in zip(tests.items(), holm([p for _, p in tests.values()]), strict=True):
        side = "better" if chance > 0.5 else "worse"
        rows[key] |= {outcome: side if p < 0.05 else "unclear", f"p ({outcome})": f"{p:.2g}"}
    return pd.DataFrame(
        rows.values(), pd.MultiIndex.from_tuples(rows, names=["case", "repair", "method"])
    ).reset_index()


def wins_and_losses(table: pd.DataFrame) -> pd.DataFrame:
    """On how many cases each method is better and worse than the reference."""
    groups = table.dropna(subset="gap").groupby(["method", "repair"], sort=False)
    counts = {
        f"{outcome}: {word}": groups[outcome].agg(lambda words, word=word: (words == word).sum())
        for outcome in ("gap", "speed")
        for word in ("better", "worse")
    }
    return pd.DataFrame(counts).astype(int).reset_index()


def trends(case: Case, **settings: Any) -> pd.DataFrame:
    """The mean gap of each row, for each force and repair; and whether the paper's settings beat the others."""
    rows, tests = [], []
    for force, method in FORCES.items():
        for repair in REPAIRS:
            shared: dict[str, Any] = settings | {"method": method, "repair": repair, "alpha": 10}
            gaps = {label: study(case, **shared | change).gaps for label, change in ROWS.items()}
            rows.append({"force": force, "repair": repair} | {label: gap.mean() for label, gap in gaps.items()})
            first, *others = gaps.values()
            tests += [rank_test(first, other) for other in others]
    results = pd.DataFrame(tests, columns=["chance", "p"])
    wins = ((results.chance > 0.5) & (holm(results.p) < 0.05)).to_numpy().reshape(len(rows), -1)
    shown = {"Table 7's trend": wins[:, 0] & wins[:, 1], "Table 9's trend": wins[:, 2], "gravity helps": wins[:, 3]}
    return pd.DataFrame(rows).assign(**shown)
