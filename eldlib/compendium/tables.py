"""Our versions of the paper's tables: printed, ours, and the difference."""

import json
import math

import numpy as np
import pandas as pd

from ..paths import TIMINGS
from .published import COST, TIME, built_on, comparable, numbers, printed, sweep
from .study import Study


def recorded_time(study: Study) -> float:
    """Seconds per iteration, from the record of `make bench`. NaN for a run that it does not hold."""
    record = pd.read_csv(TIMINGS / "paper_systems.csv")
    for row in record[record.demand == study.case.demand].itertuples():
        if built_on(study.case, row.case) and study.agents == 100:
            return row.seconds / 500
    return math.nan


def timing_note() -> str:
    machine = json.loads((TIMINGS / "machine.json").read_text())
    return f"Our times are read from the record of make bench: one core of {machine['cpu']}, median of 21 runs."


def statistics(study: Study) -> pd.Series:
    return study.trials.summary().rename({"std": "SD"})


def dispatch_table(number: int, column: str, study: Study, compare: bool) -> pd.DataFrame:
    """Tables 1, 2, 4 and 5: a printed column beside the best of our trials."""
    table, best, costs = printed(number).set_index("row"), study.trials.best, statistics(study)
    outputs = {f"Pg{unit}": p for unit, p in enumerate(best.dispatch, 1)}
    totals = {"output (MW)": math.fsum(best.dispatch), "loss (MW)": best.loss, COST: best.cost}
    totals |= {"mean cost ($/h)": costs["mean"], "SD ($/h)": costs["SD"], TIME: recorded_time(study)}
    ours = outputs | {row: totals[row] for row in table.index if row in totals}
    ours |= {"proven optimum ($/h)": study.optimum.cost, "gap to optimum ($/h)": study.gaps.min()}

    result = pd.DataFrame({"ours": ours}).rename_axis("row")
    result.insert(0, "printed", table[column])
    result["difference"] = (result.ours - numbers(result.printed)) if compare else np.nan
    result.loc[result.index == TIME, "difference"] = np.nan  # other machines
    if compare:
        result.loc["gap to optimum ($/h)", "printed"] = f"{float(table.loc[COST, column]) - study.optimum.cost:z.4f}"
    return result


def league(table: pd.DataFrame, ours: pd.Series, compare: pd.Series | bool) -> pd.DataFrame:
    """Printed rows, one for each method, followed by ours and its difference from the paper's PSOGSA."""
    table = table.set_index("method")
    difference = (ours - numbers(table.loc["PSOGSA"]))[table.columns].where(pd.Series(compare, table.columns))
    rows = [[method, "printed" if method == "PSOGSA" else "quoted", *cells] for method, *cells in table.itertuples()]
    rows += [["PSOGSA", "ours", *ours[table.columns]], ["PSOGSA", "difference", *difference]]
    return pd.DataFrame(rows, columns=["method", "source", *table.columns])


def with_gaps(table: pd.DataFrame, study: Study, compare: bool) -> pd.DataFrame:
    """Add each least cost's distance above the optimum, where both belong to the same data."""
    same_data = (table.source == "ours") | ((table.source != "difference") & compare)
    return table.assign(**{"min - optimum": (numbers(table["min"]) - study.optimum.cost).where(same_data)})


def spread_table(number: int, units: int, study: Study) -> pd.DataFrame:
    """Tables 10 to 12."""
    compare = comparable(study.case, units)
    return with_gaps(league(printed(number), statistics(study), compare), study, compare)


def time_table(studies: dict[int, Study]) -> pd.DataFrame:
    """Table 13, from a study for each number of units."""
    parts = []
    for units, study in studies.items():
        part, compare = printed(13).query(f"units == '{units}'").drop(columns="units"), comparable(study.case, units)
        ours = pd.Series({"min": study.trials.best.cost, TIME: recorded_time(study)})
        part = with_gaps(league(part, ours, pd.Series({"min": compare, TIME: False})), study, compare)
        part.insert(0, "units", str(units) if compare else f"{units} (ours: other data)")
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def sweep_table(number: int, studies: list[Study], best_cost: float) -> pd.DataFrame:
    """Tables 6 to 9. Each side's costs are also given as the excess over that side's best in all four tables."""
    table, (_, theirs) = printed(number), sweep(number)
    ours = pd.DataFrame([statistics(study) for study in studies]).reset_index(drop=True)
    printed_best = min(sweep(other)[1]["min"].min() for other in (6, 7, 8, 9))
    table = table.rename(columns={name: f"printed {name}" for name in theirs})
    for name in ("min", "mean", "max", "SD"):
        table[f"our {name}"] = ours[name]
        if comparable(studies[0].case, 54):
            table[f"{name}: difference"] = ours[name] - theirs[name]
    for name in ("min", "mean", "max"):
        excess = theirs[name] - printed_best, ours[name] - best_cost
        table[f"{name} excess: printed"], table[f"{name} excess: ours"] = excess
        table[f"{name} excess: difference"] = excess[1] - excess[0]
    return table.assign(**{"our mean gap to optimum": [study.gaps.mean() for study in studies]})
