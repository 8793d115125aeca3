"""`certify` beside SCIP, a general solver, on the same cases."""

from functools import partial

import pandas as pd

import eldlib
from tests.oracles import scip_bounds

from .clock import one_core, seconds
from .report import duration, gap, markdown

CASES = "gaing_6", "su_lin_20", "sinha_40", "iit_54"
SCIP_LIMIT = 10  # seconds
SCIP_FEASIBILITY = 1e-6  # its default


def measure() -> pd.DataFrame:
    rows = []
    with one_core():
        for name in CASES:
            case = eldlib.load_case(name)
            optimum = eldlib.certify(case)
            (taken,) = seconds(partial(eldlib.certify, case))
            lower, upper, scip_seconds = scip_bounds(case, SCIP_LIMIT, feasibility=SCIP_FEASIBILITY)
            rows.append((name, taken, optimum.cost - optimum.lower_bound, scip_seconds, upper - lower))
    return pd.DataFrame(rows, columns=["case", "seconds", "gap", "scip_seconds", "scip_gap"])


def blocks(table: pd.DataFrame) -> dict[str, str]:
    rows = [
        [f"`{name}`", duration(ours), gap(our_gap), duration(theirs), gap(their_gap)]
        for name, ours, our_gap, theirs, their_gap in table.itertuples(index=False)
    ]
    return {"proofs": markdown(["Case", "`certify`", "Gap left", "SCIP", "Gap left"], rows)}
