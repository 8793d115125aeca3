"""Audit what the paper printed, and keep the rows of the verdict."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

import pandas as pd

from .. import Case, audit, load_case
from .published import COST, CRETE_DEMANDS, printed
from .study import SUCCESS, Study

VERDICTS = REPRODUCED, CAVEAT, NOT_REPRODUCED, NOT_TESTABLE = (
    "reproduced",
    "reproduced with a caveat",
    "not reproduced",
    "not testable",
)


def six_units(loss_b00: float) -> Case:
    """The six-unit system with another loss constant."""
    case = load_case("gaing_6")
    return Case(case.units, case.demand, zones=case.zones, loss_b=case.loss_b, loss_b0=case.loss_b0, loss_b00=loss_b00)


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


class Verdict:
    """Rows whose verdict follows from a test's outcome, and is never written by hand."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, str, str, str]] = []

    def add(self, item: str, subject: str, passes: object, evidence: str, caveat: str = "") -> None:
        verdict = NOT_REPRODUCED if not passes else CAVEAT if caveat else REPRODUCED
        self.rows.append((item, subject, verdict, f"{evidence} ({caveat})" if caveat else evidence))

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
        """Passes if the best costs agree within 0.01 $/h, the means within 0.05, and the dispatch is feasible."""
        best = max(abs(one.trials.best.cost - float(text)) for one, text in zip(studies, bests, strict=True))
        evidence, mean = f"our best differs by {best:.4f} $/h", 0.0
        if means is not None:
            mean = max(abs(one.trials.costs.mean() - float(text)) for one, text in zip(studies, means, strict=True))
            evidence += f", our mean by {mean:.4f}"
        self.add(item, subject, best <= 0.01 and mean <= SUCCESS and feasible, evidence, caveat)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.rows, columns=["item", "subject", "verdict", "what decides it"])

    def summary(self) -> pd.DataFrame:
        table = self.table()
        counts = pd.crosstab(table.verdict, table["item"].str.split().str[0].str.lower() + "s")
        return counts.reindex(index=VERDICTS, columns=["tables", "figures", "claims", "checks"], fill_value=0)
