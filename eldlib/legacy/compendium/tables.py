"""Tables that only the notebooks of versions 0.1 and 0.2 show."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from eldlib import Case
from eldlib.compendium.tables import score


def best_rows(sweeps: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    """For each of Tables 6 to 9, the settings with the least printed minimum, and those that do best for us."""
    rows = []
    for number, table in sweeps.items():
        settings = table.iloc[:, : table.columns.get_loc("printed min")]
        labels = settings.apply(", ".join, axis=1)
        row = {"table": str(number), "setting": ", ".join(settings)}
        for name, side in (("min", "printed"), ("min", "ours"), ("mean", "printed"), ("mean", "ours")):
            excess = table[f"{name} excess: {side}"]
            row[f"least {name}: {side}"] = "; ".join(labels[excess < excess.min() + 1e-6])
        rows.append(row)
    return pd.DataFrame(rows)


def scores(comparison: Any, cases: Mapping[str, Case], my_results: str | None) -> pd.DataFrame:
    """A comparison's methods, and those in a reader's file, all scored by `audit`."""
    entries: dict[Any, Any] = {
        (name, method): [run.dispatch for run in trials.runs]
        for name, methods in comparison.trials.items()
        for method, trials in methods.items()
    }
    rows = list(entries.items())
    if my_results:
        rows += [(key, mine.dispatch.str.split()) for key, mine in pd.read_csv(my_results).groupby(["case", "method"])]
    optima = comparison.optima
    return pd.DataFrame(
        [{"case": name, "method": method} | score(cases[name], optima[name], x) for (name, method), x in rows]
    )
