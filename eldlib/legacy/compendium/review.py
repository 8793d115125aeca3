"""Audit what the paper printed. Nothing here runs a heuristic."""

import math
from collections.abc import Mapping
from decimal import Decimal

import pandas as pd

from eldlib import Case, audit, load_case
from eldlib.compendium.published import COST, CRETE_DEMANDS, TIME, numbers, printed, sweep

from .verdict import Verdict as Verdict  # released notebooks take it from here


def six_units(loss_b00: float) -> Case:
    """The six-unit system with another loss constant."""
    return load_case("gaing_6").replace(loss_b00=loss_b00)


def printed_dispatch(number: int, column: str) -> tuple[list[str], str]:
    """A column's outputs and cost, with their printed digits."""
    cells = printed(number).set_index("row")[column]
    return cells.filter(like="Pg").tolist(), cells[COST]


def audit_printed_dispatches() -> pd.DataFrame:
    rows = []
    for number, name in ((1, "gaing_6_dubey"), (1, "gaing_6"), (2, "crete_18"), (4, "su_lin_20")):
        for column in printed(number).columns[1:]:
            outputs, cost = printed_dispatch(number, column)
            report = audit(load_case(name, CRETE_DEMANDS.get(column)), outputs, cost)
            rows.append(
                {
                    "table": number,
                    "column": column,
                    "case": name,
                    "feasible": report.feasible,
                    "broken": ", ".join(violation.kind for violation in report.violations),
                    "residual (MW)": report.residual,
                    "allowance (MW)": report.allowance,
                    "printed cost": cost,
                    "recomputed cost": report.cost,
                    "costs agree": report.cost_matches,
                }
            )
    return pd.DataFrame(rows)


def implied_loss_constants() -> pd.DataFrame:
    """For each column of Table 1, the B00 that would balance it, and which of the usual three does."""
    rows = {}
    for label in ("SOH-PSO", "BBO", "BBO, Pg4 mended", "HHS", "PSOGSA"):
        outputs, cost = printed_dispatch(1, label.split(",")[0])
        if "mended" in label:
            outputs[3] = str(Decimal(outputs[3]) + 1)
        report = audit(six_units(0), outputs)
        fits = [str(constant) for constant in (0.0056, 0.056, 0.56) if audit(six_units(constant), outputs).feasible]
        rows[label] = {
            "implied B00 (MW)": report.residual,
            "balances with": ", ".join(fits) or "none",
            "printed cost": float(cost),
            "recomputed cost": report.cost,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("column")


def costs_against_bounds(bounds: Mapping[tuple[str, float], float]) -> pd.DataFrame:
    """Every least cost that the paper prints for a system that we have, against that system's lower bound."""
    six, twenty = ("gaing_6_dubey", 1263), ("su_lin_20", 2500)
    found: list[tuple[int, str, tuple[str, float], str]]
    found = [(1, method, six, printed_dispatch(1, method)[1]) for method in printed(1).columns[1:]]
    for share, demand in CRETE_DEMANDS.items():
        found += [(2, "PSOGSA", ("crete_18", demand), printed_dispatch(2, share)[1])]
        found += [(3, row.method, ("crete_18", demand), row[share]) for _, row in printed(3).iterrows()]
    found += [(4, method, twenty, printed_dispatch(4, method)[1]) for method in printed(4).columns[1:]]
    for number, system in ((10, six), (11, twenty)):
        found += [(number, row.method, system, row["min"]) for _, row in printed(number).iterrows()]
    for _, row in printed(13).query("units != '54'").iterrows():
        found.append((13, row.method, six if row.units == "6" else twenty, row["min"]))

    rows = []
    for number, method, (name, demand), text in sorted(found, key=lambda entry: entry[0]):
        at_most = float(text) + float(f"1e-{len(text.partition('.')[2])}")  # it may have been cut, not rounded
        bound = bounds[name, demand]
        rows.append((number, method, name, f"{demand:g}", text, at_most, bound, float(text) - bound, at_most < bound))
    columns = ["table", "method", "case", "demand", "printed", "at most", "bound", "printed - bound", "below the bound"]
    return pd.DataFrame(rows, columns=columns)


def two_valued_rows() -> pd.Series:
    """For each row of Tables 6 to 9, whether its mean and SD are those of its min and max alone."""
    rows = pd.concat([sweep(number)[1] for number in (6, 7, 8, 9)], ignore_index=True)
    middle, half = (rows["max"] + rows["min"]) / 2, (rows["max"] - rows["min"]) / 2
    return (abs(rows["mean"] - middle) <= 0.001) & (abs(rows.SD - half) <= 0.001)


def least_deviations() -> pd.DataFrame:
    """n values with a range r have an SD of at least r / sqrt(2n). We allow n = 1000, and take 1 off r for rounding."""
    rows = printed(10).set_index("method").apply(numbers).dropna()
    return rows.assign(**{"least possible SD": (rows["max"] - rows["min"] - 1).clip(lower=0) / math.sqrt(2 * 1000)})


def discrepancies() -> pd.DataFrame:
    """The smaller things that do not add up."""
    qgso, outputs = printed(4).set_index("row").QGSO, numbers(printed(5).PSOGSA.iloc[:54])
    swapped = numbers(printed(6)["mean"]) > numbers(printed(6)["max"])
    same_row = (sweep(6)[1].loc[6, ["min", "mean", "max"]] == sweep(8)[1].loc[1, ["min", "mean", "max"]]).all()
    own, times = printed(11).set_index("method").loc["PSOGSA"], numbers(printed(13)[TIME])
    own_ratio = float(own["min"]) / float(own["max"])
    findings = {
        "Table 4": f"QGSO's outputs add up to {numbers(qgso.iloc[:20]).sum():.4f} MW, not {qgso['output (MW)']}.",
        "Table 5": f"Our copy prints {outputs.count()} of 54 outputs, which add up to {outputs.sum():.4f} of 4242 MW.",
        "Table 6": f"The mean exceeds the max in {swapped.sum()} of {len(swapped)} rows.",
        "Table 6, row 7": f"The text gives 10 agents. It {'equals' if same_row else 'is not'} Table 8's row for 100.",
        "Table 11": f"PSOGSA's mean, {own['mean']}, is {float(own['mean']) - float(own['max']):.5f} above its max.",
        "Tables 11 and 13": f"The least cost {own['min']} is {own_ratio:.1f} times the max.",
        "Table 13": f"The times span a factor of {times.max() / times.min():,.0f}, so some may be per run.",
    }
    return pd.DataFrame(findings.items(), columns=["where", "what we computed"])
