"""Time eldlib and its peers turn by turn, in one process on one core."""

import importlib.util
import time

import numpy as np
import pandas as pd

import eldlib
from tests.oracles import scip_bounds

from .objective import BEST, EVALUATIONS, HIT, Objective
from .peers import AGENTS, ITERATIONS, PEERS

CASES = ("gaing_6", "su_lin_20", "sinha_40", "iit_54")
SEEDS = 7
NEAR = 0.05  # $/h above the optimum
SCIP_LIMIT = 20  # seconds


def race(name: str) -> pd.DataFrame:
    """Medians over the seeds, one row for each optimiser."""
    case, rows = eldlib.load_case(name), []
    optimum = eldlib.certify(case).cost
    peers = {key: peer for key, peer in PEERS.items() if "pygmo" not in key or importlib.util.find_spec("pygmo")}
    eldlib.solve(case, iterations=2)
    for run, _ in peers.values():
        run(Objective(case, optimum, True), 2, 0)  # compiles

    for seed in range(SEEDS):
        start = time.perf_counter()
        ours = eldlib.solve(case, seed=seed)
        seconds, near = time.perf_counter() - start, np.flatnonzero(ours.history <= optimum + NEAR)
        share = (near[0] + 1) / ITERATIONS if len(near) else np.inf
        rows.append(("eldlib PSOGSA", "ours", seconds, ours.cost - optimum, seconds * share))
        for peer, (run, iterations) in peers.items():
            for repair in ("cheapest", "ours"):
                objective = Objective(case, optimum + NEAR, repair == "ours")
                start = time.perf_counter()
                run(objective, iterations, seed)
                each = (time.perf_counter() - start) / objective.tally[EVALUATIONS]
                gap = objective.tally[BEST] - optimum
                rows.append((peer, repair, each * AGENTS * ITERATIONS, gap, each * objective.tally[HIT]))

    runs = pd.DataFrame(rows, columns=["optimiser", "repair", "seconds", "gap", "near"])
    medians = runs.groupby(["optimiser", "repair"], sort=False).median()
    table = medians.groupby("optimiser", sort=False).min()[["seconds", "near"]]  # the kinder of the two repairs
    table[["gap_cheapest", "gap_ours"]] = medians.gap.unstack()[["cheapest", "ours"]]
    return table.reset_index().assign(case=name)


def proof(name: str) -> dict[str, object]:
    case = eldlib.load_case(name)
    eldlib.certify(case)
    start = time.perf_counter()
    optimum = eldlib.certify(case)
    middle = time.perf_counter()
    lower, upper, scip_seconds = scip_bounds(case, SCIP_LIMIT, feasibility=1e-6)  # its default
    gaps = {"gap": optimum.cost - optimum.lower_bound, "scip_gap": upper - lower}
    return {"case": name, "seconds": middle - start, "scip_seconds": scip_seconds} | gaps
